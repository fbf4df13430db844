"""Which methods ``auto`` picks, from an instance's structure and size."""

from typing import NamedTuple

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import peak
from pricing.lp.ladder import fits_tableau
from pricing.methods.cpsat.levels import promising_levels
from pricing.methods.ledger.bound import Ledger, ledger_of
from pricing.problem.curves import curves_of
from pricing.problem.instance import Instance
from pricing.problem.price_grid import is_nearly_boolean
from pricing.problem.structure import component_sizes
from pricing.turns import opening

# Past these sizes a proof is out of reach, and the time is better spent on prices alone.
_MOST_BUNDLES_TO_PROVE = 400
_FEW_ITEMS = 12
# Up to these sizes, a search in rational arithmetic takes about a tenth of a second.
_TINY_ROWS, _TINY_ITEMS = 12, 20


class Choice(NamedTuple):
    """A method, the reason in a few words, and the ledger if it is tight.

    With a ledger, the scheduler gives it turns, and ``cpsat`` too if that is its ``rival``.
    """

    method: str
    reason: str
    ledger: Ledger | None = None
    rival: bool = False


def is_tiny(instance: Instance) -> bool:
    """Say if ``auto`` solves the instance without compiling."""
    return 0 < instance.num_rows <= _TINY_ROWS and instance.num_items <= _TINY_ITEMS


def choose_method(instance: Instance, deadline: Deadline | None = None) -> Choice:
    suits_cpsat = peak(instance.sizes) <= 2 and is_nearly_boolean(instance)
    if is_tiny(instance) and not suits_cpsat:
        return general_method(instance)
    try:
        if peak(instance.sizes) > 2:
            if promising_levels(instance, deadline or Deadline()):
                return Choice("cpsat", "single-item customers pin each price to a few levels")
            return general_method(instance)
        ledger = ledger_of(instance, deadline)
    except OutOfTimeError:
        return general_method(instance)
    if ledger.is_tight and not (suits_cpsat and opening(ledger.conflicts).by_cpsat):
        return Choice("ledger", "the optimum is that of an independent-set problem", ledger, suits_cpsat)
    if suits_cpsat:
        reason = "bundles of at most two items, and few prices worth trying"
        return Choice("cpsat", reason, ledger if ledger.is_tight else None, rival=True)
    return general_method(instance)


def general_method(instance: Instance) -> Choice:
    """Choose between the two methods that serve any bundles and any numbers."""
    bundles, items = component_sizes(curves_of(instance).bundles)
    provable = ((bundles <= _MOST_BUNDLES_TO_PROVE) | (items <= _FEW_ITEMS)) & fits_tableau(bundles, items)
    if most := peak(bundles[~provable & (bundles > 1)]):
        return Choice("local", f"{most:,} linked bundles are too many for a proof")
    return Choice("branch", "small enough to search for a proof over real prices")

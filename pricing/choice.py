"""Which methods ``auto`` picks, from an instance's structure and size."""

from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.integers import peak, ranked
from pricing.lp.ladder import fits_tableau
from pricing.methods.ledger.bound import Ledger, ledger_of
from pricing.problem.curves import curves_of
from pricing.problem.instance import Instance
from pricing.problem.price_grid import valuation_unit
from pricing.problem.structure import average_range, component_sizes

_FEW_VALUATIONS = 4
_FEW_STEPS = 1000
# Up to this many items in conflict, CP-SAT is done before the ledger's kernels are loaded.
FEW_VERTICES = 60
# Past these sizes a proof is out of reach, and the time is better spent on prices alone.
_MOST_BUNDLES_TO_PROVE = 400
_FEW_ITEMS = 12


class Choice(NamedTuple):
    """A method, the reason in a few words, and the ledger if it is tight.

    With a ledger, ``cpsat`` takes turns with it if it is the ``rival``, and else gives way to it.
    """

    method: str
    reason: str
    ledger: Ledger | None = None
    rival: bool = False


def choose_method(instance: Instance, deadline: Deadline | None = None) -> Choice:
    if peak(instance.sizes) > 2:
        return general_method(instance)
    suits_cpsat = _is_nearly_boolean(instance)
    try:
        ledger = ledger_of(instance, deadline)
    except OutOfTimeError:
        return general_method(instance)
    if ledger.is_tight and not (suits_cpsat and ledger.conflicts.order <= FEW_VERTICES):
        return Choice("ledger", "the optimum is that of an independent-set problem", ledger, suits_cpsat)
    if suits_cpsat:
        reason = "bundles of at most two items, and few prices worth trying"
        return Choice("cpsat", reason, ledger if ledger.is_tight else None)
    return general_method(instance)


def general_method(instance: Instance) -> Choice:
    """Choose between the two methods that serve any bundles and any numbers."""
    bundles, items = component_sizes(curves_of(instance).bundles)
    provable = ((bundles <= _MOST_BUNDLES_TO_PROVE) | (items <= _FEW_ITEMS)) & fits_tableau(bundles, items)
    if most := peak(bundles[~provable & (bundles > 1)]):
        return Choice("local", f"{most:,} linked bundles are too many for a proof")
    return Choice("branch", "small enough to search for a proof over real prices")


def _is_nearly_boolean(instance: Instance) -> bool:
    """Say if valuations are few and prices can be expected in a narrow range, which is where CP-SAT wins."""
    if not instance.num_rows:
        return True
    # The first rows rule most instances out, at no cost.
    if any(len(ranked(instance.numerators[:rows])[0]) > _FEW_VALUATIONS for rows in (1000, None)):
        return False
    least, greatest = average_range(instance)
    # Presolve can lift an item's least price only if someone wants that item alone.
    is_wanted_alone = np.zeros(instance.num_items, bool)
    is_wanted_alone[instance.members[instance.starts[:-1][instance.sizes == 1]]] = True
    floor = least if is_wanted_alone[instance.members].all() else 0
    return greatest - floor <= _FEW_STEPS * valuation_unit(instance)

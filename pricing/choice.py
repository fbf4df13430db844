"""Which method ``auto`` picks, from an instance's structure and size."""

import numpy as np

from pricing.basics.integers import peak
from pricing.lp.ladder import MOST_TABLEAU_ENTRIES, fits_tableau
from pricing.problem.instance import Instance, select_rows
from pricing.problem.price_grid import valuation_unit
from pricing.problem.structure import average_range, components

_FEW_VALUATIONS = 4
_FEW_STEPS = 1000
# Past these sizes a proof is out of reach, and the time is better spent on prices alone.
_MOST_ROWS_TO_PROVE = 400
_FEW_ITEMS = 12


def choose_method(instance: Instance) -> tuple[str, str]:
    """Return a method, and the reason in a few words."""
    largest = peak(instance.sizes)
    if largest <= 2 and _is_nearly_boolean(instance):
        return "cpsat", "bundles of at most two items, and few prices worth trying"
    for rows in reversed(components(instance)):
        if len(rows) <= _MOST_ROWS_TO_PROVE and largest * len(rows) ** 2 <= MOST_TABLEAU_ENTRIES:
            break
        items = select_rows(instance, rows)[0].num_items
        provable = len(rows) <= _MOST_ROWS_TO_PROVE or items <= _FEW_ITEMS
        if items > 1 and not (provable and fits_tableau(len(rows), items)):
            return "local", f"{len(rows):,} linked customer rows are too many for a proof"
    return "branch", "small enough to search for a proof over real prices"


def _is_nearly_boolean(instance: Instance) -> bool:
    """Say if valuations are few and prices can be expected in a narrow range, which is where CP-SAT wins."""
    if not instance.num_rows:
        return True
    if len(np.unique(instance.numerators)) > _FEW_VALUATIONS:
        return False
    least, greatest = average_range(instance)
    # Presolve can lift an item's least price only if someone wants that item alone.
    alone = instance.members[instance.starts[:-1][instance.sizes == 1]]
    floor = least if np.isin(instance.members, alone).all() else 0
    return greatest - floor <= _FEW_STEPS * valuation_unit(instance)

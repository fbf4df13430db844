"""Which method ``auto`` picks, from an instance's structure and size."""

import numpy as np

from pricing.instance import Instance, select_rows
from pricing.integers import peak
from pricing.structure import components

# A node takes 8 bytes an entry, and dominance is worked out between all pairs of rows.
_MOST_TABLEAU_ENTRIES = 1_000_000
_MOST_TABLEAU_ROWS = 3000
# With few valuations, presolve leaves each item a few prices, and the rest is a Boolean problem.
_FEW_VALUATIONS = 4
# Past these sizes a proof is out of reach, and the time is better spent on prices alone.
_MOST_ROWS_TO_PROVE = 400
_FEW_ITEMS = 12


def fits_tableau(rows: int, items: int) -> bool:
    return rows <= _MOST_TABLEAU_ROWS and rows * items <= _MOST_TABLEAU_ENTRIES


def choose_method(instance: Instance) -> tuple[str, str]:
    """Return a method, and the reason in a few words."""
    largest = peak(instance.sizes)
    if largest <= 2 and len(np.unique(instance.numerators)) <= _FEW_VALUATIONS:
        return "cpsat", "bundles of at most two items, and few distinct valuations"
    for rows in reversed(components(instance)):
        if len(rows) <= _MOST_ROWS_TO_PROVE and largest * len(rows) ** 2 <= _MOST_TABLEAU_ENTRIES:
            break
        items = select_rows(instance, rows)[0].num_items
        provable = len(rows) <= _MOST_ROWS_TO_PROVE or items <= _FEW_ITEMS
        if items > 1 and not (provable and fits_tableau(len(rows), items)):
            return "local", f"{len(rows):,} linked customer rows are too many for a proof"
    return "branch", "small enough to search for a proof over real prices"

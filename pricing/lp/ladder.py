"""The relaxation that the compiled and the rational simplex share.

The variables are the cost t of each row's bundle, then each item's price. Each has a concave worth:

    a buyer       count · t                                  on [0, v]
    a leaver      0                                          on [0, U]
    undecided     count · min(t, v · (U − t) / (U − v))      on [0, U]
    a price       0                                          on [0, U]

A variable's *ladder* lists the worth's slopes and breakpoints in turn, between two sentinels:

    +∞,  0,  rising slope,  kink,  falling slope,  top,  −∞

With one piece only, the kink is the top and the falling slope is −∞. A basis puts each variable on a
*rung*. A nonbasic one stands on a breakpoint, and its multiplier must lie between the slopes beside it.
A basic one has a slope as its multiplier, and its value must lie between the breakpoints beside it.
"""

from typing import Any

ZERO, RISING, KINK, FALLING, TOP = 1, 2, 3, 4, 5
# The two sides of a rung: towards lower values, and towards higher ones.
DOWN, UP = -1, 1

# What a node of the search has settled about a row. A price counts as a leaver, whose worth it has.
UNDECIDED, BUYS, LEAVES = 0, 1, 2

# A node takes 8 bytes an entry, and dominance is worked out between all pairs of rows.
_MOST_TABLEAU_ENTRIES = 1_000_000
_MOST_TABLEAU_ROWS = 3000


def fits_tableau(rows: Any, items: Any) -> Any:
    """It takes two numbers, or two arrays."""
    return (rows <= _MOST_TABLEAU_ROWS) & (rows * items <= _MOST_TABLEAU_ENTRIES)


def is_slope(rung: int) -> bool:
    return not rung & 1


def beside(rung: int, side: int) -> int:
    """Return the breakpoint at one end of a slope, or the slope on one side of a breakpoint."""
    return rung + side


def next_alike(rung: int, side: int) -> int:
    """Return the slope after a slope, or the breakpoint after a breakpoint."""
    return rung + 2 * side

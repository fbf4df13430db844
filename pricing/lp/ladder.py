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

ZERO, RISING, KINK, FALLING, TOP = 1, 2, 3, 4, 5

# What a node of the search has settled about a row. A price counts as a leaver, whose worth it has.
UNDECIDED, BUYS, LEAVES = 0, 1, 2

# A node takes 8 bytes an entry, and dominance is worked out between all pairs of rows.
MOST_TABLEAU_ENTRIES = 1_000_000
_MOST_TABLEAU_ROWS = 3000


def fits_tableau(rows: int, items: int) -> bool:
    return rows <= _MOST_TABLEAU_ROWS and rows * items <= MOST_TABLEAU_ENTRIES

"""The relaxation that the compiled and the rational simplex share.

The variables are the cost t of each distinct bundle, then each item's price. A node gives each a *range*: its
first and last level, and a *top*. Its *floor* is the valuation below the first level, or 0. Its worth is the
concave envelope of its revenue, t × buyers, from floor to top. A price has one level, with no buyers.

A variable's *ladder* lists the worth's breakpoints and slopes in turn, between two sentinels:

    +∞,  0,  slope,  breakpoint,  …,  slope,  top,  −∞

Below a floor the worth falls steeply, but goes on to 0. So prices of zero are always feasible.

A basis puts each variable on a *rung*. A nonbasic one stands on a breakpoint, and its multiplier must lie
between the slopes beside it. A basic one has a slope as its multiplier, and its value must lie between the
breakpoints beside it.
"""

from typing import Any

# The first rungs of every ladder.
ZERO, RISING, KINK = 1, 2, 3
# The two sides of a rung: towards lower values, and towards higher ones.
DOWN, UP = -1, 1
# The slope below a floor, as a multiple of the bundle's customers. Any from 1 up would be valid.
STEEPNESS = 256

# A node takes 8 bytes an entry, and nesting is worked out between all pairs of bundles.
_MOST_TABLEAU_ENTRIES = 1_000_000
_MOST_TABLEAU_ROWS = 3000


def fits_tableau(bundles: Any, items: Any) -> Any:
    """Say whether so many bundles and items fit a dense tableau. It takes two numbers, or two arrays."""
    return (bundles <= _MOST_TABLEAU_ROWS) & (bundles * items <= _MOST_TABLEAU_ENTRIES)


def is_slope(rung: int) -> bool:
    return not rung & 1


def beside(rung: int, side: int) -> int:
    """Return the breakpoint at one end of a slope, or the slope on one side of a breakpoint."""
    return rung + side


def next_alike(rung: int, side: int) -> int:
    """Return the slope after a slope, or the breakpoint after a breakpoint."""
    return rung + 2 * side

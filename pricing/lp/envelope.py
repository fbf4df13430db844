"""The concave envelope of a bundle's revenue, as a ladder of doubles."""

import math

from pricing.lp.ladder import ZERO
from pricing.native.compiling import kernel
from pricing.native.pointers import FloatPointer


@kernel
def write_envelope(
    ladder: FloatPointer,
    rung: int,
    valuation: FloatPointer,
    buyers: FloatPointer,
    first: int,
    last: int,
    top: float,
) -> int:
    """Go on from the breakpoint at ``rung``, where level ``first`` begins. Return the ladder's length."""
    ladder[ZERO - 1] = math.inf
    ladder[ZERO] = 0.0
    end = lowest = rung + 2
    ladder[end - 1], ladder[end] = buyers[first], max(ladder[rung], valuation[first] if first < last else top)
    height = buyers[first] * ladder[end]
    # Invariant: the ladder is the envelope of the levels so far, with this height at breakpoint ``end``.
    for level in range(first + 1, last + 1):
        cost = valuation[level] if level < last else top
        if cost > ladder[end]:
            revenue = buyers[level] * cost
            while end > lowest and revenue - height >= ladder[end - 1] * (cost - ladder[end]):
                height -= ladder[end - 1] * (ladder[end] - ladder[end - 2])
                end -= 2
            ladder[end + 1] = (revenue - height) / (cost - ladder[end])
            ladder[end + 2] = cost
            end = end + 2
            height = revenue
    ladder[end + 1] = -math.inf
    return end + 2

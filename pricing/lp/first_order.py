"""A first-order method for the root's relaxation, on sparse data. It only proposes prices and multipliers.

It is the primal-dual hybrid gradient method with reflection and Halpern's anchor: each step is drawn back
towards the point at which its round began, by a share that shrinks as the round goes on.
"""

from typing import NamedTuple

from pricing.lp.envelope import write_envelope
from pricing.lp.ladder import DOWN, UP, ZERO
from pricing.lp.node import beside
from pricing.native.compiling import entry_point, inlined
from pricing.native.pointers import FloatPointer, Int32Pointer, Int64Pointer, shifted, with_pointers


class Descent(NamedTuple):
    """The data and the state of the method.

    Points and steps have an entry for each bundle's multiplier, and then one for each item's price.
    """

    bundles: int
    items: int
    starts: Int64Pointer
    members: Int32Pointer
    levels: Int64Pointer
    valuation: FloatPointer
    buyers: FloatPointer
    tops: FloatPointer
    ladders: FloatPointer
    rungs: Int64Pointer  # The breakpoint at which each bundle last stood, or 0 until its ladder is written.
    steps: FloatPointer
    point: FloatPointer
    anchor: FloatPointer
    proposal: FloatPointer  # Where the last plain step led.
    rates: FloatPointer


@inlined
def _ladder(descent: Descent, bundle: int) -> FloatPointer:
    """Return a bundle's ladder. Each takes two rungs for each level, and three more."""
    return shifted(descent.ladders, 2 * descent.levels[bundle] + 3 * bundle)


@entry_point
def descend(arrays: Descent, first_step: int, end_step: int) -> float:
    """Take some steps of a round. Return the relaxation's worth at the proposed prices."""
    descent = with_pointers(arrays)
    for bundle in range(descent.bundles):
        if not descent.rungs[bundle]:
            first = descent.levels[bundle]
            last = descent.levels[bundle + 1] - 1
            write_envelope(
                _ladder(descent, bundle),
                ZERO,
                descent.valuation,
                descent.buyers,
                first,
                last,
                descent.tops[bundle],
            )
            descent.rungs[bundle] = ZERO
    for step in range(first_step, end_step):
        _step(descent, 1 / (step + 2))
    return _worth(descent)


@inlined
def _step(descent: Descent, pull: float) -> None:
    point = descent.point
    proposal = descent.proposal
    prices = shifted(descent.point, descent.bundles)
    for item in range(descent.items):
        k = descent.bundles + item
        proposal[k] = max(0.0, min(point[k] + descent.steps[k] * descent.rates[item], descent.tops[k]))
        point[k] = 2 * proposal[k] - point[k]
        descent.rates[item] = 0.0
    for bundle in range(descent.bundles):
        y = proposal[bundle] = _multiplier(descent, bundle, _cost(descent, bundle, prices))
        y = point[bundle] = (1 - pull) * (2 * y - point[bundle]) + pull * descent.anchor[bundle]
        for entry in range(descent.starts[bundle], descent.starts[bundle + 1]):
            descent.rates[descent.members[entry]] += y
    for k in range(descent.bundles, descent.bundles + descent.items):
        point[k] += pull * (descent.anchor[k] - point[k])


@inlined
def _cost(descent: Descent, bundle: int, prices: FloatPointer) -> float:
    cost = 0.0
    for entry in range(descent.starts[bundle], descent.starts[bundle + 1]):
        cost += prices[descent.members[entry]]
    return cost


@inlined
def _multiplier(descent: Descent, bundle: int, cost: float) -> float:
    """Find the t at which y + step · (t − cost) is a slope of the envelope, and return that slope."""
    ladder = _ladder(descent, bundle)
    rung = descent.rungs[bundle]
    step = descent.steps[bundle]
    at_zero = descent.point[bundle] - step * cost
    while at_zero + step * ladder[rung] < ladder[beside(rung, UP)]:
        rung += 2
    while rung > ZERO and at_zero + step * ladder[rung - 2] >= ladder[beside(rung, DOWN)]:
        rung -= 2
    descent.rungs[bundle] = rung
    return float(min(at_zero + step * ladder[rung], ladder[beside(rung, DOWN)]))


@inlined
def _worth(descent: Descent) -> float:
    total = 0.0
    for bundle in range(descent.bundles):
        ladder = _ladder(descent, bundle)
        rung = ZERO
        cost = min(_cost(descent, bundle, shifted(descent.proposal, descent.bundles)), descent.tops[bundle])
        while ladder[rung] < cost:
            total += ladder[rung + 1] * (min(cost, ladder[rung + 2]) - ladder[rung])
            rung += 2
    return total

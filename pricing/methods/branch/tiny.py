"""``branch`` in rational arithmetic alone. On a tiny instance it is done before a kernel would be loaded."""

from fractions import Fraction
from itertools import pairwise

from pricing.basics.clock import OutOfTimeError
from pricing.lp.ladder import RISING, STEEPNESS, ZERO
from pricing.lp.rational_search import Incumbent, Region
from pricing.methods.uniform import first_prices
from pricing.problem.curves import curves_of
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings


def solve_tiny(instance: Instance, settings: Settings) -> Answer:
    curves = curves_of(instance)
    incumbent = Incumbent(instance, first_prices(instance, settings))
    everything = Region(
        levels=[(first, end - 1) for first, end in pairwise(curves.starts.tolist())],
        tops=[(top, 1) for top in curves.tops.tolist()],
        unit=Fraction(1, instance.denominator),
        steepness=STEEPNESS,
        rungs=[RISING] * curves.bundles.num_rows + [ZERO] * instance.num_items,
    )
    try:
        incumbent.exhaust(everything, settings.deadline)
    except (OutOfTimeError, KeyboardInterrupt) as stop:
        return Answer(incumbent.best[1], interrupted=isinstance(stop, KeyboardInterrupt))
    return Answer(incumbent.best[1], incumbent.revenue)

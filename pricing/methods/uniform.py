"""The best single price for all items. It is never worse than scaling, and within 1 + ln α of the optimum."""

import numpy as np

from pricing.basics.money import simplest
from pricing.methods.demand import DemandCurve
from pricing.methods.guarantee import uniform_guarantee
from pricing.problem.evaluation import Prices, best_of
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings
from pricing.problem.structure import inhomogeneity


def uniform_prices(instance: Instance) -> Prices:
    curve = DemandCurve.of(instance)
    every = np.ones(len(curve.rows), bool)
    return (simplest(curve.price(curve.best_level(every, every, bool))),) * instance.num_items


def first_prices(instance: Instance, settings: Settings) -> Prices:
    """Return what a search has before it begins."""
    return best_of(instance, settings.start, uniform_prices(instance))


def solve_uniform(instance: Instance, settings: Settings) -> Answer:
    return Answer(uniform_prices(instance), note=f"guarantee {uniform_guarantee(inhomogeneity(instance))}")

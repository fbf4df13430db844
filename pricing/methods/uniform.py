"""The best single price for all items. It is never worse than scaling, and within 1 + ln α and H_N."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from pricing.basics.clock import OutOfTimeError
from pricing.basics.money import simplest
from pricing.methods.demand import DemandCurve
from pricing.methods.guarantee import Guarantee, uniform_guarantee
from pricing.problem.evaluation import Prices, best_of, revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings


def uniform_prices(instance: Instance) -> Prices:
    curve = DemandCurve.of(instance)
    every = np.ones(len(curve.rows), bool)
    return (simplest(curve.price(curve.best_level(every, every, bool))),) * instance.num_items


def first_prices(instance: Instance, settings: Settings) -> Prices:
    """Return what a search has before it begins."""
    return best_of(instance, settings.start, uniform_prices(instance))


def solve_uniform(instance: Instance, settings: Settings) -> Answer:
    return Answer(uniform_prices(instance), note=f"guarantee {uniform_guarantee(instance)}")


def best_candidate(
    instance: Instance, candidates: Iterable[Prices], guarantee: Guarantee, settings: Settings
) -> Answer:
    """Return what earns most among the best single price and the candidates, which earn the guarantee."""
    best = uniform_prices(instance)
    most = revenue(instance, best)
    try:
        settings.deadline.check()
        for prices in candidates:
            if (earned := revenue(instance, prices)) > most:
                best, most = prices, earned
            settings.report(partial(Answer, best))
            settings.deadline.check()
    except (OutOfTimeError, KeyboardInterrupt) as stop:
        note = "stopped early, so its guarantee does not apply"
        return Answer(best, interrupted=isinstance(stop, KeyboardInterrupt), note=note, cut_short=True)
    return Answer(best, note=f"guarantee {guarantee}")

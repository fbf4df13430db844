"""A linear program for each class: the first idea of section 3 of the paper that ``scaling`` is from."""

from collections.abc import Iterator

from pricing.basics.clock import OutOfTimeError
from pricing.lp.polish import prices_for
from pricing.methods.guarantee import uniform_guarantee
from pricing.methods.scaling import class_rows
from pricing.methods.uniform import best_candidate
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings


def solve_classes(instance: Instance, settings: Settings) -> Answer:
    """Return the best of the classes' prices and the best uniform price.

    The guarantee comes from the uniform price. A class's own prices may lose the richer classes.
    """
    candidates = class_prices(instance, settings)
    return best_candidate(instance, candidates, uniform_guarantee(instance), settings)


def class_prices(instance: Instance, settings: Settings) -> Iterator[Prices]:
    """Yield for each class the prices at which all of it buys and pays most. Other items are free."""
    for rows in class_rows(instance, settings):
        prices, _ = prices_for(instance, rows.tolist(), settings.deadline)
        if prices is None:
            raise OutOfTimeError
        yield prices

"""What a gadget claims of one graph. Built-in reductions and users' gadgets are checked through this."""

from dataclasses import dataclass
from typing import Protocol

from pricing.basics.money import Money
from pricing.problem.instance import Instance
from reductions.problems.problem import Problem


@dataclass(frozen=True)
class Shape:
    """What is claimed of the instance alone.

    Its α is at most ``inhomogeneity``. It is monotone if ``is_monotone`` is set, and otherwise it may or may
    not be. ``classes`` names the classes of instances that it lies in, such as ``highway`` or ``size:1..2``.
    """

    inhomogeneity: Money
    is_monotone: bool = True
    classes: tuple[str, ...] = ()


class GadgetClaim(Protocol):
    """A pricing instance, and how its optimum follows from the optimum of ``problem`` on a graph."""

    @property
    def instance(self) -> Instance: ...

    @property
    def problem(self) -> Problem: ...

    @property
    def shape(self) -> Shape: ...

    def threshold(self, size: int, /) -> Money:
        """Return the revenue that stands for a solution of this value."""

    def promised_revenue(self, value: int) -> Money:
        """Completeness: return what some prices must earn if the graph's optimum is at least ``value``."""

    def allows(self, revenue: Money, value: int) -> bool:
        """Soundness: say whether prices may earn ``revenue`` if the graph's optimum is at most ``value``."""


@dataclass(frozen=True)
class ThresholdClaim:
    """A user's claim: some prices earn ``thresholds[k]`` exactly if the graph's optimum is at least k.

    There is a threshold for each of ``problem.values_to_check``. Thresholds need not rise, so each direction
    is held to the one that is hardest for it.
    """

    instance: Instance
    problem: Problem
    shape: Shape
    thresholds: tuple[Money, ...]

    def threshold(self, size: int, /) -> Money:
        return self.thresholds[size]

    def promised_revenue(self, value: int) -> Money:
        return max(self.thresholds[: value + 1])

    def allows(self, revenue: Money, value: int) -> bool:
        return revenue < min(self.thresholds[value + 1 :])

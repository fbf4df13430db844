"""What a method is asked, what it answers, and the checked result that callers get."""

from dataclasses import dataclass
from typing import Literal

from pricing.clock import Deadline
from pricing.evaluation import Prices
from pricing.money import Money, Number, readable


@dataclass(frozen=True)
class Settings:
    deadline: Deadline
    threads: int | None = None
    seed: int = 0
    presolve: bool = True
    slack: Number | None = None
    delta: Number | None = None


@dataclass(frozen=True)
class Answer:
    """A method's prices, and the upper bound for real prices that it proved, if any."""

    prices: Prices
    upper_bound: Money | None = None
    interrupted: bool = False
    note: str = ""


@dataclass(frozen=True)
class Result:
    """Prices in item order, their exact revenue, and a proven bound on what any real prices earn.

    ``interrupted`` says that Ctrl-C ended the search. A loop over instances should stop on it.
    """

    prices: Prices
    revenue: Money
    upper_bound: Money
    method: str
    seconds: float
    interrupted: bool = False
    note: str = ""

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """``optimal`` when the revenue meets the proven bound, and otherwise ``feasible``."""
        return "optimal" if self.revenue == self.upper_bound else "feasible"

    def __str__(self) -> str:
        bound = "" if self.status == "optimal" else f", upper bound {readable(self.upper_bound)}"
        return f"{self.status}: revenue {readable(self.revenue)}{bound} ({self.method}, {self.seconds:.2f} s)"

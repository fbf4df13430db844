"""Fixed instances to race on, each with a known optimum.

``suites.json`` lists the members. One whose family plants no optimum has its witness there: the optimal
prices, or a maximum independent set. ``hardprice solve suite:NAME,NUMBER`` repeats the proof.
"""

import json
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from pricing.basics.errors import InputError, quoted

SUITES = ("easy", "medium", "hard", "gap", "small")
SUITE_SIZE = 15


@dataclass(frozen=True)
class Member:
    spec: str
    seed: int = 0
    prices: list[str] | None = None
    independent_set: list[int] | None = None


def suite_name(value: Any, _: str) -> str:
    if value not in SUITES:
        raise InputError(f"there is no suite {quoted(value)}; choose from {', '.join(SUITES)}")
    return str(value)


def suite(name: str, number: int) -> Member:
    if number > SUITE_SIZE:
        raise InputError(f"a suite has {SUITE_SIZE} instances")
    listed = json.loads(files(__package__).joinpath("suites.json").read_text("utf-8"))
    return Member(**listed[name][number - 1])

"""Named checks, and the verdict that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Status = Literal["passed", "failed", "undecided"]
Verdict = Literal["confirmed", "refuted", "undecided"]


@dataclass(frozen=True)
class Check:
    """One claim, whether it held, and the figures that show it."""

    name: str
    status: Status
    detail: str


def status_of(*, holds: bool, fails: bool | None = None) -> Status:
    """A claim that is shown neither to hold nor to fail is undecided. By default there is no such gap."""
    if fails or (fails is None and not holds):
        return "failed"
    return "passed" if holds else "undecided"


def verdict_of(checks: Iterable[Check]) -> Verdict:
    statuses = {check.status for check in checks}
    return "refuted" if "failed" in statuses else "undecided" if "undecided" in statuses else "confirmed"

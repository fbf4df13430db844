"""The checker as a function, and holding a certificate to the user's own instance."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money, exact_text
from pricing.formats.source import PathLike
from pricing.problem.instance import Instance, rows_of
from verify import checker


@dataclass(frozen=True)
class Replay:
    """``refuted`` says that the proof does not hold, and ``detail`` where. The numbers are then None.

    ``independence_number`` is that of the certificate's graph, if it holds one. It is the
    weight of the heaviest independent set if the graph is ``weighted``.
    """

    verdict: Literal["confirmed", "refuted"]
    detail: str
    optimum: Money | None = None
    independence_number: Money | None = None
    weighted: bool = False

    def to_json(self) -> dict[str, Any]:
        """Return what ``hardprice replay --json`` prints."""
        number = self.independence_number
        return {
            "verdict": self.verdict,
            "optimum": None if self.optimum is None else exact_text(self.optimum),
            "independence_number": exact_text(number) if isinstance(number, Fraction) else number,
            "weighted": self.weighted,
            "detail": self.detail,
        }


def replay(path: PathLike, instance: Instance | None = None) -> Replay:
    """Check a certificate, and that it is about ``instance`` if one is given.

    A file that cannot be read raises InputError.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"replay takes the name of a file, not {quoted(path)}")
    if instance is not None and not isinstance(instance, Instance):
        raise InputError(f"replay takes an Instance, not {quoted(instance)}")
    usual_digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(checker.MOST_DIGITS)
    try:
        proven = checker.replay(os.fspath(path))
    except checker.RejectedError as error:
        return Replay("refuted", str(error))
    except checker.UnreadableError as error:
        raise InputError(str(error), file=os.fspath(path)) from None
    finally:
        sys.set_int_max_str_digits(usual_digits)
    if instance is not None and not _is_about(proven, instance):
        hint = "" if proven.base is None else "; a reduction must have the same ε, M and weights too"
        return Replay("refuted", f"the proof holds, but for another instance{hint}")
    number = None if proven.base is None else checker.simplest(proven.optimum - proven.base)
    return Replay("confirmed", proven.statement, proven.optimum, number, proven.is_weighted)


def _is_about(proven: checker.Proven, instance: Instance) -> bool:
    """The customers must be the same, with the items matched by position or else by name."""
    positions = {str(item): k for k, item in enumerate(instance.items)}
    matchings: list[Sequence[int]] = [range(len(proven.items))]
    if len(set(proven.items)) == len(proven.items):
        matchings.append([positions.get(name, -1) for name in proven.items])
    own = _customers(rows_of(instance))
    return any(
        own == _customers(([places[i] for i in bundle], value, count) for value, count, bundle in proven.rows)
        for places in matchings
    )


def _customers(rows: Iterable[tuple[Sequence[int], Money, Any]]) -> Counter[tuple[Money, ...]]:
    counted: Counter[tuple[Money, ...]] = Counter()
    for bundle, valuation, count in rows:
        counted[valuation, *sorted(bundle)] += count
    return counted

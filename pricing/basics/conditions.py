"""The conditions that name a class of graphs or of instances: names such as ``degree:3``, and predicates."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from pricing.basics.errors import InputError, quoted

Condition = str | Callable[[Any], object]
Within = Condition | Iterable[Condition]


def listed_conditions(within: Within) -> list[Condition]:
    """A single condition needs no list around it."""
    if isinstance(within, str) or not isinstance(within, Iterable):
        return [within]
    return list(within)


def condition_name(condition: Condition) -> str:
    return getattr(condition, "__name__", "a predicate") if callable(condition) else str(condition)


def is_among(text: str, names: Sequence[str]) -> bool:
    """Tell the name of a class, well-formed or not, from a ``file.py:predicate``."""
    return text.partition(":")[0] in [name.partition(":")[0] for name in names]


def unknown_class(name: object, members: str, names: Sequence[str]) -> InputError:
    return InputError(
        f"there is no class of {members} {quoted(name)}; choose from {', '.join(names)}, "
        "or give file.py:predicate"
    )


def truth_value(members: str, answer: object) -> bool:
    """A predicate that forgets to return would otherwise empty the class in silence."""
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"a predicate of {members} returns True or False, not {quoted(answer)}")
    return bool(answer)

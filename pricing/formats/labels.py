"""Item and vertex labels on their way into files, and back."""

import math
import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from pricing.basics import limits
from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.formats.hints import Hints

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def natural_labels(names: Sequence[str]) -> tuple[Hashable, ...]:
    """Return ints if every name is how an int prints, and else the names. So ``007`` stays text."""
    return tuple(map(int, names)) if all(map(_PLAIN_INTEGER.fullmatch, names)) else tuple(names)


def warn_of_lookalikes(hints: Hints, labels: Iterable[Hashable], what: str) -> None:
    """Point out names that differ only in case, Unicode form or width, or a full stop at the end."""
    if hints.are_complete:
        return
    first: dict[str, str] = {}
    pairs = []
    for name in labels:
        if isinstance(name, str):
            plain = name.lower() if name.isascii() else normalize("NFKC", normalize("NFKC", name).casefold())
            if (other := first.setdefault(plain.removesuffix("."), name)) != name:
                pairs.append((other, name))
    if pairs:
        one, other = pairs[0]
        # Two forms of one letter print alike.
        show = ascii if normalize("NFC", one) == normalize("NFC", other) else quoted
        more = f", and {counted(len(pairs) - 1, 'more such pair')}" if len(pairs) > 1 else ""
        warn(f"kept {show(one[:40])} and {show(other[:40])} apart, though they may be one {what}{more}")


def label_to_json(label: Hashable) -> Any:
    """Numbers and text stay as they are, a tuple becomes a list, and anything else becomes its text."""
    if isinstance(label, str | bool):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, float) and math.isfinite(label):
        return float(label)
    if isinstance(label, tuple):
        return [label_to_json(part) for part in label]
    if isinstance(label, frozenset):
        return "{" + ", ".join(sorted(map(str, label))) + "}"
    return str(label)


def label_from_json(value: Any, depth: int = 0) -> Hashable:
    if isinstance(value, list):
        limits.NESTING.check(depth + 1)
        return tuple(label_from_json(part, depth + 1) for part in value)
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, str | int | float):
        return value
    raise InputError(f"a name is text, a number or a list of them, not {quoted(value)}")


def storable_labels(labels: Iterable[Hashable]) -> list[Any]:
    stored = [label_to_json(label) for label in labels]
    if len(set(map(label_from_json, stored))) < len(stored):
        raise InputError("two item names would be the same once written as text: rename one")
    return stored

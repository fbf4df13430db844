"""JSON with exact numbers, and with errors that name the place."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, TypeVar

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import exact

T = TypeVar("T")

_KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number"}
_LONG_NUMBER = re.compile(r"(?<![0-9])[0-9]{4000,}")


def parse_json(text: str, constant: Callable[[str], Any] = exact) -> Any:
    """Parse JSON. A number with a fraction or an exponent becomes a Decimal. ``constant`` reads NaN."""
    has_long_number = _LONG_NUMBER.search(text)
    try:
        return json.loads(
            text,
            parse_float=_decimal,
            parse_int=exact if has_long_number else None,
            parse_constant=constant,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON ends early: the file is truncated" if cut_off else f"invalid JSON: {error.msg}"
        raise InputError(cause, line=min(error.lineno, text.count("\n") or 1)) from None
    except RecursionError:
        raise InputError(f"too many {limits.NESTING.what}: the limit is {limits.NESTING.most}") from None


def _decimal(text: str) -> Decimal:
    exact(text)  # Holds it to the limits on digits and exponent.
    return Decimal(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {quoted(key)} occurs twice in one object")
            seen.add(key)
    return result


def field(holder: Any, key: str, kind: type[T]) -> T:
    """Return a required entry of a JSON object. The kind ``object`` admits any value."""
    if not isinstance(holder, dict):
        raise InputError(f"expected an object with the key {key!r}, not {quoted(holder)}")
    if key not in holder:
        raise InputError(f"the key {key!r} is missing")
    value = holder[key]
    if not isinstance(value, kind):
        raise InputError(f"{key!r} must be {_KINDS[kind]}, not {quoted(value)}")
    return value


def compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)

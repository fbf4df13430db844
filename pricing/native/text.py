"""Lines of JSON that a kernel writes, such as ``["word",1,[2,3]]``.

A text is an array: its room, its length, then one letter an entry. Without room nothing is to be written.
"""

import numpy as np

from pricing.basics.integers import Integers
from pricing.native.compiling import inlined, kernel
from pricing.native.pointers import Pointer

_ROOM, LENGTH, _FIRST_LETTER = range(3)
_ZERO, _MINUS, _COMMA = b"0-,"


def letters(word: str) -> int:
    """Pack up to eight ASCII letters into a number, which a kernel can take."""
    return int.from_bytes(word.encode("ascii"), "little")


_OPENING, _QUOTE, _ENDING, _INNER_OPENING, _INNER_ENDING = map(letters, ('["', '"', "]\n", ",[", "]"))


def new_text(room: int = 0) -> Integers:
    text = np.zeros(_FIRST_LETTER + room, np.int32)
    text[_ROOM] = room
    return text


def emptied(text: Integers) -> str:
    """Return what has been written, and begin anew."""
    length, text[LENGTH] = int(text[LENGTH]), 0
    if length > text[_ROOM]:
        raise OverflowError("a kernel's text has outgrown its room")
    return text[_FIRST_LETTER : _FIRST_LETTER + length].astype(np.uint8).tobytes().decode("ascii")


@inlined
def is_kept(text: Pointer) -> bool:
    return bool(text[_ROOM])


@kernel
def begin_line(text: Pointer, word: int) -> None:
    _put(text, _OPENING)
    _put(text, word)
    _put(text, _QUOTE)


@kernel
def end_line(text: Pointer) -> None:
    _put(text, _ENDING)


@kernel
def add_number(text: Pointer, number: int) -> None:
    _put(text, _COMMA)
    _put_number(text, number)


@kernel
def begin_list(text: Pointer, first: int) -> None:
    _put(text, _INNER_OPENING)
    _put_number(text, first)


@kernel
def end_list(text: Pointer) -> None:
    _put(text, _INNER_ENDING)


@kernel
def _put_number(text: Pointer, number: int) -> None:
    if number < 0:
        _put(text, _MINUS)
    size, place = abs(number), 1
    while place <= size // 10:
        place *= 10
    while place:
        _put(text, _ZERO + size // place % 10)
        place //= 10


@kernel
def _put(text: Pointer, packed: int) -> None:
    """Past its room, a text only shows that it is too long."""
    while packed:
        if text[LENGTH] < text[_ROOM]:
            text[_FIRST_LETTER + text[LENGTH]] = packed & 0xFF
        text[LENGTH], packed = min(text[LENGTH], text[_ROOM]) + 1, packed >> 8

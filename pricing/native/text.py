"""Lines of JSON that a kernel writes, such as ``["word",1,[2,3]]``.

A text is an array: the most letters that it may hold, its length, then one letter an entry. A text that may
hold none tells the kernel not to write.
"""

import numpy as np

from pricing.basics.integers import Integers
from pricing.native.compiling import inlined, kernel
from pricing.native.pointers import TextPointer

_MOST_LETTERS, LENGTH, _FIRST_LETTER = range(3)
_ZERO, _MINUS, _COMMA = b"0-,"


def letters(word: str) -> int:
    """Pack up to eight ASCII letters into a number, which a kernel can take."""
    return int.from_bytes(word.encode("ascii"), "little")


_OPENING, _QUOTE, _ENDING, _INNER_OPENING, _INNER_ENDING = map(letters, ('["', '"', "]\n", ",[", "]"))


def new_text(most_letters: int = 0) -> Integers:
    text = np.zeros(_FIRST_LETTER + most_letters, np.int32)
    text[_MOST_LETTERS] = most_letters
    return text


def emptied(text: Integers) -> str:
    """Return what has been written, and begin anew."""
    length, text[LENGTH] = int(text[LENGTH]), 0
    if length > text[_MOST_LETTERS]:
        raise OverflowError("a kernel's text has outgrown its array")
    return text[_FIRST_LETTER : _FIRST_LETTER + length].astype(np.uint8).tobytes().decode("ascii")


@inlined
def is_kept(text: TextPointer) -> bool:
    return bool(text[_MOST_LETTERS])


@kernel
def begin_line(text: TextPointer, word: int) -> None:
    _put(text, _OPENING)
    _put(text, word)
    _put(text, _QUOTE)


@kernel
def end_line(text: TextPointer) -> None:
    _put(text, _ENDING)


@kernel
def add_number(text: TextPointer, number: int) -> None:
    _put(text, _COMMA)
    _put_number(text, number)


@kernel
def begin_list(text: TextPointer, first: int) -> None:
    _put(text, _INNER_OPENING)
    _put_number(text, first)


@kernel
def end_list(text: TextPointer) -> None:
    _put(text, _INNER_ENDING)


@kernel
def _put_number(text: TextPointer, number: int) -> None:
    if number < 0:
        _put(text, _MINUS)
    size, place = abs(number), 1
    while place <= size // 10:
        place *= 10
    while place:
        _put(text, _ZERO + size // place % 10)
        place //= 10


@kernel
def _put(text: TextPointer, packed: int) -> None:
    """Append some letters. Those that do not fit are lost, and the length then shows the overflow."""
    while packed:
        if text[LENGTH] < text[_MOST_LETTERS]:
            text[_FIRST_LETTER + text[LENGTH]] = packed & 0xFF
        text[LENGTH], packed = min(text[LENGTH], text[_MOST_LETTERS]) + 1, packed >> 8

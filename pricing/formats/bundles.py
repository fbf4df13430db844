"""The notation of bundles: how a cell is split into names, and what those names may stand for."""

import re
from collections.abc import Collection, Hashable, Iterable
from functools import cache
from itertools import chain

from pricing.basics import limits
from pricing.basics.errors import InputError
from pricing.formats.cells import MISSING, flag, is_count, is_number, whole_numbers
from pricing.formats.json_text import parse_json
from pricing.formats.labels import label_from_json, natural_labels
from pricing.formats.source import Source

# The names in each bundle as they are written, with any quotes.
Written = list[list[str]]
Bundles = list[list[Hashable]]

QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
RANGE = re.compile(r"([0-9]{1,9})(?:[-–:]|\.\.)([0-9]{1,9})")
SPACES = r"\s"
# It stands in for any quoted name while separators are sought, so that none is found inside quotes.
_QUOTED_NAME = "q"
_COLLECTION = re.compile(r"(?s)frozenset\(\{(.*)\}\)|(?:c(?=.*[,\"]))?\((.*)\)|\[(.*)\]|\{(.*)\}")
# How NumPy prints a scalar, and Python and R an empty collection.
_PRINTED = re.compile(r"np\.\w+\((.*?)\)|^(?:(?:frozen)?set\(\)|(?:character|integer|numeric)\(0\))$")
_SPACED_RANGE = re.compile(r"(?<![\w'\"])([0-9]+) (?:[-–:]|to) (?=[0-9]+\b)")
_AND = "and|AND|und|et|with|plus"
_JOINER = rf"\s*(?:\+|&+)\s*(?=[\w'\"])|\s+(?:{_AND})\s+"
_WORD_OR_DATE = re.compile(r"[^\W\d]{2}|[0-9][-/.][0-9]+[-/.][0-9]")
_BITS = re.compile("[01]{2,}|[YN]{3,}|[TF]{3,}")


def json_lists(cells: list[str]) -> Bundles | None:
    """Return the lists if every cell is one in JSON."""
    try:
        if all(cell.startswith("[") for cell in cells):
            return [[label_from_json(name) for name in parse_json(cell)] for cell in cells]
    except InputError:
        pass  # Brackets around bare names, as in [a, b].
    return None


def without_types(cell: str) -> str:
    """Turn ``np.int64(3)`` into ``3``, and ``set()`` into nothing."""
    return _PRINTED.sub(r"\1", cell) if "(" in cell else cell


def split_cells(
    source: Source, cells: list[str], *, literal: bool, keeps_spaces: bool
) -> tuple[Written, str]:
    """Return the names in each cell, and the pattern that separates them.

    One separator serves the whole file, so that a lone "New York" stays one item beside "Bern; Oslo".
    With ``keeps_spaces``, spaces split nothing if there are words or dates.
    """
    texts = _unwrapped(cells, literal=literal)
    marks = [";", "|", ",", " + "]
    # A line break between brackets is where NumPy wrapped a long array, which may be anywhere.
    if texts == cells:
        marks.append("\n")
    unquoted = re.sub(rf"(?<!\w)(?:{QUOTED})", _QUOTED_NAME, "\0".join(texts))
    separator = next((re.escape(mark) for mark in marks if mark in unquoted), SPACES)
    if separator == SPACES and keeps_spaces and _WORD_OR_DATE.search(unquoted):
        separator = ";"  # No cell has one, so nothing is split.
    if not literal:
        texts = [_SPACED_RANGE.sub(r"\1-", text) for text in texts]
        if separator == SPACES and _are_joined(unquoted):
            separator = _JOINER
            source.decisions.append("items joined by + or & or a word for and")
    split = re.compile(rf"(?s)\s*({QUOTED}|.*?)\s*?(?:{separator}|\Z)").findall
    return [[name for name in split(text) if name] for text in texts], separator


def _unwrapped(cells: list[str], *, literal: bool) -> list[str]:
    """Take off the brackets that Python and R print around a collection, unless they are around names."""
    matches = list(zip(map(_COLLECTION.fullmatch, cells), cells, strict=True))
    if literal and any(cell and not match for match, cell in matches):
        return cells
    inner = [match[match.lastindex or 0] if match else cell for match, cell in matches]
    closes_early = any(re.match(r"[^(\[{]*[)\]}].*[(\[{]", cell) for cell in set(inner).difference(cells))
    return cells if closes_early else inner


def _are_joined(text: str) -> bool:
    """Say whether the cells join their items by a sign or a word such as +, & or "and".

    With spaces around it, it does. Without them, as in R&D, it does only if a part also occurs in another
    cell.
    """
    if re.search(f" (&+|{_AND}) ", text):
        return True
    return " " not in text and bool(shared_parts(re.split(_JOINER, cell) for cell in set(text.split("\0"))))


def shared_parts(lists: Iterable[list[str]]) -> set[str]:
    """Return the names that occur in several lists, apart from the stand-in for a quotation."""
    seen, shared = set[str](), set[str]()
    for parts in lists:
        shared |= seen.intersection(parts)
        seen.update(parts)
    return shared - {"", _QUOTED_NAME}


def moving_parts(lists: Collection[list[str]]) -> set[str]:
    """Return the names that occur in several lists, and not always in one place of lists of one length.

    Items do so. The parts of names such as New York and New Delhi, or item_1 and item_2, do not.
    """
    places = {(part, k, len(parts)) for parts in lists for k, part in enumerate(parts)}
    return shared_parts(lists) & shared_parts([part] for part, *_ in places)


def without_gaps(source: Source, bundles: Written) -> Written:
    """Drop marks such as NA if all other names are numbers or in quotes. They can then only be gaps."""
    names = set(chain.from_iterable(bundles))
    gaps, others = names & MISSING, names - MISSING
    if not gaps or not others or not all(re.fullmatch(rf"{QUOTED}|[0-9.]+", name) for name in others):
        return bundles
    source.decisions.append(f"{', '.join(sorted(gaps))} taken for missing")
    return [[name for name in bundle if name in others] for bundle in bundles]


def ranges_among(bundles: Written) -> dict[str, range]:
    """Return the names that look like ranges, if all others are numbers. Dates and times are no ranges."""
    names = set(chain.from_iterable(bundles))
    matches = [RANGE.fullmatch(name) for name in sorted(names) if not is_count(name)]
    if not all(match and not re.search(r"\b0[0-9]", match[0]) for match in matches):
        return {}
    return {match[0]: range(int(match[1]), int(match[2]) + 1) for match in matches if match}


def with_ranges_listed(source: Source, bundles: Written) -> Written:
    """Replace ranges such as 2-5 by their items.

    Rising pairs of numbers are ranges if they stand beside plain numbers, or if each is alone in its cell.
    """
    ranges = ranges_among(bundles)
    if not ranges or not all(ranges.values()):
        return bundles
    names = list(chain.from_iterable(bundles))
    are_alone = all(len(row) < 2 and not re.search(r":\d\d", "".join(row)) for row in bundles)
    if not are_alone and all(name in ranges for name in names):
        return bundles
    limits.ITEMS.check(sum(len(ranges[name]) if name in ranges else 1 for name in names))
    source.decisions.append(f"ranges such as {min(ranges)} include both ends")
    return [[str(item) for name in bundle for item in ranges.get(name, [name])] for bundle in bundles]


def without_flags_or_lengths(source: Source, bundles: Written, width: int | None = None) -> Written:
    """Read rows of 0s and 1s, or rows that start with their length, if they cannot be lists of items.

    A list of items names none twice. ``width`` is the number of items where that is known. If the bundles
    are plain lists, the very same object is returned.
    """
    rows = [bundle for bundle in bundles if bundle]
    strings = _bit_strings(bundles)
    flags = strings or bundles
    lengths = {len(row) for row in flags if row}
    is_even = len(lengths) == 1 and width in (None, *lengths)
    is_no_list = strings or any(map(has_repeat, rows))
    if is_even and is_no_list and all(flag(cell) is not None for row in flags for cell in row):
        source.decisions.append("a 0 or 1 for each item, with items numbered from 0")
        return [[str(k) for k, cell in enumerate(row) if flag(cell)] for row in flags]
    if start_with_length(rows) and any(row[0] in row[1:] or not all(map(is_number, row)) for row in rows):
        source.decisions.append("the first number of each bundle is its length")
        return [row[1:] for row in bundles]
    return bundles


def _bit_strings(bundles: Written) -> Written | None:
    """Split names such as 0110 into their bits. Without a leading zero anywhere, they may be numbers."""
    if any(len(row) > 1 for row in bundles):
        return None
    words = ["".join(row).strip("'").removeprefix("0b") for row in bundles]
    if len(set(words)) < 3 or not all(map(_BITS.fullmatch, words)) or all(word[0] == "1" for word in words):
        return None
    return list(map(list, words))


def has_repeat(names: list[str]) -> bool:
    return len(set(names)) < len(names)


def start_with_length(bundles: Written) -> bool:
    return all(row[0] == str(len(row) - 1) for row in bundles if row)


def unquoted(bundles: Written) -> Written:
    unquote = cache(lambda name: name[1:-1] if re.fullmatch(QUOTED, name) else name)
    return [list(map(unquote, bundle)) for bundle in bundles]


def labelled(bundles: Written, *, literal: bool, are_cells: bool = False) -> Bundles:
    """Turn written names into items' labels. If both 2 and 2.0 occur, they are one item.

    If the names ``are_cells`` of their own, 2.0 is always read as 2, since a data frame turns a column with a
    gap into floats.
    """
    distinct = list(dict.fromkeys(chain.from_iterable(bundles)))
    whole = distinct if literal else whole_numbers(distinct)
    names = whole if are_cells or has_repeat(whole) else distinct
    label = dict(zip(distinct, natural_labels(names), strict=True))
    return [[label[name] for name in bundle] for bundle in bundles]

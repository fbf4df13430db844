"""The items that a cell lists. What looks like notation is read as that notation, or refused."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from itertools import chain, zip_longest

from pricing.basics import limits
from pricing.basics.errors import InputError, quoted, warn
from pricing.formats.cells import LITERAL, MISSING, doubtful_names, flag, is_count, whole_numbers
from pricing.formats.json_text import parse_json
from pricing.formats.labels import label_from_json, natural_labels
from pricing.formats.source import Source

Names = list[list[str]]
_COLLECTION = re.compile(r"(?s)frozenset\(\{(.*)\}\)|(?:c(?=.*[,\"]))?\((.*)\)|\[(.*)\]|\{(.*)\}")
# How NumPy prints a scalar, and Python and R an empty collection.
_PRINTED = re.compile(r"np\.\w+\((.*?)\)|^(?:(?:frozen)?set\(\)|(?:character|integer|numeric)\(0\))$")
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_RANGE = re.compile(r"([0-9]{1,9})([-–:]|\.\.)([0-9]{1,9})")
_AND = "and|AND|und|et|with|plus"
_JOINER = rf"\s*(?:\+|&+)\s*(?=[\w'\"])|\s+(?:{_AND})\s+"
_BITS = re.compile("[01]{2,}|[YN]{3,}|[TF]{3,}")
_AMOUNT = re.compile(r"([0-9]+)(?: ?[x×*])? (?=[^\W\d])(.+)|(.+?)(?: ?[:=×*] ?| x ?| ?\()([0-9]+)\)?")
_NUMBERED = re.compile("1[01]*")
# So many rows do not start with their own length by chance.
_FEW_ROWS = 3


def listed_bundles(
    source: Source, cells: dict[int, str], *, literal: bool, is_long: bool
) -> list[list[Hashable]]:
    """``cells`` has each bundle's text by its line. If a table ``is_long``, spaces do not split a name."""
    texts, lines = list(cells.values()), list(cells)
    if not literal:
        texts = [_PRINTED.sub(r"\1", text) if "(" in text else text for text in texts]
    if (listed := _from_json(texts)) is not None:
        names = [[repr(name) for name in bundle] for bundle in listed]
        return listed if literal or (plain := decoded(source, lines, names)) is names else labelled(plain)
    # NumPy breaks a long array anywhere, and a spreadsheet's user between items.
    marks = (";", "|", ",", " + ", *"\n" * (_unwrapped(texts) == texts))
    texts = _unwrapped(texts)
    unquoted = re.sub(rf"(?<!\w)(?:{_QUOTED})", "q", "\0".join(texts))
    # One separator serves the whole file, so that a lone "New York" stays one item beside "Bern; Oslo".
    separator = next((re.escape(mark) for mark in marks if mark in unquoted), r"\s")
    if separator == r"\s" and is_long and re.search(r"[^\W\d]{2}", unquoted):
        separator = ";"
    if not literal:
        texts = [re.sub(r"(?<![\w'\"])([0-9]+) (?:[-–:]|to) (?=[0-9]+\b)", r"\1-", text) for text in texts]
        if separator == r"\s" and _are_joined(unquoted):
            separator = _JOINER
            source.decisions.append("items joined by + or & or a word for and")
    split = re.compile(rf"(?s)\s*({_QUOTED}|.*?)\s*?(?:{separator}|\Z)").findall
    names = [[name for name in split(text) if name] for text in texts]
    if not literal:
        names = _interpreted(source, lines, names)
    if separator == r"\s":
        _warn_of_split_name(names)
    unquote = cache(lambda name: name[1:-1] if re.fullmatch(_QUOTED, name) else name)
    return labelled([list(map(unquote, row)) for row in names])


def labelled(bundles: Names, *, are_cells: bool = False) -> list[list[Hashable]]:
    """2 and 2.0 are one item. Names that ``are_cells`` of their own may be floats for a gap beside them."""
    distinct = list(dict.fromkeys(chain.from_iterable(bundles)))
    whole = whole_numbers(distinct)
    names = whole if are_cells or len(set(whole)) < len(whole) else distinct
    label = dict(zip(distinct, natural_labels(names), strict=True))
    return [[label[name] for name in bundle] for bundle in bundles]


def decoded(source: Source, lines: Sequence[int], bundles: Names, width: int | None = None) -> Names:
    """Read rows of 0s and 1s, or rows that start with their length. Other rows are returned as they are.

    ``width`` is the number of items where that is known. No row that names its items in rising order, as
    hardprice writes them, is taken for anything else.
    """
    decisions, rows = source.decisions, [bundle for bundle in bundles if bundle]
    words = ["".join(row).strip("'").removeprefix("0b") for row in bundles]
    # Without a leading zero anywhere, strings of bits may be numbers.
    are_bits = all(len(row) == 1 for row in rows) and all(map(_BITS.fullmatch, words)) and len(set(words)) > 2
    bits = list(map(list, words)) if are_bits and not all(map(_NUMBERED.fullmatch, words)) else bundles
    is_even = len({len(row) for row in bits if row} | ({width} - {None})) == 1
    repeating = [k for k, row in enumerate(bundles) if len(set(row)) < len(row)]
    is_coded = repeating or bits is not bundles or {("0", "1"), ("1", "0")} == set(map(tuple, rows))
    if is_even and is_coded and all(flag(cell) is not None for row in bits for cell in row):
        decisions.append("a 0 or 1 for each item, with items numbered from 0")
        return [[str(k) for k, cell in enumerate(row) if flag(cell)] for row in bits]
    if rows and all(row[0] == str(len(row) - 1) for row in rows):
        if any(row[0] in row[1:] or not all(map(is_count, row)) for row in rows):
            decisions.append("the first number of each bundle is its length")
            return [row[1:] for row in bundles]
        if len(set(map(tuple, rows))) >= _FEW_ROWS:
            warn("every bundle starts with what may be its length, and that was read as an item")
    firsts = {row[0] for row in rows}
    is_padded = any(bundles[k][-1] == bundles[k][-2] not in firsts | MISSING for k in repeating)
    is_ended = (
        len(rows) > _FEW_ROWS
        and all(row[1:] and row[-1] == "0" for row in rows)
        and len(set(map(len, rows))) > 2
    )
    are_amounts = 3 * len(repeating) > len(rows) and all(map(is_count, chain.from_iterable(rows)))
    if is_ended or (len(set(map(len, rows))) == 1 < len(rows) and (is_padded or are_amounts)):
        cause = "the bundles repeat what may be quantities, padding or a mark for their end"
        raise source.doubt(lines[[*repeating, 0][0]], cause, "list each item once", "or pass --literal")
    return bundles


def refuse_doubtful(source: Source, lines: Sequence[int], bundles: Names) -> None:
    names = [name for name in dict.fromkeys(chain.from_iterable(bundles)) if not re.fullmatch(_QUOTED, name)]
    are_single = all(len(bundle) < 2 for bundle in bundles)
    packed = _packed(names) if are_single else ()
    for name, cause in chain(doubtful_names(names), packed, _amounts(names, bundles)):
        line = next((line for line, bundle in zip(lines, bundles, strict=True) if name in bundle), lines[0])
        raise source.doubt(line, f"{quoted(name)} {cause}", "list just the items, with ; between", LITERAL)


def _from_json(texts: list[str]) -> list[list[Hashable]] | None:
    try:
        if all(text.startswith("[") for text in texts):
            return [[label_from_json(name) for name in parse_json(text)] for text in texts]
    except InputError:
        pass  # Brackets around bare names, as in [a, b].
    return None


def _unwrapped(cells: list[str]) -> list[str]:
    """Take off the brackets that Python and R print around a collection, unless they are around names."""
    matches = zip(map(_COLLECTION.fullmatch, cells), cells, strict=True)
    inner = [match[match.lastindex or 0] if match else cell for match, cell in matches]
    closes_early = any(re.match(r"[^(\[{]*[)\]}].*[(\[{]", cell) for cell in set(inner).difference(cells))
    return cells if closes_early else inner


def _are_joined(text: str) -> bool:
    """A sign with spaces around it joins items. Without them, as in R&D, only if the parts occur apart."""
    if re.search(f" (&+|{_AND}) ", text):
        return True
    return " " not in text and bool(_shared(re.split(_JOINER, cell) for cell in set(text.split("\0"))))


def _shared(lists: Iterable[list[str]]) -> set[str]:
    seen, shared = set[str](), set[str]()
    for parts in lists:
        shared |= seen.intersection(parts)
        seen.update(parts)
    return shared - {"", "q"}


def _interpreted(source: Source, lines: list[int], bundles: Names) -> Names:
    names = set(chain.from_iterable(bundles))
    others = names - MISSING
    # Beside names in quotes, or beside numbers, a mark can be nothing but a gap.
    if names != others and others and all(re.fullmatch(rf"{_QUOTED}|[0-9.]+", name) for name in others):
        source.decisions.append(f"{', '.join(sorted(names - others))} taken for missing")
        bundles, names = [[name for name in bundle if name in others] for bundle in bundles], others
    ranges = {name: match for name in names if (match := _RANGE.fullmatch(name))}
    if ranges and all(name in ranges or is_count(name) for name in names):
        bundles = _with_ranges(source, lines, bundles, ranges)
    bundles = decoded(source, lines, bundles)
    refuse_doubtful(source, lines, bundles)
    return bundles


def _with_ranges(source: Source, lines: list[int], bundles: Names, ranges: dict[str, re.Match[str]]) -> Names:
    if any(re.match("0[0-9]", end) for match in ranges.values() for end in match.groups()):
        return bundles  # Dates, or times of day.
    spans = {name: range(int(match[1]), int(match[3]) + 1) for name, match in ranges.items()}
    has_numbers = any(name not in ranges for name in chain.from_iterable(bundles))
    are_clear = has_numbers or all(len(row) < 2 and not re.search(r":\d\d", "".join(row)) for row in bundles)
    for line, bundle in zip(lines, bundles, strict=True):
        for name in (name for name in bundle if name in spans and not (are_clear and spans[name])):
            cause = f"{quoted(name)} may be a range, a pair of numbers, or a name"
            raise source.doubt(line, cause, "for a range or a pair, list its items", LITERAL)
    limits.ITEMS.check(sum(len(spans.get(name, "1")) for name in chain.from_iterable(bundles)))
    source.decisions.append(f"ranges such as {min(ranges)} include both ends")
    return [[str(item) for name in bundle for item in spans.get(name, [name])] for bundle in bundles]


def _packed(names: list[str]) -> Iterable[tuple[str, str]]:
    """Where no bundle has two items, each name may be a whole bundle in a notation of its own."""
    signs = "[1-9]+" if any(re.fullmatch("[1-9]{3,}", name) for name in names) else "[A-Za-z]+"
    are_letters = all(re.fullmatch(signs, name) and list(name) == sorted(set(name)) for name in names)
    parts = {
        name: list(name) if are_letters else re.findall(r"[^\W_]+(?:\.[0-9]+$)?", name) for name in names
    }
    # Names such as item_1 and item_2 share a part too, but in one place. Dates are of one length.
    places = {(part, k, len(pieces)) for pieces in parts.values() for k, part in enumerate(pieces)}
    are_codes = len({length for *_, length in places}) == 1 and re.search(
        "[0-9].*[-./][0-9]+[-./]|://", names[0]
    )
    moving = set() if are_codes else _shared(parts.values()) & _shared([part] for part, *_ in places)
    for name, pieces in parts.items():
        is_range = re.fullmatch(r"([^\W\d]+) ?[0-9]+(-|–|:|\.\.)\1 ?[0-9]+|[A-Z](-|–|:|\.\.)[A-Z]", name)
        if is_range or (pieces[1:] and moving.intersection(pieces)):
            yield name, "may be several items"
        elif name[1:] and names[2:] and not re.search("[^01]", "".join(names[:1000])):
            yield name, "may have a 0 or 1 for each item"


def _amounts(names: list[str], bundles: Names) -> Iterable[tuple[str, str]]:
    """Quantities matter if an item has several. Unlike ``lot:1;lot:2``, no bundle then has the item twice."""
    matches = filter(None, map(_AMOUNT.fullmatch, names))
    parts = {match[0]: (match[2] or match[3], match[1] or match[4]) for match in matches}
    if not parts:
        return
    rows = [[parts.get(name, (name, "1")) for name in bundle] for bundle in bundles]
    seen = set(chain.from_iterable(rows))
    if len(dict(seen)) > 1 and all(len(dict(row)) == len(row) for row in rows):
        for name, (item, amount) in parts.items():
            if amount != "1" and (item, "1") in seen:
                yield name, "may be a name with a quantity"


def _warn_of_split_name(bundles: Names) -> None:
    """A word that is always followed by the same word may be half of a name."""
    followers = defaultdict(set)
    for bundle in bundles:
        for word, following in zip_longest(bundle, bundle[1:], fillvalue=""):
            followers[word].add(following)
    for word, (following, *others) in followers.items():
        if following and not others and word.isalpha() and len(word) > 2:
            advice = "to keep names whole, put ; between items, or after a lone one"
            warn(f"read {quoted(f'{word} {following}')} as two items; {advice}")
            return

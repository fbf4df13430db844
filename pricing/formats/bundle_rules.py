"""Lint for bundles, in any format: lists of names that may be some other notation."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest

from pricing.basics.errors import quoted
from pricing.formats.bundles import QUOTED, Written, has_repeat, moving_parts, ranges_among, start_with_length
from pricing.formats.cells import LITERAL, MISSING, is_count
from pricing.formats.lint import Finding, Findings, lint, refusal, warning
from pricing.formats.name_rules import lint_names
from pricing.formats.source import Source

_AMOUNT = re.compile(r"([0-9]+)(?: ?[x×*])? (?=[^\W\d])(.+)|(.+?)(?: ?[:=×*] ?| x ?| ?\()([0-9]+)\)?")
_NAMED_RANGE = re.compile(r"([^\W\d]+) ?[0-9]+(-|–|:|\.\.)\1 ?[0-9]+|[A-Z](-|–|:|\.\.)[A-Z]")
_DATE_OR_ADDRESS = re.compile("[0-9].*[-./][0-9]+[-./]|://")


@dataclass
class Listed:
    """The bundles as they are written, and the line of each."""

    lines: Sequence[int]
    bundles: Written
    is_split_at_spaces: bool = False
    are_in_columns: bool = False
    has_one_item_a_row: bool = False

    @cached_property
    def rows(self) -> Written:
        return [bundle for bundle in self.bundles if bundle]

    @cached_property
    def names(self) -> list[str]:
        """The distinct names that are not in quotes."""
        names = dict.fromkeys(chain.from_iterable(self.bundles))
        return [name for name in names if not re.fullmatch(QUOTED, name)]

    def line_of(self, name: str) -> int:
        rows = zip(self.lines, self.bundles, strict=True)
        return next((line for line, bundle in rows if name in bundle), self.lines[0])

    def doubt(self, name: str, cause: str) -> Finding:
        advice = f"list just the items, with ; between; {LITERAL}"
        return Finding(self.line_of(name), f"{quoted(name)} {cause}", advice)


@refusal("5,3-1\n7,2", unless="literal")
def unclear_range(listed: Listed) -> Findings:
    """A pair of numbers such as 3-1 falls, or stands only beside other such pairs."""
    for name in ranges_among(listed.bundles):
        yield listed.doubt(name, "may be a range, a pair of numbers, or a name")


@refusal("5,1 9 9\n7,2 3 4", unless="literal")
def padded_bundles(listed: Listed) -> Findings:
    """Bundles of one length repeat their last name or many numbers, or bundles of all lengths end in 0."""
    rows = listed.rows
    lengths = set(map(len, listed.rows))
    repeating = list(filter(has_repeat, rows))
    firsts = {row[0] for row in rows} | MISSING
    is_even = len(lengths) == 1 and len(rows) > 1
    is_padded = any(row[-1] == row[-2] and row[-1] not in firsts for row in repeating)
    are_amounts = 3 * len(repeating) > len(rows) and all(map(is_count, chain.from_iterable(rows)))
    is_ended = len(rows) > 3 and len(lengths) > 2 and all(len(row) > 1 and row[-1] == "0" for row in rows)
    if is_ended or (is_even and (is_padded or are_amounts)):
        line = listed.lines[listed.bundles.index((repeating or rows)[0])]
        cause = "the bundles repeat what may be quantities, padding or a mark for their end"
        yield Finding(line, cause, "list each item once, or pass --literal")


@refusal("5,a/b\n7,b/c", unless="literal")
def packed_bundle(listed: Listed) -> Findings:
    """No bundle has two items, but the names have parts that recur in other places, or are all 0s and 1s."""
    names = listed.names
    if not names or any(len(row) > 1 for row in listed.rows):
        return
    signs = "[1-9]+" if any(re.fullmatch("[1-9]{3,}", name) for name in names) else "[A-Za-z]+"
    if all(re.fullmatch(signs, name) and list(name) == sorted(set(name)) for name in names):
        parts = {name: list(name) for name in names}
    else:
        parts = {name: re.findall(r"[^\W_]+(?:\.[0-9]+$)?", name) for name in names}
    moving = moving_parts(parts.values())
    # The parts of dates move too, but all dates have equally many.
    if len(set(map(len, parts.values()))) == 1 and _DATE_OR_ADDRESS.search(names[0]):
        moving = set()
    are_bits = len(names) > 2 and not re.search("[^01]", "".join(names))
    for name, pieces in parts.items():
        is_phrase = listed.has_one_item_a_row and " " in name
        if _NAMED_RANGE.fullmatch(name) or (
            len(pieces) > 1 and moving.intersection(pieces) and not is_phrase
        ):
            yield listed.doubt(name, "may be several items")
        elif are_bits and len(name) > 1:
            yield listed.doubt(name, "may have a 0 or 1 for each item")


@refusal("5,tea x2;jam\n7,tea", unless="literal")
def quantities(listed: Listed) -> Findings:
    """An item occurs both once and with a larger number, as in 2x tea, and no bundle has it twice."""
    matches = filter(None, map(_AMOUNT.fullmatch, listed.names))
    parts = {match[0]: (match[2] or match[3], match[1] or match[4]) for match in matches}
    if not parts:
        return
    rows = [[parts.get(name, (name, "1")) for name in bundle] for bundle in listed.rows]
    seen = set(chain.from_iterable(rows))
    if len(dict(seen)) > 1 and all(len(dict(row)) == len(row) for row in rows):
        for name, (item, amount) in parts.items():
            if amount != "1" and (item, "1") in seen:
                yield listed.doubt(name, "may be a name with a quantity")


@warning("valuation,bundle\n5,0;1\n7,1;0", unless="literal")
def zero_and_one(listed: Listed) -> Findings:
    """The only items are 0 and 1, and they come in both orders or in columns of their own."""
    has_both_orders = set(map(tuple, listed.rows)) == {("0", "1"), ("1", "0")}
    if has_both_orders or (listed.are_in_columns and set(listed.names) in ({"1"}, {"0", "1"})):
        cause = "read 0 and 1 as items, though they may be a 0 or 1 for each item"
        yield Finding(listed.lines[0], cause, "if they are items, pass --literal")


@warning("7,1 0\n8,2 3 4\n9,1 4", unless="literal")
def length_or_item(listed: Listed) -> Findings:
    """Three or more bundles all start with the number of names that follow."""
    if start_with_length(listed.rows) and len(set(map(tuple, listed.rows))) >= 3:
        cause = "every bundle starts with what may be its length, and that was read as an item"
        yield Finding(listed.lines[0], cause, "if it is one, pass --literal")


@warning("3,green tea\n4,black tea")
def split_name(listed: Listed) -> Findings:
    """Items are separated by spaces, and a word of three or more letters always precedes the same word."""
    if not listed.is_split_at_spaces:
        return
    followers = defaultdict(set)
    for bundle in listed.rows:
        for word, following in zip_longest(bundle, bundle[1:], fillvalue=""):
            followers[word].add(following)
    for word, (following, *others) in followers.items():
        if following and not others and word.isalpha() and len(word) > 2:
            advice = "to keep names whole, put ; between items, or after a lone one"
            yield Finding(listed.line_of(word), f"read {quoted(f'{word} {following}')} as two items", advice)


# These apply to numbers too, so also to the text format and to lists in JSON.
NUMBER_RULES = (padded_bundles, zero_and_one, length_or_item)
BUNDLE_RULES = (unclear_range, *NUMBER_RULES, packed_bundle, quantities, split_name)


def lint_bundles(source: Source, listed: Listed) -> None:
    lint_names(source, listed.names, listed.line_of)
    lint(source, BUNDLE_RULES, listed)

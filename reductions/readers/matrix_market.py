"""Matrix Market coordinate files. Every stored entry off the diagonal is an edge, whatever its value."""

import re
from collections.abc import Iterator

from pricing.basics.errors import InputError, counted, quoted, warn
from pricing.basics.money import exact
from pricing.formats.source import Source, at_line, content_lines
from reductions.graphs.simple import SimpleGraph
from reductions.readers.edge_rows import UNUSED_WEIGHTS
from reductions.readers.scanning import EdgeScanner, announced_sizes

_PLAIN_ENTRY = r"[ \t]*+[0-9]{1,9}+[ \t]++[0-9]{1,9}+[ \t]*+"
# With weights, no line is plain: each is looked at alone.
_NO_LINE = "(?!)"
_NOT_FINITE = ("nan", "na", "inf", "infinity")
_COMMENTED_SIZE = re.compile(r"(?:\s*+%.*\n)*?\s*+(%++) *([0-9]{1,18})[ \t]+\2[ \t]+([0-9]{1,18})[ \t]*\n")


def read_matrix_market(source: Source) -> Iterator[SimpleGraph]:
    banner = source.text[:200].lstrip().partition("\n")[0].lower()
    if "matrixmarket" in banner and "array" in banner:
        raise InputError("this matrix is a dense array: save it in coordinate form", line=1)
    is_weighted = source.hints.edge_weights
    if is_weighted and "matrixmarket" in banner and re.search("complex|skew", banner):
        raise InputError("a complex or skew-symmetric matrix gives an edge no single weight", line=1)
    scanner = EdgeScanner(_with_size_line(source.text), _NO_LINE if is_weighted else _PLAIN_ENTRY)
    weights = []
    announced = zeros = 0
    has_weights = False
    for fields in scanner.other_lines(("%", "#")):
        with at_line(scanner.line):
            if scanner.order is not None:
                scanner.add(fields)
                if is_weighted:
                    if len(fields) != 3:
                        raise InputError("expected 'ROW COLUMN WEIGHT', as edge weights were asked for")
                    weights.append(exact(fields[2], "weight"))
                values = [
                    v.lower().lstrip("+-") in _NOT_FINITE or exact(v, "entry's value") for v in fields[2:]
                ]
                has_weights |= any(value != 1 for value in values)
                if values and not any(values) and fields[0] != fields[1]:
                    zeros += 1
            elif len(fields) not in (2, 3):
                raise InputError(f"expected 'ROWS COLUMNS ENTRIES', not {quoted(' '.join(fields))}")
            else:
                scanner.order, announced = announced_sizes(fields[0], fields[-1])
                if len(fields) == 3 and announced_sizes(fields[1])[0] != scanner.order:
                    raise InputError(f"a {fields[0]} × {fields[1]} matrix is not square, so it is no graph")
    if scanner.order is None:
        raise InputError("there is no size line", line=scanner.line)
    pairs = scanner.pairs()
    if len(pairs) != announced:
        problem = "is truncated" if len(pairs) < announced else "is too long"
        cause = f"the file {problem}: it has {len(pairs):,} of {counted(announced, 'entry', 'entries')}"
        raise InputError(cause, line=scanner.line)
    if has_weights and source.hints.edge_weights_matter and not is_weighted:
        warn(UNUSED_WEIGHTS)
    if zeros and not is_weighted:
        warn(f"took {counted(zeros, 'stored 0')} for edges, as every stored entry is one")
    yield SimpleGraph.from_pairs(
        range(1, scanner.order + 1), pairs, edge_weights=weights if is_weighted else None
    )


def _with_size_line(text: str) -> str:
    """Return the text with its size line restored, if that was commented out, as some collections do.

    Otherwise the first entry would be taken for the size line.
    """
    if not (comment := _COMMENTED_SIZE.match(text)):
        return text
    lines = content_lines(text)
    first = next(lines, (0, ""))[1].split()
    below = sum(1 for _ in lines)
    repeats_it = first[:1] + first[-1:] == [comment[2], comment[3]] and int(comment[3]) == below
    if repeats_it or first == [*first[:1] * 2, str(below)]:
        return text
    return text[: comment.start(1)] + text[comment.end(1) :]

"""Pajek networks: ``*Vertices``, then sections of edges, arcs, neighbour lists or a matrix."""

import re
from collections.abc import Hashable, Iterator

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import exact
from pricing.formats.source import Source, at_line, content_lines
from reductions.graphs.scanning import announced_sizes, vertex_position
from reductions.graphs.simple import SimpleGraph

_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"|(\S*))')
_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(source: Source) -> Iterator[SimpleGraph]:
    order, section, matrix_row, directed = None, "", 0, False
    names: dict[int, str] = {}
    pairs: list[tuple[int, int]] = []
    seen_links = False
    for number, line in content_lines(source.text):
        fields = line.split()
        with at_line(number):
            if line.startswith("*"):
                section, matrix_row = fields[0].lower(), 0
                seen_links |= section in _LINK_SECTIONS
                if section in ("*partition", "*vector", "*permutation", "*cluster") and order is not None:
                    break
                if section == "*vertices" and order is None and fields[1:]:
                    order = announced_sizes(fields[1])[0]
                elif section not in (_LINK_SECTIONS if order is not None else ("*network",)):
                    raise InputError(
                        f"expected one '*Vertices N', then '*Edges' or '*Arcs', not {quoted(line)}"
                    )
            elif order is None:
                raise InputError(f"{quoted(line)} comes before '*Vertices N'")
            elif section == "*vertices":
                match = _VERTEX.match(line)
                assert match
                names[vertex_position(match[1], order)] = match[2] or match[3] or ""
            else:
                pairs += _links(section, fields, order, matrix_row)
                directed |= section.startswith("*arcs")
                matrix_row += 1
    if order is None or not seen_links:
        raise InputError(
            "the file is truncated: it has no '*Edges' or '*Arcs' section", line=source.text.count("\n")
        )
    if section == "*matrix" and matrix_row < order:
        raise InputError(f"the file is truncated: the matrix has {matrix_row} of {order} rows", line=number)
    labels: list[Hashable] = [names.get(vertex) or vertex + 1 for vertex in range(order)]
    distinct = len(set(map(str, labels))) == order
    yield SimpleGraph.from_pairs(labels if distinct else range(1, order + 1), pairs, directed=directed)


def _links(section: str, fields: list[str], order: int, matrix_row: int) -> list[tuple[int, int]]:
    if section == "*matrix":
        if len(fields) != order or matrix_row >= order:
            raise InputError(f"the matrix must have {order} rows of {order} entries")
        return [(matrix_row, column) for column, value in enumerate(fields) if exact(value, "entry")]
    if not section.endswith("list"):
        if len(fields) < 2:
            raise InputError("an edge needs two vertices: the line is cut short")
        fields = fields[:2]
    tail, *heads = (vertex_position(field, order) for field in fields)
    return [(tail, head) for head in heads]

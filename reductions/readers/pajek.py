"""Pajek networks: ``*Vertices``, then sections of edges, arcs, neighbour lists or a matrix."""

import re
from collections.abc import Hashable, Iterator

from pricing.basics.errors import InputError, quoted, warn
from pricing.basics.money import exact
from pricing.formats.source import Source, at_line, content_lines
from reductions.graphs.simple import SimpleGraph
from reductions.readers.scanning import announced_sizes, vertex_position

_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"|(\S*))')
_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster")
# In a network of several relations, a line may start with the number of its own.
_RELATION = re.compile(r"^[0-9]+:(?=\s*\S)")


def read_pajek(source: Source) -> Iterator[SimpleGraph]:
    order = None
    section = ""
    directed = False
    seen_links = False
    names: dict[int, str] = {}
    pairs: list[tuple[int, int]] = []
    # A matrix has a row for each vertex of the first mode, and a column for each of the second.
    first_mode = second_mode = unread_rows = range(0)
    for number, line in content_lines(source.text):
        fields = line.split()
        with at_line(number):
            if line[0] == "*":
                if fields[0].lower() == "*description":
                    continue
                section = fields[0].lower()
                if unread_rows or (section in _OTHER_OBJECTS and order is not None):
                    if not unread_rows:
                        warn(f"skipped the rest of the file from line {number}, {quoted(line)}")
                    break
                if section == "*vertices" and order is None and fields[1:]:
                    order = announced_sizes(fields[1])[0]
                    split = (
                        min(order, announced_sizes(fields[2])[0]) if fields[2:] and fields[2].isdigit() else 0
                    )
                    first_mode, second_mode = range(split or order), range(split, order)
                elif section not in (_LINK_SECTIONS if order is not None else ("*network",)):
                    raise InputError(
                        f"expected one '*Vertices N', then '*Edges' or '*Arcs', not {quoted(line)}"
                    )
                seen_links |= section in _LINK_SECTIONS
                unread_rows = first_mode if section == "*matrix" else range(0)
            elif order is None:
                raise InputError(f"{quoted(line)} comes before '*Vertices N'")
            elif section == "*vertices":
                match = _VERTEX.match(line)
                assert match
                names[vertex_position(match[1], order)] = match[2] or match[3] or ""
            elif section == "*matrix":
                if len(fields) != len(second_mode) or not unread_rows:
                    raise InputError(
                        f"the matrix must have {len(first_mode)} rows of {len(second_mode)} entries"
                    )
                entries = zip(second_mode, fields, strict=True)
                pairs += [(unread_rows[0], column) for column, value in entries if exact(value, "entry")]
                unread_rows = unread_rows[1:]
            else:
                pairs += _links(section, _RELATION.sub("", line).split() if ":" in line else fields, order)
                directed |= section.startswith("*arcs")
    if order is None or not seen_links:
        raise InputError(
            "the file is truncated: it has no '*Edges' or '*Arcs' section", line=source.text.count("\n")
        )
    if unread_rows:
        cause = f"the file is truncated: the matrix has {unread_rows[0]} of {len(first_mode)} rows"
        raise InputError(cause, line=number)
    labels: list[Hashable] = [names.get(vertex) or vertex + 1 for vertex in range(order)]
    distinct = len(set(map(str, labels))) == order
    yield SimpleGraph.from_pairs(labels if distinct else range(1, order + 1), pairs, directed=directed)


def _links(section: str, fields: list[str], order: int) -> list[tuple[int, int]]:
    tail = vertex_position(fields[0], order)
    if section.endswith("list"):
        return [(tail, vertex_position(field, order)) for field in fields[1:]]
    if len(fields) < 2:
        raise InputError("an edge needs two vertices: the line is cut short")
    return [(tail, vertex_position(fields[1], order))]

"""Telling a graph's format: by content where that is plain, else by extension, and never by guessing."""

import re
from itertools import islice

from pricing.basics.errors import InputError, passes
from pricing.formats.instance_csv import has_instance_header
from pricing.formats.instance_text import parse_text
from pricing.formats.source import Source, content_lines
from pricing.formats.tables import find_delimiter
from reductions.graphs.dimacs import is_binary_dimacs
from reductions.graphs.graph6 import is_graph6
from reductions.graphs.metis import parse_metis

# Each is tried on the text from its first line that is not a comment.
_OPENINGS = {
    "graphml": r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml)",
    "json": r'\{\s*"',
    "pajek": r"(?i)\*(vertices|network)\b",
    "gml": r'(Creator\s+"|Version\s+\S+\s+graph|graph\s*\[)',
    "cnf": r"(?i)(c.*\s+)*+p +cnf\s",
    "dimacs": r"(?i)(c.*\s+)*+p[ \t]+[a-z]+[ \t]+\S+[ \t]+\S",
}
_EXTENSIONS = {
    "dimacs": ".clq .col .dimacs .mis .gr .wclq",
    "metis": ".graph .metis",
    "mtx": ".mtx .mm",
    "edgelist": ".csv .tsv .edges .edgelist .el",
    "graph6": ".g6 .s6 .graph6 .sparse6",
    "gml": ".gml",
    "graphml": ".graphml",
    "pajek": ".net .paj",
    "cnf": ".cnf",
    "json": ".json",
}
FORMAT_OF_EXTENSION = {suffix: name for name, suffixes in _EXTENSIONS.items() for suffix in suffixes.split()}


def detect_format(source: Source) -> str:
    by_extension = FORMAT_OF_EXTENSION.get(source.suffix)
    # A stream of graphs must be known from its first line, without waiting for its end.
    first = source.first_line.decode("latin-1").strip()
    if by_extension in (None, "graph6") and is_graph6(first):
        return "graph6"
    if is_binary_dimacs(source):
        return "dimacs-binary"
    text = source.text
    if re.match(r"(?i)\s*%+ ?MatrixMarket", text):
        return "mtx"
    opening = re.match(r"(\s*[#%].*\n)*+\s*", text)
    assert opening
    for name, pattern in _OPENINGS.items():
        if re.compile(pattern).match(text, opening.end()):
            return name
    if has_instance_header(text):
        raise InputError("its columns are those of a pricing instance; for a graph, pass --format edgelist")
    if by_extension not in (None, "dimacs", "metis"):
        return by_extension
    lines = list(islice(content_lines(text), 1000))
    if lines and all(" " not in line for _, line in lines) and is_graph6(lines[0][1]):
        return "graph6"
    if by_extension:
        return by_extension
    if any(re.fullmatch(r"e\s+[0-9]+\s+[0-9]+", line) for _, line in lines[-1:]) and len(lines) > 3:
        return "dimacs"
    return "edgelist" if find_delimiter(text) not in (None, "\t") else _among_bare_lists(text, lines)


def _among_bare_lists(text: str, lines: list[tuple[int, str]]) -> str:
    """METIS, a matrix without a banner, and an edge list can all be nothing but rows of numbers."""
    rows = [re.sub(r'"[^"]*"', "x", re.sub(r"\s(#\s|\{).*", "", line)).split() for _, line in lines]
    if not rows or not all(field.isascii() and field.isdigit() and len(field) < 19 for field in rows[0]):
        return "edgelist"
    widths = {len(row) for row in rows}
    candidates = ["metis"] * passes(lambda: parse_metis(text).order) + ["mtx"] * _has_size_line(text, rows)
    if len(widths) == 1:
        candidates.append("edgelist")
    if "metis" not in candidates and _may_be_an_instance(text, rows):
        cause = "this reads as a pricing instance, or has a size line above vertices that start at 0"
        raise InputError(
            f"{cause}: for a graph, delete that line or pass --format edgelist", line=lines[0][0]
        )
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        choices = " or ".join(f"--format {name}" for name in candidates)
        raise InputError(f"the first line may be a size line or an edge: pass {choices}", line=lines[0][0])
    odd = next(k for k, row in enumerate(rows) if len(row) != len(rows[0]))
    cause = (
        f"the first line has {len(rows[0])} fields and this has {len(rows[odd])}, so the format is unclear"
    )
    raise InputError(f"{cause}: repair the line, or pass --format", line=lines[odd][0])


def _has_size_line(text: str, rows: list[list[str]]) -> bool:
    header = [int(field) for field in rows[0]]
    if len(header) not in (2, 3) or (len(header) == 3 and header[0] != header[1]):
        return False
    if len({len(row) for row in rows[1:]}) != 1 or len(rows[1]) < 2:
        return False
    ends = [field for row in rows[1:] for field in row[:2]]
    in_range = all(
        end.isascii() and end.isdigit() and len(end) < 19 and int(end) <= header[0] for end in ends
    )
    return in_range and header[-1] == sum(1 for _ in content_lines(text)) - 1 > 0


def _may_be_an_instance(text: str, rows: list[list[str]]) -> bool:
    return len(rows[0]) == 2 and any("0" in row for row in rows[1:]) and passes(lambda: parse_text(text))

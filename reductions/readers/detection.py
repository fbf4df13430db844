"""Telling a graph's format: by content where that is plain, else by extension, and never by guessing."""

import re
from itertools import islice

from pricing.formats.source import Source, content_lines
from reductions.readers.adjacency_list import BANNER
from reductions.readers.counted_lists import KONECT
from reductions.readers.dimacs import is_binary_dimacs
from reductions.readers.foreign import refuse_foreign
from reductions.readers.graph6 import is_graph6

# Each is tried on the text from its first line that is not a comment.
_OPENINGS = {
    "graphml": r"<(\?xml|!--|!DOCTYPE(?! html)|(\w+:)?(graphml|gexf))",
    "json": r'\{\s*"',
    "pajek": r"(?i)\*(vertices|network|description)\b",
    "gml": r'(Creator\s+"|Version\s+\S+\s+graph|graph\s*\[)',
    "cnf": r"(?i)(c.*\s+)*+p +cnf\s",
    "dimacs": r"(?i)(c.*\s+)*+p[ \t]+[a-z]+[ \t]+[^\s{]+[ \t]+\S",
}
_EXTENSIONS = {
    "dimacs": ".clq .col .dimacs .mis .gr .wclq",
    "metis": ".graph .metis",
    "mtx": ".mtx .mm",
    "edgelist": ".csv .tsv .edges .edgelist .el",
    "adjlist": ".adjlist .multiline_adjlist",
    "graph6": ".g6 .s6 .graph6 .sparse6",
    "gml": ".gml",
    "graphml": ".graphml",
    "gexf": ".gexf",
    "pajek": ".net .paj",
    "cnf": ".cnf",
    "json": ".json",
}
FORMAT_OF_EXTENSION = {suffix: name for name, suffixes in _EXTENSIONS.items() for suffix in suffixes.split()}


def detect_format(source: Source) -> str | None:
    """Return the format that a file's content or extension names, or None for plain rows, whose shape must
    decide.
    """
    by_extension = FORMAT_OF_EXTENSION.get(source.suffix)
    # A stream of graphs must be known from its first line, without waiting for its end.
    first = source.first_line.decode("latin-1").strip()
    if by_extension in (None, "graph6") and is_graph6(first):
        return "graph6"
    if is_binary_dimacs(source):
        return "dimacs-binary"
    if announced := announced_format(source):
        return announced
    if by_extension in (None, "dimacs", "metis"):
        lines = [line for _, line in islice(content_lines(source.text), 1000)]
        if lines and all(" " not in line for line in lines) and is_graph6(lines[0]):
            return "graph6"
    return None if by_extension == "edgelist" else by_extension


def announced_format(source: Source, *, is_guessed: bool = True) -> str | None:
    """Return the format that a text's opening names, and refuse those that are not read."""
    text = source.text
    if re.match(r"(?i)\s*%+ ?MatrixMarket", text):
        return "mtx"
    if KONECT.match(text):
        return "konect"
    if BANNER.match(text):
        return "adjlist"
    opening = re.match(r"(\s*[#%].*\n)*+\s*", text)
    assert opening
    for name, pattern in _OPENINGS.items():
        if re.compile(pattern).match(text, opening.end()):
            return name
    refuse_foreign(source, opening.end(), is_guessed=is_guessed)
    return None

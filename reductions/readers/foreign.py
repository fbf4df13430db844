"""Formats that are not read. They are told apart so that a refusal can name them."""

import re

from pricing.basics.errors import InputError
from pricing.formats.instance_cats import is_cats
from pricing.formats.instance_csv import has_instance_header
from pricing.formats.source import Source, content_lines
from reductions.readers.edge_columns import ANY_ENDS

# A format's extensions, and how its first line that is not a comment starts.
_FORMATS = {
    "Graphviz DOT": (
        ".dot .gv",
        r'(?is)(/\*.*?\*/\s*|//[^\n]*\s*)*+(strict\s+)?(di)?graph\s*("[^"]*"|\w*)\s*\{(?!\}|\')',
    ),
    "UCINET DL": (".dl", r"(?i)dl([ \t]*\n|[\s,]+(n[rcm]?|format)\s*=|\s+n\s+[0-9]+\s)"),
    "Cytoscape SIF": (".sif", None),
    "LGL": (".lgl", None),
    "Trivial Graph Format": (".tgf", None),
    "LEDA": (".gw .lgr .leda", r"LEDA\.GRAPH"),
    "GUESS GDF": (".gdf", r"(?i)nodedef>"),
    "Netdraw VNA": (".vna", r"(?i)\*(node|tie) data"),
    "Tulip TLP": (".tlp", r"\(tlp\s"),
    "LaTeX": (".tex", r"\\(documentclass|begin)\b"),
    "HTML": (".html .htm", r"(?i)<(!doctype html|html|table)\b"),
    "a table drawn in text, as in Markdown": (".md", r"(.*\n)?(?=.*---)[ :=+|-]*[+|][ :=+|-]*\n"),
    "a tree drawn in text": ("", r"[╟╙]|\+-- "),
    "the output of nauty's showg": ("", r"Graph [0-9]+, order [0-9]+\."),
    "Wolfram's notation": (".wl", r"(Graph\[)?\{?\s*((Und|D)irectedEdge\[|\w+ ?(<->|\\\[\w+Edge\]) ?\w+,)"),
    "the format of Julia's Graphs": ("", r"[0-9]+,[0-9]+,[ud],.*graph\n"),
    "gSpan, or lines marked by letters as in DIMACS without its header": (
        "",
        r"(?i)(?=(?:[cnptv][ \t,].*\n)*+e[ \t,]+[0-9]+[ \t,]+[0-9])(?:[cenptv][ \t,].*\s+){2,}+\Z",
    ),
    "YAML": (".yaml .yml", None),
}
# These are nothing but labels and lines that start with #.
_LGL = re.compile(r"\s*(?:# \S+\n(?:[^#\s,;|]++(?: [0-9.eE+-]+)?\n)*+)++\s*")
_TGF = re.compile(r"\s*(?P<nodes>(?:[^#\s].*\n)++)#[ \t]*\n(?P<edges>(?:[^#\s].*\n)++)\s*")


def refuse_foreign(source: Source, start: int, *, is_guessed: bool) -> None:
    """Raise InputError if the file is in a known format that is not read as a graph.

    ``start`` is where the first line that is not a comment begins. The extension counts only if the format
    ``is_guessed``, and not stated by the user.
    """
    text = source.text
    reading = f"if it is an edge list, pass {ANY_ENDS}"
    if is_cats(text):
        raise InputError("this is a CATS auction, which is a pricing instance: give it to solve")
    if source.hints.states("ends"):
        return
    if is_guessed and has_instance_header(text):
        raise InputError(f"its columns are those of a pricing instance; {reading}")
    found = None
    if _is_lgl(text):
        found = "LGL"
    elif _is_tgf(text):
        found = "Trivial Graph Format"
    for name, (suffixes, opening) in _FORMATS.items():
        has_extension = is_guessed and source.suffix in suffixes.split()
        if has_extension or (opening and re.compile(opening).match(text, start)):
            found = name
    if found:
        cause = f"this looks like {found}, which is not read"
        raise source.doubt(text.count("\n", 0, start) + 1, cause, f"save the graph as GraphML; {reading}")


def _is_lgl(text: str) -> bool:
    """Say whether a text is LGL: a line ``# vertex``, then a line for each neighbour, with or without a
    weight.
    """
    if not _LGL.fullmatch(text):
        return False
    rows = [line.split() for _, line in content_lines(text)]
    neighbours = {row[0] for row in rows}
    weights = [weight for row in rows for weight in row[1:]]
    if not weights:
        return bool(rows) or text.count("#") > 1
    if all("." not in name for name in neighbours) and any("." in w for w in weights):
        return True
    heads = re.findall(r"\n[^#\s].*\n# (\S+)", text)
    return any(head in neighbours or head.isdigit() or not min(neighbours).isdigit() for head in heads)


def _is_tgf(text: str) -> bool:
    """Say whether a text is in Trivial Graph Format: a line for each vertex, a line ``#``, and then the
    edges.
    """
    if "\n#" not in text or not (parts := _TGF.fullmatch(text)):
        return False
    nodes = [line.split()[0] for _, line in content_lines(parts["nodes"])]
    ends = {end for _, line in content_lines(parts["edges"]) for end in line.split()[:2]}
    return len(set(nodes)) == len(nodes) and ends <= set(nodes)

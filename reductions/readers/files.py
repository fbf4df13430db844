"""Reading graphs from files of any supported format."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from pricing.basics import limits
from pricing.basics.errors import InputError, passes, quoted
from pricing.formats.hints import NO_HINTS, ColumnChoice, Hints
from pricing.formats.instance_json import FORMAT, parse_document, parse_graph_json
from pricing.formats.labels import warn_of_lookalikes
from pricing.formats.source import Doubt, PathLike, Source, opened
from pricing.formats.tables import Table
from reductions.gadgets.reduction import Reduction, graph_of
from reductions.graphs.simple import Graph, SimpleGraph
from reductions.readers.adjacency_list import parse_adjacency_list
from reductions.readers.adjacency_matrix import parse_matrix
from reductions.readers.cnf import read_cnf
from reductions.readers.counted_lists import parse_konect, parse_sized
from reductions.readers.detection import FORMAT_OF_EXTENSION, announced_format, detect_format
from reductions.readers.dimacs import read_binary_dimacs, read_dimacs
from reductions.readers.edge_list import parse_edge_list
from reductions.readers.gml import read_gml
from reductions.readers.graph6 import read_graph6
from reductions.readers.matrix_market import read_matrix_market
from reductions.readers.metis import read_metis
from reductions.readers.node_link import graph_from_json
from reductions.readers.pajek import read_pajek
from reductions.readers.plain import plain_format
from reductions.readers.xml_graphs import read_xml
from reductions.storage import required_reduction


def _read_json(source: Source) -> Iterator[SimpleGraph | Reduction]:
    if document := parse_graph_json(source.text):
        yield graph_from_json(document)
    elif FORMAT in source.text:
        yield required_reduction(parse_document(source.text))
    else:
        raise InputError('this JSON is neither a saved reduction nor a graph with the key "nodes"')


_READERS: dict[str, Callable[[Source], Iterator[SimpleGraph | Reduction]]] = {
    "dimacs": read_dimacs,
    "dimacs-binary": read_binary_dimacs,
    "pace": read_dimacs,
    "metis": read_metis,
    "mtx": read_matrix_market,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "gml": read_gml,
    "graphml": read_xml,
    "gexf": read_xml,
    "pajek": read_pajek,
    "cnf": read_cnf,
    "json": _read_json,
}
_ROW_READERS: dict[str, Callable[[Table], SimpleGraph]] = {
    "edgelist": parse_edge_list,
    "sized": parse_sized,
    "konect": parse_konect,
    "adjlist": parse_adjacency_list,
    "matrix": parse_matrix,
}
_WITH_EDGE_WEIGHTS = ("edgelist", "sized", "konect", "mtx")
GRAPH_FORMATS = (*_READERS, *_ROW_READERS)


def read_graphs(
    path: PathLike,
    format: str | None = None,
    *,
    columns: ColumnChoice = None,
    literal: bool = False,
    header: bool | None = None,
    edge_weights: bool = False,
) -> Iterator[Graph]:
    """Yield the graphs of a file one at a time, as NetworkX graphs.

    A graph6 or sparse6 file is read as its lines arrive, so it may be of any length. ``path``, ``format``,
    ``columns``, ``literal``, ``header`` and ``edge_weights`` are as for :func:`read_graph`. So are InputError
    and InputWarning, but they come only as the graphs are taken.

    >>> [len(graph) for graph in read_graphs("docs/examples/house.clq")]
    [5]
    """
    hints = Hints.checked(columns, literal, header)._replace(edge_weights=edge_weights)
    for _, found in load_graphs(path, format, hints):
        yield (graph_of(found) if isinstance(found, Reduction) else found).to_networkx()


def read_graph(
    path: PathLike,
    format: str | None = None,
    *,
    columns: ColumnChoice = None,
    literal: bool = False,
    header: bool | None = None,
    edge_weights: bool = False,
) -> Graph:
    """Read a file that holds one graph, and return it as a NetworkX graph.

    ``path`` is a file, or ``-`` for standard input. ``format`` names its format, which is otherwise detected.
    ``columns`` gives a table's columns their roles, as in ``{"source": "giver", "target": "taker"}``, and
    ``header`` says whether it has a header. With ``literal``, no name is taken for notation, a missing value
    or a total. Vertex weights, where the file has them, are in the vertices' attribute ``weight``. With
    ``edge_weights``, every edge must have a whole weight, which is in the edges' attribute ``weight``.

    InputError is raised for a file that cannot be read, or that holds several graphs. A file with two
    sensible readings gives an InputWarning.

    >>> read_graph("docs/examples/house.clq").number_of_edges()
    6
    """
    graphs = read_graphs(
        path, format, columns=columns, literal=literal, header=header, edge_weights=edge_weights
    )
    graph = next(graphs)
    if next(graphs, None) is not None:
        raise InputError("the file holds several graphs: use read_graphs", file=str(path))
    return graph


def load_graphs(
    path: PathLike, format: str | None = None, hints: Hints = NO_HINTS
) -> Iterator[tuple[str, SimpleGraph | Reduction]]:
    """Yield each graph, or the reduction that a JSON file holds, with a name that tells it from the rest."""
    if format is not None and format not in GRAPH_FORMATS:
        raise InputError(f"there is no graph format {quoted(format)}; choose from {', '.join(GRAPH_FORMATS)}")
    hints = hints._replace(format=format)
    with opened(path, hints) as source:
        format = _format_of(source)
        for number, found in enumerate(_read(source, format), 1):
            if isinstance(found, SimpleGraph):
                limits.VERTICES.check(found.order)
                limits.EDGES.check(len(found.edges))
                warn_of_lookalikes(hints, found.labels, "vertex")
            source.tell()
            is_one_of_many = number > 1 or format in ("graph6", "sparse6")
            yield f"{source.name}#{number}" if is_one_of_many else source.name, found


def _format_of(source: Source) -> str | None:
    """Return the format that the user, the content or the extension names, or None for plain rows."""
    stated = source.hints.format
    if source.hints.are_complete and source.hints.states("ends"):
        return stated or FORMAT_OF_EXTENSION.get(source.suffix) or "edgelist"
    if stated not in _ROW_READERS:
        return stated or detect_format(source)
    if (announced := announced_format(source, is_guessed=False)) not in (None, *_ROW_READERS):
        raise InputError(f"this file says that it is {announced}, not {stated}: leave out --format")
    return stated


def _read(source: Source, format: str | None) -> Iterable[SimpleGraph | Reduction]:
    if format in _READERS:
        _check_edge_weights(source, format)
        return _READERS[format](source)
    table = Table(source)
    try:
        chosen = format or plain_format(table, is_named_edge_list=source.suffix in FORMAT_OF_EXTENSION)
        source.decisions.clear()
        return _parsed(table, chosen)
    except Doubt as doubt:
        others = (name for name in doubt.formats if name != format)
        if fitting := [f"--format {name}" for name in others if passes(partial(_stated, table, name))]:
            doubt.cause += f"; it can be read with {' or '.join(fitting)}"
        raise


def _parsed(table: Table, format: str) -> list[SimpleGraph | Reduction]:
    _check_edge_weights(table.source, format)
    return [_ROW_READERS[format](table)] if format in _ROW_READERS else list(_READERS[format](table.source))


def _stated(table: Table, format: str) -> list[SimpleGraph | Reduction]:
    """Read a table as if the user had stated its format."""
    table.source.hints = table.source.hints._replace(format=format)
    return _parsed(table, format)


def _check_edge_weights(source: Source, format: str) -> None:
    if source.hints.edge_weights and format not in _WITH_EDGE_WEIGHTS:
        advice = "save the graph as an edge list with a third column, or as Matrix Market"
        raise InputError(f"edge weights are not read from the format {format}: {advice}")

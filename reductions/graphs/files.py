"""Reading graphs from files of any supported format."""

from collections.abc import Callable, Iterator

from pricing.basics.errors import InputError, quoted
from pricing.formats.instance_json import parse_document
from pricing.formats.source import PathLike, Source, opened
from reductions.graphs.cnf import read_cnf
from reductions.graphs.detection import detect_format
from reductions.graphs.dimacs import read_binary_dimacs, read_dimacs
from reductions.graphs.edge_list import read_edge_list
from reductions.graphs.gml import read_gml
from reductions.graphs.graph6 import read_graph6
from reductions.graphs.graphml import read_graphml
from reductions.graphs.matrix_market import read_matrix_market
from reductions.graphs.metis import read_metis
from reductions.graphs.pajek import read_pajek
from reductions.graphs.simple import Graph, SimpleGraph
from reductions.independent_set import Reduction, graph_of
from reductions.storage import required_reduction


def _read_saved(source: Source) -> Iterator[Reduction]:
    yield required_reduction(parse_document(source.text))


_READERS: dict[str, Callable[[Source], Iterator[SimpleGraph | Reduction]]] = {
    "dimacs": read_dimacs,
    "dimacs-binary": read_binary_dimacs,
    "pace": read_dimacs,
    "metis": read_metis,
    "mtx": read_matrix_market,
    "edgelist": read_edge_list,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "gml": read_gml,
    "graphml": read_graphml,
    "pajek": read_pajek,
    "cnf": read_cnf,
    "json": _read_saved,
}
GRAPH_FORMATS = tuple(_READERS)


def read_graphs(path: PathLike, format: str | None = None) -> Iterator[Graph]:
    """Yield the graphs of a file, or of standard input for ``-``, one at a time.

    Vertex weights, where the file has them, are in the attribute ``weight``.
    """
    for _, found in load_graphs(path, format):
        yield (graph_of(found) if isinstance(found, Reduction) else found).to_networkx()


def read_graph(path: PathLike, format: str | None = None) -> Graph:
    """Read a file that holds one graph."""
    graphs = read_graphs(path, format)
    graph = next(graphs)
    if next(graphs, None) is not None:
        raise InputError("the file holds several graphs: use read_graphs", file=str(path))
    return graph


def load_graphs(path: PathLike, format: str | None = None) -> Iterator[tuple[str, SimpleGraph | Reduction]]:
    """Yield each graph, or the reduction that a JSON file holds, with a name that tells it from the rest."""
    if format is not None and format not in _READERS:
        raise InputError(f"there is no graph format {quoted(format)}; choose from {', '.join(_READERS)}")
    with opened(path) as source:
        reader = _READERS[format or detect_format(source)]
        for number, found in enumerate(reader(source), 1):
            yield f"{source.name}#{number}" if number > 1 or reader is read_graph6 else source.name, found

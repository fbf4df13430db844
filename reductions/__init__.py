"""Graphs in, pricing instances out: the reduction from INDEPENDENT SET, graph files, and hard families.

The names listed here are the public interface. The modules below are free to change.
"""

from reductions.families.specs import graph_from_spec
from reductions.gadgets.independent_set import Reduction, reduce_independent_set
from reductions.generation import Generated, generate
from reductions.readers.files import read_graph, read_graphs
from reductions.storage import read_reduction, write_reduction

__all__ = [
    "Generated",
    "Reduction",
    "generate",
    "graph_from_spec",
    "read_graph",
    "read_graphs",
    "read_reduction",
    "reduce_independent_set",
    "write_reduction",
]

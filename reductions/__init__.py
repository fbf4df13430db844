"""Graphs in, pricing instances out: reductions from graph problems, graph files, and hard families.

The names listed here are the public interface. The modules below are free to change.
"""

from reductions.families.specs import graph_from_spec
from reductions.gadgets.coverage import reduce_coverage
from reductions.gadgets.highway import reduce_highway
from reductions.gadgets.independent_set import reduce_independent_set
from reductions.gadgets.max_cut import reduce_max_cut
from reductions.gadgets.reduction import Reduction
from reductions.generated_files import generate_files
from reductions.generation import Generated, generate
from reductions.readers.files import read_graph, read_graphs
from reductions.storage import read_reduction, write_reduction

__all__ = [
    "Generated",
    "Reduction",
    "generate",
    "generate_files",
    "graph_from_spec",
    "read_graph",
    "read_graphs",
    "read_reduction",
    "reduce_coverage",
    "reduce_highway",
    "reduce_independent_set",
    "reduce_max_cut",
    "write_reduction",
]

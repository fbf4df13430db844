"""Draw the pictures of the manual's pages on highway, max-cut and coverage.

``python -m tests.benchmarks.pictures [FOLDER [FORMAT]]`` writes them to docs/pictures/ as SVG by default.
"""

import sys
from pathlib import Path

import matplotlib
import networkx as nx
import numpy as np

from reductions import reduce_coverage, reduce_highway, reduce_max_cut
from tests.public_data import ROOT
from verify.drawing.figures import ALARM, COLOURS, save_figure
from verify.drawing.solutions import draw_solution
from verify.report.axes import column_style, fit_amounts, legend_below, new_figure


def hardness_figure():
    """Both factors are drawn less 1, on logarithmic axes, where a constant ratio is a constant distance."""
    excess = np.geomspace(0.01, 1000, 60)
    alpha = 1 + excess
    guarantee, hard = np.log(alpha), excess / (17 * (5 * alpha + 3))
    figure, axes = new_figure("α − 1", "approximation factor − 1")
    axes.plot(excess, guarantee, color=COLOURS[0], label="Theorem 3: ln α")
    axes.plot(excess, hard, color=ALARM, label="MAX CUT: (α − 1) / (17(5α + 3))")
    axes.fill_between(excess, guarantee, 30, color=COLOURS[0], alpha=0.1, linewidth=0)
    axes.fill_between(excess, 3e-5, hard, color=ALARM, alpha=0.1, linewidth=0)
    axes.text(0.02, 4, "reached by a uniform price", color=COLOURS[0])
    axes.text(10, 0.1, "not settled by these two", color="#444444", ha="center")
    axes.text(10, 4e-4, "NP-hard", color=ALARM, ha="center")
    fit_amounts(axes, "x", [0.01, 1000], ticks=7, margin=0)
    fit_amounts(axes, "y", [3e-5, 30], ticks=7, margin=0)
    legend_below(figure, axes.get_legend_handles_labels()[0])
    return figure


def main(folder=ROOT / "docs/pictures", format="svg"):
    folder = Path(folder)
    road = reduce_highway(nx.cycle_graph(range(1, 6)), 1)
    cut = reduce_max_cut(nx.house_graph(), 9)
    coverage = reduce_coverage(nx.cycle_graph(5))
    # Text that stays text keeps the files small.
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        draw_solution(road, road.encode([1, 3]), "a cycle of five, T = 3", folder / f"highway.{format}")
        draw_solution(cut, cut.encode([0, 3, 4]), "the house, α = 10", folder / f"max-cut.{format}")
        draw_solution(coverage, coverage.encode([0, 2]), "a cycle of five", folder / f"coverage.{format}")
        with column_style():
            save_figure(hardness_figure(), folder / f"hardness.{format}")


if __name__ == "__main__":
    main(*sys.argv[1:])

from fractions import Fraction

import networkx as nx
import pytest

from pricing import InputError
from reductions import reduce_coverage, reduce_highway, reduce_max_cut
from verify.drawing.solutions import draw_solution


def legend_counts(figure):
    """Return how many vertices or edges each entry of the legend stands for."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    counts = (max(len(handle.get_offsets()), len(handle.get_paths())) for handle in handles)
    return dict(zip(labels, counts, strict=True))


def test_a_cut_shows_its_sides_and_the_signs_of_its_edges():
    graph = nx.Graph([(0, 1, {"w": 2}), (1, 2, {"w": 3}), (0, 2, {"w": -1}), (2, 3, {"w": 1})])
    figure = draw_solution(reduce_max_cut(graph, 1, weight="w"), (1, 2, Fraction(1, 2), 1), "mine")
    assert figure.axes[0].get_title().startswith("mine\ncut of weight 5, revenue = base − ")
    assert legend_counts(figure) == {
        "1 priced 2": 1,
        "3 priced at most 1": 3,
        "cut": 2,
        "not cut": 1,
        "not cut, of negative weight": 1,
    }


def test_a_road_shows_who_travels():
    reduction = reduce_highway(nx.cycle_graph(5))
    assert legend_counts(draw_solution(reduction, reduction.encode([0, 2]), "mine")) == {
        "exit in the decoded set": 2,
        "other exit": 3,
        "edge whose customer travels": 3,
        "edge whose customer does not": 2,
    }


def test_a_coverage_shows_how_often_each_vertex_is_covered():
    reduction = reduce_coverage(nx.path_graph(6))
    assert legend_counts(draw_solution(reduction, reduction.encode([1, 3]), "mine")) == {
        "chosen, and covered once": 2,
        "covered once": 2,
        "covered more than once": 1,
        "not covered": 1,
        "edge at a chosen vertex": 4,
        "other edge": 1,
    }


@pytest.mark.parametrize("reduce", [reduce_max_cut, reduce_highway, reduce_coverage])
def test_the_empty_graph_is_saved_and_a_huge_one_refused(reduce, tmp_path):
    draw_solution(reduce(nx.empty_graph(0)), (), "empty", tmp_path / "a.svg")
    assert "<svg" in (tmp_path / "a.svg").read_text()
    with pytest.raises(InputError, match="too many vertices to draw"):
        draw_solution(reduce(nx.empty_graph(2001)), (0,) * 2001, "huge")

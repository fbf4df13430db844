"""Edge weights are read exactly where they are asked for, or the file is refused."""

from itertools import count

import networkx as nx
import pytest

from pricing import InputError, InputWarning
from reductions import read_graph
from reductions.graphs.simple import SimpleGraph
from tests.files import written
from tests.public_data import expected, needs_data
from verify import load_reductions

MTX = "%%MatrixMarket matrix coordinate "


@pytest.mark.filterwarnings("ignore:ignored . repeated")
@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("3 2 -4\n1 2 7\n3 4 0\n", None),
        ("3 2 -4.0\n1 2 7e0\n2 1 7\n3 4 0\n", None),
        ("4 3\n3 2 -4\n1 2 7\n3 4 0\n", None),
        ("4 3\n3 2 -4\n2 3 -4\n1 2 7\n2 1 7\n3 4 0\n4 3 0\n", None),
        ("Weight,from,to,km\n-4,3,2,9\n7,1,2,9\n0,3,4,9\n", None),
        ("from,to,weight,km\n3,2,9,-4\n1,2,9,7\n3,4,9,0\n", "weight=km"),
        ("from,to,weight,met\n3,2,-4,1\n1,2,7,1\n1,4,,0\n3,4,0,1\n", "present=met"),
        ("3 2 {'weight': -4}\n1 2 {'x': 1, 'weight': 7}\n3 4 {'weight': 0.0}\n", None),
        ("% sym signed\n3 2 -4\n1 2 7\n3 4 0\n", None),
        (MTX + "integer symmetric\n4 4 3\n3 2 -4\n2 1 7\n4 3 0\n", None),
        (MTX + "real general\n4 4 4\n3 2 -4\n2 1 7.0\n1 2 7\n4 3 0\n", None),
    ],
    ids=count(),
)
def test_weights_of_either_sign_stay_with_their_edges(tmp_path, text, columns):
    graph = read_graph(written(tmp_path, "a.txt", text), columns=columns, edge_weights=True)
    found = {tuple(sorted([u, v])): weight for u, v, weight in graph.edges(data="weight")}
    assert found == {(1, 2): 7, (2, 3): -4, (3, 4): 0}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 0.5\n2 3 1\n", "the edge 1–2: the weight must be a whole number, not 0.5"),
        ("1 2 5\n2 3 1\n2 1 6\n", "listed twice, with the weights 5 and 6"),
        ("3 2\n1 2 5\n2 1 6\n2 3 1\n3 2 1\n", "listed twice"),
        ("a,b,5\nb,c,\na,c,1\n", "line 2: the weight is missing"),
        ("1 2\n2 3\n", "no column is known to hold the edges' weights"),
        ("from,to,year\n1,2,1999\n", "--columns weight=COLUMN"),
        (MTX + "pattern general\n2 2 1\n1 2\n", "line 3: expected 'ROW COLUMN WEIGHT'"),
        (MTX + "integer skew-symmetric\n2 2 1\n2 1 5\n", "no single weight"),
        ("p edge 2 1\ne 1 2 5\n", "not read from the format dimacs"),
        ("graph [ node [ id 1 ] ]", "not read from the format gml"),
        (",a,b\na,0,5\nb,5,0\n", "not read from the format matrix"),
    ],
    ids=count(),
)
def test_weights_that_cannot_be_read_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_graph(written(tmp_path, "a.txt", text), edge_weights=True)


def test_weights_are_left_out_unless_they_are_asked_for(tmp_path):
    assert list(read_graph(written(tmp_path, "a.txt", "1 2 0.5\n")).edges(data=True)) == [(1, 2, {})]


def test_a_networkx_graph_gives_its_named_attribute():
    graph = nx.Graph([("c", "b", {"cost": 10**30}), ("a", "c", {"cost": -1})])
    simple = SimpleGraph.from_networkx(graph, edge_weight="cost")
    assert list(simple.to_networkx().edges(data="weight")) == list(graph.edges(data="cost"))
    with pytest.raises(InputError, match="has no weight"):
        SimpleGraph.from_networkx(graph, edge_weight="weight")
    with pytest.raises(InputError, match="no complement"):
        simple.complement()


@needs_data
@pytest.mark.parametrize("row", expected("cuts"), ids=lambda row: row["file"])
def test_public_cut_files_are_read(row):
    sizes, *lines = (list(map(int, line.split())) for line in row["path"].read_text().strip().splitlines())
    graph = read_graph(row["path"], edge_weights=True)
    assert [len(graph), graph.number_of_edges()] == sizes
    assert all(graph[u][v]["weight"] == weight for u, v, weight in lines)


@pytest.mark.parametrize(
    "text", ["3 2\n1 2 1\n2 3 -1\n", "a b 1\nb c 4\n", MTX + "integer symmetric\n3 3 2\n2 1 1\n3 2 -1\n"]
)
def test_max_cut_warns_of_edge_weights_that_it_was_not_asked_to_use(tmp_path, text):
    path = str(written(tmp_path, "a.txt", text))
    with pytest.warns(InputWarning, match="ignored the edge weights"):
        [named] = load_reductions(path, reduction="max-cut")
    assert named.reduction.value([list(named.instance.items)[1]]) == 2
    assert len(list(load_reductions(path))) == 1


@pytest.mark.parametrize(
    "text", ["3 2\n1 2 1\n2 3 1\n", "a b\nb c\n", MTX + "pattern symmetric\n3 3 2\n2 1\n3 2\n"]
)
def test_max_cut_is_silent_if_every_edge_weighs_1(tmp_path, text):
    [named] = load_reductions(str(written(tmp_path, "a.txt", text)), reduction="max-cut")
    assert named.reduction.graph.number_of_edges() == 2

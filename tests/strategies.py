import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from pricing import Instance

SMALL = st.integers(1, 12)
VALUATIONS = {
    "small": SMALL,
    "tied": st.integers(1, 2),
    "rational": st.builds(Fraction, st.integers(1, 30), st.integers(1, 7)),
    "huge": st.builds(lambda a, b: a * 10**30 + b, st.integers(1, 3), st.integers(0, 2)),
    "twelfth digit": st.builds(lambda a, b: a * 10**12 + b, st.integers(1, 3), st.integers(0, 2)),
    "spread out": st.builds(
        lambda a, b: Fraction(a * 10**b, 10**20), SMALL, st.sampled_from([0, 8, 20, 400])
    ),
}
COUNTS = st.sampled_from([1, 1, 1, 2, 3, 7])


@st.composite
def instances(draw, valuations=None, items=4, rows=7, largest=4, counts=COUNTS):
    valuations = VALUATIONS[draw(st.sampled_from(list(VALUATIONS)))] if valuations is None else valuations
    size = draw(st.integers(1, items))
    bundles = st.sets(st.integers(0, size - 1), min_size=1, max_size=largest)
    customers = st.lists(
        st.tuples(bundles, valuations, counts), min_size=draw(st.sampled_from([1, rows - 2])), max_size=rows
    )
    return Instance.from_customers(draw(customers), items=range(size))


def random_pairs(rng, items, rows, top):
    """Customers for one or two items, with valuations up to ``top``."""
    bundles = (rng.sample(range(items), rng.choice([1, 2, 2])) for _ in range(rows))
    customers = [(bundle, rng.randint(1, top), rng.choice([1, 1, 2, 9])) for bundle in bundles]
    return Instance.from_customers(customers, items=range(items))


def random_highway(rng, items, rows, top, pinned=0.0):
    """Customers for intervals of a shuffled road. So large a share of its prefixes have many customers."""
    road, toll = rng.sample(range(items), items), rng.randint(1, top)
    ends = [(0, items)] + [sorted(rng.sample(range(items + 1), 2)) for _ in range(rows)]
    customers = [(road[a:b], rng.randint(1, top * (b - a)), rng.choice([1, 1, 2])) for a, b in ends]
    for end in range(1, items + 1):
        if rng.random() < pinned:
            many = rng.choice([5, 50, 500])
            customers += [(road[:end], end * toll, many), (road[:end], end * toll + 1, many * end * toll)]
    return Instance.from_customers(customers, items=range(items))


def pinned_highway(graph, toll):
    """Return customers and a base. The optimum is the base plus the independence number."""
    exits, order = {vertex: k for k, vertex in enumerate(graph, 1)}, len(graph)
    edges = [sorted(exits[vertex] for vertex in edge) for edge in graph.edges]
    customers, base = [(range(i, j), (j - i) * toll - 1, 1) for i, j in edges], 0
    for vertex, k in exits.items():
        poor = 2 * order * graph.degree(vertex) + 1
        rich = poor * k * toll + 1 - sum((j - i) * toll - 1 for i, j in edges if i == k)
        customers += [(range(k), k * toll, poor), (range(k), k * toll + 1, rich)]
        base += (poor + rich) * k * toll
    return customers, base


@st.composite
def graphs(draw, vertices=7):
    graph = nx.empty_graph(draw(st.integers(0, vertices)))
    graph.add_edges_from(pair for pair in combinations(list(graph), 2) if draw(st.booleans()))
    return graph


def formula_graph(variables, clauses, seed=0):
    """An edge a variable and a triangle a clause. It can be satisfied, so a set has a vertex of each."""
    rng, graph = random.Random(seed), nx.Graph(((x, True), (x, False)) for x in range(variables))
    for clause in range(clauses):
        corners = [f"{clause}.{place}" for place in range(3)]
        graph.add_edges_from(combinations(corners, 2))
        signs = [True, rng.random() < 0.3, rng.random() < 0.3]
        for corner, x, sign in zip(corners, rng.sample(range(variables), 3), signs, strict=True):
            graph.add_edge(corner, (x, not sign))
    return nx.convert_node_labels_to_integers(graph)


@st.composite
def damaged(draw, data):
    """A file after a few cuts, deletions, flipped bytes and hostile insertions."""
    hostile = [
        b"\n",
        b" ",
        b"-",
        b"0",
        b"9" * 30,
        b"1e999999",
        b"nan",
        b'"',
        b"\0",
        b"\xff",
        b"[",
        b"<",
        b",",
        b"/0",
        b"*",
    ]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        inserted = draw(st.sampled_from(hostile) | st.binary(max_size=2))
        data = data[:at] + inserted + data[at + draw(st.sampled_from([0, 1, 1, 5, len(data)])) :]
    return data

"""Two drafts of a gadget."""

import math

import hardprice


def draft(graph, epsilon):
    m = max(math.ceil(2 / epsilon), 4 * len(graph))
    customers = [({u, v}, 2 * m + 2, 1) for u, v in graph.edges]
    for v in graph:
        customers += [({v}, m, 2), ({v}, m + 2, m + 1)]
    base = m * (len(graph) * (m + 3) + 2 * graph.number_of_edges())
    return hardprice.Instance.from_customers(customers), lambda k: base + 2 * k


def mended(graph, epsilon):
    m = max(math.ceil(2 / epsilon), 4 * len(graph))
    customers = [({u, v}, 2 * m + 2, 1) for u, v in graph.edges]
    for v in graph:
        customers += [({v}, m, 2), ({v}, m + 2, m + 1 - graph.degree(v))]
    base = m * len(graph) * (m + 3)
    return hardprice.Instance.from_customers(customers), lambda k: base + 2 * k

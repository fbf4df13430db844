"""A gadget for max cut that is right only on cubic graphs."""

import hardprice


def cubic(graph, epsilon):
    high, low = (1 + epsilon).as_integer_ratio()
    rise = high - low
    customers = [({u, v}, low + high, low * rise) for u, v in graph.edges]
    for v in graph:
        customers += [({v}, low, 3 * high * rise), ({v}, high, 3 * low * (low + high))]
    base = 3 * len(graph) * low * high * (low + high)
    return hardprice.Instance.from_customers(customers), lambda k: base + low * high * rise * k

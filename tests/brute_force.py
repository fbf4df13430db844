"""Slow, plain answers that share no logic with the library."""

from fractions import Fraction
from itertools import combinations, product


def rows(instance):
    return [
        ({instance.items.index(item) for item in c.bundle}, c.valuation, c.count)
        for c in instance.customers()
    ]


def earned(customers, prices):
    costs = (
        (sum(prices[item] for item in bundle), valuation, count) for bundle, valuation, count in customers
    )
    return sum(cost * count for cost, valuation, count in costs if cost <= valuation)


def vertices(customers, items):
    """Yield every price vector at which as many budgets and zero prices as there are items are tight."""
    planes = {(frozenset(bundle), valuation) for bundle, valuation, _ in customers}
    planes |= {(frozenset([item]), 0) for item in range(items)}
    for chosen in combinations(planes, items):
        point = _solved(
            [[Fraction(i in bundle) for i in range(items)] + [Fraction(value)] for bundle, value in chosen]
        )
        if point is not None and min(point, default=0) >= 0:
            yield point


def _solved(matrix):
    for k in range(len(matrix)):
        pivot = next((r for r in range(k, len(matrix)) if matrix[r][k]), None)
        if pivot is None:
            return None
        matrix[k], matrix[pivot] = matrix[pivot], matrix[k]
        matrix[k] = [entry / matrix[k][k] for entry in matrix[k]]
        for r, row in enumerate(matrix):
            if r != k and row[k]:
                matrix[r] = [a - row[k] * b for a, b in zip(row, matrix[k], strict=True)]
    return [row[-1] for row in matrix]


def real_optimum(instance):
    """Each set of winners has its best prices at a vertex, so this covers all sets and all real prices."""
    customers = rows(instance)
    return max(earned(customers, point) for point in vertices(customers, instance.num_items))


def best_for_winners(instance, winners):
    chosen = [rows(instance)[row] for row in winners]
    feasible = (
        point
        for point in vertices(chosen, instance.num_items)
        if all(sum(point[item] for item in bundle) <= valuation for bundle, valuation, _ in chosen)
    )
    return max(earned(chosen, point) for point in feasible)


def grid_optimum(customers, allowed, must_buy=()):
    return max(
        earned(customers, prices)
        for prices in product(*allowed)
        if all(sum(prices[item] for item in customers[row][0]) <= customers[row][1] for row in must_buy)
    )


def is_independent(graph, chosen):
    return not any(graph.has_edge(u, v) for u, v in combinations(chosen, 2))


def independence_number(graph, weight=None):
    independent = (chosen for chosen in subsets(graph) if is_independent(graph, chosen))
    return max(sum(weight[v] if weight else 1 for v in chosen) for chosen in independent)


def subsets(graph):
    return (set(chosen) for size in range(len(graph) + 1) for chosen in combinations(graph, size))


def cut_weight(graph, side):
    return sum(weight for u, v, weight in graph.edges(data="weight", default=1) if (u in side) != (v in side))


def heaviest_cut(graph):
    return max(cut_weight(graph, side) for side in subsets(graph))


def covered_once(graph, chosen):
    weights = graph.nodes(data="weight", default=1)
    return sum(weight for v, weight in weights if len({v, *graph[v]} & set(chosen)) == 1)


def best_unique_coverage(graph):
    return max(covered_once(graph, chosen) for chosen in subsets(graph))

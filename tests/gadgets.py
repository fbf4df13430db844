"""Two true gadgets with every number open to change, and mutants of them."""

import math
from functools import partial

from pricing import Instance

_SINGLES = {"low": "m", "low_count": "1", "high": "m + 1"}
# The project's own, and one with a third item for each edge.
PAIRS = _SINGLES | {
    "m": "max(ceil(1 / epsilon), 2 * most)",
    "high_count": "m + 1 - d",
    "link": "2 * m + 1",
    "link_count": "1",
    "threshold": "n * m * (m + 2) + k",
}
TRIPLES = _SINGLES | {
    "m": "max(10, ceil(1 / epsilon))",
    "high_count": "m + 1",
    "spare_count": "m",
    "link": "3 * m + 1",
    "link_count": "3",
    "threshold": "n * m * (m + 2) + e * (m * (m + 1) + 3 * (3 * m + 1)) + k",
}


def build(formulas, graph, epsilon):
    known = {"ceil": math.ceil, "epsilon": epsilon, "n": len(graph), "e": graph.number_of_edges()}
    known["most"] = max(dict(graph.degree).values(), default=0)
    compiled = {name: compile(formula, name, "eval") for name, formula in formulas.items()}

    def number(name, **more):
        return eval(compiled[name], known | more)

    m = known["m"] = number("m")
    rows = []
    for v, d in graph.degree:
        rows += [([v], number(level), number(f"{level}_count", d=d)) for level in ("low", "high")]
    for edge in graph.edges:
        spare = [edge] * ("spare_count" in formulas)
        rows += [(spare, m, 1), (spare, m + 1, number("spare_count"))] if spare else []
        rows.append(([*edge, *spare], number("link"), number("link_count")))
    return Instance.from_customers(row for row in rows if row[2] > 0), lambda k: number("threshold", k=k)


def mutant(formulas, **changes):
    return partial(build, formulas | changes)


pairs, triples = mutant(PAIRS), mutant(TRIPLES)
generous = mutant(PAIRS, link="2 * m + 2")
capped = mutant(PAIRS, high_count="m + 1 - min(d, 7)")
# True only where every degree is 3. The second is false there too, from ten vertices on.
cubic = mutant(PAIRS, high_count="m - 2")
cubic_up_to_eight = mutant(PAIRS, high_count="m - 2 + (n > 8)")

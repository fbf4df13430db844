"""The checks of Theorem 1 that need no solver. Each reads the instance as it stands."""

from fractions import Fraction

import numpy as np

from pricing.basics.errors import counted
from pricing.basics.integers import Integers, Mask, peak, plus, summable, total
from pricing.basics.money import Money, readable, signed
from pricing.conflicts.graph import distinct_edges
from pricing.problem.instance import Customer, Instance
from pricing.problem.monotonicity import monotonicity_violation
from pricing.problem.structure import average_range, inhomogeneity
from reductions.gadgets.independent_set import Reduction, graph_of, least_base_price
from reductions.graphs.simple import SimpleGraph, differing_edge
from verify.checks import Check, status_of


def check_gadget(reduction: Reduction) -> Check:
    """Hold the instance against its graph. It shares no code with the construction, and ignores row order."""
    graph, m = graph_of(reduction), reduction.base_price
    fault = _gadget_fault(reduction.instance, graph, m)
    least = max(2 * peak(graph.degrees), peak(graph.integer_weights))
    if not fault and m < least:
        fault = f"M = {readable(m)} is below max(2Δ, max w) = {readable(least)}"
    detail = f"{counted(reduction.instance.num_rows, 'customer row')}, as the graph demands"
    return Check("gadget", status_of(holds=not fault), fault or detail)


def _gadget_fault(instance: Instance, graph: SimpleGraph, m: int) -> str | None:
    if instance.items != graph.labels:
        return "the items are not the vertices"

    def rows_with(size: int, valuation: int) -> Mask:
        return np.asarray(
            (instance.sizes == size) & (instance.numerators == valuation * instance.denominator)
        )

    low, high, pairs = rows_with(1, m), rows_with(1, m + 1), rows_with(2, 2 * m + 1)
    if len(foreign := np.flatnonzero(~(low | high | pairs))):
        return f"{describe(instance.customer(int(foreign[0])))}, which is no row of the gadget"
    first = instance.members[instance.starts[:-1]]
    expected = {m: np.ones(graph.order, np.int64), m + 1: plus(graph.integer_weights - graph.degrees, m)}
    for rows, (valuation, wanted) in zip((low, high), expected.items(), strict=True):
        counts = summable(instance.counts[rows])
        found: Integers = np.zeros(graph.order, counts.dtype)
        np.add.at(found, first[rows], counts)
        if len(wrong := np.flatnonzero(found != wanted)):
            vertex = wrong[0]
            have, want = readable(int(found[vertex])), readable(int(wanted[vertex]))
            return (
                f"vertex {graph.labels[vertex]!r} has {have} customers at {readable(valuation)}, not {want}"
            )
    edges = distinct_edges(np.column_stack([first[pairs], instance.members[instance.starts[1:] - 1][pairs]]))
    if disputed := differing_edge(edges, graph.edges):
        u, v = disputed
        return f"graph and customers disagree on whether {graph.labels[u]!r}–{graph.labels[v]!r} is an edge"
    if (customers := total(instance.counts[pairs])) != len(edges):
        return f"{len(edges):,} edges have {readable(customers)} customers, not one each"
    return None


def check_averages(reduction: Reduction) -> Check:
    if not reduction.instance.num_rows:
        return Check("averages", "passed", "there are no customers")
    least, greatest = average_range(reduction.instance)
    m = reduction.base_price
    holds = m <= least and greatest <= m + 1
    found = f"from M{_offset(least - m)} to M{_offset(greatest - m)}"
    return Check(
        "averages", status_of(holds=holds), f"{found}, {'within' if holds else 'outside'} [M, M + 1]"
    )


def _offset(difference: Fraction) -> str:
    return f" {signed(difference)}" if difference else ""


def check_inhomogeneity(instance: Instance, epsilon: Money) -> Check:
    excess = inhomogeneity(instance) - 1
    holds = excess <= epsilon
    detail = f"α − 1 = {readable(excess)} {'≤' if holds else '>'} ε = {readable(epsilon)}"
    return Check("inhomogeneity", status_of(holds=holds), detail)


def check_monotone(instance: Instance) -> Check:
    if pair := monotonicity_violation(instance):
        return Check("monotone", "failed", f"{describe(pair[0])}, but {describe(pair[1])}")
    return Check("monotone", "passed", "no bundle is valued above a superset")


def check_size(reduction: Reduction) -> Check:
    """There are n items and n(M + 1) + w(V) − |E| customers, and no number exceeds 2M + 1."""
    instance, graph, m = reduction.instance, graph_of(reduction), reduction.base_price
    customers = graph.order * (m + 1) + total(graph.integer_weights) - len(graph.edges)
    largest = Fraction(peak(instance.numerators), instance.denominator)
    holds = (instance.num_items, instance.num_customers) == (graph.order, customers) and largest <= 2 * m + 1
    formula = "n(M + 2) − |E|" if graph.weights is None else "n(M + 1) + w(V) − |E|"
    relation = "=" if instance.num_customers == customers else "≠"
    detail = f"{readable(instance.num_customers)} customers {relation} {formula}"
    detail += f", valuations {'≤' if largest <= 2 * m + 1 else '>'} 2M + 1"
    if m > least_base_price(graph, reduction.epsilon):
        detail += ", for the M that was given"
    return Check("size", status_of(holds=holds), detail)


def describe(customer: Customer) -> str:
    shown = ", ".join([*map(repr, customer.bundle[:6]), *["…"] * (len(customer.bundle) > 6)])
    return f"{{{shown}}} is valued at {readable(customer.valuation)}"


def of_any_gadget(instance: Instance, epsilon: Money) -> list[Check]:
    return [check_inhomogeneity(instance, epsilon), check_monotone(instance)]


def of_reduction(reduction: Reduction) -> list[Check]:
    common = of_any_gadget(reduction.instance, reduction.epsilon)
    return [check_gadget(reduction), check_averages(reduction), *common, check_size(reduction)]

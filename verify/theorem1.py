"""Theorem 1 by experiment: reduce a graph, solve both sides apart, and compare."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from pricing.basics.errors import InputError
from pricing.basics.money import Money, Number, exact_text, near_one, readable, signed
from pricing.formats.labels import label_to_json
from pricing.methods.guarantee import choose_delta
from pricing.problem.evaluation import revenue
from pricing.problem.result import Result, Settings, uninterrupted
from pricing.problem.structure import inhomogeneity
from pricing.solving import checked_settings, run
from reductions.graphs.simple import Graph, Weight
from reductions.independent_set import (
    DEFAULT_EPSILON,
    Reduction,
    graph_of,
    overachievers,
    reduce_independent_set,
)
from verify import shape
from verify.checks import Check, Verdict, status_of, verdict_of
from verify.oracles import IndependentSet, maximum_independent_set

# Once a check has failed the verdict stands, and the solvers only add detail.
_SECONDS_WHEN_REFUTED = 5.0


@dataclass(frozen=True, repr=False)
class Verification:
    """The checks, with the evidence: CP-SAT's ``result``, the set decoded from it, and ``scaling``'s answer.

    ``independence_bounds`` enclose the largest weight of an independent set, and come from ``oracle``.
    """

    checks: tuple[Check, ...]
    reduction: Reduction
    result: Result
    scaling: Result
    independent_set: tuple[Hashable, ...]
    independence_bounds: tuple[int, int]
    oracle: str
    seconds: float

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.checks)

    def to_json(self) -> dict[str, Any]:
        """Return what ``hardprice verify --json`` prints."""
        reduction, graph = self.reduction, graph_of(self.reduction)
        low, high = self.independence_bounds
        return {
            "verdict": self.verdict,
            "vertices": graph.order,
            "edges": len(graph.edges),
            "weighted": graph.weights is not None,
            "epsilon": exact_text(reduction.epsilon),
            "base_price": exact_text(reduction.base_price),
            "base_revenue": exact_text(reduction.base_revenue),
            "revenue": exact_text(self.result.revenue),
            "upper_bound": exact_text(self.result.upper_bound),
            "inhomogeneity": exact_text(inhomogeneity(reduction.instance)),
            "monotone": all(check.status == "passed" for check in self.checks if check.name == "monotone"),
            "independent_set": [label_to_json(label) for label in self.independent_set],
            "independence_number": low if low == high else None,
            "independence_bounds": [low, high],
            "oracle": self.oracle,
            "scaling_revenue": exact_text(self.scaling.revenue),
            "checks": [vars(check).copy() for check in self.checks],
            "solve_seconds": round(self.result.seconds, 6),
            "seconds": round(self.seconds, 6),
        }

    def __repr__(self) -> str:
        gain = readable(self.result.revenue - self.reduction.base_revenue)
        return f"<Verification: {self.verdict}, revenue = base + {gain}>"


def verify_theorem1(
    graph: "Graph | Reduction",
    epsilon: Number | None = None,
    *,
    weight: Weight = None,
    base_price: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    presolve: bool = True,
    slack: Number | None = None,
) -> Verification:
    """Check Theorem 1 on a graph, at ε = 0.1 by default, or on a reduction as it stands.

    The time limit covers the whole check. Ctrl-C raises KeyboardInterrupt.

    >>> import networkx as nx
    >>> verify_theorem1(nx.petersen_graph())
    <Verification: confirmed, revenue = base + 4>
    """
    settings = checked_settings(time_limit, threads, seed, presolve=presolve, slack=slack)
    if not isinstance(graph, Reduction):
        epsilon = DEFAULT_EPSILON if epsilon is None else epsilon
        graph = reduce_independent_set(graph, epsilon, weight=weight, base_price=base_price)
    elif (epsilon, weight, base_price) != (None, None, None):
        raise InputError("a reduction already has its epsilon, weights and M")
    return verify_reduction(graph, settings)


def verify_reduction(
    reduction: Reduction, settings: Settings, announce: Callable[[str], object] = lambda stage: None
) -> Verification:
    started = time.perf_counter()
    instance, graph, deadline = reduction.instance, graph_of(reduction), settings.deadline
    announce("checking the instance")
    tests = (
        shape.check_gadget,
        shape.check_averages,
        shape.check_inhomogeneity,
        shape.check_monotone,
        shape.check_size,
    )
    checks = [test(reduction) for test in tests]
    if verdict_of(checks) == "refuted":
        deadline = deadline.share(1, _SECONDS_WHEN_REFUTED)
    scaling = uninterrupted(run(instance, "scaling", settings.until(deadline)))

    announce("finding a maximum independent set")
    best = maximum_independent_set(graph, deadline.share(0.5), settings.threads, settings.seed)
    announce("solving the pricing instance with CP-SAT")
    result = uninterrupted(run(instance, "cpsat", settings.until(deadline)))
    if result.status == "optimal" and not best.is_maximum and not deadline.passed:
        announce("finding a maximum independent set")
        again = maximum_independent_set(graph, deadline, settings.threads, settings.seed + 1)
        best = again if again.is_maximum else best

    decoded = overachievers(reduction, result.prices)
    checks += [
        _check_encoding(reduction, best, revenue(instance, reduction.encode(graph.labels_of(best.chosen)))),
        _check_optimum(reduction, best, result),
        _check_decoding(reduction, best, result, graph.weight_of(decoded), graph.inner_edge(decoded)),
        _check_scaling(reduction, scaling, result, settings),
    ]
    seconds = time.perf_counter() - started
    bounds = best.weight, best.bound
    return Verification(
        tuple(checks), reduction, result, scaling, graph.labels_of(decoded), bounds, best.oracle, seconds
    )


def over_base(reduction: Reduction, amount: Money) -> str:
    return f"base {signed(amount - reduction.base_revenue)}"


def _measure(reduction: Reduction) -> str:
    return "size" if graph_of(reduction).weights is None else "weight"


def _check_encoding(reduction: Reduction, best: IndependentSet, earned: Money) -> Check:
    exact = earned == reduction.threshold(best.weight)
    kind = "a maximum set" if best.is_maximum else "the best set found"
    detail = f"{kind}, of {_measure(reduction)} {readable(best.weight)}, earns {over_base(reduction, earned)}"
    return Check("encoding", status_of(holds=exact and best.is_maximum, fails=not exact), detail)


def _check_optimum(reduction: Reduction, best: IndependentSet, result: Result) -> Check:
    least, most = reduction.threshold(best.weight), reduction.threshold(best.bound)
    status = status_of(
        holds=least == most == result.revenue == result.upper_bound,
        fails=result.revenue > most or result.upper_bound < least,
    )
    priced = f"CP-SAT proves {over_base(reduction, result.revenue)}"
    if result.status != "optimal":
        priced = (
            f"between {over_base(reduction, result.revenue)} and {over_base(reduction, result.upper_bound)}"
        )
    size = readable(best.weight) + ("" if best.is_maximum else f" to {readable(best.bound)}")
    remark = f"; CP-SAT: {result.note}" if result.note and result.status != "optimal" else ""
    return Check("optimum", status, f"{priced}; the graph has {size} ({best.oracle}){remark}")


def _check_decoding(
    reduction: Reduction,
    best: IndependentSet,
    result: Result,
    weight: int,
    edge: tuple[Hashable, Hashable] | None,
) -> Check:
    if edge:
        return Check("decoding", "failed", f"the decoded set holds the edge {edge[0]!r}–{edge[1]!r}")
    too_small = reduction.threshold(weight) < result.revenue or (
        result.status == "optimal" and weight < best.weight
    )
    status = status_of(holds=weight == best.bound, fails=too_small or weight > best.bound)
    remark = {
        "passed": "and maximum",
        "undecided": "not known to be maximum",
        "failed": "which does not fit",
    }[status]
    return Check("decoding", status, f"independent, of {_measure(reduction)} {readable(weight)}, {remark}")


def _check_scaling(reduction: Reduction, scaling: Result, result: Result, settings: Settings) -> Check:
    _, guarantee = choose_delta(inhomogeneity(reduction.instance), settings.slack)
    status = status_of(
        holds=guarantee.allows(result.upper_bound, scaling.revenue),
        fails=not guarantee.allows(result.revenue, scaling.revenue),
    )
    ratio = near_one(Fraction(result.upper_bound) / scaling.revenue if scaling.revenue else 1)
    qualifier = "" if result.status == "optimal" else "at most "
    detail = f"earns {over_base(reduction, scaling.revenue)}; ratio {qualifier}{ratio}"
    return Check("scaling", status, f"{detail}, guarantee {float(guarantee):.6g}")

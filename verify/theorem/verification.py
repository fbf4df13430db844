"""Theorem 1 by experiment: reduce a graph, solve both sides apart, and compare."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from pricing.basics.errors import InputError, joined, quoted
from pricing.basics.money import Number, exact_text, readable
from pricing.certificates.writing import StatedGraph, certified
from pricing.conflicts.graph import ConflictGraph
from pricing.formats.atomic import check_outputs
from pricing.formats.labels import label_to_json
from pricing.formats.source import PathLike
from pricing.methods.ledger.bound import ledger_of
from pricing.problem.result import Result, Settings, uninterrupted
from pricing.problem.structure import inhomogeneity
from pricing.solving import checked_settings, run
from reductions.gadgets.independent_set import (
    DEFAULT_EPSILON,
    Reduction,
    graph_of,
    overachievers,
    reduce_independent_set,
)
from reductions.graphs.simple import Graph, Weight
from verify.checks import Check, Interrupted, Verdict, checks_table, verdict_of
from verify.theorem import shape
from verify.theorem.both_sides import Announce, BothSides
from verify.theorem.equivalence import check_equivalence
from verify.theorem.optimum import check_decoding, check_encoding, check_optimum, check_scaling

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Once a check has failed the verdict stands, and the solvers only add detail.
_SECONDS_WHEN_REFUTED = 5.0
_METHODS = ("auto", "cpsat")


@dataclass(frozen=True, repr=False)
class Verification:
    """The checks, and the evidence: the pricing ``result``, its decoded set, and ``scaling``'s answer.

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

    @property
    def method(self) -> str | None:
        """The method that proved the pricing optimum, ``cpsat`` or ``ledger``, if one did."""
        return self.result.method if self.result.status == "optimal" else None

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
            "method": self.method,
            "certificate": self.result.certificate,
            "scaling_revenue": exact_text(self.scaling.revenue),
            "checks": [vars(check).copy() for check in self.checks],
            "solve_seconds": round(self.result.seconds, 6),
            "seconds": round(self.seconds, 6),
        }

    def __repr__(self) -> str:
        gain = readable(self.result.revenue - self.reduction.base_revenue)
        return f"<Verification: {self.verdict}, revenue = base + {gain}>"

    def _repr_html_(self) -> str:
        return checks_table(self, self.checks)

    def draw(self, path: PathLike | None = None, *, name: str = "Theorem 1") -> "Figure":
        """Draw the graph, its decoded set and prices under a ``name``. Save that if a path is given."""
        from verify.drawing.figures import save_figure
        from verify.drawing.graphs import draw_decoded_set

        figure = draw_decoded_set(self.reduction, self.result, self.independent_set, name, self.verdict)
        if path is not None:
            save_figure(figure, path)
        return figure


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
    method: str = "auto",
    solve: bool = True,
    certificate: PathLike | None = None,
    on_progress: Announce | None = None,
) -> Verification:
    """Check Theorem 1 on a graph, at ε = 0.1 by default, or on a reduction as it stands.

    With ``method="cpsat"`` only CP-SAT may prove the pricing optimum. With ``solve=False`` only the checks
    that need no search are run. The time limit covers the whole check. ``epsilon``, ``weight`` and
    ``base_price`` are as in ``reduce_independent_set``, and ``threads``, ``seed``, ``presolve``, ``slack``
    and ``certificate`` as in ``solve``. This certificate also holds the graph.

    ``on_progress`` is called with the name of the solver at work, and its best revenue and its bound, both
    less the base. Bad arguments raise InputError. Ctrl-C during the search raises :class:`Interrupted`.

    >>> import networkx as nx
    >>> verify_theorem1(nx.petersen_graph())
    <Verification: confirmed, revenue = base + 4>
    """
    settings = checked_settings(time_limit, threads, seed, presolve=presolve, slack=slack)
    prover = _checked_prover(method, solve=solve, certificate=certificate)
    check_outputs({"a certificate": certificate})
    if not isinstance(graph, Reduction):
        epsilon = DEFAULT_EPSILON if epsilon is None else epsilon
        graph = reduce_independent_set(graph, epsilon, weight=weight, base_price=base_price)
    elif (epsilon, weight, base_price) != (None, None, None):
        raise InputError("a reduction already has its epsilon, weights and M")
    verification = _with_certificate(
        verify_reduction(graph, settings, prover, on_progress), certificate, settings
    )
    if verification.result.interrupted:
        raise Interrupted(verification)
    return verification


def _checked_prover(method: str, *, solve: bool, certificate: PathLike | None) -> str | None:
    if method not in _METHODS:
        raise InputError(f"the method of a verification is auto or cpsat, not {quoted(method)}")
    if not solve and (method != "auto" or certificate is not None):
        raise InputError("a verification that solves nothing takes no method and writes no certificate")
    return method if solve else None


def verify_reduction(
    reduction: Reduction, settings: Settings, prover: str | None = "auto", announce: Announce | None = None
) -> Verification:
    """Without a ``prover``, nothing is searched. Ctrl-C during the search marks the result as interrupted."""
    started, graph = time.perf_counter(), graph_of(reduction)
    checks = shape.of_reduction(reduction)
    ledger = ledger_of(reduction.instance)
    equivalence = check_equivalence(reduction, ledger)
    if verdict_of([*checks, equivalence]) == "refuted":
        settings = settings.until(settings.deadline.share(1, _SECONDS_WHEN_REFUTED))
    scaling = uninterrupted(run(reduction.instance, "scaling", settings))

    sides = BothSides(reduction, ledger if equivalence.status == "passed" else None, settings, announce)
    if prover:
        sides.solve(insist_on_cpsat=prover == "cpsat")
    result, best = sides.outcome()
    result = replace(result, interrupted=sides.interrupted)
    decoded = overachievers(reduction, result.prices)
    if prover:
        checks += [
            check_encoding(reduction, best),
            check_optimum(reduction, best, result, is_equivalent=equivalence.status == "passed"),
            check_decoding(reduction, best, result, decoded),
        ]
    checks += [check_scaling(reduction, scaling, result, settings), equivalence]
    seconds, bounds = time.perf_counter() - started, (best.weight, best.bound)
    return Verification(
        tuple(checks), reduction, result, scaling, graph.labels_of(decoded), bounds, best.oracle, seconds
    )


def _with_certificate(verification: Verification, path: PathLike | None, settings: Settings) -> Verification:
    """The graph that is written is the one that was reduced, so a replay compares it with the ledger anew."""
    if path is None:
        return verification
    reduction, graph = verification.reduction, graph_of(verification.reduction)
    result = verification.result
    if verification.verdict != "confirmed":
        reason = f"no certificate: the verdict is {verification.verdict}"
        result = replace(result, note=joined(result.note, reason))
    else:
        chosen = overachievers(reduction, result.prices)
        stated = StatedGraph(ConflictGraph(graph.integer_weights, graph.edges), chosen, reduction.epsilon)
        result = certified(reduction.instance, result, path, settings, stated)
    return replace(verification, result=result)

"""The checks of Theorem 1 that hold what the solvers found against each other."""

from fractions import Fraction

import numpy as np

from pricing.basics.errors import joined
from pricing.basics.integers import Mask, run_starts, summable
from pricing.basics.logarithms import ceil_log
from pricing.basics.money import Money, near_one, readable, signed
from pricing.methods.guarantee import choose_delta
from pricing.problem.evaluation import revenue
from pricing.problem.instance import Instance
from pricing.problem.result import Result, Settings
from pricing.problem.structure import inhomogeneity
from reductions.gadgets.independent_set import Reduction, graph_of
from verify.checks import Check, status_of
from verify.theorem.oracles import IndependentSet


def over_base(reduction: Reduction, amount: Money) -> str:
    return f"base {signed(amount - reduction.base_revenue)}"


def _measure(reduction: Reduction) -> str:
    return "size" if graph_of(reduction).weights is None else "weight"


def check_encoding(reduction: Reduction, best: IndependentSet) -> Check:
    earned = revenue(reduction.instance, reduction.encode(graph_of(reduction).labels_of(best.chosen)))
    exact = earned == reduction.threshold(best.weight)
    kind = "a maximum set" if best.is_maximum else "the best set found"
    detail = f"{kind}, of {_measure(reduction)} {readable(best.weight)}, earns {over_base(reduction, earned)}"
    return Check("encoding", status_of(holds=exact and best.is_maximum, fails=not exact), detail)


def check_optimum(
    reduction: Reduction, best: IndependentSet, result: Result, *, is_equivalent: bool
) -> Check:
    least, most = reduction.threshold(best.weight), reduction.threshold(best.bound)
    status = status_of(
        holds=least == most == result.revenue == result.upper_bound,
        fails=max(result.revenue, least) > min(result.upper_bound, most),
    )
    low, high = over_base(reduction, result.revenue), over_base(reduction, result.upper_bound)
    prover = "CP-SAT" if result.method == "cpsat" else "the ledger"
    priced = f"{prover} proves {low}" if result.status == "optimal" else f"between {low} and {high}"
    size = readable(best.weight)
    if not best.is_maximum:
        size = (
            f"{size} to {readable(best.bound)}"
            if least < most
            else f"both {size} and at most {readable(best.bound)}"
        )
    remark = "the equivalence is proven all the same" if is_equivalent and status == "undecided" else ""
    return Check(
        "optimum", status, joined(priced, f"the graph has {size} ({best.oracle})", result.note, remark)
    )


def check_decoding(reduction: Reduction, best: IndependentSet, result: Result, decoded: Mask) -> Check:
    graph = graph_of(reduction)
    if edge := graph.inner_edge(decoded):
        return Check("decoding", "failed", f"the decoded set holds the edge {edge[0]!r}–{edge[1]!r}")
    weight = graph.weight_of(decoded)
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


def check_scaling(reduction: Reduction, scaling: Result, result: Result, settings: Settings) -> Check:
    """On a reduction any class's price meets the guarantee, so the revenue is held to the paper too."""
    delta, guarantee = choose_delta(inhomogeneity(reduction.instance), settings.slack)
    detail = f"earns {over_base(reduction, scaling.revenue)}"
    if (by_the_paper := plain_scaling_revenue(reduction.instance, delta)) != scaling.revenue:
        return Check("scaling", "failed", f"{detail}, but by the paper {over_base(reduction, by_the_paper)}")
    status = status_of(
        holds=guarantee.allows(result.upper_bound, scaling.revenue),
        fails=not guarantee.allows(result.revenue, scaling.revenue),
    )
    ratio = near_one(Fraction(result.upper_bound) / scaling.revenue if scaling.revenue else 1)
    qualifier = "" if result.status == "optimal" else "at most "
    return Check("scaling", status, f"{detail}; ratio {qualifier}{ratio}, guarantee {float(guarantee):.6g}")


def plain_scaling_revenue(instance: Instance, delta: Money) -> Money:
    """Follow section 2 of the paper in fractions, with none of the method's floating-point steering."""
    copies: dict[Fraction, int] = {}
    for size in np.flatnonzero(np.bincount(instance.sizes)).tolist():
        rows = np.flatnonzero(instance.sizes == size)
        rows = rows[np.argsort(instance.numerators[rows], kind="stable")]
        firsts = run_starts(instance.numerators[rows])
        counts = np.add.reduceat(summable(instance.counts[rows]), firsts)
        for numerator, count in zip(instance.numerators[rows[firsts]].tolist(), counts.tolist(), strict=True):
            average = Fraction(numerator, instance.denominator * size)
            copies[average] = copies.get(average, 0) + size * count
    averages, proposals, sold = sorted(copies), {}, 0
    # From the top down, so that a class ends with its least average, at which all so far buy.
    for average in reversed(averages):
        sold += copies[average]
        proposals[max(1, ceil_log(average / averages[0], delta))] = average * sold
    return max(proposals.values(), default=0)

"""The solution of a graph problem that prices for its reduction stand for."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from pricing.basics.errors import warn
from pricing.basics.money import Money, exact_text, readable
from pricing.formats.labels import label_to_json
from pricing.problem.evaluation import Prices
from reductions.gadgets.independent_set import Reduction, graph_of, overachievers
from verify.theorem.shape import check_gadget


class Decoded(NamedTuple):
    """The independent set that prices for a reduction stand for. Without weights, its weight is its size."""

    vertices: tuple[Hashable, ...]
    weight: int
    is_weighted: bool
    base_revenue: Money

    @property
    def noun(self) -> str:
        return "independent set"

    @property
    def measure(self) -> str:
        return f"weight {readable(self.weight)}" if self.is_weighted else f"size {self.weight:,}"

    def to_json(self) -> dict[str, Any]:
        return {
            "base_revenue": exact_text(self.base_revenue),
            "independent_set": [label_to_json(label) for label in self.vertices],
            "independent_set_weight": self.weight,
        }


def decoded_set(reduction: Reduction | None, prices: Prices) -> Decoded | None:
    """A saved reduction may have been edited, so it is audited first."""
    if reduction is None:
        return None
    if (gadget := check_gadget(reduction)).status != "passed":
        warn(f"no set is decoded, as the instance no longer fits its graph: {gadget.detail}")
        return None
    graph, chosen = graph_of(reduction), overachievers(reduction, prices)
    is_weighted = graph.weights is not None
    return Decoded(graph.labels_of(chosen), graph.weight_of(chosen), is_weighted, reduction.base_revenue)

"""Keeping a reduction in an instance file, with the graph that it must be checked against."""

from typing import Any

import numpy as np

from pricing.basics.errors import InputError, in_file, quoted, warn
from pricing.basics.money import Money, exact, exact_text, positive, whole
from pricing.formats.instance_json import Document
from pricing.formats.instances import read_document, write_document
from pricing.formats.json_text import field
from pricing.formats.source import PathLike
from pricing.problem.evaluation import revenue
from reductions.gadgets.independent_set import Reduction, graph_of
from reductions.graphs.simple import SimpleGraph


def write_reduction(reduction: Reduction, path: PathLike, format: str | None = None) -> None:
    """Write the instance in any format. Only JSON also keeps the graph, and so can be decoded later."""
    write_document(reduction_document(reduction), path, format)


def read_reduction(path: PathLike) -> Reduction:
    """Read a reduction from JSON. The instance is as it stands in the file, edited or not."""
    with in_file(str(path)):
        return required_reduction(read_document(path))


def reduction_document(reduction: Reduction) -> Document:
    graph = graph_of(reduction)
    section: dict[str, Any] = {
        "epsilon": exact_text(reduction.epsilon),
        "base_price": exact_text(reduction.base_price),
    }
    if graph.weights is not None:
        section["weights"] = [exact_text(weight) for weight in graph.integer_weights.tolist()]
    return Document(reduction.instance, {"reduction": {**section, "edges": graph.edges.tolist()}})


def required_reduction(document: Document) -> Reduction:
    if (reduction := stored_reduction(document)) is None:
        raise InputError("this is a pricing instance without a graph: it was not saved from a reduction")
    return reduction


def stored_reduction(document: Document) -> Reduction | None:
    if "reduction" not in document.sections:
        return None
    section, labels = document.sections["reduction"], document.instance.items
    edges = field(section, "edges", list)
    for edge in edges:
        if (
            not isinstance(edge, list)
            or [type(end) is int and 0 <= end < len(labels) for end in edge] != [True] * 2
        ):
            raise InputError(f"the edge {quoted(edge)} is not a pair of item positions")
    weights = None
    if "weights" in section:
        weights = [whole(weight, "weight", least=1) for weight in field(section, "weights", list)]
        if len(weights) != len(labels):
            raise InputError(f"there are {len(weights):,} weights for {len(labels):,} items")
    base_price = whole(field(section, "base_price", object), "base price", least=1)
    epsilon = positive(field(section, "epsilon", object), "epsilon")
    return Reduction(
        document.instance, base_price, epsilon, SimpleGraph.from_pairs(labels, np.array(edges), weights)
    )


def known_optimum(document: Document) -> Money | None:
    """Return the optimum that a generated file records, unless its witness no longer earns that."""
    if "known" not in document.sections:
        return None
    section = document.sections["known"]
    optimum = exact(field(section, "optimum", object), "optimum")
    if revenue(document.instance, field(section, "prices", list)) != optimum:
        warn("ignored the recorded optimum, which the recorded prices do not earn: the file was edited")
        return None
    return optimum

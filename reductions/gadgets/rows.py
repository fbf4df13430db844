"""Assembling a gadget's instance from a table of its customers, without a loop over the rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pricing.basics.integers import Indices, Integers, pack, starts_of, summable
from pricing.problem.instance import Instance
from reductions.graphs.simple import SimpleGraph


class Rows(NamedTuple):
    """One kind of customer. ``bundles`` has a row for each count, and a count of 0 makes no customer."""

    bundles: Indices
    valuation: int
    counts: Integers


def single_items(graph: SimpleGraph) -> Indices:
    """Return the table of the bundles that hold one vertex each."""
    return np.arange(graph.order, dtype=np.int32).reshape(-1, 1)


def instance_from(graph: SimpleGraph, table: Sequence[Rows]) -> Instance:
    """Return the instance with the vertices for its items, and these customers in this order."""
    bundles = [rows.bundles[rows.counts != 0] for rows in table]
    lengths = [len(kept) for kept in bundles]
    return Instance(
        items=graph.labels,
        starts=starts_of(np.repeat([kept.shape[1] for kept in bundles], lengths)),
        members=np.concatenate([kept.ravel() for kept in bundles]),
        numerators=pack(np.repeat(pack(rows.valuation for rows in table), lengths)),
        denominator=1,
        counts=pack(np.concatenate([rows.counts[rows.counts != 0] for rows in table])),
    )


def sums_at_ends(graph: SimpleGraph, ends: Indices, amounts: Integers) -> Integers:
    """Add each edge's amount to the vertices in its row of ``ends``, and return the vertices' sums."""
    safe = summable(amounts)
    sums = np.zeros(graph.order, safe.dtype)
    for column in ends.T:
        np.add.at(sums, column, safe)
    return sums

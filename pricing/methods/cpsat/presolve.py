"""Three dominance rules that narrow the prices of any instance on a grid, and keep an optimum.

Prices and budgets are whole grid steps. The rules work on intervals and breakpoints, so their cost
does not depend on the size of the numbers. For an item, s(t) is what its single-item customers pay at
price t, and D(t) counts its other customers who could buy at t with their other items at their least.

Each rule treats all items at once. That is as valid as treating them in turn: lowering reads only the least
prices and moves none, and raising moves no greatest price and only gains from higher least ones.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, Integers, Mask, peak, ranked, run_starts, total, widened
from pricing.problem.instance import Instance

# Bounds can creep a step a round, and stopping early only leaves more prices allowed.
_MOST_ROUNDS = 20
# Likewise, comparing a price with only the nearest few rivals keeps the lowering rule linear.
_MOST_RIVALS = 32


class Domains(NamedTuple):
    """The allowed prices, as disjoint closed intervals, sorted by item and price. Each item has one."""

    item: Indices
    first: Integers
    last: Integers


class Pieces(NamedTuple):
    """The domains, cut wherever a customer drops out. On a piece, s(t) = t · singles and D(t) = others."""

    item: Indices
    first: Integers
    last: Integers
    singles: Integers
    others: Integers


class GridProblem:
    """Customers with integer budgets, and the prices still allowed for each item."""

    def __init__(self, instance: Instance, budgets: Integers, domains: Domains | None = None) -> None:
        self.instance = instance
        if domains is None:
            # No sum or product of the rules or of the model passes this.
            reach = 4 * (peak(budgets) + 1) * peak(instance.sizes) * total(instance.counts)
            budgets = widened(budgets, reach)
            # Above the largest budget nobody buys the item, so that price does as well as any higher one.
            highest = np.zeros(instance.num_items, budgets.dtype)
            np.maximum.at(highest, instance.members, self.by_entry(budgets))
            domains = Domains(np.arange(instance.num_items), np.zeros_like(highest), highest)
        self.budgets, self.domains = budgets, domains
        self.counts = instance.counts.astype(budgets.dtype, copy=False)
        self.heads = run_starts(domains.item)
        self.least, self.greatest = domains.first[self.heads], np.maximum.reduceat(domains.last, self.heads)
        self.least_cost, self.greatest_cost = self.by_row(self.least), self.by_row(self.greatest)

    def within(self, domains: Domains) -> "GridProblem":
        is_same = len(domains.item) == len(self.domains.item) and all(
            (new == old).all() for new, old in zip(domains, self.domains, strict=True)
        )
        return self if is_same else GridProblem(self.instance, self.budgets, domains)

    def by_row(self, of_items: Integers) -> Integers:
        return np.add.reduceat(of_items[self.instance.members], self.instance.starts[:-1])

    def by_entry(self, of_rows: Integers) -> Integers:
        return of_rows.repeat(self.instance.sizes)

    @cached_property
    def pieces(self) -> Pieces:
        members, (item, first, last) = self.instance.members, self.domains
        exits = np.maximum(self.by_entry(self.budgets - self.least_cost) + self.least[members], -1)
        # A cut is an item and a price, after which a customer is gone, or an interval begins or has ended.
        levels, level = ranked(np.concatenate([exits, first - 1, last]) + 1)
        keys, cut = ranked(np.concatenate([members, item, item]) * len(levels) + level)
        owner, level = np.divmod(keys, len(levels))
        is_allowed = np.zeros(len(keys) + 1, np.int64)
        is_allowed[cut[len(members) : -len(item)] + 1] += 1
        is_allowed[cut[-len(item) :] + 1] -= 1
        ends = is_allowed.cumsum().nonzero()[0]
        leaving = np.zeros((len(keys) + 1) * 2, self.counts.dtype)
        is_other = self.by_entry(self.instance.sizes > 1)
        np.add.at(leaving, 2 * cut[: len(members)] + is_other, self.by_entry(self.counts))
        later = leaving.reshape(-1, 2)[::-1].cumsum(axis=0)[::-1]
        staying = later[ends] - later[owner.searchsorted(owner[ends], "right")]
        levels = levels.astype(first.dtype, copy=False)
        return Pieces(owner[ends], levels[level[ends - 1]], levels[level[ends]] - 1, *staying.T)


def lowered(problem: GridProblem) -> Domains:
    """Rule 1. Lowering loses no buyer, so drop t if an allowed a < t has s(a) − s(t) ≥ (t − a)·D(t)."""
    item, first, last, singles, others = problem.pieces
    # The best rival in an earlier piece is at its top. This is the most of s(a) + a·D(t).
    best = np.full(len(item), -1, last.dtype)
    for back in range(1, _MOST_RIVALS + 1):
        if not len(later := (item[back:] == item[:-back]).nonzero()[0] + back):
            break
        best[later] = np.maximum(best[later], last[later - back] * (singles[later - back] + others[later]))
    buyers = singles + others
    start = np.maximum(first, best // np.maximum(buyers, 1) + 1)
    kept = (start <= last) & ((buyers > 0) | (best < 0))
    item, start, last = item[kept], start[kept], np.where(buyers > 0, last, first)[kept]
    begins = np.ones(len(item) + 1, bool)
    begins[1:-1] = (item[1:] != item[:-1]) | (start[1:] != last[:-1] + 1)
    return Domains(item[begins[:-1]], start[begins[:-1]], last[begins[1:]])


def raised(problem: GridProblem) -> Domains:
    """Rule 2. Raising is free while everyone who could buy at all still buys, whatever else costs."""
    item, first, last = problem.domains
    spare = np.where(problem.least_cost <= problem.budgets, problem.budgets - problem.greatest_cost, 0)
    safe = np.zeros_like(problem.greatest)
    np.minimum.at(safe, problem.instance.members, problem.by_entry(spare))
    safe = (safe + problem.greatest)[item]
    reached = np.where(first <= safe, np.minimum(last, safe), 0)
    floor = np.maximum.reduceat(reached, problem.heads)[item]
    kept = last >= floor
    return Domains(item[kept], np.maximum(first, floor)[kept], last[kept])


def sure_buyers(problem: GridProblem) -> Mask:
    """Rule 3. Mark rows of several items that all buy in some optimum.

    Were she to leave, dropping her items to their least prices would win her payment, lose no buyer,
    and cost at most what those items can earn above their least. So it can be done for each in turn.
    """
    item, _, last, singles, others = problem.pieces
    heads, cost = run_starts(item), problem.least_cost
    most = np.maximum.reduceat(last * singles + (last - problem.least[item]) * others, heads)
    at_stake = problem.by_row(most - problem.least * singles[heads])
    outweighs: Mask = problem.counts * cost >= at_stake
    return outweighs & (problem.instance.sizes > 1) & (cost <= problem.budgets)


def narrowed(problem: GridProblem, deadline: Deadline) -> GridProblem:
    """Apply the price rules in turn, until one of them finds nothing more."""
    for step, rule in enumerate((lowered, raised) * _MOST_ROUNDS):
        deadline.check()
        before, problem = problem, problem.within(rule(problem))
        if step and problem is before:
            break
    return problem

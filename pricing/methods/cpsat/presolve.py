"""Three dominance rules that narrow the prices of any instance on a grid, and keep an optimum.

Prices and budgets are whole grid steps. The rules work on intervals and breakpoints, so their cost
does not depend on the size of the numbers. For an item, s(t) is what its single-item customers pay at
price t, and D(t) counts its other customers who could buy at t with their other items at their least.
"""

from collections.abc import Iterator
from typing import NamedTuple

from pricing.basics.clock import Deadline

# Disjoint closed intervals in ascending order.
Domain = list[tuple[int, int]]

# Bounds can creep a step a round, and stopping early only leaves more prices allowed.
_MOST_ROUNDS = 20
# Likewise, comparing a price with only the nearest few rivals keeps the lowering rule linear.
_MOST_RIVALS = 32


class Piece(NamedTuple):
    """Allowed prices from ``first`` to ``last``, on which s(t) = t · singles and D(t) = others."""

    first: int
    last: int
    singles: int
    others: int


class GridProblem:
    """Customers with integer budgets, and the prices still allowed for each item."""

    def __init__(self, num_items: int, bundles: list[tuple[int, ...]], budgets: list[int], counts: list[int]):
        self.bundles, self.budgets, self.counts = bundles, budgets, counts
        self.rows_of: list[list[int]] = [[] for _ in range(num_items)]
        for row, bundle in enumerate(bundles):
            for item in bundle:
                self.rows_of[item].append(row)
        # Above the largest budget nobody buys the item, so that price does as well as any higher one.
        self.domains: list[Domain] = [
            [(0, max(map(budgets.__getitem__, rows), default=0))] for rows in self.rows_of
        ]
        self.least_cost = [0] * len(bundles)
        highest = [domain[0][1] for domain in self.domains]
        self.greatest_cost = [sum(map(highest.__getitem__, bundle)) for bundle in bundles]
        self.sure_buyers: set[int] = set()

    def restrict(self, item: int, domain: Domain) -> bool:
        """Narrow an item's prices, and say whether its least or greatest price moved."""
        old, self.domains[item] = self.domains[item], domain
        rise, fall = domain[0][0] - old[0][0], old[-1][1] - domain[-1][1]
        if rise or fall:
            for row in self.rows_of[item]:
                self.least_cost[row] += rise
                self.greatest_cost[row] -= fall
        return bool(rise or fall)

    def pieces(self, item: int) -> Iterator[Piece]:
        """Cut an item's allowed prices wherever a customer drops out."""
        domain = self.domains[item]
        least = domain[0][0]
        exits = sorted(
            (self.budgets[row] - self.least_cost[row] + least, len(self.bundles[row]) > 1, self.counts[row])
            for row in self.rows_of[item]
        )
        remaining = [0, 0]
        for _, is_other, count in exits:
            remaining[is_other] += count
        position = 0
        for first, end in domain:
            while first <= end:
                while position < len(exits) and exits[position][0] < first:
                    remaining[exits[position][1]] -= exits[position][2]
                    position += 1
                last = min(end, exits[position][0]) if position < len(exits) else end
                yield Piece(first, last, *remaining)
                first = last + 1


def lowered(problem: GridProblem, item: int) -> Domain:
    """Rule 1. Lowering loses no buyer, so drop t if an allowed a < t has s(a) − s(t) ≥ (t − a)·D(t)."""
    kept: Domain = []
    # Each rival is (a, s(a)) at the top of an earlier piece. A later one that earns as much replaces it.
    rivals: list[tuple[int, int]] = []
    for first, last, singles, others in problem.pieces(item):
        start = first
        if not singles + others:
            if not rivals:
                kept.append((first, first))
            break
        if rivals:
            best = max(paid + price * others for price, paid in (rivals[0], *rivals[-_MOST_RIVALS:]))
            start = max(first, best // (singles + others) + 1)
        if start <= last:
            if kept and kept[-1][1] + 1 == start:
                start = kept.pop()[0]
            kept.append((start, last))
        while rivals and rivals[-1][1] <= last * singles:
            rivals.pop()
        rivals.append((last, last * singles))
    return kept


def raised(problem: GridProblem, item: int) -> Domain:
    """Rule 2. Raising is free while everyone who could buy at all still buys, whatever else costs."""
    domain = problem.domains[item]
    greatest = domain[-1][1]
    safe = min(
        (
            problem.budgets[row] - problem.greatest_cost[row] + greatest
            for row in problem.rows_of[item]
            if problem.least_cost[row] <= problem.budgets[row]
        ),
        default=greatest,
    )
    floor = max((min(last, safe) for first, last in domain if first <= safe), default=domain[0][0])
    return [(max(first, floor), last) for first, last in domain if last >= floor]


def sure_buyers(problem: GridProblem) -> set[int]:
    """Rule 3. Return rows of several items that all buy in some optimum.

    Were she to leave, dropping her items to their least prices would win her payment, lose no buyer,
    and cost at most what those items can earn above their least. So it can be done for each in turn.
    """
    at_stake = []
    for item, domain in enumerate(problem.domains):
        least, pieces = domain[0][0], list(problem.pieces(item))
        most = max(last * singles + (last - least) * others for _, last, singles, others in pieces)
        at_stake.append(most - least * pieces[0].singles)
    return {
        row
        for row, (bundle, cost) in enumerate(zip(problem.bundles, problem.least_cost, strict=True))
        if len(bundle) > 1
        and cost <= problem.budgets[row]
        and problem.counts[row] * cost >= sum(map(at_stake.__getitem__, bundle))
    }


def presolve(problem: GridProblem, deadline: Deadline) -> None:
    """Apply the price rules until nothing moves, then mark the sure buyers."""
    pending = list(range(len(problem.domains)))
    for _ in range(_MOST_ROUNDS):
        moved = set()
        for rule in (lowered, raised):
            for item in pending:
                deadline.check()
                if problem.restrict(item, rule(problem, item)):
                    moved.add(item)
        rows = {row for item in moved for row in problem.rows_of[item]}
        pending = sorted({item for row in rows for item in problem.bundles[row]})
        if not pending:
            break
    problem.sure_buyers = sure_buyers(problem)

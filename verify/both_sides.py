"""Solving the graph and its pricing instance in turns.

CP-SAT sees only the instance, and the graph's solvers only the graph. Where one side does not finish, a
ledger that has given back the graph carries the other side's result over.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.errors import joined
from pricing.basics.integers import total
from pricing.basics.money import Money, readable
from pricing.choice import FEW_VERTICES
from pricing.conflicts.graph import ConflictGraph
from pricing.conflicts.turns import SetSearch
from pricing.methods.ledger.bound import Ledger
from pricing.problem.evaluation import earnings
from pricing.problem.result import Result, Settings, uninterrupted
from pricing.solving import run
from reductions.independent_set import Reduction, graph_of, overachievers
from verify.oracles import IndependentSet, ask_networkx, together

# It gets the stage, and the least and the greatest revenue over the base that are still possible.
Announce = Callable[[str, Money, Money], object]

SEARCH = "branch and bound"
_NETWORKX_SECONDS = 0.7
_FIRST_SEARCH_SECONDS = 0.5
_CPSAT_SECONDS = 2.4
# Each round of turns is so much longer than the last, and the search gets so many times CP-SAT's time.
_GROWTH, _SEARCH_SHARE = 4, 4


class BothSides:
    """``ledger`` is None unless the equivalence is proven."""

    def __init__(
        self, reduction: Reduction, ledger: Ledger | None, settings: Settings, announce: Announce | None
    ) -> None:
        self._reduction, self._ledger, self._settings, self._announce = reduction, ledger, settings, announce
        self._graph = graph = graph_of(reduction)
        self._search = SetSearch(
            ConflictGraph(graph.integer_weights, graph.edges), settings.cores, settings.seed
        )
        self._networkx: IndependentSet | None = None
        self._searched: IndependentSet | None = None
        self._cpsat: Result | None = None
        self._graph_seconds = 0.0
        self._next_report = 0.0
        self._ledger_may_prove = True
        self.interrupted = False

    def solve(self, *, insist_on_cpsat: bool) -> None:
        """Ctrl-C ends it as the time limit would, and sets ``interrupted``."""
        self._ledger_may_prove = self._ledger is not None and not insist_on_cpsat
        try:
            self._take_turns()
        except KeyboardInterrupt:
            self.interrupted = True

    def _take_turns(self) -> None:
        deadline, started = self._settings.deadline, time.perf_counter()
        self._networkx = ask_networkx(self._graph, deadline.share(0.2, _NETWORKX_SECONDS))
        self._graph_seconds = time.perf_counter() - started
        if not self._networkx:
            self._search_turn(min(_FIRST_SEARCH_SECONDS, 0.2 * deadline.remaining))
        seconds = _CPSAT_SECONDS
        if self._ledger_may_prove:
            self._cpsat_turn(deadline.share(1 if self._is_graph_done else 0.6, seconds))
        else:
            self._cpsat_turn(deadline)
        # The search resumes where it paused. CP-SAT starts anew, so it goes again only for a longer turn.
        while self._ledger_may_prove and not (self._is_priced or self._best().is_maximum or deadline.passed):
            is_last = deadline.remaining < (_SEARCH_SHARE + _GROWTH) * seconds
            self._search_turn(math.inf if is_last else _SEARCH_SHARE * seconds)
            seconds *= _GROWTH
            if self._search.is_done and not self._best().is_maximum:
                self._cpsat_turn(deadline)
                break
            if not self._best().is_maximum:
                self._cpsat_turn(deadline.share(1, seconds))
        # Whoever has finished alone gets a second opinion, if one is to be had soon.
        if not self._networkx or (not self._is_priced and self._graph.order > FEW_VERTICES):
            self._search_turn(_CPSAT_SECONDS)

    def outcome(self) -> tuple[Result, IndependentSet]:
        """Return what is known of the pricing optimum, and of the independence number."""
        reduction, cpsat, best = self._reduction, self._cpsat, self._best()
        if cpsat and self._ledger and not best.is_maximum:
            decoded = overachievers(reduction, cpsat.prices)
            bound = min(best.bound, math.floor(cpsat.upper_bound - reduction.base_revenue))
            if not self._graph.inner_edge(decoded) and bound >= 0:
                weight = self._graph.weight_of(decoded)
                best = together([best, IndependentSet(decoded, weight, bound, "CP-SAT with the equivalence")])
        if cpsat and self._is_priced:
            return replace(cpsat, note=self._notes(best)), best
        prices = reduction.encode(self._graph.labels_of(best.chosen))
        earned, most = earnings(reduction.instance, prices), reduction.instance.total_valuation
        if cpsat:
            most = cpsat.upper_bound
            earned, prices = max((earned, prices), (cpsat.revenue, cpsat.prices), key=lambda found: found[0])
        if self._ledger:
            most = min(most, self._ledger.revenue_for(best.bound))
        if earned == most and not self._ledger_may_prove:
            # The proof is to be CP-SAT's alone, so the result shows how far that came.
            cpsat = cpsat or Result(prices, earned, reduction.instance.total_valuation, "cpsat", 0.0)
            return replace(cpsat, note=self._notes(best)), best
        method = "ledger" if self._ledger_may_prove else "cpsat"
        return Result(prices, earned, most, method, self._graph_seconds, note=self._notes(best)), best

    @property
    def _is_priced(self) -> bool:
        return self._cpsat is not None and self._cpsat.status == "optimal"

    @property
    def _is_graph_done(self) -> bool:
        return self._networkx is not None or self._search.is_done

    def _best(self) -> IndependentSet:
        nothing = IndependentSet(
            np.zeros(self._graph.order, bool), 0, total(self._graph.integer_weights), "no search"
        )
        return together([found for found in (self._networkx, self._searched) if found] or [nothing])

    def _notes(self, best: IndependentSet) -> str:
        cpsat = ""
        if self._cpsat and not self._is_priced:
            reached = readable(self._cpsat.revenue - self._reduction.base_revenue)
            cpsat = (
                f"CP-SAT: {self._cpsat.note}" if self._cpsat.note else f"CP-SAT stopped at base + {reached}"
            )
        return joined(cpsat, "" if best.is_maximum else self._search.obstacle, self._search.loading_note)

    def _search_turn(self, seconds: float) -> None:
        def look() -> None:
            if self._announce and time.monotonic() >= self._next_report:
                started = time.monotonic()
                self._announce("graph search", *self._search.standing()[1:])
                self._next_report = started + 10 * (time.monotonic() - started)

        started = time.perf_counter()
        interrupted = self._search.take_turn(self._settings.deadline, seconds, look)
        self._graph_seconds += time.perf_counter() - started
        self._searched = IndependentSet(*self._search.standing(), SEARCH)
        if interrupted:
            raise KeyboardInterrupt

    def _cpsat_turn(self, deadline: Deadline) -> None:
        best, base = self._best(), self._reduction.base_revenue

        def look(result: Result) -> None:
            if self._announce:
                low, high = (
                    max(best.weight, result.revenue - base),
                    min(best.bound, result.upper_bound - base),
                )
                self._announce("CP-SAT", low, high)

        if self._announce:
            self._announce("CP-SAT", best.weight, best.bound)
        if self._settings.deadline.passed:
            return
        settings = replace(
            self._settings, deadline=deadline, proof_only=True, by_cores=self._cpsat is not None
        )
        turn = run(self._reduction.instance, "cpsat", settings, look if self._announce else None)
        # A turn that was cut short may know less than the one before it.
        earlier = self._cpsat or turn
        richer = max(turn, earlier, key=lambda result: result.revenue)
        bound = min(turn.upper_bound, earlier.upper_bound)
        self._cpsat = replace(turn, prices=richer.prices, revenue=richer.revenue, upper_bound=bound)
        uninterrupted(turn)

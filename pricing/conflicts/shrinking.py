"""Shrinking a sparse graph by rules and crowns, and lifting a set of what is left back to the whole."""

from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, Integers, Mask
from pricing.conflicts.crown import largest_crown
from pricing.conflicts.graph import ConflictGraph
from pricing.conflicts.rules import DROP, FOLD, GAIN, NONE, STEP_SIZE, STEPS, TAKE, Shrinking, apply_rules

_WORK_A_CALL = 20_000
# A crown that takes less than this share of the vertices does not earn another round.
_LEAST_PROGRESS = 0.002


class RuleStage(NamedTuple):
    steps: Indices


class CrownStage(NamedTuple):
    inside: Indices
    payments: Integers


class Core:
    """What is left of a graph. Its heaviest independent set, plus ``gain``, is the whole graph's.

    Vertex k of ``graph`` is vertex ``names[k]`` of the whole, and ``stages`` speak of the whole.
    """

    def __init__(self, whole: ConflictGraph) -> None:
        self.graph, self.names, self.gain = whole, np.arange(whole.order), 0
        self.stages: list[RuleStage | CrownStage] = []
        # Then no independent set of ``graph`` has over half the weight of any connected part.
        self.is_crownless = False
        self._order = whole.order

    def shrink(self, deadline: Deadline) -> None:
        """If time runs out, what has been done stands, and another call carries on."""
        while self.graph.order:
            self._apply_rules(deadline)
            before = self.graph.order
            if before:
                self._take_crown(deadline)
            if self.graph.order >= (1 - _LEAST_PROGRESS) * before:
                return

    def lifted(self, chosen: Mask) -> Mask:
        whole = np.zeros(self._order, bool)
        whole[self.names[chosen]] = True
        for stage in reversed(self.stages):
            if isinstance(stage, CrownStage):
                whole[stage.inside] = True
                continue
            rules, vertices = stage.steps[:, 0], stage.steps[:, 1]
            whole[vertices[rules == TAKE]] = True
            for _, vertex, merged, other in stage.steps[rules == FOLD][::-1].tolist():
                whole[vertex] = not whole[merged]
                if other != NONE:
                    whole[other] = whole[merged]
        return whole

    def projected(self, whole: Mask) -> Mask:
        """Return a set of ``graph`` that is lighter than a set of the whole by at most ``gain``."""
        inside = whole.tolist()
        for stage in self.stages:
            for rule, vertex, first, other in stage.steps.tolist() if isinstance(stage, RuleStage) else ():
                if rule == DROP:
                    inside[vertex] |= inside[first]
                elif rule == FOLD and other != NONE:
                    inside[first] &= inside[other]
        return np.array(inside, bool)[self.names]

    def _apply_rules(self, deadline: Deadline) -> None:
        state = linked_lists(self.graph)
        while not apply_rules(state, _WORK_A_CALL):
            deadline.check()
        if steps := int(state.counters[STEPS]):
            done = state.steps.reshape(-1, STEP_SIZE)[:steps].copy()
            done[:, 1:] = np.where(done[:, 1:] == NONE, NONE, self.names[done[:, 1:]])
            edges = state.head.reshape(-1, 2)
            rest = ConflictGraph(state.weight, edges[edges[:, 0] != NONE])
            self._advance(RuleStage(done), rest, state.weight > 0, int(state.counters[GAIN]))
            self.is_crownless = False

    def _take_crown(self, deadline: Deadline) -> None:
        inside, around, payments = largest_crown(self.graph, deadline)
        if inside.any():
            payments[:, :2] = self.names[payments[:, :2]]
            stage = CrownStage(self.names[inside], payments)
            self._advance(stage, self.graph, ~(inside | around), self.graph.weight_of(inside))
        self.is_crownless = True

    def _advance(self, stage: RuleStage | CrownStage, graph: ConflictGraph, kept: Mask, gain: int) -> None:
        self.stages.append(stage)
        self.graph, self.names, self.gain = graph.induced(kept), self.names[kept], self.gain + gain


def linked_lists(graph: ConflictGraph) -> Shrinking:
    """The kernel links the arcs itself. Vertices of low degree are looked at first."""
    order, arcs = graph.order, graph.edges.size
    return Shrinking(
        arcs=arcs,
        weight=graph.weights.copy(),
        degree=np.zeros(order, np.int32),
        first=np.full(order, NONE, np.int32),
        head=graph.edges.astype(np.int32).ravel(),
        following=np.zeros(arcs, np.int32),
        preceding=np.zeros(arcs, np.int32),
        pending=np.argsort(-graph.degrees, kind="stable").astype(np.int32),
        is_pending=np.ones(order, np.int8),
        steps=np.zeros(STEP_SIZE * order, np.int32),
        counters=np.array([0, order, 0, 0]),
    )

"""The bitset search of one connected graph: a pool of open nodes, and the workers who dive into them."""

import threading
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, Integers, Mask, starts_of
from pricing.basics.pool import Pool, in_parallel
from pricing.conflicts.cover import Cover
from pricing.conflicts.ordering import bit_rows, flags_of
from pricing.conflicts.tree import HEAVIER_SET, STACK_EMPTY, UNBOUNDED, Scopes, Stack, explore
from pricing.native.lanes import WIDTH
from pricing.native.layout import aligned_zeros, whole_vectors
from pricing.native.text import emptied, new_text

# About two milliseconds.
WORK_A_CALL = 4_000_000


class Heaviest:
    """The best independent set so far, which several threads may offer to improve."""

    def __init__(self, weights: Integers) -> None:
        self.chosen = np.zeros(len(weights), bool)
        self.floor = np.zeros(1, np.int64)
        self._weights, self._lock = weights, threading.Lock()

    @property
    def weight(self) -> int:
        return int(self.floor[0])

    def offer(self, chosen: Mask) -> None:
        with self._lock:
            if (weight := self._weights[chosen].sum()) > self.floor[0]:
                self.chosen, self.floor[0] = chosen, weight


class OpenNode(NamedTuple):
    """The sets that add some candidates to the taken vertices. The deepest goes first, to keep them few."""

    negated_depth: int
    ticket: int
    taken: Indices
    candidates: Indices


class Worker:
    """One thread's stack. Vertices are positions in the search's order."""

    def __init__(self, rows: Integers, weights: Integers, floor: Integers, proof_room: int = 0) -> None:
        order, words = rows.shape
        widths = np.array([words, *(2**k for k in range(6, -1, -1) if 3 * 2**k <= 2 * words)])
        starts, row_starts = starts_of(64 * widths), starts_of(64 * widths * widths)
        names, all_weights, all_rows = (
            np.zeros(size, np.int64) for size in (*starts[[-1, -1]], row_starts[-1])
        )
        names[:order], all_weights[:order], all_rows[: rows.size] = np.arange(order), weights, rows.ravel()
        self.scopes = Scopes(len(widths), widths, starts, row_starts, names, all_weights, all_rows)
        by_frame, sets = np.zeros((4, order + 1), np.int64), np.zeros((2, (order + 1) * words), np.int64)
        self.stack = Stack(np.array([-1]), floor, *by_frame, *sets)
        stride = whole_vectors(order) | WIDTH  # An odd number of cache lines spreads a clique over the cache.
        cliques, by_vertex = aligned_zeros(words * stride, int), np.zeros((4, order), np.int64)
        is_weighted = bool((weights != 1).any())
        work, self.proof = np.zeros(1, np.int64), new_text(proof_room)
        capacity, unpaid, forced, forced_by = by_vertex
        scratch = cliques, capacity, unpaid, forced, forced_by, work, self.proof
        self._cover = Cover(all_rows, all_weights, names, is_weighted, stride, *scratch)
        self._taken = np.zeros(0, np.int64)

    def load(self, taken: Indices, candidates: Indices) -> None:
        stack, words = self.stack, self.scopes.words[0]
        flags = np.zeros(64 * words, bool)
        flags[candidates] = True
        stack.candidates[:words] = bit_rows(flags, words)
        stack.weight[0], self._taken = self.scopes.weights[taken].sum(), taken
        stack.depth[0], stack.scope[0], stack.bounded_at[0] = 0, 0, UNBOUNDED

    def explore(self, work: int) -> int:
        return explore(self.stack, self.scopes, self._cover, work)

    def taken_below(self, frame: int) -> Indices:
        return np.concatenate([self._taken, self.stack.taken[:frame]])

    def open_frames(self) -> list[int]:
        """Return the frames that have branches left, the shallowest first."""
        stack, words, frames = self.stack, self.scopes.words, int(self.stack.depth[0]) + 1
        in_use = np.arange(words[0]) < words[stack.scope[:frames], None]
        branches = stack.branches[: in_use.size].reshape(in_use.shape)
        found: list[int] = np.flatnonzero((in_use & (branches != 0)).any(axis=1)).tolist()
        return found

    def give_up(self, frame: int) -> Indices:
        """Return a frame's candidates, and search none of them here."""
        stack, scopes = self.stack, self.scopes
        scope, words = stack.scope[frame], slice(frame * scopes.words[0], (frame + 1) * scopes.words[0])
        local = np.flatnonzero(flags_of(stack.candidates[words], 64 * scopes.words[scope]))
        stack.candidates[words] = stack.branches[words] = 0
        names: Indices = scopes.names[scopes.starts[scope] + local]
        return names


class BitsetSearch:
    def __init__(self, matrix: Mask, weights: Integers, order: Indices, best: Heaviest) -> None:
        self.order, self._best = order, best
        words = (len(order) + 63) // 64
        self.rows = bit_rows(matrix[order].take(order, axis=1), 4 if words == 3 else words)
        self.weights = weights[order]
        self._tickets = count()
        self._pool = Pool([OpenNode(0, next(self._tickets), order[:0], np.arange(len(order)))])
        self._workers: list[Worker] = []
        self._calls_left = 0

    @property
    def is_finished(self) -> bool:
        return self._pool.first() is None

    def run(self, work: int, threads: int, deadline: Deadline) -> None:
        """Search for about so much work in each thread. A later call carries on."""
        while len(self._workers) < threads:
            self._workers.append(Worker(self.rows, self.weights, self._best.floor))
        self._calls_left = threads * max(1, work // WORK_A_CALL)

        def serve(number: int, shared: Deadline) -> None:
            self._pool.serve(lambda node: self._dive(self._workers[number], node, shared), shared)

        in_parallel(serve, threads, deadline)

    def bound(self, known: int, deadline: Deadline) -> int:
        """Lower a known bound, by bisection on the floor at which the open nodes' vertices need no branch."""
        involved = np.zeros(len(self.order), bool)
        for node in self._pool.open_nodes():
            involved[node.taken] = involved[node.candidates] = True
        floor, failed = np.zeros(1, np.int64), self._best.weight - 1
        probe = Worker(self.rows, self.weights, floor)
        while known - failed > 1 and not deadline.passed:
            floor[0] = (known + failed) // 2
            probe.load(self.order[:0], np.flatnonzero(involved))
            known, failed = (
                (int(floor[0]), failed) if probe.explore(0) == STACK_EMPTY else (known, int(floor[0]))
            )
        return known

    def proof(self, names: Indices, room: int) -> Iterator[str]:
        """Search anew, and yield the text of the tree. It begins within the root's line."""
        worker = Worker(self.rows, self.weights, self._best.floor, room)
        worker.scopes.names[: len(names)] = names[self.order]
        worker.load(self.order[:0], np.arange(len(names)))
        while (outcome := worker.explore(WORK_A_CALL)) != HEAVIER_SET:
            yield emptied(worker.proof)
            if outcome == STACK_EMPTY:
                return
        raise RuntimeError("a second search found a set that is heavier than the proven optimum")

    def _dive(self, worker: Worker, node: OpenNode, deadline: Deadline) -> None:
        worker.load(node.taken, node.candidates)
        while (outcome := worker.explore(WORK_A_CALL)) != STACK_EMPTY:
            if outcome == HEAVIER_SET:
                chosen = np.zeros(len(self.order), bool)
                chosen[self.order[worker.taken_below(worker.stack.depth[0])]] = True
                self._best.offer(chosen)
                continue
            self._calls_left -= 1
            if self._calls_left <= 0:
                deadline.stop()
            if deadline.passed:
                return self._hand_back(worker, worker.open_frames())
            if self._pool.is_wanted:
                self._hand_back(worker, worker.open_frames()[:1])

    def _hand_back(self, worker: Worker, frames: list[int]) -> None:
        for frame in frames:
            taken = worker.taken_below(frame)
            self._pool.put(OpenNode(-len(taken), next(self._tickets), taken, worker.give_up(frame)))

"""Sharing a tree search between threads: each dives into an open node, and puts back what it leaves."""

import heapq
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from pricing.basics.clock import Deadline, free_thread_caches

Node = TypeVar("Node", bound=tuple[Any, ...])


class NodePool(Generic[Node]):
    """The open nodes of a tree search, the least first.

    A node that is being searched counts as open until its search returns, so that no bound overlooks it.
    """

    def __init__(self, nodes: list[Node]) -> None:
        self._waiting = sorted(nodes)
        self._in_hand: dict[int, Node] = {}
        self._idle = 0
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def is_wanted(self) -> bool:
        """Say whether a thread has nothing to do."""
        return bool(self._idle and not self._waiting)

    def first(self) -> Node | None:
        with self._changed:
            return min([*self._waiting[:1], *self._in_hand.values()], default=None)

    def open_nodes(self) -> list[Node]:
        with self._changed:
            return [*self._waiting, *self._in_hand.values()]

    def put(self, node: Node) -> None:
        with self._changed:
            heapq.heappush(self._waiting, node)
            self._changed.notify()

    def serve(self, search: Callable[[Node], object], deadline: Deadline) -> None:
        """Search nodes on this thread, until none is left or time is up."""
        while (node := self._take(deadline)) is not None:
            try:
                search(node)
            except BaseException:
                deadline.stop()
                self.put(node)
                raise
            finally:
                with self._changed:
                    del self._in_hand[id(node)]
                    self._changed.notify_all()

    def _take(self, deadline: Deadline) -> Node | None:
        with self._changed:
            while not deadline.passed and (self._waiting or self._in_hand):
                if self._waiting:
                    node = heapq.heappop(self._waiting)
                    self._in_hand[id(node)] = node
                    return node
                self._idle += 1
                self._changed.wait()
                self._idle -= 1
        return None


def in_parallel(work: Callable[[int, Deadline], object], threads: int, deadline: Deadline) -> None:
    """Call ``work`` with each thread's number, and with a deadline that any of them may stop."""
    shared = deadline.stoppable()
    if threads == 1:
        work(0, shared)
        return

    def on_own_thread(number: int) -> None:
        try:
            work(number, shared)
        finally:
            free_thread_caches()

    with ThreadPoolExecutor(threads) as executor:
        for future in [executor.submit(on_own_thread, number) for number in range(threads)]:
            future.result()

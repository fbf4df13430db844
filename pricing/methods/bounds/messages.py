"""The messages' bound for pairs and intervals. docs/methods/pairs-and-intervals.md has the proof."""

from collections.abc import Iterator

import numpy as np

from pricing.basics.clock import Deadline
from pricing.basics.integers import Indices, entries_by_value, peak, total
from pricing.basics.money import Money, simplest
from pricing.methods.bounds.links import Links
from pricing.methods.bounds.passing import MessageNetwork, choose_cells, pass_messages
from pricing.native.layout import aligned_zeros, whole_vectors
from pricing.problem.evaluation import Prices

# Each round cools over so many sweeps. Temperatures are shares of the most that a typical link pays.
_ROUNDS = (15, 45, 135, 405)
_HOT, _COLD = 0.03, 0.0005
# A round that lowers the bound by less than this share is the last.
_LEAST_GAIN = 2e-3
_CELL_PAIRS_A_CALL = 5_000_000
# Messages are rounded to so many bits below a grid step, where a double has them, and kept within 2^60.
_FRACTION_BITS, _DOUBLE_BITS, _LARGEST_MESSAGE = 20, 52, 2.0**60


class Messages:
    """Message passing on some links, which can pause and carry on.

    ``bound`` is proven at all times. ``prices`` are those that the messages suggest, once there are any.
    """

    def __init__(self, links: Links) -> None:
        self._links = links
        arc_starts, self._sides = entries_by_value(links.ends.ravel(), len(links.own))
        self._network = _network(links, arc_starts, self._sides)
        largest = max(peak(links.own), peak(links.tables))
        self._bits = max(0, min(_FRACTION_BITS, _DOUBLE_BITS - largest.bit_length()))
        self._steps = total(links.own.max(axis=1)) + total(links.tables.max(axis=1))
        self._work = self._rounds()
        self.prices: Prices | None = None
        self.is_finished = False

    @property
    def bound(self) -> Money:
        return simplest(self._steps * self._links.grid.step)

    def tighten(self, deadline: Deadline) -> None:
        """Pass messages until they gain too little or time is up. A later call carries on."""
        if self.is_finished or deadline.passed:
            return
        for _ in self._work:
            if deadline.passed:
                self._check()
                break
        else:
            self.is_finished = True
        choose_cells(self._network)
        self.prices = self._links.prices(self._network.chosen)

    def _rounds(self) -> Iterator[None]:
        network = self._network
        worths = self._links.tables.max(axis=1)
        typical = float(worths[worths > 0].mean()) if worths.max() > 0 else 1.0
        arcs = 1 + _CELL_PAIRS_A_CALL // (network.cells * network.width)
        last = self._steps
        for sweeps in _ROUNDS:
            for temperature in typical * np.geomspace(_HOT, _COLD, sweeps):
                coordinate = 0
                while coordinate < network.coordinates:
                    coordinate = pass_messages(network, coordinate, arcs, float(temperature))
                    yield
            steps = self._check()
            if sweeps > _ROUNDS[0] and last - steps <= _LEAST_GAIN * steps:
                return
            last = steps

    def _check(self) -> int:
        """Round the messages, and return their exact bound in grid steps."""
        network = self._network
        rough = np.nan_to_num(
            network.messages.reshape(-1, network.width)[:, : network.cells] * 2.0**self._bits
        )
        messages = np.empty(rough.shape, np.int64)
        messages[self._sides] = np.rint(np.clip(rough, -_LARGEST_MESSAGE, _LARGEST_MESSAGE))
        steps = self._links.bound(messages.reshape(-1, 2, network.cells), self._bits)
        self._steps = min(self._steps, steps)
        return steps


def _network(links: Links, arc_starts: Indices, sides: Indices) -> MessageNetwork:
    """Arc k is link ``sides[k] // 2``, as its end ``sides[k] % 2`` sees it."""
    coordinates = len(links.own)
    cells = links.cells
    width = whole_vectors(links.cells)
    own = aligned_zeros(coordinates * width).reshape(-1, width)
    own[:, :cells] = links.own - links.own.max(axis=1, keepdims=True)
    tables = aligned_zeros(2 * len(sides) * width).reshape(-1, 2 * width)
    tables[:, : 2 * cells - 1] = links.tables[sides // 2]
    if links.subtracts:
        from_first = sides % 2 == 0
        tables[from_first, : 2 * cells - 1] = links.tables[sides[from_first] // 2, ::-1]
    return MessageNetwork(
        coordinates=coordinates,
        cells=cells,
        width=width,
        subtracts=links.subtracts,
        own=own.ravel(),
        arc_starts=arc_starts,
        neighbours=links.ends.ravel()[sides ^ 1],
        opposites=np.argsort(sides)[sides ^ 1],
        tables=tables.ravel(),
        messages=aligned_zeros(len(sides) * width),
        sums=aligned_zeros(width),
        offers=aligned_zeros(peak(np.diff(arc_starts)) * width),
        chosen=np.zeros(coordinates, np.int64),
    )

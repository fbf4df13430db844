"""The best bound without a tree: the messages' where they serve, and the relaxation's on any instance."""

import contextlib
from functools import cache

from pricing.basics.clock import Deadline, OutOfTimeError
from pricing.basics.money import Money, simplest
from pricing.lp.relaxation import Relaxation, warm_up_relaxation
from pricing.methods.bounds.links import links_of
from pricing.methods.bounds.messages import Messages
from pricing.methods.resumable import Resumable
from pricing.problem.curves import own_bound
from pricing.problem.evaluation import Prices, best_of
from pricing.problem.instance import Instance
from pricing.problem.result import Answer, Settings

# Where both bounds serve, the messages' is nearly always the lower.
_MESSAGES_SHARE = 0.8


@cache
def warm_up_bounds() -> None:
    links = links_of(Instance.from_customers([([0, 1], 1)]), Deadline())
    assert links is not None
    Messages(links).tighten(Deadline())
    warm_up_relaxation()


class CheapBound(Resumable):
    """An upper bound on what any real prices earn, which falls from turn to turn.

    The answer's prices are the best that the bounds have suggested. They are rough, and local search can
    improve them. The instance must have customers.

    >>> triangle = Instance.from_customers([([0, 1], 4), ([1, 2], 4), ([0, 2], 4), ([0], 3), ([1], 3)])
    >>> own_bound(triangle), CheapBound(triangle, Settings(Deadline())).take_turn().upper_bound
    (18, 16)
    """

    def __init__(self, instance: Instance, settings: Settings) -> None:
        super().__init__(settings, warm_up_bounds)
        self._instance = instance
        self._has_begun = False
        self._messages: Messages | None = None
        self._relaxation: Relaxation | None = None
        self.prices: Prices = (0,) * instance.num_items

    @property
    def bound(self) -> Money:
        bounds = [source.bound for source in (self._messages, self._relaxation) if source]
        return simplest(min([own_bound(self._instance), *bounds]))

    @property
    def is_finished(self) -> bool:
        if self._settings.deadline.passed:
            return True
        messages, relaxation = self._messages, self._relaxation
        return (
            relaxation is not None and relaxation.is_finished and (messages is None or messages.is_finished)
        )

    def answer(self) -> Answer:
        return Answer(self.prices, self.bound)

    def advance(self, turn: Deadline) -> None:
        if turn.passed or self.is_finished:
            return
        if not self._has_begun:
            self._has_begun = True
            # Narrowing cannot pause, so it may outlast the turn.
            with contextlib.suppress(OutOfTimeError):
                if links := links_of(self._instance, self._settings.deadline.share(0.5)):
                    self._messages = Messages(links)
        if self._messages:
            self._tighten(self._messages, turn.share(_MESSAGES_SHARE))
        if not turn.passed:
            self._relaxation = self._relaxation or Relaxation(self._instance)
            self._tighten(self._relaxation, turn)
        if self._messages:
            self._tighten(self._messages, turn)

    def _tighten(self, source: Messages | Relaxation, deadline: Deadline) -> None:
        if not source.is_finished and not deadline.passed:
            source.tighten(deadline)
            self.prices = best_of(self._instance, self.prices, source.prices)

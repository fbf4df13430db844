"""A clock for tests of pausing, on which the machine's speed does not matter."""

from itertools import count
from types import SimpleNamespace

from pricing.basics import clock

TICK = 0.001


def tick_on_each_look(monkeypatch):
    """Let the deadlines' time pass by one tick whenever it is read, and not otherwise."""
    looks = count()
    fake = SimpleNamespace(monotonic=lambda: TICK * next(looks), process_time=lambda: 0.0)
    monkeypatch.setattr(clock, "time", fake)

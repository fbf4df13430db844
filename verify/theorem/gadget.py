"""A gadget: a function of a graph and ε, which returns a pricing instance and a function ``threshold``.

Its claim is that some prices earn at least ``threshold(k)`` if and only if an independent set has k vertices.
"""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from pricing.basics.errors import InputError, counted, quoted
from pricing.basics.money import Money, exact, readable
from pricing.formats.labels import label_from_json, storable_labels
from pricing.outside.calling import Call
from pricing.outside.functions import user_function
from pricing.outside.loading import Function
from pricing.problem.instance import Instance
from reductions.gadgets.independent_set import reduce_independent_set
from reductions.graphs.simple import Graph, SimpleGraph

BUILT_IN = "builtin"
_WAIVABLE = ("inhomogeneity", "monotone")
_DEFAULT_SECONDS = 60.0
_MOST_EDGES_NAMED = 12


class Built(NamedTuple):
    """``thresholds[k]`` is ``threshold(k)``, for k from 0 to one more than the number of vertices."""

    instance: Instance
    thresholds: tuple[Money, ...]


class Gadget:
    """``source`` is a function, ``file.py:function``, ``module:function`` or ``builtin``."""

    def __init__(
        self, source: str | Function, waive: Iterable[str] | str = (), time_limit: float | None = None
    ) -> None:
        self.name = source if isinstance(source, str) else getattr(source, "__name__", "the gadget")
        self.is_built_in, self._seconds = source == BUILT_IN, time_limit or _DEFAULT_SECONDS
        self.waived = checked_waivers(waive)
        check_source(source)
        self._function = user_function(_built_in if self.is_built_in else source, preload=__name__)
        self.digest = self._function.digest

    def build(self, graph: SimpleGraph, epsilon: Money, seconds: float | None = None) -> Built:
        """A gadget that fails to build has claimed nothing. That is an InputError, and refutes nothing."""
        if graph.weights is not None:
            raise InputError("a gadget's claim is about the size of a set, so it takes no vertex weights")
        arguments = graph.to_networkx(), Fraction(epsilon)
        call = Call("the gadget", arguments, "results", partial(_read, graph.order))
        reply = self._function.call(call, seconds or self._seconds)
        if isinstance(reply.value, Built):
            return reply.value
        # The first frame of a trace is the caller's, and the second the gadget's own.
        frames = re.findall(r'File "(.*)", line (\d+)', reply.stderr)[1:]
        lines = [f" ({os.path.basename(file)}, line {n})" for file, n in frames if file == frames[0][0]]
        line = "".join(lines[-1:])
        raise InputError(
            f"{self.name} {reply.detail}{line}, on {described(graph)} at ε = {readable(epsilon)}"
        )


def check_source(source: str | Function) -> None:
    if not (source == BUILT_IN or callable(source) or re.fullmatch(r".+:\w+", str(source))):
        raise InputError(f"a gadget is file.py:function or {BUILT_IN}, not {quoted(source)}")


def checked_waivers(waive: Iterable[str] | str) -> list[str]:
    waived = sorted({waive} if isinstance(waive, str) else set(waive))
    if unknown := [name for name in waived if name not in _WAIVABLE]:
        raise InputError(f"only {' and '.join(_WAIVABLE)} can be waived, not {quoted(unknown[0])}")
    return waived


def described(graph: SimpleGraph) -> str:
    edges = counted(len(graph.edges), "edge")
    if 0 < len(graph.edges) <= _MOST_EDGES_NAMED:
        edges += f" ({', '.join(edge_names(graph))})"
    return f"{counted(graph.order, 'vertex', 'vertices')} and {edges}"


def edge_names(graph: SimpleGraph) -> list[str]:
    return [f"{graph.labels[u]}–{graph.labels[v]}" for u, v in graph.edges.tolist()]


def _built_in(graph: Graph, epsilon: Fraction) -> tuple[Instance, Callable[[int], int]]:
    reduction = reduce_independent_set(graph, epsilon)
    return reduction.instance, reduction.threshold


def _read(order: int, answer: Any) -> Built:
    """Only numbers and plain names come back, which any process can read and any file can hold."""
    match answer:
        case (Instance() as instance, threshold) if callable(threshold):
            items = tuple(map(label_from_json, storable_labels(instance.items)))
            thresholds = tuple(_threshold(threshold, k) for k in range(order + 2))
            return Built(replace(instance, items=items), thresholds)
    raise InputError(f"a gadget returns an Instance and a function threshold, not {quoted(answer)}")


def _threshold(threshold: Function, size: int) -> Money:
    try:
        value = threshold(size)
    except Exception as error:
        raise InputError(f"threshold({size}) raised {type(error).__name__}: {error}") from error
    return exact(value, f"value of threshold({size})")

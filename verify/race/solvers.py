"""The three kinds of solver, and what one run of each gives."""

import os
import re
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from pricing.basics.apart import started_ahead
from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Money
from pricing.methods.mip.method import load_highs
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.solving import METHODS, solve
from reductions.generation import generate
from verify.outside.commands import Command
from verify.outside.functions import Host, Reply
from verify.outside.groups import Tail, ending
from verify.outside.loading import check_named_for_others

_NAMED = re.compile(r"(\w[\w.+-]*)=(.*)", re.DOTALL)


@dataclass(frozen=True)
class Entry:
    """Prices, or else the ``failure`` as an outcome. Only a built-in method proves a ``bound``."""

    seconds: float
    prices: Prices | None = None
    failure: str = "crashed"
    bound: Money | None = None
    remarks: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Solver:
    """A method's name, ``module:function``, or a command with the name that its user gave it."""

    name: str
    definition: str
    command: Command | None = None

    @classmethod
    def parse(cls, text: str) -> "Solver":
        if not isinstance(text, str):
            raise InputError("a race runs in other processes, so name the solver as module:function")
        if named := _NAMED.fullmatch(text):
            solver = cls(named[1], named[2], Command.parse(named[2]))
        elif text in METHODS or re.fullmatch(r".+:[^\W\d]\w*", text):
            solver = cls(text, text)
        else:
            kinds = f"NAME=COMMAND, module:function, or one of {', '.join(METHODS)}"
            raise InputError(f"a solver is {kinds}; not {quoted(text)}")
        if os.name != "posix" and text not in METHODS:
            raise InputError("racing a solver of your own needs process groups, as Linux and macOS have")
        return solver

    def check(self) -> None:
        """Refuse a function that cannot be loaded."""
        if not self.command and self.name not in METHODS:
            check_named_for_others(self.name)
            with closing(Host(self.name, Tail())) as host:
                host.load()

    def run(self, instance: Instance, seconds: float) -> Entry:
        if self.command:
            return _by_command(self.command, instance, seconds)
        return (_by_method if self.name in METHODS else _by_function)(self.name, instance, seconds)


def _by_method(method: str, instance: Instance, seconds: float) -> Entry:
    warm_up(method)
    try:
        with started_ahead(load_highs) if method == "mip" else nullcontext():
            result = solve(instance, method, time_limit=seconds, threads=1)
    except InputError as refusal:
        return Entry(0.0, remarks={"detail": f"it refused: {refusal}"})
    was_stopped = result.cut_short or (result.status != "optimal" and result.seconds >= seconds)
    remarks = {"detail": result.note, "stopped": was_stopped}
    return Entry(result.seconds, result.prices, bound=result.upper_bound, remarks=remarks)


@cache
def warm_up(method: str) -> None:
    """Load and compile now, so that the first run's time is its own."""
    small = ["random:2,4,0.7"] if method in ("grid", "mip") else ["random:6,16,0.4", "petersen"]
    for spec in small + ["gnp:70,0.3"] * (method in ("auto", "ledger")):
        solve(generate(spec).instance, method, threads=1)


def _by_function(reference: str, instance: Instance, seconds: float) -> Entry:
    """Each run gets a new process, as a command does, and so carries nothing over from the last."""
    printed = Tail()
    with closing(Host(reference, printed)) as host:
        try:
            reply = host.call(instance, seconds)
        except KeyboardInterrupt:  # A worker is out of Ctrl-C's reach, so the function raised this itself.
            reply = Reply(None, "raised", "raised KeyboardInterrupt")
    printed(reply.trace.encode("utf-8", "replace"))
    failure = {"late": "timeout", "invalid": "invalid"}.get(reply.failure or "", "crashed")
    detail = reply.detail and f"it {'ended with ' * (reply.failure == 'died')}{reply.detail}"
    remarks = {"detail": detail, "stopped": reply.was_stopped, "stderr": str(printed)}
    return Entry(reply.seconds, reply.prices, failure, remarks=remarks)


def _by_command(command: Command, instance: Instance, seconds: float) -> Entry:
    """Prices count however the command ends, as some solvers tell their result by the exit status."""
    ran = command.run(instance, seconds)
    if ran.was_stopped:
        failure, how = "timeout", "it was stopped at the time limit"
    else:
        failure = "invalid" if ran.status == 0 else "crashed"
        how = f"it ended with {ending(ran.status)}" if ran.status else ""
    remarks = {
        "detail": "; ".join(filter(None, [how, ran.complaint])),
        "stopped": ran.was_stopped,
        "stderr": ran.err,
        "stdout": ran.out if ran.prices is None else "",
    }
    return Entry(ran.seconds, ran.prices, failure, remarks=remarks)

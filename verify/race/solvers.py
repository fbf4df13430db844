"""The three kinds of solver, and what one run of each gives."""

import os
import re
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from functools import cache

from pricing.basics.apart import started_ahead
from pricing.basics.errors import InputError, quoted
from pricing.methods.mip.method import load_highs
from pricing.outside.calling import Call
from pricing.outside.functions import WorkerFunction, check_digest
from pricing.outside.replies import Reply
from pricing.problem.instance import Instance
from pricing.solving import METHODS, solve
from reductions.generation import generate
from verify.outside.commands import Command
from verify.outside.groups import Tail

_NAMED = re.compile(r"(\w[\w.+-]*)=(.*)", re.DOTALL)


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

    @property
    def is_function(self) -> bool:
        return self.command is None and self.definition not in METHODS

    def run(self, instance: Instance, seconds: float, digest: str | None) -> Reply:
        """A function whose file has another ``digest`` raises LoadError. The reply's detail stands alone."""
        if self.command:
            return self.command.run(instance, seconds)
        if self.is_function:
            return _by_function(self.definition, instance, seconds, digest)
        return _by_method(self.definition, instance, seconds)


def _by_method(method: str, instance: Instance, seconds: float) -> Reply:
    warm_up(method)
    try:
        with started_ahead(load_highs) if method == "mip" else nullcontext():
            result = solve(instance, method, time_limit=seconds, threads=1)
    except InputError as refusal:
        return Reply(failure="raised", detail=f"it refused: {refusal}")
    was_stopped = result.cut_short or (result.status != "optimal" and result.seconds >= seconds)
    return Reply(
        result.prices,
        detail=result.note,
        was_stopped=was_stopped,
        seconds=result.seconds,
        bound=result.upper_bound,
    )


@cache
def warm_up(method: str) -> None:
    """Load and compile now, so that the first run's time is its own."""
    small = ["random:2,4,0.7"] if method in ("grid", "mip") else ["random:6,16,0.4", "petersen"]
    for spec in [*small, "gnp:70,0.3"] if method in ("auto", "ledger") else small:
        solve(generate(spec).instance, method, threads=1)


def _by_function(reference: str, instance: Instance, seconds: float, digest: str | None) -> Reply:
    """Each run gets a new process, as a command does, and so carries nothing over from the last."""
    printed = Tail()
    with closing(WorkerFunction(reference, printed)) as function:
        check_digest(reference, function.digest, digest)
        try:
            reply = function.call(Call.for_prices(instance), seconds)
        except KeyboardInterrupt:  # A worker is out of Ctrl-C's reach, so the function raised this itself.
            reply = Reply(failure="raised", detail="raised KeyboardInterrupt")
    printed(reply.stderr.encode("utf-8", "replace"))
    return replace(reply, detail=reply.detail and f"it {reply.detail}", stderr=str(printed))

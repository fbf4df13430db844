"""A sweep's plan and its cases, and how one case becomes one record."""

import hashlib
import shlex
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Protocol

from pricing.basics.errors import InputError, InputWarning
from pricing.basics.money import exact_text
from pricing.formats.instance_json import Document
from pricing.problem.result import Settings, uninterrupted
from pricing.solving import checked_settings, run
from reductions.families.specs import Spec
from reductions.gadgets.independent_set import Reduction, graph_of
from reductions.graphs.simple import SimpleGraph
from reductions.readers.graph6 import encode_graph6
from reductions.storage import reduction_document
from verify.sources import GraphOptions, NamedGraph, built_graph, reduced
from verify.stress.algorithms import Algorithm
from verify.stress.subjects import Subject
from verify.stress.trial import run_trial
from verify.sweep.journal import SWEEP
from verify.theorem.claim import check_claim
from verify.theorem.gadget import Gadget
from verify.theorem.verification import verify_reduction

Record = dict[str, Any]
# A graph up to this size is kept in its record, as graph6.
_MOST_VERTICES_INLINE = 500


@dataclass(frozen=True)
class Case:
    """``content`` is an error if its source is unreadable. ``path`` is a file that holds this case alone."""

    task: str
    name: str
    family: str
    content: SimpleGraph | Reduction | Document | Spec | InputError
    identity: str
    seed: int | None = None
    epsilon: str | None = None
    path: str | None = None
    reading: tuple[str, ...] = ()
    solver: str | None = None

    @property
    def key(self) -> str:
        text = f"{self.task} {self.identity} {self.seed} {self.epsilon}" + (
            f" {self.solver}" if self.solver else ""
        )
        return hashlib.sha256(text.encode("utf-8", "backslashreplace")).hexdigest()[:24]

    def to_json(self) -> Record:
        described = {"case": self.key, "task": self.task, "source": self.name, "family": self.family}
        return {**described, "seed": self.seed, "epsilon": self.epsilon}


@dataclass(frozen=True)
class Outcome:
    """A record, and the instance to save beside it if it is a counterexample or exists nowhere else."""

    record: Record
    evidence: Document | None = None


class Job(Protocol):
    """What is done with each case. All records of one file share its ``format`` and its settings."""

    format: ClassVar[str]

    def to_json(self) -> Record: ...

    def run(self, case: Case) -> Outcome: ...

    def failure(self, case: Case, cause: str) -> Outcome: ...

    def with_saved(self, case: Case, record: Record, path: str) -> Record: ...


def run_case(job: Job, case: Case) -> Outcome:
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        try:
            outcome = job.run(case)
        except InputError as error:
            return job.failure(case, str(error))
        except Exception as error:
            return job.failure(case, f"{type(error).__name__}: {error}")
    if remarks := [str(warning.message) for warning in caught if warning.category is InputWarning]:
        outcome.record["warnings"] = remarks
    return outcome


class GadgetPlan(NamedTuple):
    """``digest`` is that of the gadget's file, so that a mended gadget does not inherit old verdicts."""

    name: str
    waived: list[str]
    digest: str | None

    @classmethod
    def checked(cls, name: str, waive: Iterable[str] | str) -> "GadgetPlan":
        waived, path = Gadget(name, waive).waived, Path(name.rpartition(":")[0])
        return cls(
            name, waived, hashlib.sha256(path.read_bytes()).hexdigest()[:12] if path.is_file() else None
        )


@dataclass(frozen=True)
class Plan:
    """The job of a sweep: the settings that decide what a case's record means."""

    format: ClassVar[str] = SWEEP
    task: str
    epsilon: tuple[str, ...]
    time_limit: float
    complement: bool
    weighted: bool
    slack: str
    algorithm: str
    guarantee: str | None
    polish: bool
    gadget: GadgetPlan | None = None

    def to_json(self) -> Record:
        """A gadget has a task of its own, so that no sweep without one takes up its file."""
        settings = {**asdict(self), "epsilon": list(self.epsilon)}
        if gadget := settings.pop("gadget"):
            settings |= {"task": "gadget", "gadget": gadget.name, "waive": gadget.waived}
            settings["gadget_digest"] = gadget.digest
        return settings

    def run(self, case: Case) -> Outcome:
        figures, subject = _evaluate(self, case)
        record = _description(self, case) | figures
        if record["verdict"] != "refuted" and (record["rerun"] is not None or self.gadget):
            return Outcome(record)
        return Outcome(record, reduction_document(subject) if isinstance(subject, Reduction) else subject)

    def failure(self, case: Case, cause: str) -> Outcome:
        return Outcome(_description(self, case) | {"verdict": "error", "error": cause})

    def with_saved(self, case: Case, record: Record, path: str) -> Record:
        rerun = None if self.gadget else _rerun(self, case, path, is_saved=True)
        return record | {"saved": path, "rerun": record["rerun"] or rerun}


def _evaluate(plan: Plan, case: Case) -> tuple[Record, Document | Reduction]:
    content = case.content
    if isinstance(content, InputError):
        raise content
    if isinstance(content, Spec) and not content.family.makes_graphs and case.task == "stress":
        subject = Subject.from_family(content, case.seed or 0, None)
    elif isinstance(content, Document):
        subject = Subject.from_file(content)
    else:
        named = (
            built_graph(content, case.seed or 0)
            if isinstance(content, Spec)
            else NamedGraph(case.name, content)
        )
        options = GraphOptions(case.epsilon, None, plan.complement, plan.weighted)
        settings = checked_settings(plan.time_limit, 1, case.seed or 0, slack=plan.slack)
        reduction = reduced(named, GraphOptions() if isinstance(content, Reduction) else options)
        if plan.gadget:
            return _by_gadget(
                Gadget(plan.gadget.name, plan.gadget.waived, plan.time_limit), reduction, settings
            )
        if case.task == "verify":
            verification = verify_reduction(reduction, settings)
            uninterrupted(verification.result)
            return verification.to_json(), reduction
        subject = Subject(reduction_document(reduction), None)
    algorithm = Algorithm(plan.algorithm, plan.guarantee)
    settings = checked_settings(plan.time_limit, 1, case.seed or 0, slack=plan.slack, polish=plan.polish)
    trial = run_trial(subject.document.instance, algorithm, settings, subject.known)
    return trial.to_json(), subject.document


def _by_gadget(gadget: Gadget, reduction: Reduction, settings: Settings) -> tuple[Record, Document]:
    """The built-in reduction only carries the graph and ε here."""
    case = check_claim(gadget, graph_of(reduction), reduction.epsilon, settings)
    scaling = uninterrupted(run(case.built.instance, "scaling", settings))
    return case.to_json() | {"scaling_revenue": exact_text(scaling.revenue)}, case.document()


def _description(plan: Plan, case: Case) -> Record:
    record = case.to_json()
    content, source, before = case.content, case.path, ""
    if isinstance(content, Spec):
        source = str(content)
    elif (
        not source
        and isinstance(content, SimpleGraph)
        and content.weights is None
        and content.order <= _MOST_VERTICES_INLINE
    ):
        record["graph6"] = encode_graph6(content)
        source, before = "-", f"printf '%s\\n' {shlex.quote(record['graph6'])} | "
    record["rerun"] = source and before + _rerun(plan, case, source)
    return record


def _rerun(plan: Plan, case: Case, source: str, *, is_saved: bool = False) -> str:
    """Return the shell command that runs a case again. A saved instance needs no reduction."""
    reduces = case.epsilon is not None and not is_saved
    given = [source, *case.reading] if source == case.path else [source]
    making = (
        ["--epsilon", str(case.epsilon)] + ["--complement"] * plan.complement + ["--weighted"] * plan.weighted
    )
    making = making * reduces
    seed = ["--seed", str(case.seed)] if case.seed else []
    options = ["--time-limit", f"{plan.time_limit:g}", "--slack", plan.slack, "--threads", "1", *seed]
    if plan.gadget:
        options += ["--gadget", plan.gadget.name, *(f"--waive={check}" for check in plan.gadget.waived)]
    if case.task == "verify":
        return shlex.join(["hardprice", "verify", *given, *making, *options])
    options += ["--algorithm", plan.algorithm] + ["--polish"] * plan.polish
    options += ["--guarantee", plan.guarantee] if plan.guarantee else []
    if not reduces:
        return shlex.join(["hardprice", "stress", *given, *options])
    reduction = shlex.join(["hardprice", "reduce", *given, *making, *seed, "-o", "-"])
    return f"{reduction} | {shlex.join(['hardprice', 'stress', '-', *options])}"

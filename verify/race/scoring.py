"""How one solver's run on one instance becomes one record."""

from dataclasses import asdict, dataclass, replace
from typing import ClassVar

from pricing.basics.errors import InputError
from pricing.basics.money import Money, exact_text
from pricing.formats.instance_json import Document
from pricing.problem.evaluation import revenue
from pricing.problem.repair import repair_prices
from reductions.families.specs import Spec
from reductions.generation import generate_member, generated_document
from reductions.independent_set import Reduction
from reductions.storage import known_optimum, reduction_document, stored_reduction
from verify.race.solvers import Solver
from verify.sources import GraphOptions, NamedGraph, built_graph, reduced
from verify.stress.trial import ratio_of
from verify.sweep.cases import Case, Outcome, Record
from verify.sweep.journal import RACE


@dataclass(frozen=True)
class Race:
    """The settings that all records of a race share. Solvers are not among them, so more can join later."""

    format: ClassVar[str] = RACE
    time_limit: float
    complement: bool
    weighted: bool

    def to_json(self) -> Record:
        return asdict(self)

    def run(self, case: Case) -> Outcome:
        assert case.solver
        document = self._document(case)
        instance, optimum, reduction = document.instance, known_optimum(document), stored_reduction(document)
        entry = Solver.parse(case.solver).run(replace(instance, provenance={}), self.time_limit)
        prices = None if entry.prices is None else repair_prices(instance, entry.prices)
        earned = None if prices is None else revenue(instance, prices)
        is_proven = earned is not None and earned == entry.bound
        if optimum is None and is_proven:
            optimum = earned
        outcome = entry.failure if earned is None else outcome_of(earned, optimum)
        if optimum is not None and entry.bound is not None and entry.bound < optimum:
            outcome = "refuted"
        base = reduction.base_revenue if reduction else None
        amounts = {
            "revenue": earned,
            "optimum": optimum,
            "ratio": None if earned is None or optimum is None else ratio_of(optimum, earned),
            "base_revenue": base,
            "surplus": None if earned is None or base is None else earned - base,
        }
        record = _description(case) | {"outcome": outcome, "seconds": round(entry.seconds, 6)}
        record |= {key: None if amount is None else exact_text(amount) for key, amount in amounts.items()}
        record |= {"proven": is_proven, "items": instance.num_items, "rows": instance.num_rows}
        record |= {key: remark for key, remark in entry.remarks.items() if remark}
        if outcome != "refuted" or prices is None:
            return Outcome(record)
        return Outcome(record | {"prices": list(map(exact_text, prices))}, document)

    def failure(self, case: Case, cause: str) -> Outcome:
        blank = {"outcome": "error", "seconds": 0.0, "revenue": None, "optimum": None}
        return Outcome(_description(case) | blank | {"detail": cause})

    def with_saved(self, case: Case, record: Record, path: str) -> Record:
        return record | {"saved": path}

    def _document(self, case: Case) -> Document:
        content, seed = case.content, case.seed or 0
        if isinstance(content, InputError):
            raise content
        if isinstance(content, Document):
            return content
        if isinstance(content, Reduction):
            return reduction_document(content)
        # A construction's optimum is not that of the complement.
        if isinstance(content, Spec) and not (
            content.family.makes_graphs and (self.complement or self.weighted)
        ):
            return generated_document(generate_member(content, seed, case.epsilon))
        named = built_graph(content, seed) if isinstance(content, Spec) else NamedGraph(case.name, content)
        return reduction_document(
            reduced(named, GraphOptions(case.epsilon, None, self.complement, self.weighted))
        )


def outcome_of(earned: Money, optimum: Money | None) -> str:
    if optimum is None:
        return "unproven"
    return "refuted" if earned > optimum else "optimal" if earned == optimum else "suboptimal"


def _description(case: Case) -> Record:
    assert case.solver
    solver = Solver.parse(case.solver)
    return case.to_json() | {
        "instance": replace(case, solver=None).key,
        "solver": solver.name,
        "definition": solver.definition,
    }

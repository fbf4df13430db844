"""How one solver's run on one instance becomes one record."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import ClassVar

from pricing.basics.clock import Deadline
from pricing.basics.errors import InputError, warn
from pricing.basics.money import Money, exact_text
from pricing.formats.instance_json import Document
from pricing.problem.evaluation import Prices, revenue
from pricing.problem.instance import Instance
from pricing.problem.repair import repair_prices
from pricing.problem.structure import inhomogeneity
from pricing.solving import best_bound
from reductions.families.specs import Spec
from reductions.gadgets.independent_set import Reduction
from reductions.generation import Generated, generate_member, generated_document
from reductions.storage import known_optimum, stored_reduction
from verify.outside.functions import Late, alarm
from verify.outside.groups import GRACE_SECONDS
from verify.race.solvers import Solver
from verify.sources import GraphOptions, NamedGraph, built_graph, reduced
from verify.stress.trial import ratio_of
from verify.sweep.cases import Case, Outcome, Record
from verify.sweep.journal import RACE

_MOST_SECONDS_TO_BOUND = 5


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
        instance, optimum, reduction, document = self._contest(case)
        entry = Solver.parse(case.solver).run(replace(instance, provenance={}), self.time_limit)
        scoring = Deadline.after(max(self.time_limit - entry.seconds, self.time_limit / 10, GRACE_SECONDS))
        prices = entry.prices
        if prices is not None and entry.bound is None:  # A built-in method's prices are exact.
            prices = _repaired(instance, prices, scoring)
        earned = None if prices is None else revenue(instance, prices)
        is_proven = earned is not None and earned == entry.bound
        bound = earned if optimum is None and is_proven else optimum
        if bound is None:
            bound = best_bound(instance, scoring.share(1, _MOST_SECONDS_TO_BOUND))
            bound = bound if entry.bound is None else min(bound, entry.bound)
        if earned is not None and earned >= bound:
            optimum = bound
        outcome = entry.failure if earned is None else outcome_of(earned, optimum)
        if optimum is not None and entry.bound is not None and entry.bound < optimum:
            outcome = "refuted"
        base = reduction.base_revenue if reduction else None
        amounts = {
            "revenue": earned,
            "optimum": optimum,
            "upper_bound": bound,
            "ratio": None if earned is None or optimum is None else ratio_of(optimum, earned),
            "inhomogeneity": inhomogeneity(instance),
            "base_revenue": base,
            "surplus": None if earned is None or base is None else earned - base,
        }
        record = _description(case) | {"outcome": outcome, "seconds": round(entry.seconds, 6)}
        record |= {key: None if amount is None else exact_text(amount) for key, amount in amounts.items()}
        record |= {"proven": is_proven, "items": instance.num_items, "rows": instance.num_rows}
        record |= {key: remark for key, remark in entry.remarks.items() if remark}
        if outcome != "refuted" or prices is None:
            return Outcome(record)
        return Outcome(record | {"prices": list(map(exact_text, prices))}, document())

    def failure(self, case: Case, cause: str) -> Outcome:
        blank = {"outcome": "error", "seconds": 0.0, "revenue": None, "optimum": None}
        return Outcome(_description(case) | blank | {"detail": cause})

    def with_saved(self, case: Case, record: Record, path: str) -> Record:
        return record | {"saved": path}

    def _contest(self, case: Case) -> tuple[Instance, Money | None, Reduction | None, Callable[[], Document]]:
        """Return the instance, its known optimum and its reduction, and a way to save them."""
        content, seed = case.content, case.seed or 0
        if isinstance(content, InputError):
            raise content
        if isinstance(content, Document):
            return content.instance, known_optimum(content), stored_reduction(content), lambda: content
        if isinstance(content, Reduction):
            made = Generated(content.instance, content)
        # A construction's optimum is not that of the complement.
        elif isinstance(content, Spec) and not (
            content.family.makes_graphs and (self.complement or self.weighted)
        ):
            made = generate_member(content, seed, case.epsilon)
        else:
            named = (
                built_graph(content, seed) if isinstance(content, Spec) else NamedGraph(case.name, content)
            )
            reduction = reduced(named, GraphOptions(case.epsilon, None, self.complement, self.weighted))
            made = Generated(reduction.instance, reduction)
        return made.instance, made.optimum, made.reduction, lambda: generated_document(made)


def _repaired(instance: Instance, prices: Prices, deadline: Deadline) -> Prices:
    with suppress(Late), alarm(deadline.remaining):
        return repair_prices(instance, prices)
    warn("there was no time to repair the prices, so they are scored as given")
    return prices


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

"""The proof that no independent set of some conflicts is heavier: shrinking steps, then a tree a part."""

from collections.abc import Iterator

from pricing.basics.clock import run_native
from pricing.basics.integers import Indices
from pricing.basics.money import Money
from pricing.certificates.large_weights import plain_proof
from pricing.certificates.lines import (
    DISAGREEMENT,
    PROOF_ROOM,
    NoCertificateError,
    in_batches,
    in_quotes,
    line,
)
from pricing.conflicts.heaviest import HeaviestSet, warm_up_conflicts
from pricing.conflicts.rules import DROP, FOLD, NONE, TAKE
from pricing.conflicts.shrinking import CrownStage, RuleStage
from pricing.methods.ledger.bound import Ledger
from pricing.native.compiling import load_kernels
from pricing.problem.result import Settings

_KINDS = {TAKE: "take", DROP: "drop", FOLD: "fold"}


def heaviest_set_proof(ledger: Ledger, optimum: Money, settings: Settings) -> Iterator[str]:
    target = int(optimum / ledger.unit) - ledger.base
    if not ledger.conflicts.fits_kernels:
        yield from plain_proof(ledger, target)
        return
    load_kernels(warm_up_conflicts, settings.deadline)
    solver, clock = HeaviestSet(ledger.conflicts, settings.seed), settings.deadline.stoppable()
    if run_native(lambda: solver.reach(target, settings.cores, clock), clock.stop, settings.deadline):
        raise KeyboardInterrupt
    settings.deadline.check()
    if solver.obstacle:
        raise NoCertificateError(solver.obstacle)
    if solver.standing().weight != target:
        raise RuntimeError(DISAGREEMENT)
    unit = solver.unit * ledger.unit
    for stage in solver.core.stages:
        yield from in_batches(_steps(stage, ledger.items, unit))
    for vertices, part in solver.parts or []:
        names, search = ledger.items[solver.core.names[vertices]], part.current_search()
        root = line("part", in_quotes(part.best.weight * unit), names[search.order].tolist())
        yield root.removesuffix("]\n")
        yield from search.proof(names, PROOF_ROOM)


def _steps(stage: RuleStage | CrownStage, items: Indices, unit: Money) -> Iterator[str]:
    if isinstance(stage, RuleStage):
        for rule, *vertices in stage.steps.tolist():
            yield line(_KINDS[rule], *(items[vertex] for vertex in vertices if vertex != NONE))
        return
    # Once a crown has paid off its neighbours, it has none left.
    for payer, neighbour, amount in stage.payments.tolist():
        yield line("pay", items[payer], items[neighbour], in_quotes(amount * unit))
    yield from (line("take", item) for item in items[stage.inside].tolist())

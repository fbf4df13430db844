"""The lines for the steps by which a graph was shrunk."""

from collections.abc import Iterator

from pricing.basics.integers import Indices
from pricing.basics.money import Money
from pricing.certificates.lines import in_quotes, line
from pricing.conflicts.rules import DROP, FOLD, NONE, TAKE
from pricing.conflicts.shrinking import CrownStage, RuleStage

_KINDS = {TAKE: "take", DROP: "drop", FOLD: "fold"}


def shrinking_steps(stage: RuleStage | CrownStage, items: Indices, unit: Money) -> Iterator[str]:
    if isinstance(stage, RuleStage):
        for rule, *vertices in stage.steps.tolist():
            yield line(_KINDS[rule], *(items[vertex] for vertex in vertices if vertex != NONE))
        return
    # Once a crown has paid off its neighbours, it has none left.
    for payer, neighbour, amount in stage.payments.tolist():
        yield line("pay", items[payer], items[neighbour], in_quotes(amount * unit))
    yield from (line("take", item) for item in items[stage.inside].tolist())

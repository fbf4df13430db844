"""The records of a race, judged together, and summed up by solver."""

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

from pricing.basics.money import Money, exact, exact_text, near_one, saturated
from pricing.formats.source import PathLike
from verify.race.scoring import outcome_of
from verify.stress.trial import ratio_of
from verify.sweep.journal import OUTCOMES, RACE, checked_records


class Run(NamedTuple):
    """``best`` is the optimum, or else the most that any solver earned on the instance."""

    outcome: str
    solver: str
    source: str
    family: str
    seed: int | None
    epsilon: Money | None
    seconds: float
    revenue: Money | None
    optimum: Money | None
    best: Money | None
    base_revenue: Money | None
    proven: bool
    detail: str
    definition: str
    time_limit: float
    instance: str

    @property
    def ratio(self) -> Fraction | None:
        """None without prices, and for prices that earn nothing."""
        return None if self.revenue is None or self.best is None else ratio_of(self.best, self.revenue)

    @property
    def surplus(self) -> Money | None:
        return None if self.revenue is None or self.base_revenue is None else self.revenue - self.base_revenue

    @property
    def surplus_share(self) -> float | None:
        """On a reduction, how much of the best surplus over the base it earned. No prices earn none."""
        if self.base_revenue is None or self.best is None or self.best <= self.base_revenue:
            return None
        return saturated(Fraction(max(0, self.surplus or 0), self.best - self.base_revenue))


def load_runs(paths: Iterable[PathLike]) -> list[Run]:
    """An optimum that one run has proven holds for all runs on that instance."""
    runs = list(dict(checked_records(paths, RACE, _keyed_run)).values())
    optima: dict[str, Money] = {}
    most: dict[str, Money] = {}
    for run in runs:
        if run.optimum is not None:
            optima[run.instance] = min(run.optimum, optima.get(run.instance, run.optimum))
        if run.revenue is not None:
            most[run.instance] = max(run.revenue, most.get(run.instance, 0))
    labels, judged = _labels(runs), []
    for run in runs:
        optimum = optima.get(run.instance)
        is_open = run.revenue is not None and run.outcome != "refuted"
        judged.append(
            run._replace(
                solver=labels[run.solver, run.definition, run.time_limit],
                outcome=outcome_of(run.revenue or 0, optimum) if is_open else run.outcome,
                optimum=optimum,
                best=optima.get(run.instance, most.get(run.instance)),
            )
        )
    return judged


def _keyed_run(record: dict[str, Any]) -> tuple[tuple[str, str], Run]:
    def amount(key: str) -> Money | None:
        return None if record.get(key) is None else exact(record[key])

    settings = record["settings"]
    last_words = (
        str(record.get("stderr") or "").strip().splitlines()[-1:] if record["revenue"] is None else []
    )
    return (record["case"], str(settings)), Run(
        outcome=record["outcome"],
        solver=str(record["solver"]),
        source=record["source"],
        family=record["family"],
        seed=None if record["seed"] is None else int(record["seed"]),
        epsilon=amount("epsilon"),
        seconds=float(record["seconds"]),
        revenue=amount("revenue"),
        optimum=amount("optimum"),
        best=None,
        base_revenue=amount("base_revenue"),
        proven=bool(record.get("proven")),
        detail="; its last words: ".join(
            [str(record.get("detail", "")), *(line[-200:] for line in last_words)]
        ),
        definition=str(record["definition"]),
        time_limit=float(settings["time_limit"]),
        instance=f"{record['instance']}{'c' * settings['complement']}{'w' * settings['weighted']}",
    )


def _labels(runs: Sequence[Run]) -> dict[tuple[str, str, float], str]:
    """Tell apart the solvers that share a name, but not a command or a time limit."""
    labels, uses = {}, Counter[str]()
    for name, definition, limit in dict.fromkeys((r.solver, r.definition, r.time_limit) for r in runs):
        uses[name] += 1
        labels[name, definition, limit] = name if uses[name] == 1 else f"{name} #{uses[name]}"
    return labels


class Standing(NamedTuple):
    solver: str
    runs: list[Run]

    @property
    def outcomes(self) -> Counter[str]:
        return Counter(run.outcome for run in self.runs)

    @property
    def proofs(self) -> int:
        return sum(run.proven for run in self.runs)

    @property
    def worst_ratio(self) -> Fraction | None:
        """Over the runs with prices. None if there are none, or if some earn nothing."""
        ratios = [run.ratio for run in self.runs if run.revenue is not None]
        return None if None in ratios else max(filter(None, ratios), default=None)

    @property
    def surplus_share(self) -> float | None:
        shares = [share for run in self.runs if (share := run.surplus_share) is not None]
        return fmean(shares) if shares else None

    @property
    def seconds(self) -> float:
        return sum(run.seconds for run in self.runs)

    def to_json(self) -> dict[str, Any]:
        return {
            "solver": self.solver,
            "runs": len(self.runs),
            "outcomes": dict(self.outcomes),
            "proven": self.proofs,
            "worst_ratio": self.worst_ratio and exact_text(self.worst_ratio),
            "surplus_share": self.surplus_share,
            "seconds": round(self.seconds, 3),
        }


def standings(runs: Sequence[Run]) -> list[Standing]:
    """The most optima come first, then the most proofs, the most runs with prices and the best ratio."""
    by_solver: dict[str, list[Run]] = {}
    for run in runs:
        by_solver.setdefault(run.solver, []).append(run)

    def rank(standing: Standing) -> tuple[int, int, int, Money, str]:
        priced = sum(run.ratio is not None for run in standing.runs)
        return (
            -standing.outcomes["optimal"],
            -standing.proofs,
            -priced,
            standing.worst_ratio or 0,
            standing.solver,
        )

    return sorted((Standing(*entry) for entry in by_solver.items()), key=rank)


def standings_table(ranked: Sequence[Standing]) -> list[list[str]]:
    """Return a header and a row a solver. A column that would be empty is left out."""
    columns = {"solver": [s.solver for s in ranked], "runs": [f"{len(s.runs):,}" for s in ranked]}
    for outcome in OUTCOMES:
        if outcome == "optimal" or any(s.outcomes[outcome] for s in ranked):
            columns[outcome] = [f"{s.outcomes[outcome]:,}" for s in ranked]
    columns["own proofs"] = [f"{s.proofs:,}" if s.proofs else "–" for s in ranked]
    columns["worst ratio"] = [_worst(s) for s in ranked]
    columns["surplus"] = ["–" if s.surplus_share is None else f"{s.surplus_share:.1%}" for s in ranked]
    columns["time"] = [f"{s.seconds:,.2f} s" for s in ranked]
    kept = [[title, *cells] for title, cells in columns.items() if set(cells) != {"–"}]
    return [list(row) for row in zip(*kept, strict=True)]


def _worst(standing: Standing) -> str:
    if standing.worst_ratio is not None:
        return near_one(standing.worst_ratio)
    return "infinite" if any(run.revenue is not None for run in standing.runs) else "–"

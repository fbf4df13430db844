"""The records of a race, judged together, and summed up by solver."""

import re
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

_PARTICULARS = re.compile(r"[0-9][0-9.,e+/-]*|'[^']*'")
_WARNING = re.compile(r"warning\b", re.IGNORECASE)
_STOPPED = "it ran into the time limit, and its prices by then count"


class Run(NamedTuple):
    """The optimum lies between ``best``, which some prices earn, and ``upper_bound``, if one is recorded."""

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
    inhomogeneity: Money | None
    upper_bound: Money | None
    stopped: bool
    warnings: str
    digest: str | None

    @property
    def ratio(self) -> Fraction | None:
        """The least that optimum / revenue can be. None without prices, and for prices that earn nothing."""
        return self._ratio_of(self.best)

    @property
    def ratio_bound(self) -> Fraction | None:
        return self._ratio_of(self.upper_bound)

    def _ratio_of(self, amount: Money | None) -> Fraction | None:
        return None if self.revenue is None or amount is None else ratio_of(amount, self.revenue)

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
    """A bound that one run has proven holds for all runs on that instance, and prices may meet it."""
    runs = list(dict(checked_records(paths, RACE, _keyed_run)).values())
    bounds: dict[str, Money] = {}
    most: dict[str, Money] = {}
    for run in runs:
        if run.upper_bound is not None:
            bounds[run.instance] = min(run.upper_bound, bounds.get(run.instance, run.upper_bound))
        if run.revenue is not None:
            most[run.instance] = max(run.revenue, most.get(run.instance, 0))
    settled = {run.instance for run in runs if run.optimum is not None}
    optima = {key: bound for key, bound in bounds.items() if key in settled or most.get(key, -1) >= bound}
    alphas = {run.instance: run.inhomogeneity for run in runs if run.inhomogeneity}
    labels, judged = _labels(runs), []
    for run in runs:
        optimum = optima.get(run.instance)
        is_open = run.revenue is not None and run.outcome != "refuted"
        judged.append(
            run._replace(
                solver=labels[_identity(run)],
                outcome=outcome_of(run.revenue or 0, optimum) if is_open else run.outcome,
                optimum=optimum,
                best=optima.get(run.instance, most.get(run.instance)),
                upper_bound=bounds.get(run.instance),
                inhomogeneity=alphas.get(run.instance),
            )
        )
    return judged


def _keyed_run(record: dict[str, Any]) -> tuple[tuple[str, str], Run]:
    def amount(key: str) -> Money | None:
        return None if record.get(key) is None else exact(record[key])

    settings, detail = record["settings"], str(record.get("detail", ""))
    printed = [line[-200:] for line in str(record.get("stderr") or "").strip().splitlines()]
    last_words = printed[-1:] if record["revenue"] is None else []
    warnings = [*record.get("warnings", []), *filter(_WARNING.search, printed)]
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
        detail="; its last words: ".join([detail, *(line for line in last_words if line not in detail)]),
        definition=str(record["definition"]),
        time_limit=float(settings["time_limit"]),
        instance=f"{record['instance']}{'c' * settings['complement']}{'w' * settings['weighted']}",
        inhomogeneity=amount("inhomogeneity"),
        upper_bound=amount("upper_bound" if record["optimum"] is None else "optimum"),
        stopped=bool(record.get("stopped")),
        warnings="\n".join(warnings),
        digest=record.get("digest"),
    )


def _identity(run: Run) -> tuple[object, ...]:
    return run.solver, run.definition, run.digest, run.time_limit


def _labels(runs: Sequence[Run]) -> dict[tuple[object, ...], str]:
    """Tell apart the solvers that share a name, but not a command, a digest or a time limit."""
    labels, uses = {}, Counter[str]()
    for identity, name in {_identity(run): run.solver for run in runs}.items():
        uses[name] += 1
        labels[identity] = name if uses[name] == 1 else f"{name} #{uses[name]}"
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
        return _greatest([run.ratio for run in self.runs if run.revenue is not None])

    @property
    def worst_ratio_bound(self) -> Fraction | None:
        return _greatest([run.ratio_bound for run in self.runs if run.revenue is not None])

    @property
    def troubles(self) -> list[tuple[str, str, list[Run]]]:
        """Failures, time-outs and warnings, each with its first words and all runs that say much the same."""
        found: dict[tuple[str, str], tuple[str, str, list[Run]]] = {}
        for run in self.runs:
            has_failed = run.revenue is None or run.outcome == "refuted"
            own = [(run.outcome, run.detail)] if has_failed else [("stopped", _STOPPED)] * run.stopped
            own += [("warning", line) for line in run.warnings.splitlines()]
            for kind, words in own:
                struck = found.setdefault((kind, _PARTICULARS.sub("", words)), (kind, words, []))[2]
                if not struck or struck[-1] is not run:
                    struck.append(run)
        return sorted(found.values(), key=lambda trouble: (trouble[0] == "warning", -len(trouble[2])))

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
            "worst_ratio_bound": self.worst_ratio_bound and exact_text(self.worst_ratio_bound),
            "surplus_share": self.surplus_share,
            "seconds": round(self.seconds, 3),
        }


def _greatest(ratios: list[Fraction | None]) -> Fraction | None:
    return None if None in ratios else max(filter(None, ratios), default=None)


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
    knows_an_optimum = any(run.optimum is not None for s in ranked for run in s.runs)
    for outcome in OUTCOMES:
        if (outcome == "optimal" and knows_an_optimum) or any(s.outcomes[outcome] for s in ranked):
            columns[outcome] = [f"{s.outcomes[outcome]:,}" for s in ranked]
    columns["own proofs"] = [f"{s.proofs:,}" if s.proofs else "–" for s in ranked]
    columns["worst ratio"] = [_worst(s) for s in ranked]
    columns["surplus"] = ["–" if s.surplus_share is None else f"{s.surplus_share:.1%}" for s in ranked]
    columns["time"] = [f"{s.seconds:,.2f} s" for s in ranked]
    kept = [[title, *cells] for title, cells in columns.items() if set(cells) != {"–"}]
    return [list(row) for row in zip(*kept, strict=True)]


def interval_text(least: Fraction, most: Fraction | None) -> str:
    if most is None:
        return f"≥ {near_one(least)}"
    return near_one(least) if least == most else f"{near_one(least)} to {near_one(most)}"


def _worst(standing: Standing) -> str:
    if standing.worst_ratio is not None:
        return interval_text(standing.worst_ratio, standing.worst_ratio_bound)
    return "infinite" if any(run.revenue is not None for run in standing.runs) else "–"

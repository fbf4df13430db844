"""The race itself: a sweep whose cases are the pairs of an instance and a solver."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Number
from pricing.formats.hints import ColumnChoice, Hints
from pricing.formats.source import PathLike
from verify.race.scoring import Race
from verify.race.solvers import Solver
from verify.sweep.listing import Listing
from verify.sweep.runner import DEFAULT_SECONDS, SweepProgress, checked_epsilons, checked_limit, run_cases


def compare(
    sources: Sequence[PathLike] | PathLike,
    solvers: Sequence[str] | str,
    output: PathLike,
    *,
    time_limit: float = DEFAULT_SECONDS,
    seeds: range = range(1),
    epsilon: Sequence[Number] | Number | None = None,
    complement: bool = False,
    weighted: bool = False,
    format: str | None = None,
    columns: ColumnChoice = None,
    literal: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    on_case: Callable[[SweepProgress, dict[str, Any] | None], object] | None = None,
) -> SweepProgress:
    """Run each solver on each instance, appending a JSON line a run to ``output``. Called again, it resumes.

    A solver is a method's name, ``module:function``, or ``NAME=COMMAND``, such as
    ``"mine=./solver {instance.txt} {prices} {seconds}"``. The ``verdicts`` of the result count the
    outcomes. The other arguments are those of :func:`run_sweep`.
    """
    race = Race(checked_limit(time_limit), complement, weighted)
    entrants = {text: Solver.parse(text) for text in ([solvers] if isinstance(solvers, str) else solvers)}
    if not entrants:
        raise InputError("a race needs a solver")
    [(name, count)] = Counter(solver.name for solver in entrants.values()).most_common(1)
    if count > 1:
        raise InputError(f"two solvers are named {quoted(name)}")
    hints = Hints.checked(columns, literal)
    listing = Listing(sources, output, "compare", checked_epsilons(epsilon), seeds, format, hints)
    for solver in entrants.values():
        solver.check()
    runs = (replace(case, solver=text) for case in listing for text in entrants)
    instances = listing.estimate()
    return run_cases(race, runs, instances and instances * len(entrants), output, workers, scheduler, on_case)

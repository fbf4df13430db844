"""The race itself: a sweep whose cases are the pairs of an instance and a solver."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Unpack

from pricing.basics.errors import InputError, quoted
from pricing.basics.money import Number
from pricing.formats.source import PathLike
from pricing.outside.functions import current_digest
from verify.race.scoring import Race
from verify.race.solvers import Solver
from verify.sources import Reading, checked_reading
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
    workers: int | None = None,
    scheduler: str | None = None,
    on_case: Callable[[SweepProgress, dict[str, Any] | None], object] | None = None,
    **reading: Unpack[Reading],
) -> SweepProgress:
    """Run each solver on each instance, appending a JSON line a run to ``output``. Called again, it resumes.

    A solver is a method's name, ``module:function``, or ``NAME=COMMAND``, such as
    ``"mine=./solver {instance.txt} {prices} {seconds}"``. The ``verdicts`` of the result count the
    outcomes. A function whose file has been edited is another solver, and runs anew. The other arguments
    and the errors are those of :func:`run_sweep`.
    """
    time_limit = checked_limit(time_limit)
    entrants = {text: Solver.parse(text) for text in ([solvers] if isinstance(solvers, str) else solvers)}
    if not entrants:
        raise InputError("a race needs a solver")
    [(name, count)] = Counter(solver.name for solver in entrants.values()).most_common(1)
    if count > 1:
        raise InputError(f"two solvers are named {quoted(name)}")
    format, hints = checked_reading(reading)
    listing = Listing(sources, output, "compare", checked_epsilons(epsilon), seeds, format, hints)
    digests = {
        text: current_digest(solver.definition) for text, solver in entrants.items() if solver.is_function
    }
    race = Race(time_limit, complement, weighted, digests)
    runs = (replace(case, solver=text, digest=digests.get(text)) for case in listing for text in entrants)
    instances = listing.estimate()
    return run_cases(race, runs, instances and instances * len(entrants), output, workers, scheduler, on_case)

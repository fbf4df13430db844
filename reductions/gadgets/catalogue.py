"""The built-in reductions by name."""

from pricing.basics.errors import InputError, quoted
from reductions.gadgets.coverage import CoverageReduction
from reductions.gadgets.highway import HighwayReduction
from reductions.gadgets.independent_set import IndependentSetReduction
from reductions.gadgets.max_cut import MaxCutReduction
from reductions.gadgets.reduction import DEFAULT_REDUCTION, Reduction

_KINDS: tuple[type[Reduction], ...] = (
    IndependentSetReduction,
    HighwayReduction,
    MaxCutReduction,
    CoverageReduction,
)
REDUCTIONS = {kind.name: kind for kind in _KINDS}


def reduction_named(name: str | None) -> type[Reduction]:
    """Return a kind of reduction, for ``reduce_graph``, or raise an InputError that lists the kinds.

    None stands for the default, ``independent-set``.

    >>> reduction_named("highway").problem.name
    'independent-set'
    """
    if name is None:
        return REDUCTIONS[DEFAULT_REDUCTION]
    if not isinstance(name, str) or name not in REDUCTIONS:
        raise InputError(f"there is no reduction {quoted(name)}; choose from {', '.join(REDUCTIONS)}")
    return REDUCTIONS[name]

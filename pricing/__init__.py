"""The single-minded bundle pricing problem: instances, exact evaluation, solvers and files.

The names listed here are the public interface. The modules below are free to change.
"""

from pricing.approximation.polish import best_prices
from pricing.approximation.scaling import ScalingClass, scaling_classes
from pricing.errors import InputError, InputWarning
from pricing.evaluation import revenue, winners
from pricing.formats.instances import read_instance, write_instance
from pricing.formats.prices import read_prices
from pricing.instance import Customer, Instance
from pricing.methods import METHODS, solve
from pricing.monotonicity import is_monotone, monotonicity_violation
from pricing.repair import repair_prices
from pricing.result import Result
from pricing.structure import inhomogeneity
from pricing.version import __version__

__all__ = [
    "METHODS",
    "Customer",
    "InputError",
    "InputWarning",
    "Instance",
    "Result",
    "ScalingClass",
    "__version__",
    "best_prices",
    "inhomogeneity",
    "is_monotone",
    "monotonicity_violation",
    "read_instance",
    "read_prices",
    "repair_prices",
    "revenue",
    "scaling_classes",
    "solve",
    "winners",
    "write_instance",
]

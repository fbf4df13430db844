"""Checks and experiments: Theorem 1, the approximation's guarantees, sweeps and their reports.

The names listed here are the public interface. The modules below are free to change.
"""

from verify.checks import Check
from verify.theorem1 import Verification, verify_theorem1

__all__ = ["Check", "Verification", "verify_theorem1"]

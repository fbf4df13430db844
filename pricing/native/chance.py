"""Seeded random numbers for kernels."""

import numpy as np

from pricing.native.compiling import kernel
from pricing.native.pointers import RandomStatePointer


@kernel
def random_unit(state: RandomStatePointer) -> float:
    """Return a number in (0, 1) from SplitMix64, whose state is one unsigned word."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (float(np.int64((z ^ z >> np.uint64(31)) >> np.uint64(12))) + 0.5) * 2.0**-52


def random_state(seed: int, stream: int = 0) -> np.ndarray:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)

"""The ``mip`` method: floating-point solvers as a baseline."""

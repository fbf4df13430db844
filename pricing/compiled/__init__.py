"""Numba kernels. They steer in floating point, and prove only through a bound with its rounding error."""

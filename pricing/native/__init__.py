"""Compiling and caching Numba kernels, and their pointers and vectors. It knows nothing of pricing."""

"""The ``branch`` method. It steers in floating point, and proves through a bound with its rounding error."""

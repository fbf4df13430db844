"""The checks of Theorem 1."""

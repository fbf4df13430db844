"""Errors, limits, the clock and exact numbers."""

"""Checking certificates."""

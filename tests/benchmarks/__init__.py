"""Benchmarks. Each measures its baseline in the same run: ``python -m tests.benchmarks.NAME``."""

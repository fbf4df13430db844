"""Holding an approximation against its guarantee: on given instances, and against an adversary."""

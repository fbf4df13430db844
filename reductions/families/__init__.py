"""Seeded families of hard graphs and of pricing instances."""

"""Graphs in array form."""

"""Graphs in array form, and one reader for each file format."""

"""Figures of graphs, instances and prices, and the look that all figures share."""

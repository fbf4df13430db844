"""The graph problems that are reduced to pricing: the value of a solution, and an exact solver."""

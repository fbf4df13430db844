"""The ``cpsat`` method: CP-SAT on a grid of prices."""

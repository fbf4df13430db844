"""The ``local`` method: simulated annealing."""

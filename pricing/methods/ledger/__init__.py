"""The ``ledger`` method: a bound that books all revenue to the items, and turns pricing into a graph."""

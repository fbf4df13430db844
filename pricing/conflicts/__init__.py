"""The heaviest independent set of a graph in arrays, exactly. docs/independent-sets.md explains it."""

"""Linear programs: the ladder relaxation, its dense and its rational simplex, and the textbook program."""

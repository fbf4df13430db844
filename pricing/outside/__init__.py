"""Loading and calling a user's Python function, in a process that a time limit and Ctrl-C can stop."""

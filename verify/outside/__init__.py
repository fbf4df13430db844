"""Running other people's code: in processes that a time limit, Ctrl-C and a kill all reach."""

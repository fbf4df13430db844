"""Methods that find good prices quickly, without a proof of optimality."""

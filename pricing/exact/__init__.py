"""Methods that search for a proven optimum."""

"""The instance, and what can be said of it and of given prices without a search."""

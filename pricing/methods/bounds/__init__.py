"""Upper bounds that need no tree."""

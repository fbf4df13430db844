"""A module or a folder for each pricing method."""

"""The release number, which files record as provenance."""

__version__ = "0.4.0"

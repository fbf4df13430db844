"""What the library raises, and warns with, when its input is at fault."""

import warnings


class InputError(ValueError):
    """Input that cannot be used. Its text is one line: the file and line where known, then the cause."""

    def __init__(self, cause: str, *, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        if self.line is not None:
            place.append(f"line {self.line}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class InputWarning(UserWarning):
    """Input that was used, but not exactly as given."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def quoted(value: object) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= 48 else text[:45] + "..."


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """Put a number before a noun.

    >>> counted(1, "edge"), counted(1200, "vertex", "vertices")
    ('1 edge', '1,200 vertices')
    """
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"

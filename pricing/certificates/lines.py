"""What the writers of a certificate share: the form of a line, and the checker's limits."""

from collections.abc import Iterator
from itertools import islice

from pricing.basics.money import Money, exact_text

# The letters that a kernel may write in one call. Pages that it does not touch cost no memory.
MOST_PROOF_LETTERS = 2**24
# The checker refuses longer lines and longer numbers.
MOST_BYTES_A_LINE, MOST_DIGITS = 2**28, 200_000
DISAGREEMENT = "the search for a certificate contradicts the proven optimum"
_LINES_A_BATCH = 10_000


class NoCertificateError(Exception):
    """Its text says why a true optimum gets no certificate."""


def line(kind: str, *fields: object) -> str:
    """Return one line of a certificate. A field is a Python integer, a list of them, or JSON."""
    return f'["{kind}",{",".join(map(str, fields))}]\n'.replace(" ", "")


def in_quotes(amount: Money) -> str:
    if len(text := exact_text(amount)) > MOST_DIGITS:
        raise NoCertificateError(f"a number has over {MOST_DIGITS:,} digits")
    return f'"{text}"'


def in_batches(lines: Iterator[str]) -> Iterator[str]:
    while batch := "".join(islice(lines, _LINES_A_BATCH)):
        yield batch

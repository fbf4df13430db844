"""Sending an instance to a file, or to standard output for the name ``-``."""

import sys
from collections.abc import Iterable

from pricing.formats.atomic import check_outputs
from pricing.formats.instance_json import Document
from pricing.formats.instances import document_text, output_format, write_document
from pricing.formats.source import PathLike


def check_delivery(
    output: PathLike, format: str | None, inputs: Iterable[PathLike] = (), certificate: PathLike | None = None
) -> None:
    """Refuse, before any work, a format or a path that :func:`deliver` could not use."""
    _format(output, format)
    check_outputs({"the instance": None if output == "-" else output, "a certificate": certificate}, inputs)


def deliver(document: Document, output: PathLike, format: str | None) -> None:
    if output == "-":
        pieces = document_text(document, _format(output, format))
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
    else:
        write_document(document, output, format)


def _format(output: PathLike, format: str | None) -> str:
    return output_format(output, format or ("json" if output == "-" else None))

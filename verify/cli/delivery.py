"""Sending an instance to the file, or the stream, that a user named."""

import os
import sys
from collections.abc import Iterable

from pricing.errors import InputError
from pricing.formats.instance_json import Document
from pricing.formats.instances import document_text, output_format, write_document


def refuse_overwriting(output: str, inputs: Iterable[str]) -> None:
    if os.path.isfile(output) and any(
        os.path.isfile(name) and os.path.samefile(name, output) for name in inputs
    ):
        raise InputError("this is also the input: choose another name for the output", file=output)


def chosen_format(output: str, to: str | None, inputs: list[str]) -> str:
    refuse_overwriting(output, inputs)
    return output_format(output, to or ("json" if output == "-" else None))


def deliver(document: Document, output: str, format: str) -> None:
    if output == "-":
        sys.stdout.buffer.writelines(piece.encode() for piece in document_text(document, format))
    else:
        write_document(document, output, format)

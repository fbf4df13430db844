"""Sending an instance to the file, or the stream, that a user named."""

import sys
from typing import Annotated

from typer import Option

from pricing.formats.atomic import refuse_overwriting
from pricing.formats.instance_json import Document
from pricing.formats.instances import document_text, output_format, write_document

_HELP = "Ends in .json, .txt, .csv, .lp or .mps; - is standard output."
Output = Annotated[str, Option("--output", "-o", metavar="FILE", help=_HELP)]


def chosen_format(output: str, to: str | None, inputs: list[str]) -> str:
    refuse_overwriting(output, inputs)
    return output_format(output, to or ("json" if output == "-" else None))


def deliver(document: Document, output: str, format: str) -> None:
    if output == "-":
        sys.stdout.buffer.writelines(piece.encode() for piece in document_text(document, format))
    else:
        write_document(document, output, format)

"""The public benchmark files, which belong to their authors and are not part of the project."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("HARDPRICE_DATA", ROOT.parent / "shared" / "data"))
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="set HARDPRICE_DATA to the folder of public benchmark files"
)


def expected(collection):
    """Return the rows of a collection's expected.tsv, each with its file's path."""
    table = DATA / collection / "expected.tsv"
    if not table.exists():
        return []
    with table.open(encoding="utf-8") as lines:
        return [{**row, "path": table.parent / row["file"]} for row in csv.DictReader(lines, delimiter="\t")]

"""The look that all figures share, and saving them."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pricing.basics.errors import InputError
from pricing.formats.atomic import replacing
from pricing.formats.source import PathLike

FIGURE_FORMATS = ("svg", "pdf", "png")
# The palette of Okabe and Ito, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#000000", "#8C6D31", "#999999")
ALARM = "#D55E00"

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # Labels and file names are text, whatever dollar signs they hold.
    "text.usetex": False,
    "font.size": 11,
    "legend.fontsize": 9.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.hashsalt": "hardprice",
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure_format(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in FIGURE_FORMATS:
        raise InputError("a figure's name ends in .svg, .pdf or .png", file=str(path))
    return suffix


def rendered(figure: Figure, format: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    with house_style():
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_UNDATED[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    data = rendered(figure, figure_format(path))
    with replacing(path) as stream:
        stream.write(data)


def caption(label: object, longest: int) -> str:
    """Shorten a user's label, and replace the characters that SVG cannot hold."""
    text = "".join(c if c.isprintable() else "?" for c in str(label))
    return text if len(text) <= longest else text[: longest - 1] + "…"

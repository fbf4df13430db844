"""The small tables that a notebook shows. Every cell is text, whatever markup it holds."""

import html
from collections.abc import Iterable, Sequence
from itertools import islice

_MOST_ROWS = 12
_MOST_LETTERS = 160


def html_table(
    subject: object, header: Sequence[str], rows: Iterable[Sequence[object]], count: int = 0
) -> str:
    """Show the first of ``count`` rows under the subject's ``repr``."""
    body = "".join(_row("td", row) for row in islice(rows, _MOST_ROWS))
    if count > _MOST_ROWS:
        body += f'<tr><td colspan="{len(header)}">… and {count - _MOST_ROWS:,} more</td></tr>'
    title = f'<caption style="caption-side: top; white-space: nowrap">{_text(repr(subject)[1:-1])}</caption>'
    # These classes keep MathJax from reading two dollar signs as a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore">{title}{_row("th", header)}{body}</table>'


def _row(tag: str, cells: Sequence[object]) -> str:
    return f"""<tr>{"".join(f'<{tag} style="text-align: left">{_text(c)}</{tag}>' for c in cells)}</tr>"""


def _text(value: object) -> str:
    text = str(value)
    return html.escape(text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…")

"""A table for a paper. It compiles with booktabs alone, under any engine, whatever its cells hold."""

import string
import unicodedata
from collections.abc import Sequence

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_SYMBOLS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    # These could join a neighbour in a ligature, or be taken for an argument of the row before.
    **{sign: f"{{{sign}}}" for sign in "-'[*"},
    **{sign: f"\\texttt{{\\char{ord(sign)}}}" for sign in '\\^~"`'},
    **{chr(ord("α") + place): f"$\\{name}$" for place, name in enumerate(_GREEK.split()) if name != "o"},
    **{"–": "--", "≥": r"$\geq$", "ß": r"\ss{}", "ø": r"\o{}", "ł": r"\l{}"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def booktabs(table: Sequence[Sequence[str]]) -> str:
    """The first row is the header, and the first column holds names."""
    header, *body = (" & ".join(map(as_text, cells)) + r" \\" for cells in table)
    columns = "l" + "r" * (len(table[0]) - 1)
    opening = [r"% Needs \usepackage{booktabs}.", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*opening, header, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def as_text(text: str) -> str:
    r"""A character that LaTeX's own fonts lack is shown by its code point.

    >>> print(as_text("my_α 50% é 日"))
    my\_$\alpha$ 50\% \'{e} {[}U+65E5]
    """
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(sign: str) -> str:
    if sign in _SYMBOLS or " " <= sign <= "~":
        return _SYMBOLS.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter in string.ascii_letters and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(sign):04X}]"

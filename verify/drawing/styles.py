"""How each solver is drawn. Markers and dashes tell solvers apart even where the colours are lost."""

from collections.abc import Mapping
from itertools import count
from typing import Any, NamedTuple

from matplotlib.lines import Line2D

from verify.drawing.figures import ALARM, caption

GREY = "#555555"
MARKER_SIZE = 4.0
_DASHED, _DOTTED, _DASH_DOT = (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2))
_SHORT, _LONG, _DASH_DOT_DOT = (0, (2, 1.2)), (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1))
_HOURGLASS = ((-1, -1), (1, -1), (-1, 1), (1, 1), (-1, -1))


class Style(NamedTuple):
    """``scale`` evens out the markers, of which some look smaller than others."""

    colour: str
    marker: Any
    dashes: Any
    scale: float = 1.0

    def marks(self, *, hollow: bool = False) -> dict[str, Any]:
        return {
            "color": self.colour,
            "marker": self.marker,
            "markersize": MARKER_SIZE * self.scale,
            "markerfacecolor": "none" if hollow else self.colour,
            "markeredgewidth": 0.5,
            "linestyle": "none",
        }

    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": 1.0}

    def key(self, label: str, *, with_line: bool) -> Line2D:
        """Return its entry in a legend."""
        look = self.marks()
        if with_line:
            look |= self.line()
        return Line2D([], [], label=legend_label(label), **look)


METHOD_STYLES = {
    "auto": Style("#0072B2", "o", "solid"),
    "local": Style("#009E73", "D", _DASHED, 0.85),
    "scaling": Style("#E69F00", "v", _DOTTED, 1.1),
    "uniform": Style("#CC79A7", "^", _DASH_DOT, 1.1),
    "halves": Style("#56B4E9", "s", _SHORT, 0.9),
    "classes": Style("#8C6D31", _HOURGLASS, _DASH_DOT_DOT),
    "branch": Style("#332288", "<", _LONG, 1.1),
    "cpsat": Style("#882255", ">", _DASHED, 1.1),
    "mip": Style("#999933", "X", _DASH_DOT, 1.1),
    "ledger": Style("#44AA99", "p", _DOTTED, 1.1),
    "grid": Style("#888888", "h", _SHORT, 1.1),
}
# No built-in method has any of these colours or markers. The lengths share no factor, so pairs repeat late.
_OTHER_COLOURS = ("#000000", ALARM, "#AA4499", "#117733", "#6677AA", "#B8860B", "#663300")
_OTHER_MARKERS = (("*", 1.6), ("d", 1.1), ((4, 1, 45), 1.6), ((6, 1, 0), 1.4), ("P", 1.15))
_OTHER_DASHES = (_DASH_DOT_DOT, _DASH_DOT, "solid", _SHORT)


def styles_for(methods: Mapping[str, str | None]) -> dict[str, Style]:
    """Return a style for each solver, given the built-in method that it runs, if any.

    Of several solvers with one method, the method's style goes to the one that bears its name, or else to the
    first by name. Nothing depends on how the solvers fared.
    """
    styles = {}
    unused = dict(METHOD_STYLES)
    others = count()
    for solver in sorted(methods, key=lambda name: (methods[name] != name, methods[name] is not None, name)):
        if (method := methods[solver]) in unused:
            styles[solver] = unused.pop(method)
        else:
            number = next(others)
            marker, scale = _OTHER_MARKERS[number % len(_OTHER_MARKERS)]
            colour = _OTHER_COLOURS[number % len(_OTHER_COLOURS)]
            styles[solver] = Style(colour, marker, _OTHER_DASHES[number % len(_OTHER_DASHES)], scale)
    return styles


def legend_label(name: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    text = caption(name, 44)
    return f"\u200a{text}" if text.startswith("_") else text

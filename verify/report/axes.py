"""The parts that the plots of a report are made of."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from pricing.basics.money import Money, readable, saturated
from verify.drawing.figures import caption

# More points than this are drawn as one image, which keeps the page small.
_MOST_VECTOR_POINTS = 1500
_WIDTH, _HEIGHT, _LEGEND_ROW = 5.4, 3.8, 0.22


def new_figure(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(_WIDTH, _HEIGHT), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color="#EEEEEE")
    return figure, axes


def scatter(axes: Axes, points: Iterable[tuple[float, float]], **style: Any) -> None:
    places = np.array(sorted(points) if isinstance(points, set) else list(points), float).reshape(-1, 2)
    axes.scatter(places[:, 0], places[:, 1], rasterized=len(places) > _MOST_VECTOR_POINTS, zorder=2, **style)


def make_logarithmic(set_scale: Callable[[str], None], axis: Any) -> None:
    """With plain numbers on the ticks, and over a short range on the minor ones too."""
    set_scale("log")
    low, high = axis.get_view_interval()
    axis.set_major_formatter(FuncFormatter(lambda value, _: _power(value) if high > 10**5 else f"{value:g}"))
    some = FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "235" else "")
    axis.set_minor_formatter(some if high < 100 * low else NullFormatter())


def _power(value: float) -> str:
    exponent = round(math.log10(value))
    return (
        f"{value:g}" if exponent < 2 else "10" + "".join("⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)] for digit in str(exponent))
    )


def draw_theorems(axes: Axes, least: float, widest: float, slack: Money) -> None:
    """Draw scaling's two guarantees over a range of α."""
    alphas = np.geomspace(least, max(widest, 1.05) ** 1.02, 200)
    for line, label, guarantee in (
        ("--", "Theorem 2: e(2 + ln α)", math.e * (2 + np.log(alphas))),
        ("-", f"Theorem 3: 1 + ln α + {readable(slack)}", 1 + np.log(alphas) + saturated(slack)),
    ):
        axes.plot(alphas, guarantee, line, label=label, color="#444444", linewidth=1.2)


def legend_below(figure: Figure, axes: Axes, markerscale: float = 1.4) -> None:
    """The figure grows by the legend alone, so plots that stand side by side have their axes level."""
    below = 0.15 + _LEGEND_ROW * math.ceil(len(axes.get_legend_handles_labels()[1]) / 2)
    share = below / (_HEIGHT + below)
    figure.set_figheight(_HEIGHT + below)
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
    figure.legend(loc="upper center", bbox_to_anchor=(0.5, share), ncols=2, markerscale=markerscale)


def legend_label(name: str) -> str:
    """Matplotlib leaves a label that starts with an underscore out of the legend."""
    return "\u200a" * name.startswith("_") + caption(name, 24)

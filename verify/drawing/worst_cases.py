"""The worst ratios that the adversary found, against the cap on α and under the guarantees."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from pricing.formats.source import PathLike
from verify.drawing.figures import ALARM, caption, house_style, save_figure
from verify.drawing.styles import Style, styles_for

_MOST_TICKS = 10


class Marker(NamedTuple):
    algorithm: str
    max_alpha: float
    ratio: float
    guarantee: float | None
    is_refuted: bool


def draw_worst_cases(markers: Sequence[Marker], within: Sequence[str], path: PathLike) -> None:
    save_figure(worst_cases_figure(markers, within), path)


def worst_cases_figure(markers: Sequence[Marker], within: Sequence[str]) -> Figure:
    algorithms = list(dict.fromkeys(marker.algorithm for marker in markers))
    with house_style():
        figure = Figure(figsize=(6.4, 4.2 + 0.22 * len(algorithms)), layout="constrained")
        axes = figure.subplots()
        axes.set(xscale="log", xlabel="cap on α", ylabel="optimum / revenue", axisbelow=True)
        axes.grid(color="#EEEEEE")
        title = "The worst ratios found"
        axes.set_title(f"{title} within {caption(' and '.join(within), 36)}" if within else title)
        styles = styles_for({algorithm: algorithm for algorithm in algorithms})
        for algorithm in algorithms:
            own = sorted((m for m in markers if m.algorithm == algorithm), key=lambda m: m.max_alpha)
            _draw_algorithm(axes, own, styles[algorithm])
        if refuted := [(marker.max_alpha, marker.ratio) for marker in markers if marker.is_refuted]:
            alphas, ratios = zip(*refuted, strict=True)
            axes.plot(alphas, ratios, "x", color=ALARM, markersize=13, markeredgewidth=1.8, label="refuted")
        if markers:
            caps = sorted({marker.max_alpha for marker in markers})
            if len(caps) <= _MOST_TICKS:
                axes.set_xticks(caps, [f"{cap:.4g}" for cap in caps])
                axes.xaxis.set_minor_locator(NullLocator())
            axes.set_ylim(bottom=min(1.0, axes.get_ylim()[0]))
            figure.legend(loc="outside lower center", ncols=min(len(algorithms), 3))
    return figure


def _draw_algorithm(axes: Axes, markers: Sequence[Marker], style: Style) -> None:
    """A guarantee is that of the instance found, whose α may be below the cap."""
    name = caption(markers[0].algorithm, 18)
    alphas, ratios = [marker.max_alpha for marker in markers], [marker.ratio for marker in markers]
    axes.plot(
        alphas,
        ratios,
        color=style.colour,
        marker=style.marker,
        markersize=5.5 * style.scale,
        label=f"found for {name}",
    )
    if claimed := [(m.max_alpha, m.guarantee) for m in markers if m.guarantee is not None]:
        axes.plot(
            *zip(*claimed, strict=True),
            color=style.colour,
            linestyle="--",
            linewidth=1,
            marker=style.marker,
            markersize=8 * style.scale,
            fillstyle="none",
            label=f"guarantee of {name}",
        )

"""The three plots of a report. Each is None where no case bears on it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from pricing.basics.money import readable, saturated
from verify.report.figures import ALARM, COLOURS, caption, house_style
from verify.report.rows import CaseRow

# More points than this are drawn as one image, which keeps the page small.
_MOST_VECTOR_POINTS = 1500


def optimum_plot(rows: Sequence[CaseRow]) -> Figure | None:
    pairs = Counter(
        (row.independence_number, row.optimum_minus_base)
        for row in rows
        if row.independence_number is not None and row.optimum_minus_base is not None
    )
    if not pairs:
        return None
    with house_style():
        figure, axes = _figure("independence number", "optimum − base revenue")
        end = max(saturated(max(pair)) for pair in pairs) * 1.06 + 0.5
        axes.plot(
            [0, end],
            [0, end],
            color="#999999",
            linewidth=1,
            zorder=1,
            label="equality, as the reduction claims",
        )
        for on_line, colour, words in ((True, COLOURS[0], "on the line"), (False, ALARM, "off the line")):
            if chosen := {pair: count for pair, count in pairs.items() if (pair[0] == pair[1]) == on_line}:
                areas = [
                    18 + 150 * math.sqrt(count / max(pairs.values())) * (max(pairs.values()) > 1)
                    for count in chosen.values()
                ]
                points = [(saturated(x), saturated(y)) for x, y in chosen]
                _scatter(
                    axes,
                    points,
                    s=areas,
                    color=colour,
                    alpha=0.75,
                    linewidths=0,
                    label=f"{sum(chosen.values()):,} {words}",
                )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(loc="upper left", markerscale=0.6)
    return figure


def time_plot(rows: Sequence[CaseRow]) -> Figure | None:
    """Graphs if there are any, and else instances."""
    timed = [row for row in rows if row.solve_seconds is not None]
    timed = [row for row in timed if row.task == "verify"] or timed
    if not timed:
        return None
    of_graphs = timed[0].task == "verify"

    def point(row: CaseRow) -> tuple[float, float]:
        return (row.size if of_graphs else row.links) or 0, max(row.solve_seconds or 0, 1e-4)

    with house_style():
        figure, axes = _figure(
            "vertices" if of_graphs else "customer rows", "seconds for the pricing optimum"
        )
        for name, colour, members in _families(timed, rows):
            _scatter(
                axes,
                [point(row) for row in members if row.optimum is not None],
                s=14,
                color=colour,
                alpha=0.6,
                linewidths=0,
                label=name,
            )
            _scatter(
                axes, [point(row) for row in members if row.optimum is None], s=40, color=colour, marker="x"
            )
        if any(row.optimum is None for row in timed):
            axes.scatter([], [], s=40, color="#444444", marker="x", label="timed out")
        _make_logarithmic(axes.set_yscale, axes.yaxis)
        sizes = [point(row)[0] for row in timed]
        if min(sizes) > 0 and max(sizes) > 50 * min(sizes):
            _make_logarithmic(axes.set_xscale, axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _legend_below(figure, axes)
    return figure


def ratio_plot(rows: Sequence[CaseRow]) -> Figure | None:
    rated = [row for row in rows if row.ratio is not None and math.isfinite(row.ratio)]
    if not rated:
        return None

    def point(row: CaseRow) -> tuple[float, float]:
        return saturated(row.inhomogeneity or 1), row.ratio or 1

    with house_style():
        figure, axes = _figure("inhomogeneity α", "optimum / revenue")
        widest, slack = max(point(row)[0] for row in rated), max(row.slack for row in rated)
        alphas = np.geomspace(1, max(widest, 1.05) ** 1.02, 200)
        axes.plot(
            alphas,
            math.e * (2 + np.log(alphas)),
            "--",
            color="#444444",
            linewidth=1.2,
            label="Theorem 2: e(2 + ln α)",
        )
        label = f"Theorem 3: 1 + ln α + {readable(slack)}"
        axes.plot(alphas, 1 + np.log(alphas) + saturated(slack), color="#444444", linewidth=1.2, label=label)
        for name, colour, members in _families(rated, rows):
            _scatter(
                axes,
                {point(row) for row in members if row.optimum is not None},
                s=16,
                color=colour,
                alpha=0.7,
                linewidths=0,
                label=name,
            )
            _scatter(
                axes,
                {point(row) for row in members if row.optimum is None},
                s=24,
                edgecolors=colour,
                facecolors="none",
                marker="v",
            )
        if any(row.optimum is None for row in rated):
            axes.scatter(
                [],
                [],
                s=24,
                edgecolors="#444444",
                facecolors="none",
                marker="v",
                label="against an upper bound",
            )
        if widest > 10:
            _make_logarithmic(axes.set_xscale, axes.xaxis)
        _make_logarithmic(axes.set_yscale, axes.yaxis)
        _legend_below(figure, axes)
    return figure


def _figure(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.4, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color="#EEEEEE")
    return figure, axes


def _scatter(axes: Axes, points: Iterable[tuple[float, float]], **style: Any) -> None:
    places = np.array(sorted(points) if isinstance(points, set) else list(points), float).reshape(-1, 2)
    axes.scatter(places[:, 0], places[:, 1], rasterized=len(places) > _MOST_VECTOR_POINTS, zorder=2, **style)


def _families(shown: Sequence[CaseRow], rows: Sequence[CaseRow]) -> list[tuple[str, str, list[CaseRow]]]:
    """The largest families among all rows get a colour each, the same in every plot. The rest share one."""
    ranked = [name for name, _ in Counter(row.family for row in rows).most_common()]
    named = ranked if len(ranked) <= len(COLOURS) else ranked[: len(COLOURS) - 1]
    # Matplotlib leaves a label that starts with an underscore out of the legend.
    labels = ["\u200a" * name.startswith("_") + caption(name, 24) for name in named]
    groups = [[row for row in shown if row.family == name] for name in named]
    groups.append([row for row in shown if row.family not in named])
    return [entry for entry in zip([*labels, "other families"], COLOURS, groups, strict=False) if entry[2]]


def _make_logarithmic(set_scale: Callable[[str], None], axis: Any) -> None:
    """With plain numbers on the ticks, and over a short range on the minor ones too."""
    set_scale("log")
    low, high = axis.get_view_interval()
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    some = FuncFormatter(lambda value, _: f"{value:g}" if f"{value:e}"[0] in "235" else "")
    axis.set_minor_formatter(some if high < 100 * low else NullFormatter())


def _legend_below(figure: Figure, axes: Axes) -> None:
    entries = len(axes.get_legend_handles_labels()[1])
    figure.set_figheight(4.0 + 0.2 * math.ceil(entries / 2))
    figure.legend(loc="outside lower center", ncols=2, markerscale=1.4)

"""The three plots of a sweep. Each is None where no case bears on it."""

import math
from collections import Counter
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pricing.basics.money import saturated
from verify.drawing.figures import ALARM, COLOURS, house_style
from verify.report.axes import (
    draw_theorems,
    legend_below,
    legend_label,
    make_logarithmic,
    new_figure,
    scatter,
)
from verify.report.rows import CaseRow


def optimum_plot(rows: Sequence[CaseRow]) -> Figure | None:
    pairs = Counter(
        (row.independence_number, row.optimum_minus_base)
        for row in rows
        if row.independence_number is not None and row.optimum_minus_base is not None
    )
    if not pairs:
        return None
    with house_style():
        figure, axes = new_figure("independence number", "optimum − base revenue")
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
                scatter(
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
        legend_below(figure, axes, markerscale=0.6)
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
        figure, axes = new_figure(
            "vertices" if of_graphs else "customer rows", "seconds for the pricing optimum"
        )
        for name, colour, members in _families(timed, rows):
            scatter(
                axes,
                [point(row) for row in members if row.optimum is not None],
                s=14,
                color=colour,
                alpha=0.6,
                linewidths=0,
                label=name,
            )
            scatter(
                axes, [point(row) for row in members if row.optimum is None], s=40, color=colour, marker="x"
            )
        if any(row.optimum is None for row in timed):
            axes.scatter([], [], s=40, color="#444444", marker="x", label="timed out")
        make_logarithmic(axes.set_yscale, axes.yaxis)
        sizes = [point(row)[0] for row in timed]
        if min(sizes) > 0 and max(sizes) > 50 * min(sizes):
            make_logarithmic(axes.set_xscale, axes.xaxis)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        legend_below(figure, axes)
    return figure


def ratio_plot(rows: Sequence[CaseRow]) -> Figure | None:
    rated = [row for row in rows if row.ratio is not None and math.isfinite(row.ratio)]
    if not rated:
        return None

    def point(row: CaseRow) -> tuple[float, float]:
        return saturated(row.inhomogeneity or 1), row.ratio or 1

    with house_style():
        figure, axes = new_figure("inhomogeneity α", "optimum / revenue")
        widest, slack = max(point(row)[0] for row in rated), max(row.slack for row in rated)
        draw_theorems(axes, 1, widest, slack)
        for name, colour, members in _families(rated, rows):
            scatter(
                axes,
                {point(row) for row in members if row.optimum is not None},
                s=16,
                color=colour,
                alpha=0.7,
                linewidths=0,
                label=name,
            )
            scatter(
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
            make_logarithmic(axes.set_xscale, axes.xaxis)
        make_logarithmic(axes.set_yscale, axes.yaxis)
        legend_below(figure, axes)
    return figure


def _families(shown: Sequence[CaseRow], rows: Sequence[CaseRow]) -> list[tuple[str, str, list[CaseRow]]]:
    """The largest families among all rows get a colour each, the same in every plot. The rest share one."""
    ranked = [name for name, _ in Counter(row.family for row in rows).most_common()]
    named = ranked if len(ranked) <= len(COLOURS) else ranked[: len(COLOURS) - 1]
    labels = map(legend_label, named)
    groups = [[row for row in shown if row.family == name] for name in named]
    groups.append([row for row in shown if row.family not in named])
    return [entry for entry in zip([*labels, "other families"], COLOURS, groups, strict=False) if entry[2]]

"""The plots of a race. Each is None where no run bears on it."""

from collections.abc import Callable, Sequence
from itertools import cycle, product, starmap
from statistics import median

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from matplotlib.transforms import offset_copy

from pricing.basics.integers import Floats
from pricing.basics.money import Money, saturated
from pricing.methods.guarantee import DEFAULT_SLACK
from verify.drawing.figures import COLOURS, caption, house_style
from verify.race.standings import Run, Standing
from verify.report.axes import (
    draw_theorems,
    legend_below,
    legend_label,
    make_logarithmic,
    new_figure,
    scatter,
)

_LEAST_SECONDS = 1e-3
_MARKERS, _DASHES = "os^Dvx*P<+>Xp", ("-", "--", ":", "-.")


def solved_plot(ranked: Sequence[Standing]) -> Figure | None:
    times = [sorted(max(r.seconds, _LEAST_SECONDS) for r in s.runs if r.outcome == "optimal") for s in ranked]
    if not any(times):
        return None
    start = min(seconds[0] for seconds in times if seconds) / 2
    end = 1.2 * max(max(run.seconds, run.time_limit) for standing in ranked for run in standing.runs)
    instances = len({run.instance for standing in ranked for run in standing.runs})
    with house_style():
        figure, axes = new_figure("seconds", f"instances solved, of {instances:,}")
        styles = cycle(product(("-", "--", ":"), COLOURS))
        for standing, seconds, (dashes, colour) in zip(ranked, times, styles, strict=False):
            counts = [*range(len(seconds) + 1), len(seconds)]
            label = legend_label(standing.solver)
            axes.step([start, *seconds, end], counts, where="post", ls=dashes, color=colour, label=label)
        axes.set(xlim=(start, end), ylim=(-0.02 * instances, 1.04 * instances))
        make_logarithmic(axes.set_xscale, axes.xaxis)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        legend_below(figure, axes)
    return figure


def alpha_plot(ranked: Sequence[Standing]) -> Figure | None:
    """A line for each solver and family, through the medians over the seeds, in a band of their range."""
    lines = [_lines(standing.runs) for standing in ranked]
    if not (alphas := [alpha for own in lines for line in own for alpha in line[:, 0]]):
        return None
    with house_style():
        figure, axes = new_figure("inhomogeneity α", "optimum / revenue")
        styles = zip(cycle(COLOURS), cycle(_MARKERS), cycle(_DASHES))
        for place, (standing, own, (colour, marker, dashes)) in enumerate(
            zip(ranked, lines, styles, strict=False)
        ):
            # Intervals at one α stand side by side, some points apart.
            beside = offset_copy(axes.transData, figure, 3 * (place - (len(ranked) - 1) / 2), units="points")
            for number, line in enumerate(own):
                alpha, least, middle, most, bound = line.T
                label = None if number else legend_label(standing.solver)
                axes.plot(
                    alpha, middle, ls=dashes, marker=marker, mfc="none", ms=7, color=colour, label=label
                )
                axes.fill_between(alpha, least, most, color=colour, alpha=0.2, lw=5 if len(line) == 1 else 0)
                ends = alpha[bound > middle], middle[bound > middle], bound[bound > middle]
                axes.vlines(*ends, color=colour, linewidth=1, transform=beside)
                axes.plot(ends[0], ends[2], "_", color=colour, transform=beside)
                axes.update_datalim(np.c_[alpha, bound])
        if any((line[:, 4] > line[:, 2]).any() for own in lines for line in own):
            axes.plot([], [], "|", ms=9, color="#444444", label="best prices to best bound")
        draw_theorems(axes, min(alphas) ** 0.9, max(alphas), DEFAULT_SLACK)
        if max(alphas) > 5 * min(alphas):
            make_logarithmic(axes.set_xscale, axes.xaxis)
        make_logarithmic(axes.set_yscale, axes.yaxis)
        legend_below(figure, axes)
    return figure


def _lines(runs: Sequence[Run]) -> list[Floats]:
    """For each family, a row a point: α; the least, median and greatest ratio; and the median bound on it."""
    by_source: dict[tuple[str, str, Money | None], list[list[float]]] = {}
    for run in runs:
        if run.inhomogeneity and run.ratio and run.ratio_bound:
            figures = list(map(saturated, (run.inhomogeneity, run.ratio, run.ratio_bound)))
            by_source.setdefault((run.family, run.source, run.epsilon), []).append(figures)
    families: dict[str, dict[float, list[list[float]]]] = {}
    for (family, _, _), seeds in by_source.items():
        families.setdefault(family, {}).setdefault(median(seed[0] for seed in seeds), []).extend(seeds)

    def point(alpha: float, seeds: list[list[float]]) -> list[float]:
        _, ratios, bounds = zip(*seeds, strict=True)
        return [alpha, min(ratios), median(ratios), max(ratios), median(bounds)]

    return [np.array(sorted(starmap(point, points.items()))) for points in families.values()]


def ratios_plot(ranked: Sequence[Standing]) -> Figure | None:
    def finish(axes: Axes) -> None:
        if axes.get_xlim()[1] > 5 * max(1, axes.get_xlim()[0]):
            make_logarithmic(axes.set_xscale, axes.xaxis)
        else:
            axes.ticklabel_format(axis="x", useOffset=False)
            axes.xaxis.set_major_locator(MaxNLocator(4))

    def measure(run: Run) -> tuple[float, float] | None:
        return None if run.ratio is None else (saturated(run.ratio), saturated(run.ratio_bound or run.ratio))

    return _by_solver(ranked, "optimum / revenue", measure, finish)


def surplus_plot(ranked: Sequence[Standing]) -> Figure | None:
    def finish(axes: Axes) -> None:
        axes.set_xlim(-0.04, max(1.04, axes.get_xlim()[1]))
        axes.xaxis.set_major_formatter(PercentFormatter(1))

    def measure(run: Run) -> tuple[float, float] | None:
        return None if run.surplus_share is None else (run.surplus_share, run.surplus_share)

    return _by_solver(ranked, "share of the optimum's surplus", measure, finish)


def _by_solver(
    ranked: Sequence[Standing],
    label: str,
    measure: Callable[[Run], tuple[float, float] | None],
    finish: Callable[[Axes], None],
) -> Figure | None:
    """A row a solver and a dot a run, with a line to its interval's end. Dots are spread out."""
    values = [[value for run in s.runs if (value := measure(run)) is not None] for s in ranked]
    if not any(values):
        return None
    with house_style():
        figure, axes = new_figure(label, "")
        figure.set_figheight(max(figure.get_figheight(), 1 + 0.35 * len(ranked)))
        for row, (own, colour) in enumerate(zip(values, cycle(COLOURS))):
            heights = row + np.linspace(-0.35, 0.35, len(own) + 2)[1:-1]
            least, most = np.reshape(own, (-1, 2)).T
            scatter(axes, zip(least, heights, strict=True), s=18, color=colour, alpha=0.7, linewidths=0)
            if (is_open := least < most).any():
                axes.hlines(heights[is_open], least[is_open], most[is_open], colour, alpha=0.4, linewidth=1)
        axes.set_yticks(range(len(ranked)), [caption(standing.solver, 18) for standing in ranked])
        axes.set_ylim(len(ranked) - 0.5, -0.5)
        finish(axes)
    return figure

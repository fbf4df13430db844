"""The plots of a race. Each is None where no run bears on it."""

from collections.abc import Callable, Sequence
from itertools import cycle, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from pricing.basics.money import saturated
from verify.race.standings import Run, Standing
from verify.report.axes import legend_below, legend_label, make_logarithmic, new_figure, scatter
from verify.report.figures import COLOURS, caption, house_style

_LEAST_SECONDS = 1e-3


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


def ratios_plot(ranked: Sequence[Standing]) -> Figure | None:
    def finish(axes: Axes) -> None:
        if axes.get_xlim()[1] > 5:
            make_logarithmic(axes.set_xscale, axes.xaxis)
        else:
            axes.ticklabel_format(axis="x", useOffset=False)
            axes.xaxis.set_major_locator(MaxNLocator(4))

    return _by_solver(
        ranked, "optimum / revenue", lambda run: None if run.ratio is None else saturated(run.ratio), finish
    )


def surplus_plot(ranked: Sequence[Standing]) -> Figure | None:
    def finish(axes: Axes) -> None:
        axes.set_xlim(-0.04, max(1.04, axes.get_xlim()[1]))
        axes.xaxis.set_major_formatter(PercentFormatter(1))

    return _by_solver(ranked, "share of the optimum's surplus", lambda run: run.surplus_share, finish)


def _by_solver(
    ranked: Sequence[Standing],
    label: str,
    measure: Callable[[Run], float | None],
    finish: Callable[[Axes], None],
) -> Figure | None:
    """A row a solver and a dot a run, spread over the row so that equal values can be counted."""
    values = [[value for run in s.runs if (value := measure(run)) is not None] for s in ranked]
    if not any(values):
        return None
    with house_style():
        figure, axes = new_figure(label, "")
        figure.set_figheight(max(4.2, 1 + 0.35 * len(ranked)))
        for row, (own, colour) in enumerate(zip(values, cycle(COLOURS))):
            heights = row + np.linspace(-0.35, 0.35, len(own) + 2)[1:-1]
            scatter(axes, zip(own, heights, strict=True), s=18, color=colour, alpha=0.7, linewidths=0)
        axes.set_yticks(range(len(ranked)), [caption(standing.solver, 18) for standing in ranked])
        axes.set_ylim(len(ranked) - 0.5, -0.5)
        finish(axes)
    return figure

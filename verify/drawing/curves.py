"""The revenue curves of the largest bundles, each with the cost that some prices give it."""

import math
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pricing.basics.money import Money, approximately, ratio
from pricing.formats.source import PathLike
from pricing.problem.curves import Curves, curves_of
from pricing.problem.evaluation import Prices
from pricing.problem.instance import Instance
from pricing.problem.result import Result
from verify.drawing.figures import ALARM, COLOURS, caption, house_style, save_figure

_MOST_BUNDLES, _COLUMNS = 12, 4
_MOST_TEETH = 2000
# Amounts beyond this power of ten, either way, are drawn in a unit of their own size.
_PLAIN_DIGITS = 9


def draw_curves(instance: Instance, result: Result, name: str, path: PathLike) -> None:
    save_figure(curves_figure(instance, result, name), path)


def curves_figure(instance: Instance, result: Result, name: str) -> Figure:
    """The largest bundles are those that could earn most by themselves."""
    curves = curves_of(instance) if instance.num_rows else None
    largest = np.argsort(-curves.peaks, kind="stable").tolist() if curves else []
    shown = largest[:_MOST_BUNDLES]
    columns = max(1, min(len(shown), _COLUMNS))
    rows = math.ceil(len(shown) / columns)
    with house_style():
        figure = Figure(figsize=(max(7, 3.2 * columns), 1.5 + 2.4 * rows), layout="constrained")
        figure.suptitle(
            f"{caption(name, 40)}: {result.status}, revenue {approximately(result.revenue, 7)}\n"
            f"the {len(shown)} largest of {len(largest):,} bundles"
        )
        if curves:
            for place, bundle in enumerate(shown, 1):
                _draw_bundle(figure.add_subplot(rows, columns, place), curves, bundle, result.prices)
            figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _draw_bundle(axes: Axes, curves: Curves, bundle: int, prices: Prices) -> None:
    bundles, (first, end) = curves.bundles, curves.starts[bundle : bundle + 2].tolist()
    items = bundles.members[bundles.starts[bundle] : bundles.starts[bundle + 1]].tolist()
    cost = sum(prices[item] for item in items)
    level, best = curves.level(bundle, cost), int(curves.best_levels[bundle])

    def valuation(k: int) -> Money:
        return ratio(int(curves.numerators[k]), bundles.denominator)

    # The curve is a saw: it drops at each valuation, where those customers leave. If there are very many such
    # teeth, an even sample is drawn, together with the peak, the tooth at the chosen cost and the last tooth.
    stride = 1 + (end - first) // _MOST_TEETH
    teeth = {*range(first, end - 1, stride), best, min(level, end - 2), end - 2}
    corners = [(valuation(k), int(curves.buyers[side])) for k in sorted(teeth) for side in (k, k + 1)]
    peak = valuation(best), int(curves.buyers[best])
    across, x_label = _unit(max(cost, valuation(end - 2)), "cost")
    up, y_label = _unit(peak[0] * peak[1], "revenue")

    def points(*sales: tuple[Money, int]) -> tuple[list[float], list[float]]:
        return [float(t / across) for t, _ in sales], [float(t * buyers / up) for t, buyers in sales]

    axes.plot(*points((0, 0), *corners), color=COLOURS[0], linewidth=1.1, label="revenue at each cost")
    axes.plot(*points(peak), "o", color="black", fillstyle="none", markersize=10, label="the bundle's peak")
    axes.plot(*points((cost, int(curves.buyers[level]))), "o", color=ALARM, label="the chosen cost")
    axes.axvline(float(cost / across), color=ALARM, linewidth=0.8, linestyle=":")
    buyers, customers = (approximately(int(curves.buyers[k]), 7) for k in (level, first))
    names = caption(", ".join(str(bundles.items[item]) for item in items), 28)
    axes.set_title(f"{{{names}}}\n{buyers} of {customers} buy", fontsize=10)
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.locator_params(nbins=4)


def _unit(most: Money, label: str) -> tuple[Fraction, str]:
    power = math.floor(math.log10(most.numerator) - math.log10(most.denominator))
    if abs(power) <= _PLAIN_DIGITS:
        return Fraction(1), label
    return Fraction(10) ** power, f"{label} / 1e{power}"

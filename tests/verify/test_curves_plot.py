from fractions import Fraction

import pytest

from pricing import Instance, solve
from verify.drawing.curves import curves_figure
from verify.drawing.figures import rendered


def drawn(rows):
    instance = Instance.from_customers(rows)
    return curves_figure(instance, solve(instance), "shop")


def test_the_largest_bundle_comes_first_with_its_curve_and_cost():
    first, second = drawn([(["a", "b"], 2), (["a"], 3, 2), (["a"], 5)]).axes
    curve, peak, chosen, _ = (line.get_xydata().tolist() for line in first.lines)
    assert curve == [[0, 0], [3, 9], [3, 3], [5, 5], [5, 0]]
    assert peak == chosen == [[3, 9]]
    assert (first.get_title(), second.get_title()) == ("{a}\n3 of 3 buy", "{a, b}\n0 of 1 buy")


@pytest.mark.parametrize("valuation", [10**400, Fraction(1, 10**400)])
def test_amounts_beyond_doubles_are_drawn_in_their_own_unit(valuation):
    figure = drawn([(["$a"], valuation, 10**30)])
    assert figure.axes[0].get_xlabel().startswith("cost / 1e")
    assert rendered(figure, "svg")


def test_solve_draws_and_refuses_early_what_it_cannot(hardprice, tmp_path):
    hardprice("solve", "shop:2,3,9", "--plot", "a.svg")
    assert "<svg" in (tmp_path / "a.svg").read_text()
    for cause, arguments in {
        ".svg, .pdf or .png": "--plot a.bmp",
        "there are several": "toll:3 --plot b.svg",
        "the same file": "--plot b.svg --certificate b.svg",
        "also the input": "--plot a.svg --start a.svg",
    }.items():
        assert cause in hardprice("solve", "toll:2", *arguments.split()).err
    assert not (tmp_path / "b.svg").exists()

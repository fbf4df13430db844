import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Instance, scaling_classes, solve
from pricing.methods.guarantee import choose_delta
from tests import brute_force
from tests.strategies import VALUATIONS, instances

DELTAS = st.sampled_from([Fraction(11, 10), Fraction(3, 2), 2, 3, 10])


def as_in_the_paper(instance, delta):
    """Return each class's number and price, by walking through all the classes."""
    averages = {Fraction(c.valuation) / len(c.bundle) for c in instance.customers()}
    number, top, prices = 1, min(averages) * delta, {}
    while averages:
        if members := {average for average in averages if average <= top}:
            prices[number] = min(members)
        averages, number, top = averages - members, number + 1, top * delta
    return prices


@pytest.mark.parametrize("kind", ["small", "rational", "huge", "twelfth digit"])
def test_classes_and_choice_are_those_of_the_paper(kind):
    @given(instances(VALUATIONS[kind], rows=10), DELTAS)
    def check(instance, delta):
        prices = as_in_the_paper(instance, delta)
        revenues = [
            brute_force.earned(brute_force.rows(instance), [p] * instance.num_items) for p in prices.values()
        ]
        classes = scaling_classes(instance, delta=delta)
        assert {group.number: group.price for group in classes} == prices
        assert [group.revenue for group in classes] == revenues
        assert solve(instance, "scaling", delta=delta).revenue == max(revenues)

    check()


@pytest.mark.parametrize("delta", [Fraction(10**9 + 1, 10**9), Fraction(4, 3), 7])
def test_an_average_on_a_boundary_belongs_to_the_class_below(delta):
    hair = Fraction(1, 10**60)
    instance = Instance.from_customers([([0], value) for value in (1, delta, delta**5, delta**5 + hair)])
    assert [(group.number, group.price) for group in scaling_classes(instance, delta=delta)] == [
        (1, 1),
        (5, delta**5),
        (6, delta**5 + hair),
    ]


@given(instances())
def test_the_best_uniform_price_is_the_best_of_all_averages(instance):
    customers = brute_force.rows(instance)
    best = max(
        brute_force.earned(customers, [Fraction(v) / len(bundle)] * instance.num_items)
        for bundle, v, _ in customers
    )
    assert solve(instance, "uniform").revenue == best
    assert solve(instance, "scaling", slack="1e-40").revenue == best


def test_averages_that_differ_only_in_their_last_bits_are_sorted():
    valuations = [2**50 + k * 37 % 101 for k in range(101)]
    classes = scaling_classes(Instance.from_customers([([0], v) for v in valuations]), slack="1e-30")
    assert [group.price for group in classes] == sorted(valuations)


@pytest.mark.parametrize("alpha", [Fraction(11, 10), 10, 10**30])
def test_the_deltas_are_those_of_the_theorems(alpha):
    log = math.log(alpha)
    assert choose_delta(alpha, delta="theorem2")[0] == pytest.approx(
        math.exp(1 / (0.5 + math.sqrt(0.25 + 1 / log)))
    )
    assert choose_delta(alpha, slack="0.5")[0] == pytest.approx(1 + 0.5 / (1 + log))


def test_a_guarantee_is_compared_beyond_the_precision_of_a_double():
    _, guarantee = choose_delta(2, slack=1)
    ln2 = Fraction("0.693147180559945309417232121458176568075500134360255254120680")
    assert guarantee.allows(2 + ln2, 1)
    assert not guarantee.allows(2 + ln2 + Fraction(1, 10**59), 1)

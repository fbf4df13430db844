"""Long numbers cost little, and many solves leave nothing behind."""

import math
import random
import sys
import threading
from fractions import Fraction
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing import Instance, solve
from pricing.basics import integers
from pricing.basics.clock import Deadline, run_native
from pricing.basics.integers import common_divisor, pack
from pricing.basics.money import over_common_denominator
from pricing.basics.pool import in_parallel
from pricing.methods.cpsat import search
from pricing.problem import price_grid


@given(st.lists(st.integers(-50, 50)), st.sampled_from([1, 6, 10**30]), st.integers(0, 12))
def test_the_common_divisor_is_the_greatest(numbers, factor, first):
    numbers = [factor * number for number in numbers]
    assert common_divisor(pack(numbers), first) == math.gcd(first, *numbers)


def test_the_common_divisor_of_many_long_numbers_takes_few_long_divisions(monkeypatch):
    rng, long_steps = random.Random(0), []

    def counting(divisor, *numbers):
        for number in numbers:
            divisor = math.gcd(divisor, number)
            long_steps.append(divisor.bit_length() > 500)
        return divisor

    numerators, _ = over_common_denominator([Fraction(1, rng.randrange(10**6, 10**7)) for _ in range(300)])
    monkeypatch.setattr(integers, "math", SimpleNamespace(gcd=counting))
    assert common_divisor(pack(numerators)) == math.gcd(*numerators)
    assert sum(long_steps) <= 1


def test_cpsat_takes_a_coarse_grid_at_once_for_many_long_numbers(monkeypatch):
    instance = Instance.from_customers([([0], Fraction(10**2000 + 1, 10**2000)), ([0, 1], 3)])
    monkeypatch.setattr(price_grid, "_MOST_BITS", 1000)
    monkeypatch.setattr(search, "proven_grid", pytest.fail)
    result = solve(instance, "cpsat", threads=1)
    assert "too large for a double" in result.note
    assert result.revenue > Fraction(399, 100)


def test_each_thread_frees_what_flint_keeps_for_it(monkeypatch):
    worked, freed = [], []
    context = SimpleNamespace(cleanup=lambda: freed.append(threading.get_ident()))
    monkeypatch.setitem(sys.modules, "flint", SimpleNamespace(ctx=context))
    run_native(lambda: worked.append(threading.get_ident()), lambda: None, Deadline())
    in_parallel(lambda *_: worked.append(threading.get_ident()), 2, Deadline())
    assert sorted(freed) == sorted(worked)
    assert len(freed) == 3

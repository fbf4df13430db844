import math
from collections import defaultdict
from fractions import Fraction
from statistics import fmean

import numpy as np
import pytest

from pricing import inhomogeneity, solve
from reductions import generate

MARKETS = ["parity:30,200", "parity:9,20,1e30", "moduli:90,180", "hidden:30,90", "hidden:30,40,8"]
MARKETS += ["ladder:50,900,1e12", "ladder:6,20,1"]


def curves(instance):
    """For each bundle, what each of its valuations earns as its cost."""
    rows = defaultdict(list)
    for bundle, valuation, count in instance.customers():
        rows[bundle].append((valuation, count))
    return {
        bundle: {cost: cost * sum(count for value, count in own if value >= cost) for cost, _ in own}
        for bundle, own in rows.items()
    }


@pytest.mark.parametrize("spec", MARKETS)
def test_the_witness_is_on_one_of_the_equal_peaks_of_every_bundle(spec):
    market = generate(spec, seed=1)
    peaks = curves(market.instance)
    assert len(peaks) == int(spec.split(",")[1])
    for bundle, earnings in peaks.items():
        assert len(set(earnings.values())) == 1
        assert sum(market.witness[item] for item in bundle) in earnings
    assert market.optimum == sum(max(earnings.values()) for earnings in peaks.values())


@pytest.mark.parametrize("spec", ["parity:6,12", "moduli:30,8", "hidden:12,12,3", "ladder:8,14,50"])
def test_the_exact_solver_agrees_on_small_members(spec):
    market = generate(spec)
    result = solve(market.instance, "branch", threads=1)
    assert (result.status, result.revenue) == ("optimal", market.optimum)


@pytest.mark.parametrize(
    "spec", ["parity:900,3000", "moduli:900,3000", "hidden:900,3000", "ladder:900,3000,99"]
)
def test_neither_order_nor_demand_tells_an_items_price(spec):
    market = generate(spec)
    rows = [(len(bundle), bundle, valuation) for bundle, valuation, _ in market.instance.customers()]
    assert rows == sorted(rows)
    for clue in (range(900), np.bincount(market.instance.members, minlength=900)):
        assert abs(np.corrcoef(clue, market.witness)[0, 1]) < 0.1


def test_the_true_cost_has_any_rank_among_its_decoys():
    market = generate("hidden:100,4000")
    ranks = [
        sorted(menu).index(sum(market.witness[item] for item in bundle))
        for bundle, menu in curves(market.instance).items()
    ]
    assert np.bincount(ranks) == pytest.approx([1000] * 4, rel=0.1)


def test_in_every_kind_of_moduli_bundle_items_and_pairs_are_dear_as_often_as_anywhere():
    market, dear = generate("moduli:3000,16000"), defaultdict(list)
    for bundle, menu in curves(market.instance).items():
        dear[len(bundle), min(menu)].append(sum(market.witness[item] > 1 for item in bundle))
    assert sorted(max(counts) - min(counts) for counts in dear.values()) == [2, 3, 5, 7]
    for (size, _), counts in dear.items():
        for together in (1, 2):
            share = fmean(math.comb(count, together) for count in counts) / math.comb(size, together)
            assert share == pytest.approx(3**-together, rel=0.08)


@pytest.mark.parametrize("alpha", [10, 100, 10**4, 10**6])
def test_a_ladder_holds_scaling_near_its_guarantee(alpha):
    market = generate("ladder", items=1000, bundles=5000, alpha=alpha)
    assert inhomogeneity(market.instance) == alpha
    assert market.optimum / solve(market.instance, "scaling").revenue > 0.85 * (1.1 + math.log(alpha))


@pytest.mark.parametrize("spec", ["parity:200,1200", "suite:gap,1"])
def test_no_uniform_price_comes_near(spec):
    market = generate(spec)
    assert market.optimum > Fraction(6, 5) * solve(market.instance, "uniform").revenue


@pytest.mark.parametrize("spec", ["parity:200,1200", "suite:gap,1", "suite:small,1", "ladder:50,200,1e6"])
def test_a_planted_optimum_is_certified_without_a_search(hardprice, spec):
    made = hardprice("generate", spec, "-o", "m.csv", "--certificate", "m.jsonl", "--json").record
    replayed = hardprice("replay", "m.jsonl", "--instance", "m.csv", "--json").record
    assert (replayed["verdict"], replayed["optimum"]) == ("confirmed", made["optimum"])


@pytest.mark.parametrize(
    ("spec", "cause"), [("rb:4", "only a planted"), ("parity:5..6,3", "for one instance")]
)
def test_other_certificates_are_refused_before_anything_is_written(hardprice, tmp_path, spec, cause):
    assert cause in hardprice("generate", spec, "-o", "m.json", "--certificate", "m.jsonl").err
    assert not list(tmp_path.iterdir())

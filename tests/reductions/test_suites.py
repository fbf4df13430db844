import hashlib

import pytest

from pricing import solve
from pricing.basics.integers import peak
from reductions import generate
from reductions.families.specs import expand_spec
from reductions.families.suites import SUITES, suite

DIGESTS = {"easy": "ac80677d4baf0183", "medium": "8abb315f77534601", "hard": "3ad62b139db6d9fb"}
DIGESTS |= {"gap": "2a51c8d3e71ab293", "small": "8c154a4f6da3f0d5"}
MOST_ROWS = {"gap": 5000, "small": 500}


def members(name):
    return [generate(str(spec)) for spec in expand_spec(f"suite:{name}")]


@pytest.mark.parametrize("name", SUITES)
def test_a_suite_stays_the_same_with_known_optima_and_numbers_that_doubles_hold(name):
    digest, generated = hashlib.sha256(), members(name)
    for member in generated:
        instance = member.instance
        assert member.optimum > solve(instance, "uniform").revenue
        assert (instance.denominator, peak(instance.numerators) < 50_000) == (1, True)
        assert instance.total_valuation < 10**9
        assert instance.num_rows <= MOST_ROWS.get(name, 10**6)
        for array in (instance.starts, instance.members, instance.numerators, instance.counts):
            digest.update(array.astype("<i8").tobytes())
        digest.update(str(member.optimum).encode())
    assert len({member.instance for member in generated}) == 15
    assert {member.reduction is None for member in generated} == (
        {False} if name == "hard" else {True} if name in MOST_ROWS else {True, False}
    )
    assert digest.hexdigest()[:16] == DIGESTS[name]


def test_the_easy_optima_are_proven_again():
    for member in members("easy"):
        result = solve(member.instance, threads=1)
        assert (result.status, result.revenue) == ("optimal", member.optimum)


def test_no_hard_optimum_rests_on_a_search():
    assert not any(suite("hard", k).prices or suite("hard", k).independent_set for k in range(1, 16))


def test_a_suite_is_written_as_a_folder_with_its_optima(hardprice, tmp_path):
    records = hardprice("generate", "suite:easy", "--to", "txt", "-o", "easy", "--json").records
    assert [record["optimum"] for record in records] == [str(member.optimum) for member in members("easy")]
    assert len(list((tmp_path / "easy").glob("suite-easy-*.txt"))) == 15

"""One suite for every method."""

import _thread
import threading
from fractions import Fraction

import pytest
from hypothesis import given, settings

from pricing import METHODS, InputError, Instance, revenue, solve
from pricing.basics.apart import Apart
from pricing.basics.clock import NATIVE_THREAD
from reductions import generate
from tests import brute_force
from tests.processes import wait_until
from tests.strategies import instances

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@pytest.mark.usefixtures("in_this_process")
@pytest.mark.parametrize("polish", [False, True])
@settings(max_examples=25)
@given(instance=instances(items=3, rows=6))
def test_revenue_and_bound_enclose_the_optimum(method, polish, instance):
    result = solve(instance, method, polish=polish, threads=1)
    assert result.revenue == brute_force.earned(brute_force.rows(instance), result.prices)
    assert result.revenue <= brute_force.real_optimum(instance) <= result.upper_bound
    assert all(
        type(amount) in (int, Fraction) for amount in (*result.prices, result.revenue, result.upper_bound)
    )
    assert method == "scaling" or result.revenue >= solve(instance, "uniform").revenue


@every_method
def test_without_customers_nothing_is_optimal(method):
    result = solve(Instance.from_customers([], items="ab"), method)
    assert (result.status, result.revenue, result.prices) == ("optimal", 0, (0, 0))


@every_method
def test_homogeneous_valuations_are_all_collected(method):
    result = solve(
        Instance.from_customers([([0], 7, 2), ([0, 1, 3], 21), ([1, 3], 14)], items=range(5)), method
    )
    assert (result.status, result.revenue) == ("optimal", 49)


@every_method
@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_a_time_limit_leaves_prices_and_a_valid_bound(method, seconds):
    instance = generate("random:40,150", seed=1).instance
    result = solve(instance, method, time_limit=seconds)
    assert result.status == "feasible"
    assert 0 < result.revenue == revenue(instance, result.prices)
    assert solve(instance, "local", time_limit=0.3).revenue <= result.upper_bound


@pytest.mark.parametrize("method", ["cpsat", "branch", "local", "mip"])
def test_ctrl_c_returns_the_best_so_far(method):
    instance = generate("random:60,300", seed=1).instance
    before, done = set(threading.enumerate()), threading.Event()

    def press_once_the_solver_runs():
        while not done.wait(0.2):
            if any(thread.name == NATIVE_THREAD for thread in set(threading.enumerate()) - before):
                return _thread.interrupt_main()

    threading.Thread(target=press_once_the_solver_runs).start()
    try:
        result = solve(instance, method, time_limit=100, mip_solver="scip")
    finally:
        done.set()
    assert result.interrupted
    assert solve(instance, "uniform").revenue <= result.revenue < result.upper_bound


@pytest.mark.parametrize("threads", [1, None])
def test_wide_price_ranges_neither_stall_auto_nor_leave_cpsat_running(threads):
    singles = [([1], 40000005), ([0], 20000004), ([2], 6776216, 2)]
    instance = Instance.from_customers(
        [*singles, ([2, 1], 30000003), ([2, 0], 20000004), ([0, 1], 20000004)], range(3)
    )
    result = solve(instance, time_limit=100)
    assert (result.status, result.revenue) == ("optimal", brute_force.real_optimum(instance))
    before = set(threading.enumerate())
    assert solve(instance, "cpsat", time_limit=0.5, threads=threads).upper_bound >= result.revenue
    wait_until(lambda: set(threading.enumerate()) <= before, seconds=20)


@pytest.fixture
def in_this_process(monkeypatch):
    """Spare the start of a process for each solve."""

    def run(call, deadline, on_poll):
        function, arguments = call._call
        function(*arguments, deadline, lambda message: setattr(call, "latest", message))
        return False

    monkeypatch.setattr(Apart, "run", run)


@pytest.mark.usefixtures("in_this_process")
def test_a_failure_inside_highs_leaves_the_uniform_price(monkeypatch):
    monkeypatch.setattr("ortools.math_opt.python.mathopt.solve", lambda *_, **__: None.canonical_code)
    result = solve(generate("tight:2,3").instance, "mip")
    assert (result.revenue, result.note.startswith("HiGHS gave no prices")) == (56, True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_floating_point_proof_is_never_called_optimal(solver):
    instance = generate("random:6,12,0.4", seed=2).instance
    result = solve(instance, "mip", mip_solver=solver)
    assert result.revenue == solve(instance, "branch").revenue
    assert result.status == "feasible"
    assert "claims optimality" in result.note


@pytest.mark.parametrize(
    ("spec", "method"),
    [
        ("petersen", "cpsat"),
        ("random:10,20", "branch"),
        ("tight:2,600", "ledger"),
        ("gnp:100,0.1", "ledger"),
        ("random:100,1000,0.03", "local"),
    ],
)
def test_auto_says_what_it_picked(spec, method):
    result = solve(generate(spec).instance, time_limit=2)
    assert result.method == method
    assert f"auto chose {method}" in result.note


@pytest.mark.parametrize(
    "options",
    [
        {"method": "best"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"threads": 0},
        {"seed": -1},
        {"slack": 0},
        {"delta": 1},
        {"slack": 1, "delta": 2},
        {"mip_solver": "x"},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        solve(Instance.from_customers([([0], 1)]), **options)

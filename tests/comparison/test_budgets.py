"""Fixed budgets, errors and curves."""

import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vip
from vip._comparison import attempt
from vip._engine import run
from vip.methods import custom_method

LINE = vip.Affine([[1]]), vip.Box(), [1], [0]  # F(x) = x, with the solution 0


def compare(methods, problems=(LINE,), **options):
    return vip.compare(methods, problems, progress=False, **options)


def halving(F, project, x):
    while True:
        x = project(x - F(x) / 2)
        yield x


@pytest.mark.quick
@pytest.mark.parametrize(("budget", "nit"), [(1, 0), (9, 4), (10, 5), (11, 5)])
def test_a_run_ends_at_the_last_iterate_that_its_budget_paid_for(budget, nit):
    line = compare(halving, tol=0, max_work=budget).iloc[0]
    assert (line.status, line.nit, line.work) == ("max_work", nit, budget)
    assert line.residual == line.error == 0.5**nit


def test_a_residual_of_zero_at_the_end_of_a_budget_is_no_failure():
    # F(1) is too small to move x but is not 0, so with tol=0 the run goes on from there.
    table = compare("auto", (lambda x: x - 1 + 1e-17, vip.Box(), [3]), tol=0, max_work=20)
    assert (table.status[0], table.residual[0]) == ("max_work", 0)
    assert "fails" not in vip.tabulate(table, "residual")


def test_a_residual_of_zero_is_kept_if_f_then_raises():
    def F(x):  # Newton's method lands on 1, and then takes a difference beside it
        if 0 < abs(x[0] - 1) < 1e-6:
            raise ZeroDivisionError
        return x - 1 + 1e-17

    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        line = compare("auto", (F, vip.Box(), [3], [1]), tol=0).iloc[0]
    assert line.residual == line.error == 0


@pytest.mark.parametrize("problem", [vip.problems.cournot(), vip.problems.tridiagonal(100)])
def test_the_default_method_keeps_its_answer_however_much_budget_is_left(problem):
    # Once it has solved the problem to rounding, it tries again from the start.
    for budget in range(100, 500, 20):
        line = compare("auto", problem, tol=0, max_work=budget).iloc[0]
        assert line.residual < 1e-12 and line.error < 1e-10, budget


def test_a_run_that_raised_before_the_stopping_test_has_no_residual():
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        assert np.isnan(compare(halving, (lambda x: 1 / 0, *LINE[1:])).residual[0])


@pytest.mark.parametrize("budget", [37, 38, 39, 40])
@pytest.mark.parametrize("name", ["extragradient", "golden_ratio", "projection_contraction"])
def test_twins_get_equally_far_on_one_budget(name, budget):
    twins = [name.replace("_", "-"), vip.baselines.ALL[name]]
    table = compare(twins, vip.problems.cournot(), tol=0, max_work=budget)
    assert table.nit[0] == table.nit[1] > 0 and table.work.tolist() == [budget] * 2
    assert table.error[0] == pytest.approx(table.error[1])


@pytest.mark.quick
def test_the_budget_ends_a_search_that_would_never_end():
    def endless(F, project, x):
        while True:
            try:
                project(x)
            except Exception:
                yield x

    assert compare(endless, max_work=50).status[0] == "max_work"


def test_the_default_limit_on_iterations_gives_way_to_the_budget_and_a_given_one_does_not():
    def idle(F, project, x):
        while True:
            yield project(x)

    assert compare(idle, max_work=10_050).nit[0] == 10_050
    assert compare(idle, max_work=10_050, max_iter=10_000).nit[0] == 10_000


@pytest.mark.quick
def test_the_error_needs_a_known_solution():
    table = compare(halving, [LINE, LINE[:3], (*LINE[:3], [-1])], max_iter=2)
    assert_array_equal(table.error, [0.25, np.nan, 1.25])


@pytest.mark.quick
@pytest.mark.parametrize("method", ["auto", "wang", vip.baselines.tseng])
def test_a_curve_is_the_trace_of_the_same_run(method):
    p = vip.problems.cournot()
    line = compare(method, p, curves=True, repeats=2).iloc[0]
    curve, trace = line.curve, vip.solve(p.F, p.C, p.x0, method=method, trace=True).trace
    assert_array_equal(curve.nit, range(line.nit + 1))
    for ours, theirs in ("nfev", "own_nfev"), ("nproj", "own_nproj"), ("work", "work"):
        assert_array_equal(getattr(curve, ours), getattr(trace, theirs))
    assert_array_equal(curve.residual, trace.residual)
    assert_allclose(curve.error, np.linalg.norm(trace.x - p.solution, axis=1))
    assert (np.diff(curve.seconds) >= 0).all() and 0 < curve.seconds[0] < curve.seconds[-1]


def test_curves_keep_no_vectors():
    n = 20_000
    problem = (lambda x: x / 1000, vip.Box(), np.ones(n), np.zeros(n))
    compare(halving, problem, max_iter=1)
    tracemalloc.start()
    table = compare(halving, problem, max_iter=300, curves=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert table.curve[0].error.size == 301 and peak < 60 * 8 * n


@pytest.mark.parametrize("inertia", [0, 0.2])
def test_the_time_of_the_stopping_test_and_of_a_repeated_value_is_free(inertia, monkeypatch):
    """On this clock a value of F takes 1000 s, and nothing else takes any time."""
    calls = []
    clock = SimpleNamespace(monotonic_ns=lambda: 10**12 * len(calls))
    for module in attempt, custom_method:
        monkeypatch.setattr(module, "time", clock)

    def inertial(F, project, x):
        before = 0 * x
        while True:
            w = x + inertia * (x - before)
            before, x = x, project(w - (F(w) + F(w)) / 20)
            yield x

    table = compare(inertial, (lambda x: calls.append(0) or x, vip.Box(), [1]), max_iter=10)
    # The first F(x) is timed, whether or not the method uses it.
    assert round(table.seconds[0] / 1000) == 10 + bool(inertia)


@pytest.mark.parametrize(("tol", "inertia", "nit"), [(0, 0, 20), (0, 0.2, 20), (1e-9, 0.2, 10)])
def test_a_budget_of_time_leaves_out_the_stopping_test_and_a_limit_does_not(
    tol, inertia, nit, monkeypatch
):
    """On this clock a value of F takes 1000 s, and with inertia the test needs one of its own."""
    calls, start = [], attempt.time.monotonic_ns()
    clock = SimpleNamespace(monotonic_ns=lambda: start + 10**12 * len(calls))
    for module in attempt, custom_method, run:
        monkeypatch.setattr(module, "time", clock)

    def inertial(F, project, x):
        before = 0 * x
        while True:
            w = x + inertia * (x - before)
            before, x = x, project(w - F(w) / 10)
            yield x

    problem = lambda x: calls.append(0) or x, vip.Box(), [1]
    line = compare(inertial, problem, tol=tol, max_seconds=20_500).iloc[0]
    assert line.status == "max_seconds" and abs(line.nit - nit) <= 1
    assert 20_500 < line.seconds < 22_500


@pytest.mark.filterwarnings("error")
def test_a_budget_of_time_that_the_default_max_iter_cuts_short_gets_a_warning():
    slow = vip.methods.CustomStep(lambda path: 1e-6)
    with pytest.warns(UserWarning, match="10000 iterations before max_seconds"):
        compare(slow, tol=0, max_seconds=1e6)
    for others in {"tol": 0, "max_iter": 5}, {"tol": 1e-9}:
        assert compare(slow, max_seconds=1e6, **others).status[0] == "max_iter"

"""When the default method doubts an answer that has met tol, and what a doubt may cost."""

import itertools
import math

import numba
import numpy as np
import pytest
from scipy.optimize import approx_fprime

import vip
from tests.methods.tails import TOLS, bump, is_doubted


@pytest.mark.parametrize(
    ("shape", "doubted"), [(0.6, False), (0.8, True), (3.4, True), (3.6, False)]
)
def test_only_the_shape_of_a_tail_overrules_a_loose_tol(shape, doubted):
    F = lambda x: 1e-3 * (1 - x + shape * x**2 / 2)  # noqa: E731  FF″/F′² = shape at 0
    assert is_doubted(F, vip.Box(), [0], tol=0.1) == doubted


@pytest.mark.parametrize("tol", [1e-3, 0.01, 0.1])
@pytest.mark.parametrize("centre", [0, 1e3, -1e5, 1e6, 1e9])
def test_a_tail_is_doubted_wherever_it_lies(centre, tol):
    assert is_doubted(lambda x: bump(x - centre), vip.Box(), [centre + 5], tol=tol)
    assert not is_doubted(lambda x: bump(x - centre), vip.Box(), [centre + tol / 2], tol=tol)


@pytest.mark.parametrize("centre", [[1e6, 0], [1e6, 1e13], [2e11, 0]])
def test_a_far_tail_is_doubted_whatever_the_size_of_another_entry(centre):
    F = lambda x: [bump(x[0] - centre[0]), x[1] - centre[1]]  # noqa: E731
    start = np.add(centre, [5, 0])
    assert is_doubted(F, vip.Box(), start, tol=0.01)
    assert is_doubted(lambda x: F(x[::-1])[::-1], vip.Box(), start[::-1], tol=0.01)


@pytest.mark.parametrize("start", [1e3, 1e6])
def test_a_tail_as_wide_as_x_is_doubted(start):
    assert is_doubted(lambda x: x / (1 + x * x), vip.Box(), [start], tol=0.1)


@pytest.mark.parametrize(
    ("centre", "tol", "looks"), [(990, 0.1, 1), (1010, 0.1, 2), (1e6, 19e-6, 1), (1e6, 21e-6, 2)]
)
def test_only_a_far_answer_at_a_loose_tol_gets_a_second_look(centre, tol, looks):
    seen, start = [], np.full(50, centre + 1e-7)
    vip.solve(lambda x: seen.append(x[0]) or x - centre, vip.Box(), start, tol=tol)
    moves = start[0] - np.array(seen)
    assert np.count_nonzero((moves > 1e-7) & (moves < 1e-5)) == looks  # each begins with a touch


@pytest.mark.parametrize(("rate", "doubted"), [(0.0009, False), (0.0021, True)])
def test_an_entry_that_hardly_changes_is_a_constant(rate, doubted):
    assert is_doubted(lambda x: 1e-9 * (1 + rate * x), vip.Box(), [0]) == doubted


@pytest.mark.parametrize(("jump", "doubted"), [(0.009, True), (0.011, False)])
def test_an_F_that_jumps_beside_x_is_noise(jump, doubted):
    assert is_doubted(lambda x: 1e-16 * (1 + x + jump * (x != 0)), vip.Box(), [0]) == doubted


@pytest.mark.parametrize("start", [0, 9])
@pytest.mark.parametrize(
    ("share", "doubted"), [(0.9e-21, True), (1.1e-21, False), (3.5e-15, False), (3.6e-15, True)]
)
def test_only_an_F_of_the_size_of_the_rounding_of_x_passes_for_noise(share, doubted, start):
    size = share * (1 + start)
    assert is_doubted(lambda x: size * (1 + (x != start) / 10), vip.Box(), [start]) == doubted


def test_a_tail_of_finite_differences_is_followed_back():
    well = lambda x: 1 - np.exp(-((x[0] - 1) ** 2))  # noqa: E731
    result = vip.solve(lambda x: approx_fprime(x, well), vip.Box(), [5.4])
    assert result.success and result.x[0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("n", [3, 4, 5, 6])
def test_a_start_in_a_region_of_solutions_is_left_alone_though_F_is_noise_there(n):
    Q = np.linalg.qr(np.vander(np.arange(1.0, n + 1)))[0]
    F = lambda x: x - Q @ np.clip(Q.T @ x, -0.7, 0.7)  # noqa: E731  0 where ‖x‖ ≤ 0.7
    assert not is_doubted(F, vip.Simplex(n), np.full(n, 1 / n))
    result = vip.solve(F, vip.Simplex(n), np.eye(n)[-1])
    assert result.success and not result.notes


def test_a_sound_entry_beside_a_tail_is_no_noise():
    assert is_doubted(lambda x: [-math.exp(-x[0]), x[1]], vip.Box(), [40, 0])


def test_a_tail_that_ends_in_noise_keeps_its_warning():
    def F(x):  # negative everywhere, and rough on the scale of the last digits of x
        return [-math.exp(-x[0]) - 1e-15 * (3 + math.sin(1e18 * x[0]))]

    assert "there may be none" in vip.solve(F, vip.Box(), [0]).message


@pytest.mark.parametrize("tol", [0.002, 0.01, 0.1])
def test_a_loose_tol_does_not_send_a_probe_past_a_pole_of_F(tol):
    F = lambda x: [math.log(1e-4 / (1 - x[0]))]  # noqa: E731
    G = lambda x: [-F(x)[0]]  # noqa: E731
    for start in (1 - 1.001e-4, 1 - 0.999e-4):
        assert not is_doubted(F, vip.Orthant(1), [start], tol=tol)
        assert not is_doubted(G, vip.Orthant(1), [start], tol=tol)


@pytest.mark.parametrize("tol", [1e-6, 0.1])
def test_F_need_not_be_defined_at_a_probe(tol):
    F = lambda x: [1e-6 * (math.sqrt(x[0]) - 0.01)]  # noqa: E731
    assert not is_doubted(F, vip.Box(), [5e-4], tol=tol)
    assert not is_doubted(lambda x: [1e-9 / int(x[0] == 1)], vip.Box(), [1], tol=tol)


def test_an_error_in_F_reaches_the_caller_only_until_tol_is_met():
    F = lambda x: bump(x) + 0 * math.sqrt(x[0] - 3)  # noqa: E731
    with pytest.raises(ValueError, match="math domain error|expected a nonnegative"):
        vip.solve(F, vip.Box(), [3.2])
    assert vip.solve(F, vip.Box(), [6]).success


def guarded(error):
    """Return an F that is defined only very near its zero at 1."""

    def F(x):
        if abs(x[0] - 1) > 1e-5:
            raise error("off the table")
        return x - 1

    return F


@pytest.mark.parametrize("wrap", [lambda F: F, numba.njit], ids=["plain", "jitted"])
@pytest.mark.parametrize("error", [IndexError, AssertionError, ZeroDivisionError])
def test_no_error_at_a_probe_costs_an_answer(error, wrap):
    F = wrap(guarded(error))
    result = vip.solve(F, vip.Box(), [1 + 1e-7])
    assert result.success and not result.notes and result.nfev > 1
    with pytest.raises(error, match="off the table"):
        vip.solve(F, vip.Box(), [3])


@pytest.mark.parametrize("interrupt", [KeyboardInterrupt, TimeoutError, Exception])
def test_an_interrupt_at_a_probe_reaches_the_caller(interrupt):
    with pytest.raises(interrupt):
        vip.solve(guarded(interrupt), vip.Box(), [1 + 1e-7])


@pytest.mark.parametrize(("F", "start"), [(bump, 5), (lambda x: -np.exp(-x), 0)])
def test_an_error_that_lasts_reaches_the_caller_whenever_it_begins(F, start):
    def spending(budget, fail):
        calls = itertools.count()
        return lambda x: F(x) if next(calls) < budget else fail()

    whole = vip.solve(F, vip.Box(), [start]).nfev
    for budget in range(1, min(whole, 120)):
        with pytest.raises(ValueError, match="could not convert"):
            vip.solve(spending(budget, lambda: float("spent")), vip.Box(), [start])
        result = vip.solve(spending(budget, lambda: [np.nan]), vip.Box(), [start])
        assert not result.success or result.residual <= 1e-6
        assert abs(F(result.x[0])) <= 1e-6 if result.success else result.status == "not_finite"


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("edge", [3, 4, 5])
def test_the_edge_of_the_domain_of_F_does_not_dispel_a_doubt(edge, tol):
    result = vip.solve(lambda x: bump(x) + 0 * math.sqrt(x[0] - edge), vip.Box(), [6], tol=tol)
    assert result.success and "a solution may be far away" in result.message


@pytest.mark.parametrize(("root", "tol"), [(0, 1e-6), (1e-3, 1e-4)])
def test_a_solution_on_the_edge_of_the_domain_of_F_does_dispel_it(root, tol):
    result = vip.solve(lambda x: (math.sqrt(x[0]) - root) * np.exp(-x), vip.Box(), [30], tol=tol)
    assert result.success and not result.notes and result.x[0] == pytest.approx(root**2, abs=3e-7)


def test_an_entry_that_a_bound_holds_is_not_doubted_however_small():
    assert not is_doubted(lambda x: [1e-20 * (1 + x[1]), x[1]], vip.Box([1, -1]), [1, 0])


def test_an_entry_that_has_that_shape_by_chance_raises_no_doubt():
    def F(x):  # among so many entries, some have it along any one line
        return np.roll(x, 1) - np.roll(x, -1) + 10 * x**2 * np.roll(x, 2) + 5 * np.roll(x, 3) ** 2

    start = np.random.default_rng(0).normal(0, 0.01, 5000)
    assert not is_doubted(F, vip.Box(), start, tol=10)


@pytest.mark.parametrize("tol", [0.002, 0.1, 10])
@pytest.mark.parametrize("skew", [0, 1, 1000])
@pytest.mark.parametrize("n", [1, 2, 300])
def test_at_a_loose_tol_a_monotone_F_is_neither_doubted_nor_probed_far(n, skew, tol):
    rng, seen = np.random.default_rng(n), []
    A = rng.normal(size=(n, n))
    M = A @ A.T / n + skew * (A - A.T)
    M, start = 1e-7 * M / np.linalg.norm(M, 2), rng.uniform(100, 200, n)
    assert not is_doubted(lambda x: seen.append(x.copy()) or M @ x, vip.Box(), start, tol=tol)
    assert np.abs(np.array(seen) - start).max() <= 0.0025


def test_a_doubt_that_leads_far_away_does_not_lose_the_answer():
    def F(x):  # faded at the start, with a push to the left that rounding swallows far out
        return 1e-9 * (2 + np.tanh(x)) + np.log1p(np.maximum(-1 - x, 0) ** 2)

    result = vip.solve(F, vip.Box(), [0])
    assert result.success and result.notes and result.x[0] == 0


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("start", [0, 0.5])
def test_an_activity_that_breaks_even_stays_beside_its_bound(start, tol):
    F = lambda x: [x[0] - 0.5, 0.3 - (0.1 + 0.2)]  # noqa: E731
    result = vip.solve(F, vip.Orthant(2), [3, start], tol=tol)
    assert result.success and not result.notes and result.x[1] == pytest.approx(start)


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize(
    ("F", "C"),
    [
        pytest.param(lambda x: x / 2, vip.Orthant(2), id="at a bound"),
        pytest.param(lambda x: [x[1] / 2, -x[0] / 2], vip.Orthant(2), id="coupled to a bound"),
        pytest.param(lambda x: [x[0], x[0] ** 2], vip.Box(), id="a double zero"),
        pytest.param(lambda x: np.maximum(x, 0), vip.Box(), id="a kink"),
        pytest.param(lambda x: [x[0], 1e-9], vip.Box(), id="a constant"),
        pytest.param(lambda x: -x, vip.Box(), id="uphill"),
        pytest.param(lambda x: -x, vip.Orthant(2), id="uphill at a bound"),
        pytest.param(lambda x: x * (x - 2 * x[::-1] - 1), vip.Orthant(2), id="two species"),
    ],
)
def test_a_start_beside_an_odd_zero_is_left_alone(F, C, tol):
    result = vip.solve(F, C, [1e-9, 2e-9], tol=tol)
    assert result.success and result.nit == 0 and not result.notes


def test_a_callback_can_stop_a_run_that_would_go_on_after_meeting_tol():
    seen = []
    result = vip.solve(bump, vip.Box(), [6], callback=lambda state: not seen.append(state.nit))
    assert seen == [1] and result.nit == 1

"""The default method where F is exactly 0: by rounding, or truly."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, approx_fprime

import vip
from tests.methods.tails import TOLS, bump


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("start", [2, 5])
@pytest.mark.parametrize("centre", [1e6, -1e7])
def test_a_first_step_that_leaps_to_where_F_rounds_to_zero_is_taken_back(centre, start, tol):
    result = vip.solve(lambda x: bump(x - centre), vip.Box(), [centre + start], tol=tol)
    assert result.success and abs(result.x[0] - centre) < 10 * tol


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("power", [0.3, 0.5])
def test_a_dead_zone_far_from_the_start_raises_no_doubt(power, tol):
    result = vip.solve(lambda x: -(np.maximum(20 - x, 0) ** power), vip.Box(), [0], tol=tol)
    assert result.success and not result.notes and result.x[0] > 21


@pytest.mark.parametrize(
    ("edge", "jump", "doubted"),
    [
        *[(5, 0, False), (5, 0.09, True), (5, 0.11, False)],
        *[(7.89, 11e-7, True), (7.91, 11e-7, False), (7.91, 9e-7, True)],
        *[(7.999, 1e-7, True), (7.9994, 1e-7, False)],
    ],
)
def test_only_a_jump_to_a_wide_zero_after_a_fall_is_taken_for_rounding(edge, jump, doubted):
    def F(x):  # F(0) = −1, and its slope there sends the first step to 8
        return np.select([x < 1, x < edge], [x / 8 - 1, -jump - (edge - x) ** 2 / 50])

    result = vip.solve(F, vip.Box(), [0])
    assert result.success and (result.nit > 1) == doubted


@pytest.mark.parametrize(("slope", "doubted"), [(0.045, True), (0.055, False)])
def test_a_large_jump_gets_a_long_step_back_in_which_to_double(slope, doubted):
    def F(x):  # the step back is 4·0.001 of the way to the edge at 5
        return np.select([x < 1, x < 5], [x / 8 - 1, -0.001 - slope * (5 - x)])

    assert (vip.solve(F, vip.Box(), [0]).nit > 1) == doubted


@pytest.mark.parametrize("start", [4, 4.6])
def test_a_leap_to_where_finite_differences_are_zero_is_taken_back(start):
    well = lambda x: 11 - np.exp(-((x[0] - 1) ** 2))  # noqa: E731
    result = vip.solve(lambda x: approx_fprime(x, well), vip.Box(), [start])
    assert result.success and result.x[0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("gap", [1e-4, 1e-3, 1e-2])
def test_a_coarse_F_raises_no_doubt_from_a_start_near_its_zero(gap):
    result = vip.solve(lambda x: np.round(x - 2, 5), vip.Box(), [2 + gap])
    assert result.success and not result.notes and result.x[0] == pytest.approx(2, abs=1e-5)


def test_a_hinge_loss_that_can_be_zero_gets_no_warning():
    a = np.linspace(0.5, 3, 50)  # every w ≥ 2 meets all the margins
    result = vip.solve(lambda w: [-np.mean(a * (a * w[0] < 1))], vip.Box(), [0])
    assert result.success and not result.notes and result.x[0] >= 2


@pytest.mark.parametrize(("tol", "warned"), [(0.0009, False), (0.0011, True)])
def test_a_jump_that_tol_can_see_is_believed_at_the_second_look(tol, warned):
    F = lambda x: np.select([x < 1, x < 5], [x / 8 - 1, -0.001 - (5 - x) / 25])  # noqa: E731
    assert bool(vip.solve(F, vip.Box(), [0], tol=tol).notes) == warned


@pytest.mark.parametrize(("kind", "centre"), [(np.float32, 0), (np.float64, 1.7e9)])
def test_rounding_at_the_edge_of_a_dead_zone_raises_no_doubt(kind, centre):
    F = lambda x: np.tanh(kind(x) - np.clip(kind(x), centre - 1, centre + 1))  # noqa: E731
    for start in np.random.default_rng(0).uniform(2, 9, (20, 2)):
        result = vip.solve(F, vip.Box(), centre + start)
        assert result.success and not result.notes


@pytest.mark.parametrize("power", [2, 3])
def test_a_far_dead_zone_in_single_precision_raises_no_doubt(power):
    F = lambda x: np.maximum(x.astype(np.float32) - 1e4, 0) ** power  # noqa: E731
    results = [vip.solve(F, vip.Box(), [1e4 + gap, 1e4 + 2]) for gap in np.linspace(1, 5, 9)]
    assert any(result.residual == 0 for result in results)
    assert not any(result.notes for result in results)


@pytest.mark.parametrize("power", [5, 8])
def test_a_dead_zone_with_a_smooth_edge_is_no_underflow(power):
    result = vip.solve(lambda x: np.maximum(x - 1, 0) ** power, vip.Box(), [3])
    assert result.success and not result.notes and result.x[0] <= 1


def test_a_dead_zone_in_one_entry_does_not_hide_a_leap_in_another():
    F = lambda x: np.tanh([x[0], max(x[1] - 1, 0)]) - [1, 0]  # noqa: E731
    assert "a solution may be far away" in vip.solve(F, vip.Box(), [-30, 5]).message


def test_the_way_back_to_a_start_on_a_bound_stays_within_that_bound():
    for lower in np.linspace(0.01, 0.5, 30):
        seen = []
        F = lambda x, seen=seen: seen.append(x[0]) or [x[0] - 3, 0]  # noqa: E731
        assert vip.solve(F, vip.Box([lower, 0]), [0, 1]).success and min(seen) == lower


def test_a_leap_of_many_orders_to_where_F_underflows_is_seen():
    def F(x):
        return 1e-9 * np.exp(-np.maximum(x, -1)) + np.sqrt(np.maximum(-1 - x, 0))

    result = vip.solve(F, vip.Box(), [0])
    assert result.success and "a solution may be far away" in result.message


@pytest.mark.parametrize("tol", TOLS)
def test_a_feasibility_problem_raises_no_doubt(tol):
    far = LinearConstraint([[1, 1], [1, -2]], [80, 5], np.inf)
    result = vip.solve(np.zeros_like, vip.Box(), [0, 0], constraints=far, tol=tol)
    assert result.success and not result.notes


@pytest.mark.parametrize("start", [-30, -300, -3000])
def test_a_zero_by_cancellation_comes_with_a_warning(start):
    result = vip.solve(lambda x: np.tanh(x) - 1, vip.Box(), [start])
    assert "a solution may be far away" in result.message


@pytest.mark.parametrize(("centre", "rate"), [(1e6, 1), (1e7, 1), (1e5, 100)])
def test_a_zero_by_cancellation_is_seen_far_from_the_origin(centre, rate):
    result = vip.solve(lambda x: np.tanh(rate * (x - centre)) - 1, vip.Box(0, 2 * centre), [centre])
    assert result.x[0] == 2 * centre or "a solution may be far away" in result.message


@pytest.mark.parametrize("method", ["auto", "extragradient"])
@pytest.mark.parametrize(
    ("F", "start", "told"),
    [
        pytest.param(bump, [30], True, id="underflow"),
        pytest.param(lambda x: np.tanh(x) - 1, [30, 40], True, id="cancellation"),
        pytest.param(vip.Affine(np.eye(2), [0, 0]), [0, 0], True, id="a trivial solution"),
        pytest.param(lambda x: x, [0, 1e-9], False, id="nearly 0"),
        pytest.param(lambda x: x - 50, [49.9], False, id="0 after a step"),
    ],
)
def test_the_message_points_out_a_start_where_F_is_exactly_zero(F, start, told, method):
    result = vip.solve(F, vip.Box(upper=50), start, method=method)
    assert result.success and not result.notes
    assert ("F is exactly 0 at the start" in result.message) == told

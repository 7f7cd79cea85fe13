"""The default method where F is tiny far from any solution."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint

import vip

TOLS = [1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1]


def bump(x):
    return x * np.exp(-x * x)


def logit_market(quality, cost, sensitivity):
    """Return F, and the equilibrium from the markup equation p = c + 1/a + s(p − c)."""

    def shares(p):
        weights = np.exp(quality - sensitivity * p)
        return weights / (1 + weights.sum())

    def F(p):
        return shares(p) * (sensitivity * (p - cost) * (1 - shares(p)) - 1)

    prices = cost
    for _ in range(200):
        prices = cost + 1 / sensitivity + shares(prices) * (prices - cost)
    return F, prices


def solve_random_market(seed, reach, **options):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 9)
    cost = rng.uniform(0.1, 0.5, n)
    F, prices = logit_market(rng.uniform(0, 3, n), cost, rng.uniform(1, 6))
    return vip.solve(F, vip.Box(cost), cost + rng.uniform(0, reach, n), **options), prices


@pytest.mark.quick
@pytest.mark.parametrize("start", [[1, 1, 1], [12, 0.5, 9], [30, 30, 30]])
def test_three_firms_under_logit_demand(start):
    cost = np.array([0.3, 0.2, 0.25])
    F, prices = logit_market(np.array([2, 1, 1.5]), cost, 4)
    result = vip.solve(F, vip.Box(cost), start)
    assert result.success and not result.notes
    assert_allclose(result.x, prices, atol=1e-5)


@pytest.mark.parametrize("tol", [1e-4, 1e-3])
def test_no_firm_is_left_in_the_tail_of_its_demand_at_a_loose_tol(tol):
    for seed in range(100):
        result, prices = solve_random_market(seed, 10, tol=tol)
        assert result.success and np.abs(result.x - prices).max() < 0.5, seed


@pytest.mark.parametrize("reach", [1, 3, 10, 40])
def test_a_thousand_logit_markets_from_near_and_far(reach):
    for seed in range(250):
        result, prices = solve_random_market([reach, seed], reach)
        assert result.success and np.abs(result.x - prices).max() < 2e-3, seed


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("start", [0.5, 2, 3, 5, 6, 8, -20])
def test_a_gaussian_tail_is_not_taken_for_the_solution(start, tol):
    result = vip.solve(bump, vip.Box(), [start], tol=tol)
    assert not result.notes and result.success
    assert abs(result.x[0]) < 10 * tol


@pytest.mark.parametrize("width", [1e-3, 1e-2, 1, 100])
def test_a_tail_is_seen_in_any_unit_of_x(width):
    result = vip.solve(lambda x: bump(x / width), vip.Box(), [5 * width])
    assert result.success and abs(result.x[0]) < 1e-5 * width


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("n", [1, 3, 8])
@pytest.mark.parametrize("shape", ["box", "ball"])
def test_a_tail_is_seen_from_the_edge_of_C(shape, n, tol):
    start = np.resize([6, -6], n) / np.sqrt(n)
    C = vip.Box(-abs(start), abs(start)) if shape == "box" else vip.Ball(np.zeros(n), 6)
    result = vip.solve(lambda x: x * np.exp(-x @ x / 2), C, start, tol=tol)
    assert result.success and np.abs(result.x).max() < 10 * tol


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("centre", [1e4, -1e5])
def test_a_tail_is_seen_far_from_the_origin(centre, tol):
    result = vip.solve(lambda x: bump(x - centre), vip.Box(), [centre + 5], tol=tol)
    assert result.success and abs(result.x[0] - centre) < 10 * tol


@pytest.mark.parametrize("tol", [1e-8, 1e-6, 1e-4])
@pytest.mark.parametrize("start", [2, 5])
@pytest.mark.parametrize("centre", [1e6, -1e7])
def test_a_first_step_that_leaps_to_where_F_rounds_to_zero_is_taken_back(centre, start, tol):
    result = vip.solve(lambda x: bump(x - centre), vip.Box(), [centre + start], tol=tol)
    assert result.success and abs(result.x[0] - centre) < 10 * tol


@pytest.mark.parametrize("tol", [1e-10, 1e-8])
def test_a_model_of_a_tail_does_not_lead_to_a_far_constraint(tol):
    for seed in range(12):
        start = np.random.default_rng(seed).normal(size=2 + seed % 3)
        start *= 5.5 / np.linalg.norm(start)
        slab = LinearConstraint([np.ones(start.size)], -50, 50)
        result = vip.solve(
            lambda x: x * np.exp(-x @ x / 2), vip.Box(), start, constraints=slab, tol=tol
        )
        assert result.success and np.abs(result.x).max() < 10 * tol, seed


@pytest.mark.parametrize("gap", [0, 1e-16, 1e-13, 1e-10, 1e-7])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_tail_is_seen_from_beside_a_bound(side, gap):
    C = vip.Box(*sorted([side * gap, -side * np.inf]))
    result = vip.solve(lambda x: bump(x + 6 * side), C, [0], tol=1e-10)
    assert result.success and abs(result.x[0] + 6 * side) < 1e-9


def test_a_tail_is_seen_where_a_projection_changes_the_last_digit_of_a_point_inside():
    C = vip.ConvexSet(lambda x: 10 * np.clip(x * 0.1, -1, 1), 1)
    for start in np.linspace(4, 7, 40):
        result = vip.solve(bump, C, [start])
        assert result.success and abs(result.x[0]) < 1e-5, start


@pytest.mark.parametrize("unit", [1, 100, 1e4, 1e6])
def test_a_wide_tail_is_seen_at_a_loose_tol(unit):
    F = lambda p: np.exp(-p / unit) * (p / unit - 2)  # noqa: E731
    result = vip.solve(F, vip.Box(unit), [15 * unit], tol=0.01)
    assert result.success and result.x[0] / unit == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("tol", [1e-4, 1e-3, 1e-2])
def test_a_steep_tail_is_seen_in_single_precision(tol):
    result = vip.solve(lambda x: bump(x.astype(np.float32)), vip.Box(), [5], tol=tol)
    assert result.success and abs(result.x[0]) < 10 * tol


@pytest.mark.parametrize("tol", TOLS)
def test_one_faded_entry_is_seen_among_sound_ones(tol):
    result = vip.solve(lambda x: np.r_[bump(x[0]), x[1:] - 1], vip.Box(), [5, 3, -2, 7], tol=tol)
    assert result.success
    assert_allclose(result.x, [0, 1, 1, 1], atol=10 * tol)


def is_doubted(F, C, start, **options):
    """Tell whether the run moves on from a start that meets tol."""
    assert vip.solve(F, C, start, max_iter=0, **options).success
    return vip.solve(F, C, start, max_iter=5, **options).nit > 0


@pytest.mark.parametrize(
    ("shape", "doubted"), [(0.6, False), (0.8, True), (3.4, True), (3.6, False)]
)
def test_only_the_shape_of_a_tail_overrules_a_loose_tol(shape, doubted):
    F = lambda x: 1e-3 * (1 - x + shape * x**2 / 2)  # noqa: E731  FF″/F′² = shape at 0
    assert is_doubted(F, vip.Box(), [0], tol=0.1) == doubted


@pytest.mark.parametrize(("rate", "doubted"), [(0.0009, False), (0.0021, True)])
def test_an_entry_that_hardly_changes_is_a_constant(rate, doubted):
    assert is_doubted(lambda x: 1e-9 * (1 + rate * x), vip.Box(), [0]) == doubted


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


@pytest.mark.parametrize("tol", TOLS)
@pytest.mark.parametrize("power", [0.3, 0.5])
def test_a_dead_zone_far_from_the_start_raises_no_doubt(power, tol):
    result = vip.solve(lambda x: -(np.maximum(20 - x, 0) ** power), vip.Box(), [0], tol=tol)
    assert result.success and not result.notes and result.x[0] > 21


@pytest.mark.parametrize(
    ("edge", "jump", "doubted"),
    [(5, 0, False), (5, 9e-7, True), (5, 11e-7, False), (7.999, 1e-7, True), (7.9994, 1e-7, False)],
)
def test_only_a_jump_to_a_wide_zero_after_a_long_fall_is_taken_for_rounding(edge, jump, doubted):
    def F(x):  # F(0) = −1, and its slope there sends the first step to 8
        return np.select([x < 1, x < edge], [x / 8 - 1, -jump - (edge - x) ** 2 / 50])

    result = vip.solve(F, vip.Box(), [0])
    assert result.success and (result.nit > 1) == doubted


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


def test_a_doubt_that_leads_far_away_does_not_lose_the_answer():
    def F(x):  # faded at the start, with a push to the left that rounding swallows far out
        return 1e-9 * (2 + np.tanh(x)) + np.log1p(np.maximum(-1 - x, 0) ** 2)

    result = vip.solve(F, vip.Box(), [0])
    assert result.success and result.notes and result.x[0] == 0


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


@pytest.mark.parametrize("tol", [1e-8, 1e-6, 1e-4])
def test_a_small_residual_with_no_solution_near_comes_with_a_warning(tol):
    result = vip.solve(lambda x: -np.exp(-x), vip.Orthant(1), tol=tol)
    assert result.residual <= tol and "a solution may be far away" in result.message


def test_a_start_on_a_bound_does_not_hide_that_there_is_no_solution():
    result = vip.solve(lambda x: -np.exp(-x), vip.Box(20), [20])
    assert "a solution may be far away" in result.message


def test_a_callback_can_stop_a_run_that_would_go_on_after_meeting_tol():
    seen = []
    result = vip.solve(bump, vip.Box(), [6], callback=lambda state: not seen.append(state.nit))
    assert seen == [1] and result.nit == 1


@pytest.mark.parametrize(("centre", "rate"), [(1e6, 1), (1e7, 1), (1e5, 100)])
def test_a_zero_by_cancellation_is_seen_far_from_the_origin(centre, rate):
    result = vip.solve(lambda x: np.tanh(rate * (x - centre)) - 1, vip.Box(0, 2 * centre), [centre])
    assert result.x[0] == 2 * centre or "a solution may be far away" in result.message


def test_a_field_that_turns_as_it_fades():
    def F(x):
        return (x + 0.5 * np.r_[x[1:], -x[0]]) * np.exp(-x @ x / 2)

    for seed in range(60):
        result = vip.solve(F, vip.Box(), np.random.default_rng(seed).normal(0, 1.5, 2 + seed % 4))
        assert result.success and np.abs(result.x).max() < 1e-5

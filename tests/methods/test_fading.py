"""The default method where F is tiny far from any solution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint
from scipy.special import ndtr, ndtri

import vip
from tests.methods.tails import TOLS, bump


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


@pytest.mark.parametrize(
    ("F", "start", "root"),
    [
        pytest.param(
            lambda x: [np.exp(-x[0] / 100) - 0.01, 100 * (x[1] - 2)],
            [300, 0],
            [100 * np.log(100), 2],
            id="decay",
        ),
        pytest.param(
            lambda x: [0.3 * x[0] ** -0.7 - 0.1, x[1] - x[0] ** 0.3 + 0.06 * x[0]],
            [1, 1],
            [3 ** (1 / 0.7), 3 ** (3 / 7) - 0.06 * 3 ** (1 / 0.7)],
            id="steady state",
        ),
        pytest.param(
            lambda x: [ndtr(-x[0]) - 3e-5, 1e5 * (x[1] - x[0])],
            [0.4, 0],
            [-ndtri(3e-5)] * 2,
            id="quantile",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # trial points leave the domain of F
def test_a_model_follows_a_falling_F_that_has_a_root_ahead(F, start, root):
    result = vip.solve(F, vip.Box(), start, tol=1e-9, max_iter=200)
    assert result.success and result.x == pytest.approx(root, rel=1e-5)


def test_a_leap_to_where_rounding_swallows_the_probe_is_taken_back():
    result = vip.solve(lambda p: 100 * (p - 1) / p**3, vip.Box(), [2])
    assert result.success and not result.notes and result.x[0] == pytest.approx(1)


@pytest.mark.parametrize(("start", "probed"), [(0.9e8, True), (1.1e8, False)])
def test_only_a_far_landing_gets_a_longer_probe(start, probed):
    seen = []
    result = vip.solve(lambda x: seen.append(x[0]) or x - 1e14 + 1e-9, vip.Box(), [start])
    assert result.success and not result.notes
    assert any(1e8 <= abs(x - 1e14) <= 2e8 for x in seen) == probed


@pytest.mark.parametrize(("root", "probed"), [(0.9e12, False), (1.1e12, True)])
def test_only_a_probe_that_rounding_would_swallow_is_made_longer(root, probed):
    seen = []
    result = vip.solve(lambda x: seen.append(x[0]) or x - root + 1e-9, vip.Box(), [1])
    assert result.success and not result.notes
    assert any(1e-6 <= abs(x / root - 1) <= 2e-6 for x in seen) == probed


def test_a_root_passed_in_one_entry_does_not_excuse_a_tail_in_another():
    def F(x):
        z = x[2] - 0.6
        tail = (z * z - 1) * np.exp(-z * z / 2)
        return [-0.85 - x[0], 1.31 - x[1], tail, np.sin(x[3]) + 0.3 * x[3] + 0.2]

    def jac(x):
        z = x[2] - 0.6
        return np.diag([-1, -1, z * (3 - z * z) * np.exp(-z * z / 2), np.cos(x[3]) + 0.3])

    rows = [[0.3, -0.4, -0.4, 0.4], [0.7, -0.3, -0.4, -0.6], [-0.7, 0.5, 1.4, -0.7]]
    result = vip.solve(F, LinearConstraint(rows, ub=50), [-1.2, 2.9, 1.4, 2.4], jac=jac)
    assert not result.success or result.notes or abs(result.x[2] - 0.6) == pytest.approx(1, 1e-4)


@pytest.mark.filterwarnings("error")
def test_a_model_at_a_point_where_F_overflows_raises_no_warning():
    def F(x):
        with np.errstate(over="ignore"):
            return np.exp(-x)

    result = vip.solve(lambda x: np.where(x < 3.1, F(x), np.inf), vip.Box(), [1, 2.8], max_iter=300)
    assert not result.success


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


@pytest.mark.parametrize("tol", [1e-8, 1e-6, 1e-4])
def test_a_small_residual_with_no_solution_near_comes_with_a_warning(tol):
    result = vip.solve(lambda x: -np.exp(-x), vip.Orthant(1), tol=tol)
    assert result.residual <= tol and "a solution may be far away" in result.message


def test_a_start_on_a_bound_does_not_hide_that_there_is_no_solution():
    result = vip.solve(lambda x: -np.exp(-x), vip.Box(20), [20])
    assert "a solution may be far away" in result.message


def test_a_field_that_turns_as_it_fades():
    def F(x):
        return (x + 0.5 * np.r_[x[1:], -x[0]]) * np.exp(-x @ x / 2)

    for seed in range(60):
        result = vip.solve(F, vip.Box(), np.random.default_rng(seed).normal(0, 1.5, 2 + seed % 4))
        assert result.success and np.abs(result.x).max() < 1e-5

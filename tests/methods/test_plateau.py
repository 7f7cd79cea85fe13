"""The default method where a fading term hides behind terms that do not fade."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint

import vip
from tests.methods.tails import bump, is_doubted

TIGHT = [1e-8, 1e-6, 1e-4]


def hidden(term):
    """Return an F whose first entry has this term of x₁, beside a larger error in x₂."""
    return lambda x: np.r_[term(x[0]) + x[1], x[1:]]


def is_warned_of(result):
    return "a solution may be far away" in result.message


def beside_the_axis(first, n=2):
    return np.r_[first, np.full(n - 1, 1e-9)]


@pytest.mark.parametrize("tol", TIGHT)
@pytest.mark.parametrize("start", [5, 6, 8])
def test_a_tail_that_is_added_to_a_sound_term_is_left_behind(start, tol):
    result = vip.solve(hidden(bump), vip.Box(), [start, 1], tol=tol)
    assert result.success and not result.notes
    assert_allclose(result.x, 0, atol=10 * tol)


@pytest.mark.parametrize("tol", TIGHT)
@pytest.mark.parametrize("start", [-5, -7, 12])
def test_such_a_tail_is_warned_of_if_the_signs_of_F_do_not_lead_out(start, tol):
    result = vip.solve(hidden(bump), vip.Box(), [start, 1], tol=tol)
    assert result.success and is_warned_of(result) == (np.abs(result.x).max() > 10 * tol)


@pytest.mark.parametrize("tol", TIGHT)
@pytest.mark.parametrize("n", [2, 5])
def test_a_tail_along_no_axis_is_left_behind_or_warned_of(n, tol):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
        F = lambda x, Q=Q: Q.T @ np.r_[bump(Q[0] @ x), Q[1:] @ x]  # noqa: E731
        result = vip.solve(F, vip.Box(), Q.T @ np.r_[6, rng.normal(size=n - 1)], tol=tol)
        assert result.success and is_warned_of(result) == (np.abs(result.x).max() > 10 * tol), seed


@pytest.mark.parametrize(
    ("C", "options"),
    [
        pytest.param(vip.Box([-9, 0], 9), {}, id="box"),
        pytest.param(vip.Ball([0, 0], 9), {}, id="ball"),
        pytest.param(vip.Prox(lambda v, step: v / [1, 1 + step]), {}, id="prox"),
        pytest.param(vip.Box(), {"constraints": LinearConstraint([[1, 1]], ub=9)}, id="row"),
        pytest.param(vip.Box(), {"residual_step": 0.1}, id="step"),
    ],
)
def test_a_hidden_tail_is_seen_however_the_problem_is_posed(C, options):
    result = vip.solve(hidden(bump), C, [7, 1], **options)
    assert result.success and (result.notes or np.abs(result.x).max() < 1e-4)


@pytest.mark.parametrize(("tol", "doubted"), [(0.99e-3, True), (1e-3, False)])
def test_a_loose_tol_gets_no_look(tol, doubted):
    assert is_doubted(hidden(bump), vip.Box(), beside_the_axis(7), tol=tol) == doubted


@pytest.mark.parametrize(("n", "doubted"), [(20, True), (21, False)])
def test_only_a_small_problem_gets_a_look(n, doubted):
    assert is_doubted(hidden(bump), vip.Box(), beside_the_axis(7, n)) == doubted


@pytest.mark.parametrize(("slope", "followed"), [(0.9e-3, True), (1.1e-3, False)])
def test_only_a_flat_line_is_followed(slope, followed):
    F = hidden(lambda t: slope * t)
    seen = []
    vip.solve(lambda x: seen.append(x[0]) or F(x), vip.Box(), beside_the_axis(0), max_iter=0)
    assert (np.abs(seen).max() > 0.005) == followed


@pytest.mark.parametrize(("power", "doubted"), [(1, False), (2, False), (3, False), (8, True)])
def test_a_plateau_whose_edge_is_a_low_power_is_a_true_one(power, doubted):
    F = hidden(lambda t: -(max(t - 1, 0) ** power))  # ff″/f′² = 1 − 1/power
    assert is_doubted(F, vip.Box(), beside_the_axis(0)) == doubted


@pytest.mark.parametrize(("sign", "doubted"), [(1, False), (-1, True)])
def test_only_a_tail_that_pushes_away_is_doubted(sign, doubted):
    F = hidden(lambda t: sign * (np.exp(t - 40) - np.exp(-t - 40)))
    assert is_doubted(F, vip.Box(), beside_the_axis(15)) == doubted


@pytest.mark.parametrize("tol", TIGHT)
def test_a_monotone_F_with_many_solutions_raises_no_doubt(tol):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        K, centre = rng.normal(size=(2, 5)), rng.normal(size=5)
        F = lambda x, K=K, centre=centre: K.T @ np.expm1(K @ (x - centre) / 3)  # noqa: E731
        result = vip.solve(F, vip.Box(), tol=tol, x0=np.zeros(5))
        assert (
            result.success and not result.notes and not is_doubted(F, vip.Box(), result.x, tol=tol)
        )


def test_a_ray_of_solutions_is_not_followed_to_where_a_compiled_F_divides_by_zero():
    @numba.njit
    def excess_supply(p):  # of a trader who owns one of each good, and spends 1/4 on the first
        wealth = p[0] + p[1]
        return np.array([1 - 0.25 * wealth / p[0], 1 - 0.75 * wealth / p[1]])

    result = vip.solve(excess_supply, vip.Orthant(2), [1, 2.9])
    assert result.success and not result.notes
    assert result.x[1] == pytest.approx(3 * result.x[0], rel=1e-4)

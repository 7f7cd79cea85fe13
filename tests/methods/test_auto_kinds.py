"""The default method on kinds of problem that defeat fast steps."""

import math
import re

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import vip
from vip import problems

as_affine_and_function = pytest.mark.parametrize("typed", [vip.Affine, lambda M, q: _plain(M, q)])


def _plain(M, q):
    M = np.array(M, dtype=float)
    return lambda x: M @ x + q


@pytest.mark.quick
@as_affine_and_function
@pytest.mark.parametrize(
    ("M", "q", "start"),
    [
        ([[-1, 1], [0, 0]], [-1, 0], None),
        ([[0, 1], [1, -1]], [-1, 1], None),
        ([[-1, 0, 3], [-3, -1, 3], [0, 2, 0]], [-1, 6, -6], None),
        ([[0, 1], [1, 1]], [-1, -1], None),
        ([[0, 1], [1, 0]], [-1, 0], [0.9, 0.1]),
    ],
)
def test_small_problems_that_are_not_monotone_get_a_near_solution(typed, M, q, start):
    result = vip.solve(typed(M, q), vip.Orthant(len(q)), start)
    assert result.success and result.x.max() < 100
    assert_allclose(np.minimum(result.x, M @ result.x + q), 0, atol=1e-6)


@as_affine_and_function
def test_a_thousand_small_integer_problems_with_a_planted_solution(typed):
    solved = 0
    for seed in range(1000):
        rng = np.random.default_rng([1, seed])
        n, largest = rng.integers(2, 9), rng.integers(1, 6)
        M, positive = rng.integers(-largest, largest + 1, (n, n)), rng.random(n) < 0.5
        q = ~positive * rng.integers(0, 4, n) - M @ (positive * rng.integers(0, 4, n))
        result = vip.solve(typed(M, q), vip.Orthant(n), max_iter=5000)
        if result.success:
            assert np.linalg.norm(np.minimum(result.x, M @ result.x + q)) < 1.01e-6
        solved += result.success
    assert solved >= (1000 if typed is vip.Affine else 980)


@pytest.mark.parametrize("seed", range(20))
def test_a_game_that_is_not_zero_sum(seed):
    A, B = np.random.default_rng(seed).integers(-5, 6, (2, 4, 4))
    F = vip.Affine(np.block([[0 * A, A], [B.T, 0 * B]]))
    result = vip.solve(F, vip.Simplices([4, 4]))
    u, v = result.x[:4], result.x[4:]
    assert result.success and u @ A @ v < (A @ v).min() + 1e-5 and u @ B @ v < (u @ B).min() + 1e-5


def string(n):
    M = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    return vip.Affine(M, 1 / (n + 1) ** 2), np.arange(1, n + 1) / (n + 1)


@pytest.mark.parametrize("n", [300, 100_000])
@pytest.mark.parametrize("side", [1, -1])
def test_a_string_over_a_parabola(n, side):
    F, s = string(n)
    obstacle = 0.2 - 4 * (s - 0.5) ** 2
    C = vip.Box(obstacle) if side == 1 else vip.Box(upper=-obstacle)
    result = vip.solve(vip.Affine(F.M, side * F.q), C, tol=1e-12)
    assert result.success and result.nit <= 50
    # With u″ = 1, the string leaves the parabola along its tangent at 4.5a² = 0.8.
    t, a = np.minimum(s, 1 - s), math.sqrt(0.8 / 4.5)
    assert_allclose(
        side * result.x,
        np.where(t < a, t * t / 2 + (4 - 9 * a) * t, obstacle),
        atol=3 / n**2 + 1e-7,
    )


def test_a_string_between_a_wavy_floor_and_a_ceiling():
    F, s = string(20_000)
    lower = 0.2 * np.sin(20 * s) - 0.05
    result = vip.solve(F, vip.Box(lower, 0.19), tol=1e-12)
    assert result.success and result.nit <= 500  # other steps would take about 20 000
    assert np.linalg.norm(np.clip(F(result.x), result.x - 0.19, result.x - lower)) <= 1e-12


@pytest.mark.parametrize("m", [2, 3, 10, 40])
@pytest.mark.parametrize("tol", [1e-3, 1e-6])
@pytest.mark.parametrize("seed", range(4))
def test_a_game_given_as_a_function_costs_no_more_than_extragradient(m, tol, seed):
    A = np.random.default_rng([2, seed]).normal(size=(m, m))
    game = lambda x: np.r_[A @ x[m:], -x[:m] @ A], vip.Simplices([m, m])  # noqa: E731
    auto = vip.solve(*game, tol=tol)
    plain = vip.solve(*game, tol=tol, method="extragradient", max_iter=auto.nfev)
    assert auto.success and auto.nfev <= plain.nfev
    assert (auto.x[:m] @ A).max() - (A @ auto.x[m:]).min() < 10 * tol


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("pressure", [1, 1e-3])
def test_an_ill_conditioned_problem_gets_its_digits(seed, pressure):
    rng, n = np.random.default_rng(seed), 200
    Q = np.linalg.qr(rng.normal(size=(n, n))).Q
    M, solution = Q * np.geomspace(1, 1e-10, n) @ Q.T, np.maximum(rng.normal(size=n), 0)
    q = pressure * (solution == 0) * rng.uniform(0.1, 1, n) - M @ solution
    assert_allclose(vip.solve(vip.Affine(M, q), vip.Orthant(n)).x, solution, atol=1e-8)


@pytest.mark.parametrize(
    "make", [lambda m: vip.Product(*[vip.Simplex(2)] * m), lambda m: vip.Simplices([2] * m)]
)
def test_a_jacobian_is_used_on_very_many_simplices(make):
    rng, m = np.random.default_rng(0), 1500
    M, q = (
        string(2 * m)[0].M + sparse.diags_array(rng.uniform(0, 100, 2 * m)),
        rng.normal(0, 30, 2 * m),
    )
    result = vip.solve(
        lambda x: M @ x + q + x**3, make(m), jac=lambda x: M + sparse.diags_array(3 * x**2)
    )
    assert result.success and result.nit < 20 and not result.notes
    x, cost = result.x.reshape(m, 2), result.fun.reshape(m, 2)
    assert_allclose((x * cost).sum(axis=1), cost.min(axis=1), atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"method": "extragradient"}, 'only the method "auto"'),
        ({"C": vip.ConvexSet(np.positive, 2)}, "ConvexSet"),
        ({"x0": [1, 1]}, "ended before"),
        ({"F": vip.Affine(np.eye(2), -1)}, "vip.Affine"),
    ],
)
def test_the_result_says_why_jac_was_not_used(arguments, reason):
    usual = {"F": lambda x: x - 1, "C": vip.Orthant(2)}
    result = vip.solve(**usual | arguments, jac=lambda x: pytest.fail("jac was used"))
    assert result.success and re.search(f"jac was not used: .*{reason}", result.message)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["auto", "extragradient"])
@pytest.mark.parametrize("single", [True, False])
def test_a_tol_below_rounding_ends_soon_and_names_one_that_can_be_had(seed, method, single):
    affine = problems.harker_pang(20, seed).F
    M, q = affine.M.astype("f4"), affine.q.astype("f4")
    F = (lambda x: (M @ x.astype("f4") + q).astype(float)) if single else affine
    result = vip.solve(F, vip.Orthant(20), method=method, tol=1e-6 if single else 1e-20)
    assert result.status == "stalled" and result.nit < (500 if method == "auto" else 5000)
    if method == "auto":
        assert ("float32" in result.message) == single
    tol = float(re.search(r"tol = (\S+) can be had", result.message)[1])
    assert tol < (0.1 if single else 1e-9)
    assert vip.solve(F, vip.Orthant(20), method=method, tol=tol).success


def _divide(x):
    return x + 1 / float(x[0])


@pytest.mark.parametrize(
    ("F", "kind"),
    [
        (lambda x: [math.log(x[0]), 0], ValueError),
        (_divide, ZeroDivisionError),
        (numba.njit(_divide), ZeroDivisionError),
    ],
)
def test_a_math_error_in_F_names_the_point(F, kind):
    with pytest.raises(kind) as caught:
        vip.solve(F, vip.Orthant(2), [-1, 2.125])
    (note,) = caught.value.__notes__
    assert re.search(r"F at x = \[0\. *, 2\.125\]", note) and "vip" not in str(caught.value)


def test_an_error_outside_F_gets_no_note():
    with pytest.raises(ZeroDivisionError) as caught:
        vip.solve(lambda x: x - 1, vip.Orthant(1), callback=lambda state: 1 / 0)
    assert not hasattr(caught.value, "__notes__")


def test_no_step_leaps_to_where_an_exponential_overflows():
    for seed in range(50):
        start = np.random.default_rng(seed).normal(0, 2, 4)
        result = vip.solve(lambda x: [math.exp(entry) - 2 for entry in x], vip.Box(), start)
        assert_allclose(result.x, math.log(2), atol=1e-5)

"""Curved constraints, on problems that are built round their answer."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, brentq

import vip
from tests.catalogue import every_set, mild_problem, seeded_set


def planted(seed, C, project):
    """Return F, g with its Jacobian and limits, and the solution with its multipliers."""
    rng, n = np.random.default_rng(seed), C.n
    u = 2 * rng.normal(size=n)
    x, centres, v = project(u), rng.normal(size=(2, n)), np.array([rng.uniform(0.5, 2), 0, 0.3])

    def g(x):
        return np.r_[((x - centres) ** 2).sum(axis=1), np.logaddexp.reduce(x)]

    def jac(x):
        return np.vstack([2 * (x - centres), np.exp(x - np.logaddexp.reduce(x))])

    M = mild_problem(n, seed).M
    return vip.Affine(M, x - u - v @ jac(x) - M @ x), g, jac, g(x) + [0, 1, 0], x, v


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("affine", [True, False])
def test_x_and_the_multipliers_are_found(seed, exact, affine):
    F, g, jac, limits, x, v = planted(seed, vip.Box(np.full(12, -2), 2), lambda u: u.clip(-2, 2))
    rows = NonlinearConstraint(g, -np.inf, limits, **({"jac": jac} if exact else {}))
    operator = F if affine else F.__call__
    result = vip.solve(operator, vip.Box(-2, 2), np.zeros(12), constraints=rows, tol=1e-8)
    assert result.success and (g(result.x) <= limits + 1e-8).all()
    assert_allclose(result.x, x, atol=1e-4)
    assert_allclose(result.multipliers, [v], atol=1e-4)


@every_set
def test_on_every_kind_of_set(kind):
    C, project = seeded_set(kind, 8)
    F, g, jac, limits, x, _ = planted(0, C, project)

    def inside_only(x):
        assert_allclose(project(x), x, atol=1e-7 * (1 + np.abs(x).max()))
        return F(x)

    result = vip.solve(
        inside_only, C, constraints=NonlinearConstraint(g, -np.inf, limits, jac), tol=1e-8
    )
    assert result.success
    assert_allclose(result.x, x, atol=1e-5)


@pytest.mark.quick
def test_a_concave_function_with_a_lower_limit_is_differenced_within_the_bounds():
    floor = NonlinearConstraint(lambda x: math.sqrt(x[0]) + math.log1p(x[1]), 2, np.inf)
    result = vip.solve(lambda x: [1, 9], vip.Orthant(2), constraints=[floor])
    assert result.success  # x₁ = 4, where 1 + v/(2√x₁) = 0
    assert_allclose([*result.x, *result.multipliers[0]], [4, 0, -4], atol=1e-4)


@pytest.mark.parametrize("hess", [None, lambda x, v: 2 * v[0] * sparse.eye_array(x.size)])
def test_a_large_sparse_problem_with_a_ball(hess):
    n = 5000
    c = np.random.default_rng(0).normal(size=n)
    ball = NonlinearConstraint(lambda x: x @ x, -np.inf, 1, lambda x: 2 * x, hess)
    result = vip.solve(vip.Affine(sparse.eye_array(n), -c), vip.Orthant(n), constraints=ball)
    length = np.linalg.norm(c.clip(0))
    assert result.success and result.nit < 200
    assert_allclose(result.x, c.clip(0) / length, atol=1e-6)
    assert_allclose(result.multipliers, [[(length - 1) / 2]], atol=1e-4)


DISC = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)


@pytest.mark.parametrize("method", ["auto", "extragradient"])
@pytest.mark.parametrize(
    ("C", "constraints"),
    [
        (vip.Box(1, 2), DISC),
        (vip.Box(), [DISC, LinearConstraint([1, 1], lb=1.42)]),
        (vip.Box(), [DISC, NonlinearConstraint(lambda x: (x - 3) @ (x - 3), -np.inf, 1)]),
        (vip.Simplex(2), NonlinearConstraint(lambda x: x @ x, -np.inf, -1)),
        (vip.Orthant(2), LinearConstraint([1, 0], ub=-1)),
    ],
)
def test_constraints_that_cannot_be_met_end_soon_and_say_so(C, constraints, method):
    result = vip.solve(lambda x: x - 1, C, [0, 0], constraints=constraints, method=method)
    assert not result.success and result.nit <= 100 and "cannot be met" in result.message


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ({"type": "ineq", "fun": np.sum}, "^constraints must be SciPy's"),
        ([DISC, Bounds(0, 1)], r"^constraints\[1\] must be .* belong in C"),
        (LinearConstraint([1, 1, 1], ub=1), r"^constraints.A has 3 columns"),
        (LinearConstraint([1, np.nan], ub=1), r"^constraints.A contains NaN"),
        (LinearConstraint([1, 1], 2, 1), "^constraints is empty"),
        (LinearConstraint([1, 1], 0, 1, keep_feasible=True), "^constraints has keep_feasible"),
        (NonlinearConstraint(3, 0, 1), "^constraints.fun must be a function"),
        (NonlinearConstraint(np.exp, 0, [1, 2, 3]), "^constraints.ub must be a number or"),
        (NonlinearConstraint(lambda x: np.eye(2), 0, 1), "^the value of constraints.fun"),
        (NonlinearConstraint(np.exp, 0, 1, lambda x: np.eye(3)), "^constraints.jac must return"),
    ],
)
def test_a_wrong_constraint_is_named(constraints, message):
    with pytest.raises((TypeError, ValueError), match=message):
        vip.solve(lambda x: x - 1, vip.Orthant(2), constraints=constraints)


def test_a_slack_constraint_does_not_hide_that_F_fades():
    def F(p):
        shares = np.exp(1 - p) / (1 + np.exp(1 - p).sum())
        return shares * ((p - 1) * (1 - shares) - 1)

    price = brentq(lambda p: F(np.array([p, p]))[0], 1, 5)
    result = vip.solve(F, vip.Orthant(2), [2, 20], constraints=LinearConstraint([1, 1], ub=100))
    assert_allclose(result.x, price, atol=1e-4)


@pytest.mark.parametrize("start", [[0, 0], [1, 1], [30, 20]])
@pytest.mark.parametrize("a", [0.3, 0.5])
def test_the_least_cost_of_a_cobb_douglas_output(start, a):
    output, wages = NonlinearConstraint(lambda x: x[0] ** a * x[1] ** (1 - a), 10, np.inf), [1, 2]
    result = vip.solve(lambda x: wages, vip.Orthant(2), start, constraints=output)
    unit_cost = (wages[0] / a) ** a * (wages[1] / (1 - a)) ** (1 - a)
    assert result.success
    assert_allclose(result.x, 10 * unit_cost * np.divide([a, 1 - a], wages), rtol=1e-5)
    assert_allclose(result.multipliers, [[-unit_cost]], rtol=1e-5)


@pytest.mark.parametrize(
    "constraint",
    [
        NonlinearConstraint(lambda x: 1e12 - x.sum(), -np.inf, 0),
        NonlinearConstraint(lambda x: np.float32(1000) - x.astype("f").sum(), -np.inf, 0),
        NonlinearConstraint(lambda x: x[0] * x[1], 1, np.inf),
        NonlinearConstraint(lambda x: x @ x, 1, 1),
    ],
)
def test_a_gradient_that_vanishes_is_no_proof_of_infeasibility(constraint):
    result = vip.solve(lambda x: x * [1, 2], vip.Orthant(2), constraints=constraint, max_iter=300)
    assert "cannot be met" not in result.message


def test_small_discs_that_miss_each_other_far_from_the_start():
    discs = [
        NonlinearConstraint(
            lambda x, c=c: (x - c) @ (x - c), -np.inf, 0.01, lambda x, c=c: 2 * (x - c)
        )
        for c in np.array([[1000, 1000], [1000.21, 1000]])
    ]
    result = vip.solve(lambda x: x, vip.Box(), [0, 0], constraints=discs)
    assert result.nit <= 100 and "cannot be met" in result.message


def test_the_step_of_the_differences_can_be_set():
    rounded = NonlinearConstraint(
        lambda x: ((x / 1e-5) ** 4).sum(), -np.inf, 1, finite_diff_rel_step=1e-5
    )
    result = vip.solve(lambda x: [-2, -1], vip.Box(), [1e-6, 1e-6], constraints=rounded, tol=1e-9)
    direction = np.cbrt([2, 1])  # the gradient 4x³ is along (2, 1)
    assert_allclose(result.x, 1e-5 * direction / np.linalg.norm(direction, 4), rtol=1e-6)

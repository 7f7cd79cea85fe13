"""With defaults alone, each case gets its answer or its refusal."""

import numpy as np
import pytest
from scipy.optimize import linprog, nnls, root

import vip
from tests.problems.independent import residual
from vip import problems


def solved(F, C, x0=None, **options):
    result = vip.solve(F, C, x0, **options)
    assert result.success, result
    assert residual(F, C, result.x) <= 1.01 * options.get("tol", 1e-6)
    return result.x


SMALL = {
    "rotation": ([[0, 1], [-1, 0]], [-1, 1], vip.Orthant(2), [2, 2], [1, 1]),
    "one-variable": ([[1]], [-3.5], vip.Orthant(1), None, [3.5]),
    "constant-part": ([[1, 0], [0, 0]], [5, 7], vip.Orthant(2), None, [0, 0]),
    "constant-part-from-inside": ([[1, 0], [0, 0]], [5, 7], vip.Orthant(2), [3, 4], [0, 0]),
    "infinite-bounds": ([[4]], [-1], vip.Box([-np.inf], [np.inf]), None, [0.25]),
    "disc": ([[3, 1], [2, 5]], [-5, -3], vip.Ball([0, 0], 1), None, [0.98898889, 0.14798981]),
    "projection": (np.eye(3), [-1.25, -1.75, -0.1], vip.Simplex(3), None, [0.25, 0.75, 0]),
}


@pytest.mark.parametrize("plain", [False, True], ids=["affine", "plain"])
@pytest.mark.parametrize("case", SMALL)
def test_small_case(case, plain):
    M, q, C, x0, answer = SMALL[case]
    F = (lambda x: np.dot(M, x) + q) if plain else vip.Affine(M, q)
    np.testing.assert_allclose(solved(F, C, x0), answer, atol=2e-6)
    np.testing.assert_allclose(solved(F, C, x0, tol=1e-10), answer, atol=1e-8)


def test_simplex_projection():
    np.testing.assert_allclose(vip.Simplex(3).project([1.25, 1.75, 0.1]), [0.25, 0.75, 0])


def test_crossed_bounds_are_refused():
    with pytest.raises(ValueError, match="empty"):
        vip.solve(lambda x: x, vip.Box(2, 1), [0])


@pytest.mark.parametrize("F", [lambda x: [-1.0], vip.Affine([[0]], -1)], ids=["plain", "affine"])
@pytest.mark.parametrize("x0", [None, [1e17]])
def test_a_problem_with_no_solution_is_no_success(F, x0):
    result = vip.solve(F, vip.Orthant(1), x0)
    assert not result.success
    assert result.status in ("diverged", "stalled", "max_iter")
    assert np.isfinite(result.x).all()


@pytest.mark.parametrize("x0", [None, [1, 1, 1, 1]])
def test_kojima_shindo_reaches_one_of_its_two_solutions(x0):
    p = problems.kojima_shindo()
    x = solved(p.F, p.C, x0)
    assert abs(x - [[6**0.5 / 2, 0, 0, 0.5], [1, 0, 3, 0]]).max(axis=1).min() < 1e-5


def test_cournot_is_solved_without_leaving_the_orthant():
    p, least = problems.cournot(), []

    def watched(q):
        least.append(q.min())
        return p.F(q)

    for F in (p.F, watched):
        np.testing.assert_allclose(solved(F, p.C, p.x0), p.solution, atol=2e-5)
    assert min(least) >= 0


def test_ring_highway():
    example = vip.paper.example_4_3()
    outer = np.array([0, 0, 0.0141183098, 0.1441847915, 0.1036573186])
    for x0 in example.starts:
        x = solved(example.F, example.C, x0)
        np.testing.assert_allclose(x, np.r_[outer, np.arange(1, 6) / 10 - outer], atol=1e-6)


@pytest.mark.parametrize("n", [100, 3000])
def test_tridiagonal(n):
    p = problems.tridiagonal(n)
    np.testing.assert_allclose(solved(p.F, p.C, p.x0), p.solution, atol=1e-6)


def test_sun_agrees_with_a_root_finder():
    p = problems.sun(50)
    zero = root(p.F, np.full(50, 0.25), tol=1e-12).x
    assert zero.min() > 0
    np.testing.assert_allclose(solved(p.F, p.C, p.x0), zero, atol=1e-6)


def test_harker_pang_agrees_with_a_linear_solve_on_its_support():
    p = problems.harker_pang(200)
    x = solved(p.F, p.C, p.x0)
    exact, support = np.zeros(200), x > 1e-5
    exact[support] = np.linalg.solve(p.F.M[np.ix_(support, support)], -p.F.q[support])
    np.testing.assert_allclose(np.minimum(exact, p.F(exact)), 0, atol=1e-8)
    np.testing.assert_allclose(x, exact, atol=1e-5)


def test_obstacle_agrees_with_least_squares():
    p = problems.obstacle(15)
    L = np.linalg.cholesky(p.F.M.toarray())
    clearance = nnls(L.T, -np.linalg.solve(L, p.F(p.C.lower)))[0]
    assert 0.25 < np.mean(clearance == 0) < 0.75
    np.testing.assert_allclose(solved(p.F, p.C, p.x0), p.C.lower + clearance, atol=1e-6)


@pytest.mark.parametrize("m", [2, 30, 200])
def test_matrix_game_has_the_value_of_its_linear_program(m):
    p = problems.matrix_game(m)
    A = p.F.M[:m, m:]
    value = -1 / linprog(-np.ones(m), A_ub=(A + 2).T, b_ub=np.ones(m)).fun - 2
    x = solved(p.F, p.C, p.x0)
    assert (x[:m] @ A).max() == pytest.approx(value, abs=1e-5)
    assert (A @ x[m:]).min() == pytest.approx(value, abs=1e-5)


WELL_POSED = [
    problems.kojima_shindo("orthant"),
    problems.kojima_shindo("simplex"),
    problems.cournot(),
    problems.tridiagonal(1000),
    problems.sun(1000),
    problems.harker_pang(50),
    problems.obstacle(30),
    problems.matrix_game(30),
]


@pytest.mark.parametrize("tol", [1e-6, 1e-10])
@pytest.mark.parametrize("p", WELL_POSED, ids=lambda p: p.name)
def test_standard_problems_reach_the_tolerance(p, tol):
    solved(p.F, p.C, p.x0, tol=tol)

"""A problem on a polyhedron, or with constraints, has one answer however it is typed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint, isotonic_regression, linprog

import vip
from tests.constraints.planting import SIZES, plant, trial
from vip._engine.linear import library, outright


@pytest.mark.parametrize("seed", range(120))
def test_a_planted_solution_and_its_prices_are_found(seed):
    result, error, way = trial(seed, SIZES if seed < 24 else SIZES[:7])
    assert result.success and error < 1e-5, way


def chain(n, s=1.0):
    return sparse.diags_array([1.0, s], offsets=[0, 1], shape=(n - 1, n)).tocsr()


@pytest.mark.parametrize("n", [500, 501])
@pytest.mark.parametrize("upper", [1e12, 1e20])
@pytest.mark.parametrize("affine", [True, False])
def test_a_huge_bound_is_no_bound(n, upper, affine):
    v = 3 * np.random.default_rng(0).normal(size=n)
    F = vip.Affine(sparse.eye_array(n), -v) if affine else lambda x: x - v
    result = vip.solve(F, vip.Polyhedron(chain(n), 1, bounds=(0, upper)))
    x = result.x  # it is the projection of v if no point of C does better along v − x
    best = linprog(x - v, chain(n), np.ones(n - 1), bounds=(0, None)).fun
    assert result.success and x.min() >= 0 and (chain(n) @ x).max() < 1 + 1e-12
    assert (x - v) @ x - best < 1e-5


@pytest.mark.parametrize("n", [200, 2000, 20_000])
def test_the_convex_sequence_nearest_to_a_concave_one_is_its_mean(n):
    v = np.sin(np.pi * np.linspace(0, 1, n))
    bends = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[0, 1, 2], shape=(n - 2, n))
    result = vip.solve(vip.Affine(sparse.eye_array(n), -v), vip.Polyhedron(bends, 0))
    assert result.success or n == 20_000  # there the prices are too large for tol
    assert not result.success or np.abs(result.x - v.mean()).max() < 1e-6


def test_a_function_on_a_large_ordered_set():
    v = np.random.default_rng(0).normal(size=600)
    result = vip.solve(lambda x: x + x**3 - 3 * v, vip.Polyhedron(chain(600, -1), 0, bounds=(0, 1)))
    assert result.success  # x + x³ is increasing, so it is the isotonic regression of 3v
    assert_allclose(result.x + result.x**3, isotonic_regression(3 * v).x.clip(0, 2), atol=1e-5)


def test_a_function_on_a_large_set_whose_rows_are_given_twice():
    v, A = np.random.default_rng(0).normal(size=2400), sparse.vstack([chain(2400, -1)] * 2)
    result = vip.solve(lambda x: 2 * x - v, vip.Polyhedron(A, 0))
    assert result.success
    assert_allclose(result.x, isotonic_regression(v / 2).x, atol=1e-5)


def in_mixed_units(seed, n):
    rng = np.random.default_rng(seed)
    p, units = plant(rng, n), 10 ** rng.uniform(-3, 3, n)
    D, box = sparse.diags_array(1 / units), vip.Box(units * p.lower, units * p.upper)
    A = sparse.csr_array(p.A @ D)
    C = vip.Polyhedron(A[~p.equal], p.b[~p.equal], A[p.equal], p.b[p.equal], box)
    return vip.Affine(D @ p.M @ D, p.q / units), C, units, p.x


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("n", [20, 200, 700])
def test_variables_in_mixed_units(seed, n):
    F, C, units, x = in_mixed_units(seed, n)
    result = vip.solve(F, C, tol=1e-9)  # F's slope is down to 1e-6
    assert result.success
    assert_allclose(result.x / units, x, atol=1e-6)


@pytest.mark.parametrize("affine", [True, False])
def test_a_run_that_fails_in_mixed_units_returns_a_point_of_C(affine):
    F, C, units, _ = in_mixed_units(0, 700)
    result = vip.solve(F if affine else F.__call__, C, tol=0, max_iter=4)
    assert not result.success and np.abs(C.A_eq @ result.x - C.b_eq).max() < 1e-9


def test_a_projection_that_fails_ends_in_a_status(monkeypatch):
    C = vip.Polyhedron(chain(600), -1)
    monkeypatch.setattr("vip.sets._projector.Projector._outright", lambda _, v: v * np.nan)
    result = vip.solve(lambda x: x, C)
    assert result.status == "not_finite" and "too sharp" in result.message
    assert np.isfinite(result.x).all()
    with pytest.raises(ArithmeticError, match="too sharp"):
        C.project(np.zeros(600))


@pytest.mark.parametrize("make", [lambda A, b: vip.Polyhedron(A_eq=A, b_eq=b), vip.AffineSubspace])
@pytest.mark.parametrize(("row", "x"), [([1, -1], [2, 2]), ([1, 0], [0, 3]), ([0, 0], [1, 3])])
def test_a_rounded_right_side_is_no_contradiction(make, row, x):
    A = [row, np.negative(row)]
    assert_allclose(vip.solve(lambda x: x - [1, 3], make(A, [0.1 + 0.2 - 0.3, 0])).x, x, atol=1e-6)
    with pytest.raises(ValueError, match="is empty"):
        make(A, [1e-9, 0])


@pytest.mark.parametrize("n", [5, 100, 1000])
@pytest.mark.parametrize("affine", [True, False])
def test_totals_that_differ_in_the_thirteenth_digit(n, affine):
    C = vip.Polyhedron(A_eq=sparse.csr_array(np.ones((2, n))), b_eq=[n, n * (1 + 5e-13)])
    result = vip.solve(vip.Affine(sparse.eye_array(n)) if affine else lambda x: x, C)
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-12)


@pytest.mark.parametrize("n", [2, 100, 1000, 25_000])
@pytest.mark.parametrize("gap", [1, 1e-8])
def test_two_sums_that_contradict_each_other(n, gap):
    A = sparse.csr_array([np.ones(n), -np.ones(n)])
    with pytest.raises(ValueError, match="Polyhedron is empty"):
        vip.Polyhedron(A, [1, -1 - gap])
    assert vip.Polyhedron(A, [1, -1]).project(np.zeros(n)).sum() == pytest.approx(1)


@pytest.mark.parametrize("s", [1e-12, 1e-6, 1, 1e6, 1e10])
@pytest.mark.parametrize(
    ("method", "exact"), [("auto", True), ("auto", False), ("extragradient", True)]
)
def test_the_units_of_a_curved_row(s, method, exact):
    disc = NonlinearConstraint(lambda x: s * x @ x, -np.inf, s, *[lambda x: 2 * s * x] * exact)
    result = vip.solve(
        lambda x: 2 * (x - [1, 2]), vip.Box(), [0, 0], constraints=disc, method=method
    )
    assert result.success and s * (result.x @ result.x - 1) <= max(1e-6, 1e-13 * s)
    assert_allclose(result.x, np.array([1, 2]) / 5**0.5, atol=1e-5)
    assert_allclose(s * result.multipliers[0], 5**0.5 - 1, rtol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_scaled_rows_take_as_many_values_of_F(seed):
    rng = np.random.default_rng(seed)
    p, counts = plant(rng, 30), []
    for scales in np.ones(15), 10 ** rng.uniform(-6, 6, 15):
        low = np.where(p.equal, scales * p.b, -np.inf)
        rows = LinearConstraint(scales[:, None] * p.A.toarray(), low, scales * p.b)
        result = vip.solve(lambda x: p.M @ x + p.q, vip.Box(p.lower, p.upper), constraints=rows)
        assert result.success and (rows.residual(result.x)[1] > -1e-6 * np.minimum(scales, 1)).all()
        assert_allclose(result.x, p.x, atol=1e-5)
        counts.append(result.nfev)
    assert counts[1] < 3 * counts[0]


@pytest.mark.parametrize("size", [1e-200, 1e200])
@pytest.mark.parametrize("n", [2, 100, 1000])
def test_the_price_of_a_row_of_extreme_size(size, n):
    C = vip.Polyhedron(sparse.csr_array(np.full((1, n), size)), size * n)
    result = vip.solve(vip.Affine(sparse.eye_array(n), -3), C)
    assert result.success
    assert_allclose([*result.x, *size * result.prices["A_ub"]], [1] * n + [2], rtol=1e-9)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("library_works", [True, False])
def test_a_circulation_with_large_capacities(seed, library_works, monkeypatch):
    if not library_works:
        monkeypatch.setattr(outright, "program", lambda problem, start: None)
    rng, arcs = np.random.default_rng(seed), np.arange(164)
    tails = rng.integers(41, size=164)
    heads = (tails + rng.integers(1, 41, 164)) % 41
    A = sparse.csr_array((np.repeat([1.0, -1], 164), (np.r_[tails, heads], np.r_[arcs, arcs])))
    cost, bounds = rng.normal(size=164), np.c_[np.zeros(164), rng.uniform(1, 1000, 164)]
    C = vip.Polyhedron(A_eq=A, b_eq=0, bounds=bounds)
    result = vip.solve(vip.Affine(sparse.csr_array((164, 164)), cost), C)
    assert (
        result.success and result.info["program" if library_works else "model"] == result.nit == 1
    )
    assert_allclose(
        result.x, linprog(cost, A_eq=A, b_eq=0 * A[:, [0]].toarray(), bounds=bounds).x, atol=1e-6
    )


@pytest.mark.parametrize("limit", ["LONGEST_CALL", "MOST_SIMPLEX"])
def test_a_program_beyond_a_librarys_limit_has_the_same_answer(limit, monkeypatch):
    monkeypatch.setattr(library, limit, 0)
    p = plant(np.random.default_rng(1), 200)
    C = vip.Polyhedron(
        p.A[~p.equal], p.b[~p.equal], p.A[p.equal], p.b[p.equal], vip.Box(p.lower, p.upper)
    )
    M = (p.M + p.M.T) * (limit == "LONGEST_CALL")
    result = vip.solve(vip.Affine(M, -(M @ p.x + p.prices @ p.A + p.on_bounds)), C)
    assert result.success and result.info["model" if limit == "LONGEST_CALL" else "program"] == 1
    assert_allclose(result.prices["A_ub"], p.prices[~p.equal], atol=1e-6)


def test_an_unbounded_linear_program_ends_at_once():
    C = vip.Polyhedron(chain(100, -1), 1, bounds=(0, None))
    result = vip.solve(vip.Affine(sparse.csr_array((100, 100)), -1), C)
    assert result.status == "diverged" and result.nit < 5 and result.x.min() >= 0
    assert "linear program has no solution" in result.message


def test_a_program_that_is_only_unsolved_is_not_said_to_have_no_solution(monkeypatch):
    monkeypatch.setattr(outright, "by_library", lambda problem, start: None)
    monkeypatch.setattr(outright, "by_own_means", lambda problem, start, exhaustive: start)
    C = vip.Polyhedron(chain(100, -1), 1, bounds=(0, 500))
    result = vip.solve(vip.Affine(sparse.csr_array((100, 100)), -1), C, max_iter=20)
    assert result.status != "diverged" and "linear program" not in result.message


def test_a_start_that_solves_a_program_is_kept():
    x = np.random.default_rng(0).dirichlet(np.ones(100))  # every point of the simplex solves it
    C = vip.Polyhedron(A_eq=np.ones(100), b_eq=1, bounds=(0, None))
    assert_allclose(vip.solve(vip.Affine(np.zeros((100, 100)), 1), C, x).x, x, atol=1e-12)


@pytest.mark.parametrize("as_row", [False, True])
def test_the_price_of_a_fixed_entry_under_a_differenced_constraint(as_row):
    disc, F = NonlinearConstraint(lambda x: x @ x, -np.inf, 1), lambda x: x - [2, 1]
    if as_row:
        fixing = LinearConstraint([0, 1], 0.5, 0.5)
        price = vip.solve(F, vip.Box(), constraints=[disc, fixing]).multipliers[1][0]
    else:
        C = vip.Polyhedron(bounds=[(None, None), (0.5, 0.5)])
        price = vip.solve(F, C, constraints=disc).prices["bounds"][1]
    assert price == pytest.approx(1 - 2 / 3**0.5, abs=1e-5)  # x₁ = √3/2, and 1 + 2v = 2/x₁


def test_scipys_options_are_not_ignored_without_a_word():
    line = LinearConstraint([1, 1], 1, 1, keep_feasible=True)
    disc = NonlinearConstraint(lambda x: x @ x, 0, 9, finite_diff_jac_sparsity=[[1, 1]])
    result = vip.solve(lambda x: x, vip.Box(), constraints=[line, disc])
    assert result.success and "finite_diff_jac_sparsity was not used" in result.message
    assert_allclose(result.x, 0.5, atol=1e-6)


@pytest.mark.parametrize("n", range(33, 100, 6))
def test_an_unbounded_quadratic_program_is_no_success(n):
    D = chain(n, -1)  # along x = (t, …, t) the objective falls for ever
    C = vip.Polyhedron(D, 1, bounds=(0, None))
    result = vip.solve(vip.Affine(D.T @ D, -1), C, max_iter=2000, trace=True)
    assert not result.success
    assert_allclose(result.trace.x[-1], result.x)


@pytest.mark.parametrize("start", [[0, 0, 0], [100, -100, 50], [-60, -60, -60]])
def test_a_steep_constraint_from_far_away(start):
    cap = NonlinearConstraint(lambda x: np.exp(x).sum(), -np.inf, 3, np.exp)
    with np.errstate(over="ignore", invalid="ignore"):
        result = vip.solve(lambda x: x - 2, vip.Box(), start, constraints=cap)
    assert result.success  # at x = 0 the multiplier 2 balances F
    assert_allclose([*result.x, *result.multipliers[0]], [0, 0, 0, 2], atol=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_a_projection_in_mixed_units(seed):
    rng = np.random.default_rng(seed)
    units, places = (
        10 ** rng.uniform(-3, 3, 200),
        (np.arange(400) // 4, rng.integers(200, size=400)),
    )
    A = sparse.csr_array((rng.normal(size=400), places), (100, 200)) @ sparse.diags_array(1 / units)
    b, v = A @ (units * rng.random(200)), rng.normal(size=200)
    x = vip.Polyhedron(A_eq=A, b_eq=b, bounds=(0, None)).project(v)
    assert np.abs(A @ x - b).max() < 1e-8 and x.min() >= 0
    best = linprog((x - v) * units, A_eq=A @ sparse.diags_array(units), b_eq=b).fun
    assert (x - v) @ x - best < 1e-6 * (x @ x)


def test_a_dense_row_does_not_make_a_large_problem_dense():
    n = 30_000  # a dense identity would take 7 GB
    result = vip.solve(vip.Affine(sparse.eye_array(n), -1), vip.Polyhedron(np.ones((1, n)), n / 2))
    assert result.success
    assert_allclose(result.x, 0.5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("gap", [1, 1e-7])
def test_mixed_units_do_not_hide_that_a_set_is_empty(seed, gap):
    rng = np.random.default_rng(seed)
    A, x, weights = rng.normal(size=(60, 60)), rng.normal(size=60), rng.random(60)
    A = np.vstack([A, -weights @ A])
    b, units = A @ x, 10 ** rng.uniform(-4, 4, 60)
    vip.Polyhedron(A * units, b + gap)
    with pytest.raises(ValueError, match="is empty"):
        vip.Polyhedron(A * units, b - gap)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("n", "off"), [(10, 0), (60, 0), (60, 1e-5), (700, 0)])
def test_a_warm_start_with_priced_rows_stays(seed, n, off):
    rng = np.random.default_rng(seed)
    p = plant(rng, n)
    M = sparse.diags_array(1.0 * (rng.random(n) < 0.2))  # so there are many solutions
    F = vip.Affine(M, -M @ p.x - p.prices @ p.A)
    C = vip.Polyhedron(p.A[~p.equal], p.b[~p.equal], p.A[p.equal], p.b[p.equal])
    result = vip.solve(F, C, p.x + off * rng.normal(size=n))
    assert result.success and np.abs(result.x - p.x).max() < 1e-3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("noise", "bound"), [(1e-310, 1), (0, 1e300)])
def test_noise_and_extreme_bounds_leave_an_empty_set_empty(noise, bound):
    with pytest.raises(ValueError, match="is empty"):
        vip.Polyhedron([[1, 1, noise], [-1, -1, 0]], [-1e-9, 0], bounds=(-bound, bound))


@pytest.mark.filterwarnings("error")
def test_a_huge_start_on_a_polyhedron_is_named():
    with pytest.raises(ValueError, match="x0 is too large"):
        vip.solve(vip.Affine(np.eye(50), -1), vip.Polyhedron(np.ones(50), 1), np.full(50, 1e200))

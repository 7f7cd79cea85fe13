"""Whole runs on an F that falls: they reach a root, and do not end in a tail."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import vip


def exact_jacobian(F):
    return lambda x: np.array([F(x + 1e-30j * axis).imag * 1e30 for axis in np.eye(x.size)]).T


TYPED = {
    "box": lambda: {"C": vip.Box(-np.inf, 20)},
    "row": lambda: {"C": LinearConstraint([[1]], ub=20)},
    "constraint": lambda: {"C": vip.Box(), "constraints": LinearConstraint([[1]], ub=20)},
    "long row": lambda: {"C": vip.Box(), "constraints": LinearConstraint([[1e3]], ub=2e4)},
    "function": lambda: {"C": vip.Box(), "constraints": NonlinearConstraint(sum, -np.inf, 20)},
}


@pytest.mark.parametrize("start", [-3, -1, 0, 1])
@pytest.mark.parametrize("level", [0.2, 0.01])
@pytest.mark.parametrize("way", TYPED)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # exp overflows at some trial points
def test_a_falling_F_is_solved_however_its_bound_is_typed(way, level, start):
    result = vip.solve(lambda x: np.exp(-x) - level, x0=[start], **TYPED[way]())
    assert result.success and not result.notes
    assert result.x[0] == pytest.approx(-np.log(level), 1e-4)  # and not 20, which solves it too


@pytest.mark.parametrize("start", [[-0.5, 1.9, 1.1, 0.2], [2.6, -0.1], [0.2, 0.7]])
def test_a_falling_F_is_followed_across_a_flat_stretch(start):
    def jac(x):
        return np.diag(-3 * (x - 1) ** 2)

    result = vip.solve(lambda x: 0.01 - (x - 1) ** 3, vip.Box(), start, jac=jac, max_iter=200)
    assert result.success and result.x == pytest.approx(1 + np.cbrt(0.01), rel=1e-4)


LINES_OF_ROOTS = {
    "idle entry": lambda x: [np.exp(-x[0]) - 0.01, 0],
    "sum": lambda x: np.full(2, np.exp(-x.sum()) - 0.01),
    "difference": lambda x: np.array([1, -1]) * (np.exp(x[1] - x[0]) - 0.01),
}


@pytest.mark.parametrize("constraints", [(), LinearConstraint([[1, 0.5]], ub=30)])
@pytest.mark.parametrize("name", LINES_OF_ROOTS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_falling_F_is_followed_to_a_line_of_roots(name, constraints):
    F = LINES_OF_ROOTS[name]
    result = vip.solve(F, vip.Box(), [0.5, 0.2], constraints=constraints, max_iter=300)
    assert result.success and np.linalg.norm(F(result.x)) < 1e-5


@pytest.mark.parametrize("weights", [[1, 2], [3, 1, 4]])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_way_to_a_plane_of_roots_may_be_oblique(weights):
    a = np.array(weights, float)
    result = vip.solve(lambda x: a * (np.exp(-a @ x) - 0.2), vip.Box(), 0 * a)
    assert result.success and a @ result.x == pytest.approx(np.log(5), 1e-5)


def test_a_run_that_closes_in_is_not_left_to_drift_into_a_tail():
    mix = np.array([[1, 0.2, -0.4], [0.1, 1, 0.1], [0.1, 0.2, 1]])

    def F(x):
        with np.errstate(all="ignore"):
            return mix @ [
                x[0] * np.exp(-x[0]),
                -x[1] * np.exp(-(x[1] ** 2) / 2),
                np.exp(-x[2]) - 0.01,
            ]

    result = vip.solve(F, vip.Box(-np.inf, 8), [0.5, 1, -1])
    assert result.success and result.x[1] in (pytest.approx(0, abs=1e-3), pytest.approx(8))


def test_steps_that_crawl_down_a_tail_do_not_pass_for_a_root():
    mix = np.array([[1, 0.3, -0.2], [0, 1, 0.4], [0, 0, 1]])

    def F(x):
        with np.errstate(all="ignore"):
            return mix @ [
                -x[0],
                np.exp(-x[1]) - np.exp(-2 * x[1]),
                -x[2] * np.exp(-(x[2] ** 2) / 2),
            ]

    rows = LinearConstraint([[0.9, 0.3, 0.4], [-0.4, 0.2, 0.5]], ub=50)
    result = vip.solve(
        F, vip.Box(), [-1, 0.8, 2], jac=exact_jacobian(F), constraints=rows, tol=1e-4
    )
    assert result.success and result.x == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("width", [3e-4, 1e-4])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_narrow_tail_does_not_hide_beside_a_wide_entry(width):
    def F(x):
        t = x[1] / width
        return np.array([np.exp(-x[0]) - 0.3, t * np.exp(-t * t)])

    rows = LinearConstraint(np.eye(2), ub=[10, 10 * width])
    result = vip.solve(F, vip.Box(), [-2, -0.6 * width], jac=exact_jacobian(F), constraints=rows)
    assert result.success and abs(result.x[1]) < 0.01 * width


@pytest.mark.parametrize("start", [[0.006, 0.005], [-0.006, 0.005], [0.006, -0.005]])
def test_a_row_that_lies_in_a_tail_does_not_pass_for_a_solution(start):
    mix = np.array([[0.92, 0.22], [-0.17, 1.27]])

    def F(x):
        s, t = 100 * x
        with np.errstate(all="ignore"):
            return mix @ [s / (1 + s**2) ** 2, t * np.exp(-(t**2))]

    rows = LinearConstraint(np.eye(2), ub=0.08)
    result = vip.solve(F, vip.Box(), start, jac=exact_jacobian(F), constraints=rows)
    assert result.success and result.x == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("where", ["C", "constraints"])
def test_a_row_with_room_does_not_lead_away_from_a_near_root(seed, where):
    rng = np.random.default_rng(seed)
    A, root = np.eye(2) + 0.1 * rng.normal(size=(2, 2)), rng.uniform(1, 3, 2)

    @np.errstate(all="ignore")
    def F(x):
        return np.exp(-A @ x) - np.exp(-A @ root)

    typed = {"C": vip.Box(), where: LinearConstraint([rng.uniform(0.2, 1, 2)], ub=30)}
    result = vip.solve(F, x0=[0, 0], max_iter=300, **typed)
    assert result.success and result.x == pytest.approx(root, 1e-3)

"""When a run that fails under constraints is told to try them as C."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint

import vip
from vip._constraints.lifting import Lifted
from vip._constraints.reading import listed


@pytest.mark.parametrize(
    "F", [lambda x: np.exp(x**2), lambda x: np.sqrt(x + 1) + 3], ids=["too strong", "undefined"]
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_run_that_fails_outside_the_constraints_says_what_to_try(F):
    limit = NonlinearConstraint(sum, -1, np.inf)
    result = vip.solve(F, vip.Box(), [0], constraints=limit, method="extragradient")
    assert not result.success and "try that set as C" in result.message
    assert_allclose(vip.solve(F, vip.Box(-1), [0], method="extragradient").x, -1)


@pytest.mark.parametrize(("low", "high", "outside"), [(-1, np.inf, True), (-np.inf, 1, False)])
def test_a_run_that_diverges_within_the_constraints_is_not_told_to_change_them(low, high, outside):
    limit = NonlinearConstraint(sum, low, high)
    result = vip.solve(
        lambda x: 3 - 9 * x, vip.Box(), [0], constraints=limit, method="extragradient"
    )
    assert result.status == "diverged" and result.x[0] < -1
    assert ("try that set as C" in result.message) == outside


@pytest.mark.parametrize("method", ["auto", "extragradient"])
@pytest.mark.parametrize(
    "F", [lambda x: np.exp(x**2), lambda x: np.sqrt(x + 1) + 3], ids=["too strong", "undefined"]
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_run_that_fails_inside_the_constraints_is_not_told_to_change_them(F, method):
    limit = NonlinearConstraint(sum, -np.inf, 1)  # F pushes x to the left, where all is allowed
    result = vip.solve(F, vip.Box(), [0], constraints=limit, method=method, max_iter=500)
    assert not result.success and "try that set as C" not in result.message


@pytest.mark.parametrize(
    ("low", "high", "outside"),
    [(-1 - 9e-7, np.inf, True), (-1 - 11e-7, np.inf, False), (-5, -5, True), (5, 5, True)],
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_nan_within_tol_of_the_edge_counts_as_outside(low, high, outside):
    row = listed(NonlinearConstraint(sum, low, high), vip.Box())
    lifted = Lifted(row, vip.Box(), np.zeros(1), 1.0, None)
    operator = lifted.operator(lambda x: np.sqrt(x + 1), None)[0]
    operator(np.array([-1.0, 0.0]))
    assert not lifted.met_nan_outside(1e-6)
    operator(np.array([-1 - 1e-12, 0.0]))
    assert lifted.met_nan_outside(1e-6) == outside


@pytest.mark.parametrize("F", [lambda x: np.log(x) + 9, lambda x: x + 9], ids=["both", "g alone"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_point_where_the_constraint_is_nan_counts_as_outside(F):
    limit = NonlinearConstraint(np.log, -1, np.inf)
    result = vip.solve(F, vip.Box(), [1, 1], constraints=limit, method="golden-ratio")
    assert result.status == "not_finite" and "try that set as C" in result.message


def test_a_start_where_F_is_not_finite_has_not_been_driven_anywhere():
    limit = NonlinearConstraint(sum, 1, np.inf)
    result = vip.solve(lambda x: x * np.nan, vip.Box(), [0], constraints=limit)
    assert result.status == "not_finite" and "try that set as C" not in result.message


@pytest.mark.parametrize("step", [1, 0.01])
@pytest.mark.parametrize(
    ("low", "x", "broken"),
    [(-np.inf, 1.1e-6, True), (-np.inf, 0.9e-6, False), (-np.inf, -1, False), (0, -1.1e-6, True)],
)
def test_a_row_is_broken_if_it_is_missed_by_more_than_tol(low, x, broken, step):
    row = listed(NonlinearConstraint(sum, low, 0), vip.Box())
    lifted = Lifted(row, vip.Box(), np.zeros(1), step, None)
    value = lifted.operator(np.negative, None)[0](np.array([x, 0.0]))
    assert lifted.is_broken(value, 1e-6) == broken

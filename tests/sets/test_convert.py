"""What may stand as C besides one of our sets, such as SciPy's constraints."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import vip

inf = np.inf


@pytest.mark.parametrize(
    ("C", "nearest"),
    [
        (Bounds(), [3, -1]),
        (Bounds(0, 1), [1, 0]),
        (Bounds([0, -inf], [2, -2]), [2, -2]),
        ([Bounds(0, inf), Bounds([-1, -1], 2)], [2, 0]),
        (LinearConstraint([1, 1], ub=0), [2, -2]),
        (LinearConstraint([[1, 1]], lb=4), [4, 0]),
        (LinearConstraint([[1, 1]]), [3, -1]),
        (LinearConstraint(sparse.csr_array([[1, -1]]), 0, 0), [1, 1]),
        (LinearConstraint([[1, 0], [0, 1]], [0, 5], [1, 5]), [1, 5]),
        ((LinearConstraint([1, 1], 1, 1), Bounds(0, inf)), [1, 0]),
        ([LinearConstraint([1, 0], ub=2), LinearConstraint([0, 1], lb=1)], [2, 1]),
    ],
)
def test_the_nearest_point_solves_the_problem(C, nearest):
    result = vip.solve(vip.Affine(np.eye(2), [-3, 1]), C, tol=1e-10)
    assert result.success
    assert_allclose(result.x, nearest, atol=1e-9)


@pytest.mark.parametrize(
    ("C", "message"),
    [
        (Bounds(2, 1), "empty"),
        ([Bounds(0, 1), Bounds(2, 3)], "empty"),
        (LinearConstraint([1, 1], 2, 1), "^C is empty.*row 0"),
        ([LinearConstraint([1, 1], lb=3), Bounds(0, 1)], "empty"),
        (LinearConstraint([1, np.nan], 0, 1), "^C.A contains NaN"),
        ([LinearConstraint([1, 1]), Bounds([0, 0, 0], 1)], "in C disagree on the dimension"),
        (NonlinearConstraint(np.sum, 0, 1), "^C must be a set"),
        ([vip.Orthant(2), Bounds(0, 1)], "^C must be a set"),
        ([], "^C must be a set"),
        ((0, 1), "^C must be a set"),
        (None, "^C must be a set"),
    ],
)
def test_anything_else_is_refused_by_name(C, message):
    with pytest.raises((ValueError, TypeError), match=message):
        vip.solve(lambda x: x, C, [0, 0])


@pytest.mark.quick
@pytest.mark.parametrize(
    "mistake",
    [
        lambda a, b: vip.solve(np.sin, [a, b], [0, 0]),
        lambda a, b: vip.solve(np.sin, (a, Bounds(0, 1)), [0, 0]),
        lambda a, b: vip.solve(np.sin, {a, b}, [0, 0]),
        lambda a, b: vip.solve(np.sin, a, b),
        lambda a, b: a & b,
    ],
)
def test_someone_with_two_sets_is_told_how_to_intersect_them(mistake):
    with pytest.raises(TypeError, match="To intersect sets, give one as C"):
        mistake(vip.Ball([0, 0]), vip.Box(0, 1))

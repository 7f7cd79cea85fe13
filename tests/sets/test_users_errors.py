"""What the user is told of a function that is of the wrong kind, or too coarse for tol."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import vip


class Cube:
    """A projection that has a prox too, and that is not ready until its set has been made."""

    def __init__(self):
        self.C, self.side = vip.ConvexSet(self, 2), 1

    def prox(self, v, step):
        return v.clip(-self.side, self.side)

    def __call__(self, v):
        return self.prox(v, 1)


def test_an_object_with_a_prox_can_be_a_projection():
    assert_array_equal(pickle.loads(pickle.dumps(Cube())).C.project([3, 0.5]), [1, 0.5])


def test_a_projection_is_not_asked_for_a_prox():
    class Settings(dict):
        __getattr__ = dict.__getitem__

        def __call__(self, v):
            return v.clip(0, self.top)

    assert_array_equal(vip.ConvexSet(Settings(top=1), 2).project([3, 0.5]), [1, 0.5])


@pytest.mark.parametrize(("name", "arguments"), [("L1", ()), ("L1Ball", (2, 1))])
def test_an_object_whose_call_gives_h_is_sent_to_C(name, arguments):
    h = getattr(pytest.importorskip("pyproximal"), name)(*arguments)
    with pytest.raises(ValueError, match="can itself be C, must return one value for each"):
        vip.solve(lambda x: x - 3, vip.ConvexSet(h, 2))


@pytest.mark.parametrize(("tol", "reached"), [(1e-6, False), (1e-5, True)])
@pytest.mark.parametrize("as_prox", [False, True])
def test_a_function_that_is_too_coarse_for_tol_is_named(as_prox, tol, reached):
    def coarse(v, step=None):  # its values are 4e-6 apart
        return np.round(v / 4e-6) * 4e-6

    # F(x) = 2x − 1 − 4e-6 is at least 4e-6 in size on that grid, so no point of it stays put.
    C = vip.Prox(coarse) if as_prox else vip.ConvexSet(coarse, 1)
    result = vip.solve(lambda x: 2 * x - 1 - 4e-6, C, [0], tol=tol, max_iter=2000)
    assert result.success == reached
    assert ("its own error" in result.message) != reached


@pytest.mark.parametrize(
    ("F", "x0", "named"), [(lambda x: 1e12 * (x**2 - 2), 1, True), (lambda x: [-1], 1e17, False)]
)
def test_a_stalled_run_names_it_only_if_the_residual_is_above_tol(F, x0, named):
    result = vip.solve(F, vip.ConvexSet(lambda v: v.clip(0), 1), [x0])
    assert result.status == "stalled" and (result.residual > result.tol) == named
    assert ("its own error" in result.message) == named

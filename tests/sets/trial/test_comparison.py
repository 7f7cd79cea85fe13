"""The calls of a trial are held against one another, wherever they were made."""

import numpy as np
import pytest

import vip
from tests.sets.trial.functions import in_disc, soft
from vip.sets._trial.breaches import breaches, coarse_breaches
from vip.sets._trial.survey import Survey

# The trial divides 0 by 0 where two images are equal, and `try_out` is what silences that.
pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("ignore::RuntimeWarning")]


@pytest.mark.parametrize("mixed", [False, True])
def test_matrix_products_give_the_breaches_that_differences_do(mixed):
    images, normals = np.random.default_rng(0).normal(size=(2, 12, 4))
    direct = breaches(images, normals, images, normals if mixed else None)
    assert np.count_nonzero(direct) >= 10
    assert coarse_breaches(images, normals, np.ones(12), mixed) == pytest.approx(direct)


@pytest.mark.parametrize("error", [0, 1e-3])
def test_among_unlike_steps_a_breach_is_no_more_than_the_error_of_an_image(error):
    rng = np.random.default_rng(0)
    points, steps = rng.normal(size=(200, 1)), 10 ** rng.uniform(-4, 0.5, 200)
    faults = error * rng.choice([-1, 1], size=(200, 1))
    images = soft(points, steps[:, np.newaxis]) + faults
    worst = coarse_breaches(images, points - images, steps, True).max()
    assert error / 2 <= worst <= 2 * error + 1e-12  # each of the two images is off


def survey_with_one_fault(n, fault, later_calls=0, centre=0):
    """Try a unit ball at a v that is 1 outside it. Then one more image is off by the fault."""
    e, offset = np.resize([1, -1], n) / np.sqrt(n), 0
    C = vip.ConvexSet(lambda v: centre + in_disc(v - centre) + offset * e, n)
    survey = Survey(C, centre + e, -e, step=1, tol=1e-6)
    survey.look_at_each_size()
    offset = fault
    survey.image(survey.v)
    offset = 0
    for _ in range(later_calls):
        survey.image(survey.v)
    survey.compare_all()
    return survey


@pytest.mark.parametrize(("fault", "counts"), [(2.8e-3, False), (3.2e-3, True)])
def test_a_breach_counts_from_three_thousandths_of_the_size(fault, counts):
    error = survey_with_one_fault(1, fault).error
    assert error == pytest.approx(fault if counts else 0, rel=0.01)


def test_a_breach_is_measured_as_well_far_from_the_origin():
    assert survey_with_one_fault(2, 0.01, centre=1e6).error == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(("later_calls", "counts"), [(20, True), (21, False)])
def test_only_the_last_calls_are_kept_if_n_is_large(later_calls, counts):
    assert bool(survey_with_one_fault(100_000, 0.1, later_calls).error) == counts

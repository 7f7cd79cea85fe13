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


@pytest.mark.parametrize(("length", "divisor"), [(0.0045, 0.01), (0.0055, 0.011)])
def test_no_divisor_is_below_a_hundredth_of_the_longest_image(length, divisor):
    images, normals = np.array([[0], [length], [-1]]), np.array([[length], [0], [0]])
    worst = coarse_breaches(images, normals, np.ones(3), False)[0]
    assert worst == pytest.approx(length**2 / divisor)


def survey_with_one_fault(n, fault, later_calls=0, centre=0, t=1):
    """Try a unit ball at a v that is 1 outside it. Then one more image is off by the fault."""
    e, offset = np.resize([1, -1], n) / np.sqrt(n), 0
    C = vip.ConvexSet(lambda v: centre + in_disc(v - centre) + offset * e, n)
    survey = Survey(C, centre + e, -e, step=1, tol=1e-6)
    survey.look_at_each_size()
    offset = fault
    survey.image(survey.v, t)
    offset = 0
    for _ in range(later_calls):
        survey.image(survey.v)
    survey.compare_all()
    return survey


@pytest.mark.parametrize(("fault", "counts"), [(0.9e-3, False), (1.1e-3, True)])
def test_a_breach_counts_from_a_thousandth_of_the_size(fault, counts):
    error = survey_with_one_fault(1, fault).error
    assert error == pytest.approx(fault if counts else 0, rel=0.01)


def test_a_breach_is_measured_as_well_far_from_the_origin():
    assert survey_with_one_fault(2, 0.01, centre=1e6).error == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(("later_calls", "counts"), [(20, True), (21, False)])
def test_only_the_last_calls_are_kept_if_n_is_large(later_calls, counts):
    assert bool(survey_with_one_fault(100_000, 0.1, later_calls).error) == counts


@pytest.mark.parametrize(("t", "counts"), [(0.5, True), (1, True), (1.01, False)])
def test_only_a_lengthened_normal_is_left_out(t, counts):
    assert bool(survey_with_one_fault(2, 0.1, t=t).error) == counts


@pytest.mark.parametrize(
    ("prox", "fault", "asks"),
    [(lambda v, t: in_disc(v), 0.5, True), (lambda v, t: in_disc(v), 0, False), (soft, 0.5, False)],
)
def test_the_step_is_tried_again_only_if_a_seeming_set_shows_a_breach(prox, fault, asks):
    survey = Survey(vip.Prox(prox), np.ones(1), -np.ones(1), step=1, tol=1e-6)
    survey.look_at_each_size()
    survey.kept.append((survey.v, 1, survey.p - fault))
    calls = survey.calls
    survey.compare_all()
    assert (survey.calls > calls) == asks and bool(survey.error) == bool(fault)

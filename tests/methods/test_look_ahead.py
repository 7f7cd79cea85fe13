"""When a model step follows an F that falls: each threshold, from both sides."""

from types import SimpleNamespace

import numpy as np
import pytest

from vip.methods.auto._model import _examine_step, _finds_root_ahead, _Step


def newton_step(F, slope):
    """Judge the Newton step from 0, for an F with the value 1 and this slope there."""
    return _examine_step(F, np.array([[slope]]), np.ones(1), np.zeros(1), np.array([-1 / slope]))


def finds_root(steps, tol=1e-6, residual_step=1.0, fades=0, primal=0):
    """Give each step as its length, and the F left along it, or None if F does not level off."""
    run = SimpleNamespace(tol=tol, residual_step=residual_step, fades=fades, primal=primal)
    script = (_Step(None, np.float64(length), left is not None, left) for length, left in steps)
    return _finds_root_ahead(run, next(script), lambda _: next(script))


@pytest.mark.parametrize(("power", "levels_off"), [(1.9, False), (2.1, True)])
def test_F_levels_off_if_a_newton_step_leaves_over_a_quarter_of_it(power, levels_off):
    step = newton_step(lambda x: (1 - x) ** power, -power)
    assert step.levels_off == levels_off
    assert step.F_along == pytest.approx((1 - 1 / power) ** power)


def test_an_F_that_rises_is_not_evaluated():
    assert not newton_step(lambda x: pytest.fail("a needless value of F"), 1.0).levels_off


@pytest.mark.parametrize(("fall", "levels_off"), [(1e-6, False), (4e-6, True)])
def test_a_model_that_only_turns_does_not_fall(fall, levels_off):
    M, q = np.array([[-fall / 2, 1], [-1, -fall / 2]]), np.ones(2)
    assert _examine_step(lambda x: q, M, q, np.zeros(2), np.ones(2)).levels_off == levels_off


@pytest.mark.parametrize(("growth", "found"), [(0.24, True), (0.26, False), (np.nan, False)])
def test_a_step_under_a_quarter_of_the_last_closes_in(growth, found):
    assert finds_root([(1, 0.1), (growth, None), (1, None)]) == found


@pytest.mark.parametrize(("growth", "found"), [(0.99, True), (1, False)])
def test_steps_are_followed_while_they_shrink(growth, found):
    assert finds_root([(1, 0.1), (growth, None), (0.1, None)]) == found


@pytest.mark.parametrize("residual_step", [1, 0.01])
@pytest.mark.parametrize(("residual", "found"), [(0.9e-6, False), (1.1e-6, True), (-1.1e-6, True)])
def test_a_root_beyond_where_F_has_faded_to_tol_does_not_count(residual, found, residual_step):
    steps = [(1, 0.1), (1, residual / residual_step), (0.1, None)]
    assert finds_root(steps, residual_step=residual_step) == found


@pytest.mark.parametrize(("level", "found"), [(40, True), (41, False)])
def test_at_most_forty_level_steps_are_followed(level, found):
    assert finds_root([(1, 0.1)] * level + [(0.1, None)]) == found


@pytest.mark.parametrize("known", [{}, {"fades": 1}, {"primal": 1}])
def test_no_root_is_sought_in_a_known_tail_or_with_multipliers(known):
    assert finds_root([(1, 0.1), (0.1, None)], **known) == (not known)

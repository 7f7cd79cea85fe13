"""When a model step follows an F that falls: each threshold, from both sides."""

from types import SimpleNamespace

import numpy as np
import pytest

from vip.methods.auto._model import _examine_step, _finds_root_ahead, _Step
from vip.methods.auto._search import FALLBACK

LEVEL, CLOSING = (1, True, 0.1), (0.1,)


def newton_step(F, slope):
    """Judge the Newton step from 0, for an F with the value 1 and this slope there."""
    return _examine_step(F, np.array([[slope]]), np.ones(1), np.zeros(1), np.array([-1 / slope]))


def finds_root(steps, tol=1e-6, residual_step=1.0, fades=0, primal=0, fallbacks=0):
    """Give each step as its length, whether F levels off, and the F left along it."""
    run = SimpleNamespace(tol=tol, residual_step=residual_step, fades=fades, primal=primal)
    run.counts = {FALLBACK: fallbacks}
    script = (_Step(None, *step) for step in steps)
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
    assert finds_root([LEVEL, (growth,), (1,)]) == found


@pytest.mark.parametrize(("growth", "found"), [(0.99, True), (1, False)])
def test_steps_are_followed_while_they_shrink(growth, found):
    assert finds_root([LEVEL, (growth,), CLOSING]) == found


@pytest.mark.parametrize("residual_step", [1, 0.01])
@pytest.mark.parametrize(("residual", "found"), [(0.9e-6, False), (1.1e-6, True), (-1.1e-6, True)])
def test_a_root_beyond_where_F_has_faded_to_tol_does_not_count(residual, found, residual_step):
    steps = [LEVEL, (1, True, residual / residual_step), CLOSING]
    assert finds_root(steps, residual_step=residual_step) == found


@pytest.mark.parametrize(("level", "found"), [(40, True), (41, False)])
def test_at_most_forty_level_steps_are_followed(level, found):
    assert finds_root([LEVEL] * level + [CLOSING]) == found


@pytest.mark.parametrize(("left", "found"), [(-0.9e-6, False), (-1.1e-6, True), (1, False)])
def test_a_long_step_has_passed_a_root_if_F_has_turned_by_more_than_tol(left, found):
    assert finds_root([LEVEL, (2, False, left)]) == found


def test_no_root_is_sought_in_a_known_tail():
    assert not finds_root([LEVEL, CLOSING], fades=1)


@pytest.mark.parametrize(("fallbacks", "found"), [(29, False), (30, True)])
def test_with_multipliers_the_fallback_goes_first(fallbacks, found):
    assert finds_root([LEVEL, CLOSING], primal=1, fallbacks=fallbacks) == found


def test_a_multiplier_does_not_count_as_F_left_along_the_step():
    lifted = lambda p: np.array([np.exp(-p[0]) + p[1], 20 - p[0]])  # noqa: E731
    M, q = np.array([[-1, 1], [-1, 0]]), np.array([1, 20])
    step = _examine_step(lifted, M, q, np.zeros(2), np.array([20.0, 19.0]), primal=1)
    assert step.F_along == pytest.approx(np.exp(-20))

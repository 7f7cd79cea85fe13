"""When a model step follows an F that falls: each threshold, from both sides."""

from types import SimpleNamespace

import numpy as np
import pytest

from vip.methods.auto._look_ahead import Step, examine, finds_root_ahead
from vip.methods.auto._search import FALLBACK


def examined(F, M, q, x):
    """Judge the step from 0 to x."""
    return examine(Step(x, np.linalg.norm(x)), F, M, q, 0 * x)


def newton_step(F, slope):
    """Judge the Newton step from 0, for an F with the value 1 and this slope there."""
    return examined(F, np.array([[slope]]), np.ones(1), np.array([-1 / slope]))


def new_run(fallen_back=0, **changes):
    usual = {"tol": 1e-6, "residual_step": 1.0, "primal": 0, "fades": 0}
    return SimpleNamespace(counts={FALLBACK: fallen_back}, **usual | changes)


def finds_root(steps, price=(), firm=True, **run):
    """Give each step as its length, and the F left along it, or None if F does not level off."""
    script, x = [], 0.0
    for length, left in steps:
        x += np.nan_to_num(length)
        judged = () if np.isnan(length) else (lambda *_: firm, left is not None, left)
        script.append(Step(np.r_[x, price], length, *judged))
    rest, start = iter(script[1:]), np.r_[0.0, price]
    return finds_root_ahead(new_run(**run), start, script[0], lambda _: next(rest))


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
    assert examined(lambda x: q, M, q, np.ones(2)).levels_off == levels_off


@pytest.mark.parametrize(("growth", "found"), [(0.24, True), (0.26, False)])
def test_a_step_under_a_quarter_of_the_last_closes_in(growth, found):
    assert finds_root([(1, 0.1), (growth, None), (np.nan, None)], firm=False) == found


@pytest.mark.parametrize("firm", [False, True])
@pytest.mark.parametrize(
    ("growth", "primal", "in_doubt"), [(0.99, 0, False), (1, 0, True), (0.99, 1, True)]
)
def test_steps_that_grow_or_have_multipliers_need_a_firm_solution(growth, primal, in_doubt, firm):
    found = finds_root([(1, 0.1), (growth, None), (0, None)], firm=firm, primal=primal)
    assert found == (firm or not in_doubt)


@pytest.mark.parametrize("way", [0.01, 100])
@pytest.mark.parametrize(("share", "found"), [(0.9e-3, True), (1.1e-3, False)])
def test_the_last_step_is_a_thousandth_of_the_way(share, found, way):
    assert finds_root([(way, 0.1), (way * share, None), (np.nan, None)], primal=1) == found


def test_steps_that_shrink_slowly_may_still_close_in():
    steps = [(1, 0.1), *((0.3**k, None) for k in range(1, 9)), (0, None)]
    assert finds_root(steps, firm=False)


@pytest.mark.parametrize("fades", [0, 1])
def test_no_root_is_sought_in_a_known_tail(fades):
    assert finds_root([(1, 0.1), (0, None)], fades=fades) == (not fades)


@pytest.mark.parametrize(("push", "found"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_bound_must_hold_x_by_more_than_the_residual_would_excuse(push, found):
    x, run = np.zeros(1), new_run(primal=1, residual_step=0.01)
    last = Step(x, 0.0, lambda force, _: push > force)
    assert finds_root_ahead(run, x, Step(x, 1.0), lambda _: last) == found


def test_steps_have_not_settled_while_F_levels_off():
    assert not finds_root([(1, 0.1), (1e-9, 0.1), (np.nan, None)])


@pytest.mark.parametrize("residual_step", [1, 0.01])
@pytest.mark.parametrize(("residual", "found"), [(0.9e-6, False), (1.1e-6, True), (-1.1e-6, True)])
def test_a_root_beyond_where_F_has_faded_to_tol_does_not_count(residual, found, residual_step):
    steps = [(1, 0.1), (1, residual / residual_step), (0, None)]
    assert finds_root(steps, residual_step=residual_step) == found


@pytest.mark.parametrize(("level", "found"), [(40, True), (41, False)])
def test_at_most_forty_level_steps_are_followed(level, found):
    assert finds_root([(1, 0.1)] * level + [(0, None)]) == found


@pytest.mark.parametrize(("price", "fallen_back", "found"), [(0, 0, 1), (2, 0, 0), (2, 1, 1)])
def test_a_solution_on_a_constraint_waits_for_the_fallback(price, fallen_back, found):
    steps = [(1, 0.1), (0, None)]
    assert finds_root(steps, price=[price], primal=1, fallen_back=fallen_back) == found


def test_a_step_that_ends_outside_the_domain_is_no_step():
    assert np.isnan(newton_step(lambda x: x * np.nan, -1.0).length)
    assert not finds_root([(np.nan, None)])


@pytest.mark.parametrize("firm", [False, True])
def test_steps_that_are_in_doubt_from_the_start_need_a_firm_solution(firm):
    x = np.ones(1)
    last = Step(x, 0.0, lambda *_: firm)
    assert finds_root_ahead(new_run(), 0 * x, Step(x, 1.0), lambda _: last, in_doubt=True) == firm

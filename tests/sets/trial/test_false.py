"""A function that is no projection or prox is exposed."""

import numpy as np
import pytest
from numpy.linalg import norm

import vip
from tests.catalogue import mild_problem
from tests.sets.trial.functions import (
    COMPOSITIONS,
    box_then_disc,
    decreasing,
    in_any_unit,
    in_disc,
    in_ellipsoid,
    moved,
    nearest,
    shrunk,
    soft,
    unit_steps,
)

pytestmark = pytest.mark.quick


def test_two_projections_composed_are_no_success():
    # The nearest point is the corner (0.6, 0.8), but the composition gives (0.29, 0.96).
    result = nearest([3, 2], vip.ConvexSet(box_then_disc, 2))
    assert result.residual <= result.tol and norm(result.x - [0.6, 0.8]) > 0.1
    assert result.status == "stalled"
    assert "not the projection" in result.message and "constraints=" in result.message


@in_any_unit
@pytest.mark.parametrize(
    ("kind", "function", "right"),
    [(vip.ConvexSet, *COMPOSITIONS[0]), *[(vip.Prox, *pair) for pair in COMPOSITIONS]],
)
def test_compositions_are_exposed_in_any_unit(kind, function, right, unit, origin):
    C = kind(moved(function, unit, origin), 2)
    result = nearest(origin + unit * np.array([5, 2]), C, method=unit_steps, tol=1e-4 * unit)
    assert result.residual <= result.tol and norm((result.x - origin) / unit - right) > 0.05
    assert result.status == "stalled"


@pytest.mark.parametrize("push", [3, 30, 300])
def test_a_half_space_and_then_a_box_are_exposed_under_any_push(push):
    rng, wrong = np.random.default_rng(0), 0
    for _ in range(40):
        a, target = rng.normal(size=2), push * rng.normal(size=2)
        C = vip.ConvexSet(lambda v, a=a: np.clip(v - max(0, a @ v) * a / (a @ a), -1, 1), 2)
        result = nearest(target, C, method=unit_steps)
        if norm(result.x - vip.Polyhedron([a], [0], bounds=(-1, 1)).project(target)) > 0.02:
            wrong += 1
            assert "not the projection" in result.message
    assert wrong > 5


def test_a_fault_as_small_as_x_is_exposed_where_f_vanishes():
    result = nearest([3e-4, -2e-4], vip.Prox(lambda v, t: v * (abs(v) > 1e-4 * t)))
    assert "not the prox" in result.message


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_a_prox_that_sends_every_trial_point_to_x_is_exposed(unit):
    C = vip.Prox(moved(lambda v, t: soft(0.005 * in_disc(v / 0.005), t), unit, 0))
    result = nearest([5 * unit, 2 * unit], C, tol=1e-6 * unit)
    assert not result.x.any() and result.status == "stalled"  # the answer is on the disc's edge


@pytest.mark.parametrize("n", [10, 100])
def test_rescaling_is_no_projection_onto_an_ellipsoid(n):
    axes, target = np.linspace(1, 3, n), np.full(n, 2 / np.sqrt(n))
    result = nearest(target, vip.ConvexSet(lambda v: v / max(1, norm(axes * v)), n))
    assert result.residual <= result.tol and "not the projection" in result.message


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(("n", "longest"), [(5, 3), (30, 3), (100, 3), (1000, 1.3)])
def test_a_smooth_fault_is_no_success_with_many_unknowns(kind, n, longest):
    axes = np.linspace(1, longest, n)
    C = kind(lambda v, step=1: v / max(1, norm(axes * v)), n)
    for seed in range(20):
        target = np.round(2 * np.random.default_rng(seed).normal(size=n), 1)
        result = nearest(target, C, method=unit_steps)
        assert norm(result.x - in_ellipsoid(target, axes)) > 0.03 and result.status == "stalled"


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
def test_rescaling_into_a_cube_is_exposed_where_two_entries_tie(kind):
    target = [-2.2, -0.6, -0.5, -0.5, 2.2]
    result = nearest(target, kind(lambda v, step=1: v / max(1, abs(v).max()), 5))
    assert norm(result.x - np.clip(target, -1, 1)) > 0.5 and result.status == "stalled"


def test_thresholding_and_then_rescaling_is_no_prox():
    C = vip.Prox(lambda v, t: soft(v, t) / max(1, abs(soft(v, t)).sum()))
    result = nearest([4, -3, 2], C)
    assert norm(result.x - [1, 0, 0]) > 0.5 and result.status == "stalled"


@pytest.mark.parametrize("n", [10, 500])
@pytest.mark.parametrize("first", [soft, lambda v, t: v / (1 + t)])
def test_a_smooth_fault_is_exposed_where_h_is_not_least(first, n):
    axes = np.linspace(1, 3, n)
    C = vip.Prox(lambda v, t: first(v, t) / max(1, norm(axes * first(v, t))))
    for seed in range(10):
        target = 3 * np.random.default_rng(seed).normal(size=n)
        result = nearest(target, C, method=unit_steps)
        assert norm(result.x - in_ellipsoid(first(target, 1), axes)) > 0.03
        assert result.status == "stalled"


@pytest.mark.parametrize("order", [1, np.inf])
@pytest.mark.parametrize("target", [[14.59, -14.32], [-30, 29.5], [1.4, 6.5, -0.4, 1.3, -6.51]])
def test_rescaling_after_a_threshold_is_exposed_near_a_tie(target, order):
    C = vip.Prox(lambda v, t: soft(v, t) / max(1, norm(soft(v, t), order)))
    assert "not the prox" in nearest(target, C).message


@pytest.mark.parametrize("wrong", [box_then_disc, lambda v: v / max(1, abs(v).sum()), abs])
@pytest.mark.parametrize("unit", [1e-3, 1])
def test_a_projection_has_one_verdict_as_a_set_and_as_a_prox(wrong, unit):
    for target in 3 * unit * np.random.default_rng(0).normal(size=(20, 2)):
        project = moved(lambda v, t: wrong(v), unit, 0)
        rounded = moved(lambda v, t: v - t * ((v - wrong(v)) / t), unit, 0)
        forms = vip.ConvexSet(project, 2), vip.Prox(project), vip.Prox(rounded)
        results = [nearest(target, C, method=unit_steps) for C in forms]
        assert len({(result.status, len(result.notes)) for result in results}) == 1


@pytest.mark.parametrize("n", [5, 20, 300])
def test_a_composition_is_exposed_where_h_is_light_beside_the_data(n):
    C = vip.Prox(lambda v, t: soft(shrunk(v, t), t))
    for target in 1000 * np.random.default_rng(0).normal(size=(5, n)):
        result = nearest(target, C, method=unit_steps)
        assert norm(result.x - shrunk(soft(target, 1), 1)) > 1e-4 and result.notes


@pytest.mark.parametrize(
    ("first", "second", "target"),
    [
        (lambda v, t: soft(v, 0.003 * t), lambda v, t: v / (1 + t), [4.08, 3.675, -1.53]),
        (lambda v, t: np.maximum(v, 0), lambda v, t: shrunk(v, 0.003 * t), [1.58, -0.18, -6.7]),
        (lambda v, t: decreasing(v), lambda v, t: soft(v, 0.003 * t), [-0.06, 0.375, 0.525]),
        (lambda v, t: decreasing(v), lambda v, t: soft(v, 0.003 * t), [2.325, -2.157, 1.503]),
        (lambda v, t: decreasing(v), lambda v, t: soft(v, 0.01 * t), [-1.24, 0.92, 1.83]),
    ],
)
def test_the_order_of_two_proxes_is_checked_where_one_is_light(first, second, target):
    right = nearest(target, vip.Prox(lambda v, t: second(first(v, t), t)))
    wrong = nearest(target, vip.Prox(lambda v, t: first(second(v, t), t)))
    assert right.success and not right.notes
    assert norm(wrong.x - right.x) > 1e-3 and "not the prox" in wrong.message


@pytest.mark.parametrize(
    ("second", "unit", "origin"),
    [
        (lambda v, t: in_disc(v), 1e-3, 0),
        (lambda v, t: in_disc(v), 1e-3, 10),
        (lambda v, t: shrunk(v, 0.03 * t), 1e-3, 0),
        (lambda v, t: shrunk(v, 0.03 * t), 1e-3, 10),
        (lambda v, t: shrunk(v, 0.03 * t), 1e-2, 10),
    ],
)
def test_the_order_is_checked_where_a_long_normal_hides_it(second, unit, origin):
    right = moved(lambda v, t: second(np.maximum(v, 0), t), unit, origin)
    wrong = moved(lambda v, t: np.maximum(second(v, t), 0), unit, origin)
    target = origin + unit * np.array([-55, 0.13])
    good, bad = nearest(target, vip.Prox(right)), nearest(target, vip.Prox(wrong))
    assert good.success and not good.notes and norm(good.x - right(target)) < 1e-6
    assert norm(bad.x - good.x) > 2e-5 and bad.notes


def test_a_small_disc_and_then_the_orthant_is_no_projection():
    C = vip.ConvexSet(lambda v: np.maximum(v / max(1, norm(v) / 1e-3), 0), 2)
    result = vip.solve(lambda x: x - [-0.055, 1.3e-4], C, [0, 0])
    assert norm(result.x - [0, 1.3e-4]) > 1e-4 and "not the projection" in result.message


@pytest.mark.parametrize(("guard", "noted"), [(1e-3, True), (1e-4, False)])
def test_a_guard_in_the_denominator_is_exposed_unless_it_is_slight(guard, noted):
    result = nearest([1.2, 0.9], vip.ConvexSet(lambda v: v / max(1, norm(v) + guard), 2))
    assert 1 - norm(result.x) == pytest.approx(guard / 1.5, abs=1e-6)
    assert bool(result.notes) == noted


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(("level", "noted"), [(0.1, True), (1e-4, True), (1e-6, False)])
def test_hard_thresholding_is_exposed_far_from_its_jump(kind, level, noted):
    result = nearest([3, -4, 5], kind(lambda v, t=1: v * (abs(v) > level * t), 3))
    assert result.success and bool(result.notes) == noted  # a jump of tol is excused


@pytest.mark.parametrize("tol", [1e-6, 1e-3])
@pytest.mark.parametrize("size", [np.square, lambda v: v @ v], ids=["entries", "group"])
@pytest.mark.parametrize(("weight", "noted"), [(0.1, True), (3e-3, True), (3e-4, False)])
def test_hard_thresholding_is_exposed_away_from_the_origin(weight, noted, size, tol):
    # h is least only at the centre. A value jumps there once 2·weight·t exceeds its size.
    centre = np.r_[30, -20, np.zeros(298)]

    def prox(v, t):
        away = v[:2] - centre[:2]
        return np.r_[centre[:2] + away * (size(away) > 2 * weight * t), np.maximum(v[2:], 0)]

    target = centre + np.r_[2, -1, np.random.default_rng(0).normal(size=298)]
    result = nearest(target, vip.Prox(prox), tol=tol)
    assert result.success and bool(result.notes) == noted


@pytest.mark.parametrize("direction", [np.sign, lambda v: v / max(norm(v), 1e-300)])
def test_a_threshold_that_steps_past_zero_is_exposed_far_from_it(direction):
    result = nearest([3, -4, 5], vip.Prox(lambda v, t: v - 0.1 * t * direction(v)))
    assert "not the prox" in result.message


def test_a_fault_that_shows_only_under_the_shortest_step_is_exposed():
    target = np.array([-1.69189741, -1.11551459])
    result = nearest(target, vip.Prox(lambda v, t: soft(v / (1 + 30 * t), t)), tol=1e-4)
    assert norm(result.x - soft(target, 1) / 31) > 0.02 and result.status == "stalled"


def test_a_slight_fault_of_a_prox_with_many_entries_is_exposed():
    target = 0.03 * np.random.default_rng(0).normal(size=500)
    result = nearest(target, vip.Prox(lambda v, t: soft(shrunk(v, t / 100), t / 100)), max_iter=600)
    assert norm(result.x - shrunk(soft(target, 0.01), 0.01)) > 1e-3 and not result.success


@pytest.mark.parametrize("n", [3, 30, 300])
def test_dividing_by_the_sum_is_no_projection_onto_the_simplex(n):
    C = vip.ConvexSet(lambda v: (np.maximum(v, 0) + 1e-12) / (np.maximum(v, 0) + 1e-12).sum(), n)
    result = nearest(np.random.default_rng(n).exponential(3 / n, n), C)
    assert result.residual <= result.tol and not result.success


def test_soft_thresholding_as_a_projection_is_sent_to_prox():
    C = vip.ConvexSet(lambda v: v - np.clip(v, -1, 1), 4)
    result = vip.solve(mild_problem(4), C, np.full(4, 9), max_iter=600)
    assert not result.success and "vip.Prox" in result.message


def test_a_prox_that_ignores_its_step_is_exposed():
    wrong = vip.Prox(lambda v, step: v - np.clip(v, -1, 1))
    result = nearest([3, -4], wrong, method=unit_steps, max_iter=600)
    assert not result.success and "multiplies h by the step" in result.message


@pytest.mark.parametrize("n", [3, 30, 300])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("radius", [1, 1e-3])
def test_rescaling_is_no_projection_onto_the_l1_ball(n, seed, radius):
    target = np.random.default_rng(seed).normal(size=n)
    target *= 2 * radius / abs(target).sum()
    result = nearest(target, vip.ConvexSet(lambda v: v / max(1, abs(v).sum() / radius), n))
    assert result.residual <= result.tol and not result.success


def test_dividing_by_the_sum_is_exposed_where_it_is_nearly_right():
    C = vip.ConvexSet(lambda v: np.maximum(v, 1e-12) / np.maximum(v, 1e-12).sum(), 5)
    result = nearest([-0.1, 0.6, -0.9, -0.5, 0.47], C)  # the nearest point has 0.565 and 0.435
    assert abs(result.x[1] - 0.565) > 0.004 and not result.success


@pytest.mark.parametrize("unit", [1e-3, 1e-2, 0.1, 1, 100])
def test_compositions_are_exposed_with_the_default_method_and_tolerance(unit):
    # Each prox is that of a sum if it thresholds first. Here the order is the other one.
    def in_ball(v):
        return v / max(1, norm(v) / unit)

    thresholded = soft(np.array([5.0, 2.0]), 1)
    cases = [
        (vip.ConvexSet(lambda v: in_ball(np.minimum(v, 0.8 * unit)), 2), [0.8, 0.6]),
        (vip.Prox(lambda v, t: soft(in_ball(v), t * unit)), thresholded / norm(thresholded)),
        (vip.Prox(lambda v, t: soft(shrunk(v, t * unit), t * unit)), shrunk(thresholded, 1)),
    ]
    for C, right in cases:
        result = vip.solve(lambda x: x - unit * np.array([5, 2]), C, [0, 0], max_iter=600)
        assert norm(result.x / unit - right) > 0.05 and not result.success
    in_order = vip.Prox(lambda v, t: shrunk(soft(v, t * unit), t * unit))
    result = nearest([5 * unit, 2 * unit], in_order, tol=1e-7 * unit)
    assert result.success and not result.notes
    assert norm(result.x / unit - shrunk(thresholded, 1)) < 1e-6

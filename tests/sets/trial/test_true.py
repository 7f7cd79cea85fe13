"""A projection or prox that is right, or all but right, raises no alarm."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.special import lambertw

import vip
from tests.catalogue import every_set, seeded_set
from tests.sets.trial.functions import (
    in_any_unit,
    in_disc,
    moved,
    nearest,
    onto_4_simplex,
    onto_simplex,
    shrunk,
    soft,
    thresholded,
    unit_steps,
)

pytestmark = pytest.mark.quick


@in_any_unit
def test_a_composition_that_is_a_prox_passes_in_any_unit(unit, origin):
    C = vip.Prox(moved(lambda v, t: shrunk(soft(v, t), t), unit, origin))
    result = nearest(origin + unit * np.array([5, 2]), C, tol=1e-7 * unit)
    assert result.success and not result.notes
    assert norm((result.x - origin) / unit - shrunk(thresholded, 1)) < 1e-6


def test_an_exact_projection_passes_with_no_tolerance():
    centre = np.array([600.0, 800.0])  # the disc's edge passes through the origin
    C = vip.ConvexSet(lambda v: centre + 1e3 * in_disc((v - centre) / 1e3), 2)
    for push in 1e-10, 1e-11, 1e-12:
        result = nearest([-push, -push], C, method=unit_steps, tol=0, max_iter=2000)
        assert norm(result.x) < 1e-10 and "not the projection" not in result.message


def test_a_true_prox_passes_under_a_great_push():
    # h(x) = 10⁷·max(x), so the entries sink together until they have lost 10⁷ in all.
    target = np.array([1e3, -2e3, 500, 100])
    result = nearest(target, vip.Prox(lambda v, t: v - 1e7 * t * onto_4_simplex(v / (1e7 * t))))
    assert result.success and not result.notes
    assert norm(result.x - (target.sum() - 1e7) / 4) < 1e-5


def test_a_heavy_prox_passes_with_large_data():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        Q, target = np.linalg.qr(rng.normal(size=(30, 30)))[0], -1e4 * rng.normal(size=30)
        C = vip.Prox(lambda v, t, Q=Q: v - Q @ np.clip(Q.T @ v, -8e4 * t, 8e4 * t))
        result = nearest(target, C)
        assert result.success and not result.notes and norm(result.x) < 1e-6


def test_a_prox_passes_whose_h_is_flat_near_the_answer_and_rises_further_out():
    C = vip.Prox(lambda v, t: np.maximum(v - np.clip(v - 2, 0, t), 0))  # Σ max(xᵢ − 2, 0) on x ≥ 0
    result = nearest([0.8, -0.8, -0.2], C)
    assert result.success and not result.notes and norm(result.x - [0.8, 0, 0]) < 1e-6


@pytest.mark.parametrize("target", [[0, 0, 0], [1e-7, 0, 0], [1e-4, -1e-4, 0], [0.2, -3e-3, 0.1]])
def test_an_inexact_function_passes_where_the_answer_is_small(target):
    def project(v):  # onto the orthant, with an error in proportion to the move
        return np.maximum(v, 0) + 1e-4 * norm(np.minimum(v, 0))

    for C in vip.ConvexSet(project, 3), vip.Prox(lambda v, step: project(v)):
        result = nearest(target, C)
        assert result.success and not result.notes


@every_set
@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_a_true_projection_passes(kind, scale):
    C, _ = seeded_set(kind)
    target = scale * np.random.default_rng(0).normal(size=C.n)
    for own in vip.ConvexSet(C.project, C.n), vip.Prox(C.prox):
        result = nearest(target, own, tol=1e-7 * max(scale, 1))
        assert result.success and not result.notes


def test_an_image_that_is_far_longer_than_its_point_may_be_rounded():
    C = vip.Prox(lambda v, t: v.astype(np.float32) - np.float32(1e6 * t))  # h = 10⁶·sum(x)
    result = nearest([1.3, -0.7, 1.1], C, method=unit_steps, tol=1e-3)
    assert result.success and not result.notes


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 1e-3, 1e-6, 0]])
@pytest.mark.parametrize("target", [[1, -1, 1, 3], [2, 0, 0, 0], [1e-9, -1e-9, 0, 0]])
def test_kinks_at_the_answer_are_no_twist(weights, target):
    result = nearest(target, vip.Prox(lambda v, t: soft(v, t * np.array(weights))), tol=1e-12)
    assert result.success and not result.notes


@pytest.mark.parametrize("n", [2, 6, 40])
def test_two_kinks_that_cancel_are_no_twist(n):
    C = vip.Prox(lambda v, t: np.clip(soft(v, 1e3 * t), -1, 1))
    for seed in range(20):  # each entry of the target is on the short slope between two flats
        rng = np.random.default_rng(seed)
        target = rng.choice([-1, 1], n) * (1e3 + rng.choice([0.5, 0.5, 0.2], n))
        result = nearest(target, C, method=unit_steps)
        assert result.success and not result.notes


def test_noise_below_tol_is_no_twist_where_the_normal_is_as_short():
    for seed in range(150):
        rng = np.random.default_rng(seed)

        def prox(v, t, rng=rng):
            error = rng.normal(size=2)
            return np.clip(v, -1, 1) + 1e-6 * rng.random() * error / norm(error)

        result = nearest(0.2 * rng.normal(size=2), vip.Prox(prox), tol=1e-5)
        assert result.success and not result.notes


@pytest.mark.parametrize("top", [1e-4, 0.01, 1])
@pytest.mark.parametrize("target", [[-1, -2], [1, -2], [3, 2]])
def test_a_steep_h_on_a_small_domain_is_not_taken_for_a_set(top, target):
    result = nearest(target, vip.Prox(lambda v, t: np.clip(v - 0.3 * t, 0, top)))
    assert result.success and not result.notes


def test_a_prox_that_overflows_under_a_short_step_is_not_taken_for_a_set():
    C = vip.Prox(lambda v, t: t * lambertw(np.exp(v / t - 1) / t).real)  # h = Σ x log x
    result = nearest([3, 2, 4], C, x0=[-1, -1, -1], method=unit_steps)
    assert result.success and not result.notes
    assert norm(result.x + np.log(result.x) + 1 - [3, 2, 4]) < 1e-9


def test_single_precision_rounds_at_the_size_of_the_data_even_at_the_origin():
    centre = np.float32([100, 200, 300])
    C = vip.Prox(lambda v, t: centre + soft(np.float32(v) - centre, np.float32(1e-3 * t)))
    result = nearest([150, 50, 400], C)
    assert result.success and not result.notes


@pytest.mark.parametrize("weight", [1e-3, 1.5e-3, 2e-3, 3e-3])
def test_a_light_h_in_single_precision_is_not_taken_for_a_set(weight):
    C = vip.Prox(lambda v, t: soft(np.float32(v), np.float32(weight * t)))
    result = nearest(np.linspace(-500, 500, 200), C)
    assert result.success and not result.notes


@pytest.mark.parametrize(("dtype", "weight"), [(float, 1e-10), (np.float32, 1e-4)])
def test_an_h_that_is_lost_in_rounding_may_show_under_a_long_step(dtype, weight):
    C = vip.Prox(lambda v, t: soft(v, weight * t).astype(dtype))
    result = nearest([300, -400], C, method=unit_steps, tol=1e-6 if dtype is float else 1e-3)
    assert result.success and not result.notes


@pytest.mark.parametrize(("inner_tol", "noted"), [(1e-8, False), (1e-5, False), (2e-4, True)])
def test_an_h_that_an_inner_loop_does_not_feel_gets_no_step_far_beyond_that(inner_tol, noted):
    steps, slope = [], inner_tol / 100

    def prox(v, t):  # of slope·sum(x), by a loop that starts at v and may find that good enough
        steps.append(t)
        return v - slope * t * (slope * t > inner_tol)

    result = nearest([1, -0.5], vip.Prox(prox), method=unit_steps)
    assert result.success and bool(result.notes) == noted and 100 < max(steps) <= 500


@pytest.mark.parametrize(("target", "weight"), [([0.8, 0.6, 0.5], 100), ([3, 0, 0], 1)])
def test_a_bisection_ends_though_h_is_constant_on_its_domain(target, weight):
    def prox(v, t):  # of weight·sum(x) on the simplex. A long step makes the floats too coarse.
        w = v - weight * t
        low, high = w.max() - 1, w.max()
        while high - low > 1e-12:
            middle = (low + high) / 2
            low, high = (middle, high) if np.maximum(w - middle, 0).sum() > 1 else (low, middle)
        return np.maximum(w - high, 0)

    result = nearest(target, vip.Prox(prox), method=unit_steps)
    assert result.success and not result.notes


def test_single_precision_passes():
    C = vip.ConvexSet(lambda v: onto_simplex(v).astype(np.float32), 3)
    result = nearest([0.8, 0.6, 0.5], C)
    assert result.success and not result.notes


@pytest.mark.parametrize("far_away", [lambda v: 1 / 0, lambda v: v * np.nan])
def test_a_projection_may_fail_where_the_run_never_went(far_away):
    C = vip.ConvexSet(lambda v: np.maximum(v, 0) if norm(v) < 1 else far_away(v), 2)
    result = nearest([0.1, -0.1], C)
    assert result.success and not result.notes


def test_a_small_push_at_the_origin_does_not_make_single_precision_a_fault():
    def project(v):  # onto a unit ball whose edge passes through the origin
        centre, v = np.float32([0.6, 0.8]), v.astype(np.float32)
        return centre + (v - centre) / max(1, norm(v - centre))

    def F(x):
        return x + 3e-6 * np.array([0.6, 0.8])

    result = vip.solve(F, vip.ConvexSet(project, 2), [1, 1], tol=1e-8, max_iter=30)
    assert norm(result.x) < 1e-6 and result.success and not result.notes

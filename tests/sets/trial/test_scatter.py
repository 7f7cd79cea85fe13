"""A fault in a few entries is exposed, however many others are right."""

import numpy as np
import pytest
from numpy.linalg import norm

import vip
from tests.sets.trial.functions import nearest, soft, unit_steps
from vip.sets._trial.twist import Patch

pytestmark = pytest.mark.quick

# A function of two entries, a point, and the nearest one of the set that is meant.
FAULTS = {
    "x ≥ 0, then x₁ ≤ x₀": (lambda v: np.minimum.accumulate(np.maximum(v, 0)), [-1, 4], [1.5, 1.5]),
    "rescaled into a square": (lambda v: v / max(1, *abs(v)), [4, -2], [1, -1]),
    "rescaled into a diamond": (lambda v: v / max(1, abs(v).sum()), [4, -2], [1, 0]),
    "the last takes the rest": (lambda v: np.array([v[0], 1 - v[0]]), [3, 2], [1, 0]),
    "reflected into x ≥ 0": (abs, [-2, 1], [0, 1]),
    "reset if above 1": (lambda v: v * (v <= 1), [3, 0.5], [1, 0.5]),
}


def among_many(function, entries):
    """Apply a function to some entries, and project the others onto the orthant."""

    def project(v, step=1):
        image = np.maximum(v, 0)
        image[entries] = function(v[entries])
        return image

    return project


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize("n", [20, 300, 3000])
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_in_two_of_many_entries_is_exposed(name, n, kind):
    function, point, right = FAULTS[name]
    for seed in range(4):
        rng = np.random.default_rng(seed)
        entries, target = rng.choice(n, 2, replace=False), 2 * rng.normal(size=n)
        target[entries] = point
        result = nearest(target, kind(among_many(function, entries), n), method=unit_steps)
        assert norm(result.x[entries] - right) > 0.4 and result.notes


@pytest.mark.parametrize("n", [20, 3000])
def test_the_projection_that_was_meant_passes_among_as_many(n):
    def pooled(v):
        return np.maximum(v if v[1] <= v[0] else v.mean(), 0)

    target = np.r_[-1, 4, 2 * np.random.default_rng(0).normal(size=n - 2)]
    result = nearest(target, vip.ConvexSet(among_many(pooled, [0, 1]), n), method=unit_steps)
    assert result.x[:2].tolist() == [1.5, 1.5] and result.success and not result.notes


def test_a_fault_in_two_of_many_entries_is_exposed_in_single_precision():
    function, point, _ = FAULTS["the last takes the rest"]
    project = among_many(function, [0, 1])
    target = np.r_[point, 2 * np.random.default_rng(0).normal(size=298)]
    C = vip.ConvexSet(lambda v: project(np.float32(v)), 300)
    assert nearest(target, C, method=unit_steps).notes


@pytest.mark.parametrize("n", [2, 10])
def test_the_nearest_point_of_a_set_that_is_not_convex_gets_a_note(n):
    either = among_many(lambda v: np.maximum(v, 0) * (v == v.max()), [0, 1])
    for target in 2 * np.random.default_rng(0).normal(size=(10, n)):
        assert nearest(target, vip.ConvexSet(either, n), method=unit_steps).notes


@pytest.mark.parametrize("seed", range(4))
def test_a_fault_in_two_entries_is_exposed_beyond_the_dead_zone_of_a_heavy_h(seed):
    def prox(v, t):  # it rescales two entries into their budget, where it should project them
        u = np.maximum(v[:2] - 30 * t, 0)
        return np.r_[u / max(1, u.sum()), soft(v[2:], 30 * t)]

    target = np.r_[32, 30.8, 2 * np.random.default_rng(seed).normal(size=298)]
    result = nearest(target, vip.Prox(prox), method=unit_steps)
    assert norm(result.x[:2] - [1, 0]) > 0.4 and result.notes


def test_a_step_that_is_ignored_in_one_of_many_entries_is_exposed():
    target = 3 * np.random.default_rng(0).normal(size=3000)
    C = vip.Prox(lambda v, t: np.r_[soft(v[:1], 1), soft(v[1:], t)])
    assert "not the prox" in nearest(target, C, method=unit_steps).message


@pytest.mark.parametrize(("share", "noted"), [(0.1, False), (1, True)])
@pytest.mark.parametrize(("weight", "least"), [(0, 1e-2), (1e-4, 1e-4)])
def test_how_twisted_a_projection_and_a_prox_may_be(weight, least, share, noted):
    def prox(v, t):  # random vectors multiply its twist of share·least by up to about 4
        skew = share * least / 2 * (t if weight else 1)
        return v / (1 + weight * t) + skew * np.r_[v[1], -v[0], np.zeros(298)]

    target = np.r_[0, 0, np.full(298, 100)]
    assert bool(nearest(target, vip.Prox(prox), method=unit_steps).notes) == noted


@pytest.mark.parametrize("n", [100, 1000])
def test_rescaling_is_no_prox_of_the_greatest_entry_though_h_is_light(n):
    # Moreau's identity needs the projection onto the l1 ball, which is 0 on all small entries.
    target = 10 * np.random.default_rng(0).normal(size=n)
    result = nearest(target, vip.Prox(lambda v, t: v - v / max(1, abs(v).sum() / (0.3 * t))))
    assert (result.x != target).all() and "not the prox" in result.message


def test_halving_finds_the_two_entries_and_the_loop_their_error():
    A, v = np.eye(1000), np.zeros(1000)
    A[700, 123] = 1e-3
    patch = Patch(lambda u: A @ u, v, v, rounding=1e-12)
    a, b = np.random.default_rng(0).normal(size=(2, 1000))
    assert np.flatnonzero(patch.most_twisted_entry(a, b)) in (123, 700)
    # By Green's theorem the circulation is πr²/1000, and the bound divides it by twice 2πr.
    assert patch.error_between_axes(a, b, 2, 1e-6) == pytest.approx(2 / 4000, rel=0.02)


@pytest.mark.parametrize(
    ("skew", "least", "shown"),
    [(1e-2, 2e-3, True), (1e-2, 2.3e-3, False), (2e-3, 0, True), (1e-3, 0, False)],
)
def test_a_close_case_gets_a_finer_loop_if_that_can_show_enough(skew, least, shown):
    # The circulation is π·skew, and a slope of 1/2 allows (2π)²/8 over the number of corners.
    A, v = np.array([[0.5, skew], [0, 0.5]]), np.zeros(2)
    error = Patch(lambda u: A @ u, v, v, rounding=1e-12).error_round_a_loop(*np.eye(2), least)
    excess = np.pi * skew - np.pi**2 / 2000
    assert error == pytest.approx(shown * excess / (4 * np.pi), rel=0.25)

"""A long step exposes an h that is not convex, however far its jump is from the answer."""

import numpy as np
import pytest
from numpy.linalg import norm

import vip
from tests.sets.trial.functions import nearest, soft, unit_steps

pytestmark = pytest.mark.quick
CENTRE = np.array([30.0, -20.0])


def hard(v, t):
    """The prox of t times the count of entries that are not 0."""
    return v * (v**2 > 2 * t)


def group_hard(v, t):
    """The prox of t times the function that is 0 at the origin, and 1 elsewhere."""
    return v * (v @ v > 2 * t)


def in_two_entries(prox, weight, slope=0.0):
    """Centre an h on CENTRE in two entries. On the others, h(x) is slope·sum(x)."""
    return lambda v, t: np.r_[CENTRE + prox(v[:2] - CENTRE, weight * t), v[2:] - slope * t]


@pytest.mark.parametrize("n", [2, 300])
@pytest.mark.parametrize("weight", [1e-3, 0.1])
@pytest.mark.parametrize(("prox", "noted"), [(hard, True), (group_hard, True), (soft, False)])
def test_hard_thresholding_is_exposed_away_from_the_origin(prox, noted, weight, n):
    # With F(x) = 0 a solution would minimise h, and that is so only at CENTRE.
    target = np.r_[CENTRE + np.array([2, -1]), np.random.default_rng(0).normal(size=n - 2)]
    result = nearest(target, vip.Prox(in_two_entries(prox, weight)))
    assert result.success and ("not the prox" in result.message) == noted


@pytest.mark.parametrize(
    ("jump_at", "slope", "noted"),
    [(9e3, 0, True), (11e3, 0, False), (330, 10, True), (390, 10, False)],
)
def test_how_long_a_step_is_tried(jump_at, slope, noted):
    # The two entries go to CENTRE once 1 < 2·weight·t. With ‖x‖ ≈ 36, a slope of 10 allows t ≤ 360.
    target, steps = np.r_[CENTRE + np.array([0.6, 0.8]), slope], []
    prox = in_two_entries(group_hard, 1 / (2 * jump_at), slope)
    C = vip.Prox(lambda v, t: steps.append(t) or prox(v, t))
    assert bool(nearest(target, C, method=unit_steps).notes) == noted == (max(steps) > jump_at)


def test_an_iteration_may_drift_under_a_long_step():
    def prox(v, t):  # of Σ log cosh(xᵢ)/200, by an iteration that converges for t < 200
        u = v
        for _ in range(10):
            u = v - t * np.tanh(u) / 200
        return u

    target = np.array([0.5, -0.2])
    result = nearest(target, vip.Prox(prox), method=unit_steps)
    assert norm(prox(result.x + 150 * (target - result.x), 150) - result.x) > 1e-3
    assert result.success and not result.notes

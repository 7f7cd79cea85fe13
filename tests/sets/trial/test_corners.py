"""A false function is exposed at a sharp corner, though it sends most points there."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import lsq_linear

import vip
from tests.sets.trial.functions import decreasing, nearest, shrunk, unit_steps

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize("n", [2, 10, 100])
def test_a_wrong_projection_onto_a_cone_is_exposed_at_its_tip(kind, n):
    def project(v, step=1):  # clip the height, then shrink the rest to fit
        height = max(v[0], 0)
        return np.r_[height, v[1:] * height / max(norm(v[1:]), height, 1e-300)]

    for seed in range(10):
        z = np.random.default_rng(seed).normal(size=n - 1)
        result = nearest(np.r_[-1, 3 * z / norm(z)], kind(project, n), method=unit_steps)
        assert not result.x.any() and result.status == "stalled"  # the answer has the height 1


def clipped_to_cone(v, width):
    """Clip the height, and then the other entry. That is no projection onto |x₁| ≤ width·x₀."""
    height = max(v[0], 0)
    return np.array([height, np.clip(v[1], -width * height, width * height)])


@pytest.mark.parametrize("width", [4, 8])
@pytest.mark.parametrize("side", [1, -1])
def test_a_wide_cone_is_searched_along_both_edges(width, side):
    edges = np.array([[1, 1], [width, -width]])

    def oblique(v):  # clip in the basis of the edges, which is not orthogonal
        return edges @ np.maximum(np.linalg.solve(edges, v), 0)

    for project in lambda v: clipped_to_cone(v, width), oblique:
        result = nearest([-0.75 * width, side], vip.ConvexSet(project, 2))
        # The edge (1, side·width) makes an acute angle with the target, so the tip is not nearest.
        assert not result.x.any() and result.status == "stalled"


@pytest.mark.parametrize("second", [shrunk, lambda v, t: v / (1 + t)])
@pytest.mark.parametrize("width", [4, 8])
def test_a_wrong_cone_inside_a_prox_gets_a_note_at_its_tip(second, width):
    # Along the edge (1, −width) the target pulls with a slope above 4, and h with at most 1.
    C = vip.Prox(lambda v, t: second(clipped_to_cone(v, width), t))
    result = nearest([-20, -10], C)
    assert not result.x.any() and "not the prox" in result.message


def test_a_running_minimum_is_no_projection_onto_decreasing_sequences():
    C = vip.ConvexSet(lambda v: np.maximum(np.minimum.accumulate(v), 0), 3)
    result = nearest([0, 0, 7], C)  # the nearest point has the mean 7/3 in each entry
    assert not result.x.any() and result.status == "stalled"


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("top", [1, np.inf])
@pytest.mark.parametrize("n", [5, 50])
def test_a_function_that_sends_most_points_to_the_tip_is_exposed(n, top, sign, kind):
    C = kind(lambda v, step=1: sign * np.clip(np.minimum.accumulate(sign * v), 0, top), n)
    for seed in range(15):
        target = 3 * np.random.default_rng(seed).normal(size=n)
        assert nearest(target, C, method=unit_steps).notes


def test_a_running_minimum_is_exposed_where_only_a_block_of_entries_can_gain():
    C = vip.ConvexSet(lambda v: np.maximum(np.minimum.accumulate(v), 0), 5)
    result = nearest([1, -3, -1, 6, -2], C)  # the middle three entries should be their mean, 2/3
    assert result.x[1] == 0 and result.status == "stalled"


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
def test_clipping_along_the_edges_is_no_projection_onto_a_parallelogram(kind):
    edges, corner = np.array([[0.523, 0.292], [-1.731, 1.577]]), np.array([-1.389, 0.404])

    def clipped(v, step=1):
        return corner + edges @ np.clip(np.linalg.solve(edges, v - corner), 0, 1)

    def projected(v, step=1):
        return corner + edges @ lsq_linear(edges, v - corner, (0, 1), method="bvls").x

    wrong, right = (nearest([-7.327, 2.298], kind(f, 2)) for f in (clipped, projected))
    assert right.success and not right.notes
    assert norm(wrong.x - right.x) > 0.7 and wrong.notes


@pytest.mark.parametrize(
    ("second", "n", "seed"),
    [
        (lambda v, t: v, 5, 20),
        (lambda v, t: v, 5, 77),
        (lambda v, t: v, 5, 103),
        (lambda v, t: v / (1 + t), 3, 15),
        (lambda v, t: v / (1 + t), 3, 90),
        (lambda v, t: v / (1 + t), 3, 141),
        (lambda v, t: v / (1 + t), 5, 20),
        (lambda v, t: v / (1 + t), 5, 77),
        (lambda v, t: v / (1 + t), 5, 103),
        (shrunk, 5, 20),
        (shrunk, 5, 105),
        (shrunk, 20, 53),
        (shrunk, 20, 74),
    ],
)
def test_a_running_minimum_is_exposed_in_a_turned_basis(second, n, seed):
    rng = np.random.default_rng(seed)
    Q, target = np.linalg.qr(rng.normal(size=(n, n)))[0], 3 * rng.normal(size=n)

    def solve_with(first):
        C = vip.Prox(lambda v, t: second(Q @ np.maximum(first(Q.T @ v), 0), t))
        return nearest(target, C, method=unit_steps)

    wrong, right = solve_with(np.minimum.accumulate), solve_with(decreasing)
    assert right.success and not right.notes
    assert norm(wrong.x - right.x) > 0.01 and wrong.notes

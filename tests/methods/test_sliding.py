"""An F that has faded as a whole may still push x along the edge of C, or on to a bound."""

import math

import numpy as np
import pytest
from scipy.special import expit

import vip
from tests.methods.tails import is_doubted

RADIUS = 12 * math.sqrt(2)  # by symmetry, the sum of e⁻ˣ over the entries is least at (12, 12)
ALONG, ACROSS = np.array([[1, -1], [1, 1]]) / math.sqrt(2)
HALF_PLANE = vip.HalfSpace(ACROSS, 0)


def onto_ball(v):
    return v * RADIUS / max(RADIUS, np.linalg.norm(v))


def falling(x):
    return -np.exp(-x)


@pytest.mark.parametrize(
    "C",
    [
        vip.Ball([0, 0], RADIUS),
        vip.ConvexSet(onto_ball, 2),
        vip.Prox(lambda v, step: onto_ball(v)),
    ],
    ids=["ball", "projection", "prox"],
)
@pytest.mark.parametrize("start", [[1, -1], onto_ball(np.array([20.0, 12.0]))])
def test_a_faded_F_slides_round_a_ball_however_that_is_typed(C, start):
    result = vip.solve(lambda x: falling(x) / 1000, C, start)
    assert result.success and not result.notes
    assert result.x == pytest.approx([12, 12], abs=0.2)


def test_a_faded_F_slides_over_a_face_of_a_simplex():
    result = vip.solve(lambda x: [-math.exp(-x[0]), 0, 0], vip.Simplex(3, 18), [0, 6, 12])
    assert result.success and not result.notes and result.x == pytest.approx([18, 0, 0], abs=0.2)


def on_the_line(root, slope=1.0):
    """Return an F that pushes on to the edge of the half-plane, and this far along it."""
    return lambda x: 1e-8 * (slope * (ALONG @ x - root) * ALONG - ACROSS)


@pytest.mark.parametrize(
    ("root", "tol", "doubted"),
    [(0.009, 1e-6, False), (0.011, 1e-6, True), (0.09, 1e-4, False), (0.11, 1e-4, True)],
)
def test_only_a_slide_that_is_long_beside_x_and_tol_raises_a_doubt(root, tol, doubted):
    assert is_doubted(on_the_line(root, slope=10), HALF_PLANE, [0, 0], tol=tol) == doubted


@pytest.mark.parametrize(("push", "doubted"), [(0.009, False), (0.011, True)])
def test_a_push_along_the_edge_counts_from_a_hundredth_of_F(push, doubted):
    assert is_doubted(on_the_line(1, slope=push), HALF_PLANE, [0, 0]) == doubted


@pytest.mark.parametrize(("rate", "doubted"), [(0.0009, False), (0.0011, True)])
def test_an_F_that_hardly_changes_along_the_edge_is_a_constant(rate, doubted):
    assert is_doubted(on_the_line(0.1 / rate, slope=rate), HALF_PLANE, [0, 0]) == doubted


@pytest.mark.parametrize(("root", "doubted"), [(0.9, False), (1.1, True)])
def test_a_slide_is_measured_beside_the_size_of_x(root, doubted):
    assert is_doubted(on_the_line(99 + root), HALF_PLANE, 99 * ALONG) == doubted


@pytest.mark.parametrize(("rise", "doubted"), [(1.9, True), (2.1, False)])
def test_an_F_that_doubles_on_the_way_has_not_faded(rise, doubted):
    F = lambda x: -1e-8 * (ALONG / 10 + ACROSS * rise ** (ALONG @ x / 0.01))  # noqa: E731
    assert is_doubted(F, HALF_PLANE, [0, 0]) == doubted


@pytest.mark.parametrize(("jump", "doubted"), [(0.009, True), (0.011, False)])
def test_an_F_that_jumps_beside_x_is_noise(jump, doubted):
    F = lambda x: on_the_line(1)(x) * (1 + jump * x.any())  # noqa: E731
    assert is_doubted(F, HALF_PLANE, [0, 0]) == doubted


@pytest.mark.parametrize(("total", "tol"), [(1, 1e-6), (100, 1e-4)])
def test_a_fair_game_raises_no_doubt(total, tol):
    W = np.array([[0, 1, -2], [-1, 0, 3], [2, -3, 0]])  # it annuls (3, 2, 1)
    result = vip.solve(lambda x: W @ x, vip.Simplex(3, total), tol=tol)
    assert result.x == pytest.approx(total * np.array([3, 2, 1]) / 6, abs=10 * tol)
    assert result.success and not result.notes and result.info["sign"] == 0


def test_a_start_at_an_unstable_equilibrium_is_left_alone():
    gains = np.array([1, 2, 4])  # the shares (4, 2, 1)/7 make each choice pay alike
    start = np.round(np.array([4, 2, 1]) / 7, 9)
    assert not is_doubted(lambda x: x @ (gains * x) - gains * x, vip.Simplex(3), start)


@pytest.mark.parametrize("step", [1, 100])
@pytest.mark.parametrize(("size", "projections"), [(0.9e-4, 1), (1.1e-4, 0)])
def test_only_a_tiny_F_costs_a_long_step(size, projections, step):
    seen = []
    C = vip.ConvexSet(lambda v: seen.append(v[0]) or np.maximum(v, 0), 1, check=False)
    vip.solve(lambda x: size / step * (1 + x), C, [0], residual_step=step)
    assert sum(v < -0.5 for v in seen) == projections


@pytest.mark.parametrize("weight", [1e-7, 1e-18])
def test_a_term_that_holds_a_faded_F_raises_no_doubt_and_gets_no_long_step(weight):
    steps = []
    h = vip.Prox(
        lambda v, step: steps.append(step) or v - np.clip(v, -weight * step, weight * step),
        check=False,
    )
    assert not is_doubted(lambda x: weight / 2 * np.exp(x), h, [0])
    assert max(steps) == 1


@pytest.mark.parametrize(("slope", "doubted"), [(1, False), (0, True)])
def test_a_term_that_rises_on_the_way_stops_the_slide(slope, doubted):
    def prox(v, step):  # h is the half-plane's, and has this slope from 0.001 along its edge
        along, across = ALONG @ v, ACROSS @ v
        return (along - np.clip(along - 0.001, 0, slope * step)) * ALONG + min(across, 0) * ACROSS

    assert is_doubted(on_the_line(1), vip.Prox(prox), [0, 0]) == doubted


def test_F_need_not_be_defined_where_the_slide_leads_and_is_last_called_at_x():
    seen, F = [], on_the_line(0.005, slope=10)
    vip.solve(lambda x: seen.append(x.copy()) or F(x), HALF_PLANE, [0, 0])
    assert np.linalg.norm(seen, axis=1).max() == pytest.approx(0.01) and not seen[-1].any()
    result = vip.solve(lambda x: F(x) + 0 * math.sqrt(0.004 - x[0]), HALF_PLANE, [0, 0])
    assert result.success and result.nit == 0 and not result.notes


@pytest.mark.parametrize("size", [0.01, 1, 100])
@pytest.mark.parametrize("tol", [1e-6, 1e-9])
def test_a_tail_ends_on_a_bound_even_where_rounding_swallows_F(size, tol):
    result = vip.solve(lambda x: size * falling(x), vip.Box(0, [40, 43]), [0, 0], tol=tol)
    assert result.success and not result.notes and result.x == pytest.approx([40, 43])


@pytest.mark.parametrize("held", [0, 1], ids=["alone", "beside an entry at a bound"])
def test_a_long_look_that_meets_no_bound_does_not_dispel_a_doubt(held):
    A = np.array([[-6, -9], [2, 0], [-4, -2]])  # A(1, −3) > 0, so the fit has no best point
    F = lambda x: np.r_[A.T @ (expit(A @ x[:2]) - 1), np.ones(held)]  # noqa: E731
    result = vip.solve(F, vip.Box([-np.inf] * 2 + [0] * held), np.zeros(2 + held))
    assert "there may be none" in result.message


def test_a_bound_that_ends_another_tail_does_not_dispel_a_doubt():
    A = np.array([[3, -2], [1, 2], [-1, 4]])  # A(1, 1) > 0, so the fit has no best point
    F = lambda x: np.r_[A.T @ (np.tanh(A @ x[:2]) - 1), falling(x[2])]  # noqa: E731
    result = vip.solve(F, vip.Box(-np.inf, [np.inf, np.inf, 20]), [0, 0, 0])
    assert "there may be none" in result.message


@pytest.mark.parametrize(("root", "warned"), [(5, False), (6, True)])
def test_a_long_look_counts_only_if_C_bars_nearly_all_of_its_way(root, warned):
    """The first two entries come about 38.6 to their bounds, of a way of √(38.6² + root²)."""
    F = lambda x: np.r_[falling(x[:2]), 1e-12 * (x[2] - root)]  # noqa: E731
    result = vip.solve(F, vip.Box([0, 0, -np.inf], [40, 43, np.inf]), [0, 0, 0])
    assert bool(result.notes) == warned

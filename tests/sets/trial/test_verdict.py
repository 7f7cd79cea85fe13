"""Whether a fault leaves an answer standing, from both sides of each threshold."""

import numpy as np
import pytest
from numpy.linalg import norm

import vip
from tests.sets.trial.functions import (
    COMPOSITIONS,
    box_then_disc,
    dykstra,
    in_disc,
    in_ellipsoid,
    moved,
    nearest,
    onto_simplex,
    shrunk,
    soft,
    unit_steps,
)

pytestmark = pytest.mark.quick


@pytest.mark.parametrize(("free", "stands"), [([], False), ([7], True)])
def test_a_small_fault_refutes_an_answer_unless_the_set_is_large(free, stands):
    def project(v):  # with a free entry, the set is as large as any trial
        return np.r_[1e-4 * in_disc(np.minimum(v[:2] / 1e-4, 0.8)), v[2:]]

    result = nearest([5e-4, 2e-4, *free], vip.ConvexSet(project, 2 + len(free)))
    assert result.residual <= result.tol and result.success == stands
    assert "not the projection" in result.message


@pytest.mark.parametrize("origin", [[0, 0, 0], [0.5, 0.5, 0]])
def test_a_nearly_right_answer_stands_wherever_the_origin_lies(origin):
    C = vip.ConvexSet(lambda v: dykstra(v + origin, 13) - origin, 3)
    result = nearest(np.subtract([0.5, 0.5, -1], origin), C, method=unit_steps, tol=1e-9)
    assert result.success and 1e-8 < norm(result.x + origin - [0.5, 0.5, 0]) < 1e-5


def test_a_small_set_far_from_the_origin_is_judged_by_its_own_size():
    C = vip.ConvexSet(moved(COMPOSITIONS[0][0], 1e-4, 1), 2)
    assert nearest([1.0005, 1.0002], C, tol=1e-7).status == "stalled"


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(
    ("unit", "error", "stands"),
    [(1, 1e-4, True), (1, 6e-4, False), (1e-3, 3e-4, True), (1e-3, 0.01, False)],
)
def test_a_fixed_error_under_a_light_push(kind, unit, error, stands):
    def project(v, t):  # it overshoots, and ends a little inside the square
        return np.clip(v, -1, 1) - np.array([np.clip(v[0] - 1, 0, 2 * error), 0])

    target, C = unit * np.array([1 + 10 * error, 0.3]), kind(moved(project, unit, 0), 2)
    result = nearest(target, C, method=unit_steps, tol=1e-6 * unit)
    assert norm(result.x / unit - [1 - 2 * error, 0.3]) < 1e-6
    assert result.success == stands and "more iterations" in result.message


TOLERANT = {
    "ball": (lambda v, slack: v if norm(v) <= 1 + slack else in_disc(v), in_disc),
    "box": (lambda v, slack: np.where(v > 1 + slack, 1, v), lambda v: np.minimum(v, 1)),
    "simplex": (
        lambda v, slack: v if abs(v.sum() - 1) <= slack and v.min() >= 0 else onto_simplex(v),
        onto_simplex,
    ),
}


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(("unit", "slack"), [(1, 0.01), (1, 1e-3), (1e3, 1e-5), (1e-3, 0.01)])
@pytest.mark.parametrize("name", TOLERANT)
def test_a_point_within_the_functions_own_tolerance_refutes_nothing(name, unit, slack, kind):
    project, exact = TOLERANT[name]
    C = kind(moved(lambda v, t: project(v, slack), unit, 0), 3)
    for target in np.array([[3, 4, 2], [1.2, 1.1, -2], [2, 0.5, 0.2]]):
        result = nearest(unit * target, C, method=unit_steps)
        assert result.success and norm(result.x / unit - exact(target)) < 1e-12


@pytest.mark.parametrize("total", [1, 100, 1e6])
def test_a_set_of_one_point_may_have_a_tolerance_too(total):
    C = vip.ConvexSet(lambda v: v if np.isclose(v[0], total) else [total], 1)
    result = nearest([3 * total], C)
    assert result.success and result.x[0] == total


@pytest.mark.parametrize(("slack", "stands"), [(1e-4, True), (9e-4, True), (0.01, False)])
def test_how_wide_the_tolerance_of_a_single_point_may_be(slack, stands):
    result = nearest([3], vip.ConvexSet(lambda v: v * (abs(v) <= slack), 1), x0=[1])
    assert result.x[0] == 0 and result.success == stands


@pytest.mark.parametrize(("slack", "tol"), [(1e-5, 1e-6), (1e-3, 1e-6), (1e-3, 1e-3)])
def test_a_tolerance_excuses_no_other_fault(slack, tol):
    axes = np.linspace(1, 3, 30)
    C = vip.ConvexSet(lambda v: v if norm(axes * v) <= 1 + slack else v / norm(axes * v), 30)
    for target in 2 * np.random.default_rng(1).normal(size=(10, 30)):
        result = nearest(target, C, method=unit_steps, tol=tol)
        assert norm(result.x - in_ellipsoid(target, axes)) > 0.1 and result.status == "stalled"


@pytest.mark.parametrize(("total", "slack"), [(1, 1e-3), (1000, 0.01)])
def test_an_iteration_may_test_for_feasibility_first(total, slack):
    def project(v):  # Dykstra's method, which is exact at once if no entry reaches 0
        x, kept = v, 0
        while abs(x.sum() - total) > slack or x.min() < 0:
            y = x - (x.sum() - total) / x.size + kept
            x = np.maximum(y, 0)
            kept = y - x
        return x

    for answer in total * np.random.default_rng(0).dirichlet([3, 3, 3], 15):
        result = nearest(answer + total / 2, vip.ConvexSet(project, 3), method=unit_steps)
        assert result.success and norm(result.x - answer) < 1e-9


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
def test_a_failed_call_does_not_change_how_a_projection_is_judged(kind):
    def project(v, step=1):
        return TOLERANT["simplex"][0](v, 1e-3) if v.max() > 0 else v * np.nan

    result = nearest([1.4, 0.4, 0.3], kind(project, 3), x0=[0.5, 0.3, 0.2], method=unit_steps)
    assert result.success and norm(result.x - [1, 0, 0]) < 1e-12


@pytest.mark.parametrize("push", [1, 1e3])
@pytest.mark.parametrize(("inside", "stands"), [(0.97, True), (0.7, False), (0, False)])
def test_how_far_a_function_may_jump_back_and_still_pass_for_tolerant(inside, stands, push):
    C = vip.ConvexSet(lambda v: v if norm(v) <= 1 else inside * in_disc(v), 2)
    result = nearest([3 * push, 4 * push], C, method=unit_steps)
    assert norm(result.x) == pytest.approx(inside) and result.notes and result.success == stands


@pytest.mark.parametrize(("error", "stands"), [(0.003, True), (0.1, False)])
def test_a_prox_may_be_a_little_off_away_from_the_answer(error, stands):
    def prox(v, t):  # right on the line through x̄ = (4, 1) along its normal (1, 1)
        return soft(v, t) + (abs(v[0] - v[1] - 3) > 0.01) * error * np.array([-1, 1])

    result = nearest([5, 2], vip.Prox(prox), x0=[4, 1], method=unit_steps)
    assert result.x.tolist() == [4, 1] and result.success == stands


@pytest.mark.parametrize(
    ("weight", "noted", "stands"), [(1e-6, False, True), (1e-4, True, True), (1e-3, True, False)]
)
def test_how_light_h_must_be_for_the_wrong_order_to_pass(weight, noted, stands):
    target = np.array([400, 300, -150])
    result = nearest(
        target, vip.Prox(lambda v, t: soft(v / (1 + t), weight * t)), method=unit_steps
    )
    assert norm(result.x - soft(target, weight) / 2) == pytest.approx(weight * 3**0.5 / 2, rel=1e-3)
    assert bool(result.notes) == noted and result.success == stands


@pytest.mark.parametrize("slope", [0, 0.3])
@pytest.mark.parametrize(
    ("barrier", "push", "stands"), [(1e-4, 300, True), (1e-2, 3e4, False), (1e-4, 0.05, False)]
)
def test_how_poor_an_interior_point_solver_may_be_at_the_edge(barrier, push, stands, slope):
    def prox(v, t):  # of slope·sum(x) on the orthant. The barrier moves 0 by its square root.
        v = v - slope * t
        return (v + np.sqrt(v**2 + 4 * barrier)) / 2

    result = nearest([30 + slope, slope - push], vip.Prox(prox), method=unit_steps)
    assert result.x == pytest.approx([30, barrier / push], rel=0.05)
    assert result.notes and result.success == stands


@pytest.mark.parametrize(
    ("slope", "side", "stands"),
    [(0, 0.01, True), (0, 3e-4, True), (0.3, 0.01, True), (0.3, 3e-4, False)],
)
def test_how_small_a_domain_may_be_beside_the_move_at_its_edge(slope, side, stands):
    def prox(v, t):  # of slope·sum(x) on a square, with a barrier that moves each edge by 1e-4
        v = v - slope * t
        return (side + np.sqrt(v**2 + 4e-8) - np.sqrt((v - side) ** 2 + 4e-8)) / 2

    result = nearest([1, -1], vip.Prox(prox), method=unit_steps)
    assert norm(result.x - [side, 0]) < 1e-7 and result.success == stands


def test_a_slight_move_of_the_answer_excuses_no_other_fault():
    C = vip.ConvexSet(lambda v: np.maximum(v, 0) / (np.maximum(v, 0).sum() + 1e-3), 3)
    result = nearest([30, 20, 10], C, method=unit_steps)
    assert norm(result.x - [1, 0, 0]) > 0.5 and result.status == "stalled"


def test_a_fault_elsewhere_does_not_refute_a_zero_of_f():
    result = nearest([0, 0], vip.Prox(lambda v, t: soft(v, 1)))  # it ignores its step
    assert result.success and "not the prox" in result.message


def test_an_answer_that_does_not_rest_on_the_fault_gets_a_note():
    result = nearest([0.1, 0.2], vip.ConvexSet(lambda v: v / max(1, norm(v * [1, 4])), 2))
    assert result.success and "not the projection" in result.message


@pytest.mark.parametrize(("error", "noted"), [(5e-4, False), (0.015, True), (0.1, True)])
def test_how_inexact_a_projection_may_be(error, noted):
    # Far from the answer, its values lie too near the simplex's centre, by up to 1.64·error.
    def project(v):
        return onto_simplex(v) + (norm(v) > 2) * error * 2 * (1 / 3 - onto_simplex(v))

    result = nearest([0.8, 0.6, 0.5], vip.ConvexSet(project, 3))
    assert result.success and bool(result.notes) == noted


@pytest.mark.parametrize(("error", "noted"), [(1e-6, False), (1e-4, True)])
def test_how_inexact_a_prox_may_be(error, noted):
    def prox(v, t):  # right on the line through x̄ = (4, 1) along its normal, and towards 0
        return soft(v, t) + (v[0] > 5 + v[1]) * error * np.cos(1e3 * v)

    result = nearest([5, 2], vip.Prox(prox), x0=[4, 1], method=unit_steps)
    assert result.x.tolist() == [4, 1] and result.success and bool(result.notes) == noted


@pytest.mark.parametrize(("error", "success"), [(1e-5, True), (0.01, False)])
def test_how_inexact_it_may_be_at_the_answer(error, success):
    def project(v):
        return onto_simplex(v + error * norm(v - onto_simplex(v)) * np.array([1, -1, 0]))

    assert nearest([0.8, 0.6, 0.5], vip.ConvexSet(project, 3)).success == success


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(
    ("depth", "noted", "stands"), [(0.01, False, True), (0.1, True, True), (9, True, False)]
)
def test_a_better_point_gives_a_note_above_tol_and_a_stall_far_above(kind, depth, noted, stands):
    def project(v, step=1):  # onto the orthant, with an error in proportion to the move
        return np.maximum(v, 0) + 1e-4 * norm(np.minimum(v, 0))

    result = nearest([0.2, -depth, 0.1], kind(project, 3))
    assert result.x[1] == pytest.approx(1e-4 * depth, rel=0.01)
    assert bool(result.notes) == noted and result.success == stands


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(
    ("longest", "noted", "stands"), [(1.001, False, True), (1.01, True, True), (1.1, True, False)]
)
def test_how_round_an_ellipsoid_must_be_for_rescaling_to_pass(kind, longest, noted, stands):
    axes, target = np.linspace(1, longest, 30), np.full(30, 2)
    result = nearest(target, kind(lambda v, step=1: v / max(1, norm(axes * v)), 30))
    assert (longest - 1) / 3 < norm(result.x - in_ellipsoid(target, axes)) < longest - 1
    assert bool(result.notes) == noted and result.success == stands


@pytest.mark.parametrize(
    ("skew", "scale", "noted", "stands"),
    [
        (1e-6, 1, False, True),
        (0.2, 2e-5, True, True),
        (0.2, 2e-3, True, True),
        (0.2, 0.1, True, False),
    ],
)
def test_how_far_a_prox_may_be_from_a_gradient(skew, scale, noted, stands):
    # The matrix is not symmetric, so this is monotone but the prox of nothing.
    A = np.array([[1, skew], [-skew, 1]])
    C = vip.Prox(lambda v, t: np.linalg.solve(np.eye(2) + t * A, v))
    result = nearest([3 * scale, scale], C)
    assert bool(result.notes) == noted and result.success == stands


@pytest.mark.parametrize("sweeps", [1, 2, 3])
def test_a_right_answer_stands_though_the_trial_spoils_a_warm_start(sweeps):
    rows, prices = np.array([[-1, 1, 0], [0, -1, 1], [0, 0, -1.0]]), np.zeros(3)

    def project(v):  # onto x₀ ≥ x₁ ≥ x₂ ≥ 0, by Hildreth's method
        x = v - prices @ rows
        for i in [0, 1, 2] * sweeps:
            change = max(-prices[i], rows[i] @ x / (rows[i] @ rows[i]))
            prices[i] += change
            x = x - change * rows[i]
        return x

    result = nearest([-1, -1, -1], vip.ConvexSet(project, 3))
    assert norm(result.x) < 1e-5 and result.success and result.notes


@pytest.mark.parametrize(("drift", "stands"), [(1e-5, False), (0.01, True)])
def test_how_much_memory_turns_a_stall_into_a_note(drift, stands):
    last = [np.zeros(2)]

    def project(v):
        before, last[0] = last[0], v
        return box_then_disc(v) + drift * in_disc(v - before)

    result = nearest([3, 2], vip.ConvexSet(project, 2), method=unit_steps)
    assert result.residual <= result.tol and result.notes and result.success == stands


def test_a_stale_warm_start_does_not_pass_for_a_point_of_the_set():
    # It leaves p in place when first asked, and only then shows that p is outside the disc.
    asked = []

    def project(v):
        if norm(v - [0.9, 1.2]) < 1e-12:
            asked.append(v)
            return v if len(asked) == 1 else in_disc(v)
        return in_disc(v) * (1.5 if norm(v) > 4 else 1)

    result = nearest([3, 4], vip.ConvexSet(project, 2), method=unit_steps)
    assert norm(result.x) == pytest.approx(1.5) and result.status == "stalled"


@pytest.mark.parametrize(("kept", "success"), [(np.float32, True), (float, False)])
def test_an_error_of_1e_7_is_rounding_only_in_single_precision(kept, success):
    def project(v):
        return (1 + 1e-6 * in_disc(np.minimum((v - 1) / 1e-6, 0.8))).astype(kept)

    result = nearest([1 + 5e-6, 1 + 2e-6], vip.ConvexSet(project, 2), tol=1e-9, max_iter=50)
    assert result.residual <= result.tol and result.success == success


@pytest.mark.parametrize("centre", [10, 1000])
@pytest.mark.parametrize("prox", [soft, shrunk])
def test_a_point_that_only_rounding_leaves_in_place_refutes_nothing(prox, centre):
    # It computes in single precision, which the dtype of its values does not show.
    b = np.full(2, float(centre))
    C = vip.Prox(lambda v, t: b + prox(np.float32(v - b), np.float32(0.01 * t)))
    result = nearest(b + np.array([0.001, 0.0023]), C, x0=b)
    assert result.success and norm(result.x - b) == 0


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize("sweeps", [1, 3, 10])
def test_a_right_answer_stands_however_poor_the_projection_is_far_away(sweeps, kind):
    result = nearest([0.8, 0.6, 0.5], kind(lambda v, step=1: dykstra(v, sweeps), 3))
    assert result.success and norm(result.x - [0.5, 0.3, 0.2]) < 1e-5
    assert result.notes or sweeps > 1


def test_too_few_sweeps_at_the_answer_are_no_success():
    result = nearest([2, 0.5, -3], vip.ConvexSet(lambda v: dykstra(v, 2), 3))
    assert result.residual <= result.tol and norm(result.x - [1, 0, 0]) > 0.1
    assert not result.success and "more iterations" in result.message

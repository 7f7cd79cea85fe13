"""A function that is no projection is exposed, and one that is nearly so is left alone."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import Bounds, LinearConstraint

import vip
from tests.catalogue import every_set, mild_problem, seeded_set

pytestmark = pytest.mark.quick
onto_simplex, onto_4_simplex = vip.Simplex(3).project, vip.Simplex(4).project


def nearest(target, C, **options):
    return vip.solve(vip.Affine(np.eye(len(target)), np.negative(target)), C, **options)


def unit_steps(F, project, x):
    """These stop where the residual is 0, however wrong the function is."""
    while True:
        yield (x := project(x - F(x), 1))


def box_then_disc(v):
    v = np.minimum(v, [0.6, np.inf])
    return v / max(1, norm(v))


def test_two_projections_composed_are_no_success():
    # The nearest point is the corner (0.6, 0.8), but the composition gives (0.29, 0.96).
    result = nearest([3, 2], vip.ConvexSet(box_then_disc, 2))
    assert result.residual <= result.tol and norm(result.x - [0.6, 0.8]) > 0.1
    assert result.status == "stalled"
    assert "not the projection" in result.message and "constraints=" in result.message


def soft(v, t):
    return v - np.clip(v, -t, t)


def shrunk(v, t):
    """The prox of t‖·‖₂."""
    return v * (1 - t / max(norm(v), t))


def in_disc(v):
    return v / max(1, norm(v))


thresholded = soft(np.array([5.0, 2.0]), 1)
# Each function, and the right image of (5, 2). A prox would be right if it thresholded first.
COMPOSITIONS = [
    (lambda v, t: in_disc(np.minimum(v, 0.8)), [0.8, 0.6]),
    (lambda v, t: soft(in_disc(v), t), in_disc(thresholded)),
    (lambda v, t: soft(shrunk(v, t), t), shrunk(thresholded, 1)),
]
in_any_unit = pytest.mark.parametrize(
    ("unit", "origin"),
    [(1e-8, 0), (1e-4, 0), (1e-2, 1), (1e-2, 0), (1e-2, -30), (1, 0), (1, 1e4), (1e3, 0)],
)


def moved(function, unit, origin):
    return lambda v, t=1.0: origin + unit * function((v - origin) / unit, t)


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


@in_any_unit
def test_a_composition_that_is_a_prox_passes_in_any_unit(unit, origin):
    C = vip.Prox(moved(lambda v, t: shrunk(soft(v, t), t), unit, origin))
    result = nearest(origin + unit * np.array([5, 2]), C, tol=1e-7 * unit)
    assert result.success and not result.notes
    assert norm((result.x - origin) / unit - shrunk(thresholded, 1)) < 1e-6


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


def test_the_note_on_a_product_is_about_the_part_that_refutes_the_answer():
    # The prox ignores its step. That is the greater error, but its part of the answer is right.
    small = vip.ConvexSet(lambda v: box_then_disc(100 * v) / 100, 2)
    C = vip.Product(vip.Prox(lambda v, t: soft(v, 1), 2), small)
    result = nearest([0, 0, 0.03, 0.02], C, method=unit_steps)
    assert not result.success and "not the projection" in result.message


def test_a_small_set_far_from_the_origin_is_judged_by_its_own_size():
    C = vip.ConvexSet(moved(COMPOSITIONS[0][0], 1e-4, 1), 2)
    assert nearest([1.0005, 1.0002], C, tol=1e-7).status == "stalled"


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize(
    ("unit", "error", "stands"),
    [(1, 1e-4, True), (1, 6e-4, False), (1e-3, 3e-4, True), (1e-3, 0.01, False)],
)
def test_a_fixed_error_under_a_light_push(kind, unit, error, stands):
    def project(v, t):  # as a bisection may, it ends a little inside the square
        return np.clip(v, -1, 1) - (v[0] > 1) * np.array([2 * error, 0])

    target, C = unit * np.array([1 + 10 * error, 0.3]), kind(moved(project, unit, 0), 2)
    result = nearest(target, C, method=unit_steps, tol=1e-6 * unit)
    assert norm(result.x / unit - [1 - 2 * error, 0.3]) < 1e-6
    assert result.success == stands and "more iterations" in result.message


def test_a_fault_as_small_as_x_is_exposed_where_f_vanishes():
    result = nearest([3e-4, -2e-4], vip.Prox(lambda v, t: v * (abs(v) > 1e-4 * t)))
    assert "not the prox" in result.message


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_a_prox_that_sends_every_trial_point_to_x_is_exposed(unit):
    C = vip.Prox(moved(lambda v, t: soft(0.005 * in_disc(v / 0.005), t), unit, 0))
    result = nearest([5 * unit, 2 * unit], C, tol=1e-6 * unit)
    assert not result.x.any() and result.status == "stalled"  # the answer is on the disc's edge


@pytest.mark.parametrize(("error", "stands"), [(0.003, True), (0.1, False)])
def test_a_prox_may_be_a_little_off_away_from_the_answer(error, stands):
    def prox(v, t):  # right on the line through x̄ = (4, 1) along its normal (1, 1)
        return soft(v, t) + (abs(v[0] - v[1] - 3) > 0.01) * error * np.array([-1, 1])

    result = nearest([5, 2], vip.Prox(prox), x0=[4, 1], method=unit_steps)
    assert result.x.tolist() == [4, 1] and result.success == stands


def test_a_fault_elsewhere_does_not_refute_a_zero_of_f():
    result = nearest([0, 0], vip.Prox(lambda v, t: soft(v, 1)))  # it ignores its step
    assert result.success and "not the prox" in result.message


@pytest.mark.parametrize("n", [10, 100])
def test_rescaling_is_no_projection_onto_an_ellipsoid(n):
    axes, target = np.linspace(1, 3, n), np.full(n, 2 / np.sqrt(n))
    result = nearest(target, vip.ConvexSet(lambda v: v / max(1, norm(axes * v)), n))
    assert result.residual <= result.tol and "not the projection" in result.message


def test_an_exact_projection_passes_with_no_tolerance():
    centre = np.array([600.0, 800.0])  # the disc's edge passes through the origin
    C = vip.ConvexSet(lambda v: centre + 1e3 * in_disc((v - centre) / 1e3), 2)
    for push in 1e-10, 1e-11, 1e-12:
        result = nearest([-push, -push], C, method=unit_steps, tol=0, max_iter=2000)
        assert norm(result.x) < 1e-10 and "not the projection" not in result.message


def test_a_slight_fault_of_a_prox_with_many_entries_is_exposed():
    target = 0.03 * np.random.default_rng(0).normal(size=500)
    result = nearest(target, vip.Prox(lambda v, t: soft(shrunk(v, t / 100), t / 100)), max_iter=600)
    assert norm(result.x - shrunk(soft(target, 0.01), 0.01)) > 1e-3 and not result.success


def test_a_true_prox_passes_under_a_great_push():
    # h(x) = 10⁷·max(x), so the entries sink together until they have lost 10⁷ in all.
    target = np.array([1e3, -2e3, 500, 100])
    result = nearest(target, vip.Prox(lambda v, t: v - 1e7 * t * onto_4_simplex(v / (1e7 * t))))
    assert result.success and not result.notes
    assert norm(result.x - (target.sum() - 1e7) / 4) < 1e-5


@pytest.mark.parametrize("target", [[0, 0, 0], [1e-7, 0, 0], [1e-4, -1e-4, 0], [0.2, -0.3, 0.1]])
def test_an_inexact_function_passes_where_the_answer_is_small(target):
    def project(v):  # onto the orthant, with an error in proportion to the move
        return np.maximum(v, 0) + 1e-4 * norm(np.minimum(v, 0))

    for C in vip.ConvexSet(project, 3), vip.Prox(lambda v, step: project(v)):
        result = nearest(target, C)
        assert result.success and not result.notes


def test_a_small_push_at_the_origin_does_not_make_single_precision_a_fault():
    def project(v):  # onto a unit ball whose edge passes through the origin
        centre, v = np.float32([0.6, 0.8]), v.astype(np.float32)
        return centre + (v - centre) / max(1, norm(v - centre))

    def F(x):
        return x + 3e-6 * np.array([0.6, 0.8])

    result = vip.solve(F, vip.ConvexSet(project, 2), [1, 1], tol=1e-8, max_iter=30)
    assert norm(result.x) < 1e-6 and result.success and not result.notes


def test_an_answer_that_does_not_rest_on_the_fault_gets_a_note():
    result = nearest([0.1, 0.2], vip.ConvexSet(lambda v: v / max(1, norm(v * [1, 4])), 2))
    assert result.success and "not the projection" in result.message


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


def test_a_part_of_a_product_and_a_set_with_constraints_are_tried():
    wrong = vip.ConvexSet(box_then_disc, 2)
    in_product = nearest([9, 3, 2], vip.Product(vip.Orthant(1), vip.Product(wrong)))
    constrained = nearest([3, 2], wrong, constraints=LinearConstraint([1, 1], ub=5))
    for result in in_product, constrained:
        assert not result.success and "not the projection" in result.message


@every_set
@pytest.mark.parametrize("scale", [1e-3, 1, 1e6])
def test_a_true_projection_passes(kind, scale):
    C, _ = seeded_set(kind)
    target = scale * np.random.default_rng(0).normal(size=C.n)
    for own in vip.ConvexSet(C.project, C.n), vip.Prox(C.prox):
        result = nearest(target, own, tol=1e-7 * max(scale, 1))
        assert result.success and not result.notes


@pytest.mark.parametrize(("error", "noted"), [(1e-3, False), (0.015, True), (0.1, True)])
def test_how_inexact_a_projection_may_be(error, noted):
    # Far from the answer, its values lie too near the simplex's centre.
    def project(v):
        return onto_simplex(v) + (norm(v) > 2) * error * 2 * (1 / 3 - onto_simplex(v))

    result = nearest([0.8, 0.6, 0.5], vip.ConvexSet(project, 3))
    assert result.success and bool(result.notes) == noted


@pytest.mark.parametrize(("error", "success"), [(1e-5, True), (0.01, False)])
def test_how_inexact_it_may_be_at_the_answer(error, success):
    def project(v):
        return onto_simplex(v + error * norm(v - onto_simplex(v)) * np.array([1, -1, 0]))

    assert nearest([0.8, 0.6, 0.5], vip.ConvexSet(project, 3)).success == success


@pytest.mark.parametrize(("kept", "success"), [(np.float32, True), (float, False)])
def test_an_error_of_1e_7_is_rounding_only_in_single_precision(kept, success):
    def project(v):
        return (1 + 1e-6 * in_disc(np.minimum((v - 1) / 1e-6, 0.8))).astype(kept)

    result = nearest([1 + 5e-6, 1 + 2e-6], vip.ConvexSet(project, 2), tol=1e-9, max_iter=50)
    assert result.residual <= result.tol and result.success == success


def test_single_precision_passes():
    C = vip.ConvexSet(lambda v: onto_simplex(v).astype(np.float32), 3)
    result = nearest([0.8, 0.6, 0.5], C)
    assert result.success and not result.notes


@pytest.mark.parametrize("far_away", [lambda v: 1 / 0, lambda v: v * np.nan])
def test_a_projection_may_fail_where_the_run_never_went(far_away):
    C = vip.ConvexSet(lambda v: np.maximum(v, 0) if norm(v) < 1 else far_away(v), 2)
    result = nearest([0.1, -0.1], C)
    assert result.success and not result.notes


def test_the_trials_are_counted_but_are_no_work():
    calls = []
    C = vip.ConvexSet(lambda v: calls.append(v) or np.maximum(v, 0), 4)
    own, box = (vip.solve(mild_problem(4), S, method="extragradient") for S in (C, vip.Orthant(4)))
    assert own.work == box.work and own.nproj == len(calls) == box.nproj + 14


@pytest.mark.parametrize(
    "mistake",
    [
        lambda a, b: vip.solve(np.sin, [a, b], [0, 0]),
        lambda a, b: vip.solve(np.sin, (a, Bounds(0, 1)), [0, 0]),
        lambda a, b: vip.solve(np.sin, {a, b}, [0, 0]),
        lambda a, b: vip.solve(np.sin, a, b),
        lambda a, b: a & b,
    ],
)
def test_someone_with_two_sets_is_told_how_to_intersect_them(mistake):
    with pytest.raises(TypeError, match="To intersect sets, give one as C"):
        mistake(vip.Ball([0, 0]), vip.Box(0, 1))


def dykstra(v, sweeps):
    """Approach the projection onto the simplex, as a plane and a box."""
    x, kept = v, 0
    for _ in range(sweeps):
        y = x - (x.sum() - 1) / x.size + kept
        x = np.clip(y, 0, 1)
        kept = y - x
    return x


@pytest.mark.parametrize("sweeps", [1, 3, 10])
def test_a_right_answer_stands_however_poor_the_projection_is_far_away(sweeps):
    result = nearest([0.8, 0.6, 0.5], vip.ConvexSet(lambda v: dykstra(v, sweeps), 3))
    assert result.success and norm(result.x - [0.5, 0.3, 0.2]) < 1e-5
    assert result.notes or sweeps > 1


def test_too_few_sweeps_at_the_answer_are_no_success():
    result = nearest([2, 0.5, -3], vip.ConvexSet(lambda v: dykstra(v, 2), 3))
    assert result.residual <= result.tol and norm(result.x - [1, 0, 0]) > 0.1
    assert not result.success and "more iterations" in result.message


@pytest.mark.parametrize("n", [3, 30, 300])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("radius", [1, 1e-3])
def test_rescaling_is_no_projection_onto_the_l1_ball(n, seed, radius):
    target = np.random.default_rng(seed).normal(size=n)
    target *= 2 * radius / abs(target).sum()
    result = nearest(target, vip.ConvexSet(lambda v: v / max(1, abs(v).sum() / radius), n))
    assert result.residual <= result.tol and not result.success


def test_a_function_with_a_memory_is_left_at_the_answer():
    calls, target = [], [0.8, 0.6, 0.5]
    nearest(target, vip.ConvexSet(lambda v: calls.append(v.copy()) or onto_simplex(v), 3))
    assert norm(calls[-1] - target) < 1e-12


def test_dividing_by_the_sum_is_exposed_where_it_is_nearly_right():
    C = vip.ConvexSet(lambda v: np.maximum(v, 1e-12) / np.maximum(v, 1e-12).sum(), 5)
    result = nearest([-0.1, 0.6, -0.9, -0.5, 0.47], C)  # the nearest point has 0.565 and 0.435
    assert abs(result.x[1] - 0.565) > 0.004 and not result.success

"""Where F fades, as a demand does at a high price, the residual is small far from any solution.

Near a true solution an entry of F is small because it passes through 0, and a short move changes it
by far more than its size. Where it has faded, the move hardly changes it, or changes it as it would
an exponential.
"""

import math

from vip._engine.rounding import scatter, spare
from vip._engine.run import Run, evaluate, project
from vip._engine.vectors import EPSILON, between, distance, norm
from vip._native import Vector, helper

REACH = 1000.0  # the probe's length in each entry, as a multiple of tol
CONSTANT = 1e-3  # an entry of F that changes more slowly than this is a constant
_STILL = 1e-3  # an entry that moves by less than this share of the reach is at a bound
_SHAPE_REACH = 200.0  # the most that the test of shape moves an entry, as a multiple of tol
_ENOUGH = 2e-3  # a move that lets f″ show through rounding, in a tail of width 1
_WIDE, _NARROW = 2e-6, 1e-12  # shares of |x| to add: for a tail as wide as x, and for x's rounding
_UNFELT, _LEAP = 1e-15, 1e6  # a share of x that rounding swallows, and a far multiple of the start
_TOUCH, _STEEP = 1e-3, 0.01  # over this share of that reach, a steep entry changes by this share
_NEARER, _JITTER = 1e-6, 0.01  # over this share of the way, noise keeps this share of its change
_FINE, _COARSE = 1e-21, 16 * EPSILON  # between these shares of x, F may be the rounding of x
_LINES = 4  # one to sift, and three on which a sound entry must not have the shape by chance
# ff″/f′² is 1 for e⁻ˣ and 1 + 1/p for x⁻ᵖ, but 1 − 1/p near the zero of xᵖ.
LEAST_SHAPE, _MOST_SHAPE = 0.7, 3.5
_STRAIGHT, _SLOW = 0.1, 0.005  # near a simple zero ff″/f′² is small, and f′/f is not


@helper
def has_faded(run: Run) -> bool:
    """Tell whether to doubt x. An earlier doubt stands unless a finite value dispels it."""
    if _is_flat(run) or _is_shaped_like_a_tail(run, _WIDE):
        return True
    return _may_overshoot(run) and _is_shaped_like_a_tail(run, _NARROW)


@helper
def _may_overshoot(run: Run) -> bool:
    """Tell whether some entry moves over twice as far for a wide tail as for a narrow one."""
    if _SHAPE_REACH * run.tol <= 2 * _ENOUGH:
        return False
    for i in range(run.x.size):
        if _shape_reach(run.tol, _WIDE, run.x[i]) > 2 * _shape_reach(run.tol, _NARROW, run.x[i]):
            return True
    return False


@helper
def _shape_reach(tol: float, growth: float, entry: float) -> float:
    return min(_SHAPE_REACH * tol, _ENOUGH + growth * abs(entry))


@helper
def _set_flat_reach(run: Run, reach: Vector) -> None:
    """After a leap to where rounding swallows the usual reach, take a share of the entry."""
    x, usual = run.x, REACH * run.tol
    far = max(usual / _UNFELT, _LEAP * run.start_size)
    for i in range(x.size):
        reach[i] = _WIDE * abs(x[i]) if abs(x[i]) > far else usual


@helper
def _is_flat(run: Run) -> bool:
    """Tell whether some free entry of F changes, but by less than its size, on both sides of x."""
    x, Fx, z, step = run.x, run.Fx, run.z, run.residual_step
    if not 0.0 < REACH * run.tol < 2.0 or not _mark_suspects(run):
        return False
    vectors = spare(run)
    suspect, near, F_near, reach = vectors[0], vectors[1], vectors[2], vectors[3]
    _set_flat_reach(run, reach)
    for side in range(2):
        for i in range(x.size):
            length = 1.5 + 0.5 * scatter(i + (1 + side) * x.size)
            length *= reach[i] * _is_unmoved(x[i] - step * Fx[i], z[i])
            near[i] = x[i] + (1 - 2 * side) * math.copysign(length, scatter(i))
        project(run, near)
        if not _evaluate_halfway(run, F_near, near):
            if run.fades:
                continue
            return False
        for i in range(x.size):
            moved = abs(near[i] - x[i]) > _STILL * reach[i]  # else the entry only seems constant
            blocked = (1 - 2 * side) * scatter(i) * Fx[i] <= 0.0
            change = abs(F_near[i] - Fx[i])
            constant = change < CONSTANT * reach[i] * abs(Fx[i]) / (1 + abs(x[i]))
            if (constant if moved else blocked) | (change > abs(Fx[i])):
                suspect[i] = 0.0
        if norm(suspect) == 0.0:
            return False
    if run.fades or not _FINE < norm(Fx) / (1 + norm(x)) < _COARSE:
        return True  # a tail may be noisy, or end in noise
    return not is_all_noise(run, F_near, near)


@helper
def is_all_noise(run: Run, value: Vector, point: Vector) -> bool:
    """Given F at a point, tell if it differs from F(x) even far nearer x. Overwrite both."""
    change = max(distance(value, run.Fx), norm(run.Fx))
    between(point, run.x, point, _NEARER)
    return probe(run, value, point) and distance(value, run.Fx) > _JITTER * change


@helper
def _is_shaped_like_a_tail(run: Run, growth: float) -> bool:
    """Tell whether some free entry f of F grows as x moves against it, with the ff″/f′² of a tail.

    This finds a tail that is too steep to seem flat, over the reach that tol sets.
    """
    if run.tol <= 0.0 or not _mark_suspects(run) or not _drop_steep_entries(run, growth):
        return False
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_far, F_near = vectors[0], vectors[1], vectors[2], vectors[3]
    for line in range(_LINES):
        _move_suspects(run, growth, line, 1.0)
        for value in (F_far, F_near):
            if not _evaluate_halfway(run, value, near):
                return run.fades != 0
        for i in range(x.size):
            if suspect[i]:
                half, whole = F_near[i] / Fx[i], F_far[i] / Fx[i]
                suspect[i] = is_tail(half, whole, LEAST_SHAPE) if line else _sift(half, whole)
        if norm(suspect) == 0.0:
            return False
    return True


@helper
def _drop_steep_entries(run: Run, growth: float) -> bool:
    """A steep entry is in no tail, and may be near a pole. Return whether any suspect is left."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near = vectors[0], vectors[1], vectors[2]
    _move_suspects(run, growth, _LINES, _TOUCH)
    if not _evaluate_halfway(run, F_near, near):
        _move_suspects(run, growth, _LINES, -_TOUCH)  # x may solve it on the edge of F's domain
        if not _evaluate_halfway(run, F_near, near):
            return run.fades != 0
    for i in range(x.size):
        if abs(F_near[i] - Fx[i]) >= _STEEP * abs(Fx[i]):
            suspect[i] = 0.0
    return norm(suspect) > 0.0


@helper
def _move_suspects(run: Run, growth: float, line: int, share: float) -> None:
    """Move the suspects alone against F, by up to twice this signed share of the reach."""
    x, Fx, tol, vectors = run.x, run.Fx, run.tol, spare(run)
    suspect, near = vectors[0], vectors[1]
    for i in range(x.size):
        reach = _shape_reach(tol, growth, x[i])
        length = reach * (1.5 + 0.5 * scatter(i + line * x.size))
        near[i] = x[i] - share * suspect[i] * math.copysign(length, Fx[i])
    project(run, near)


@helper
def _evaluate_halfway(run: Run, value: Vector, near: Vector) -> bool:
    """Move halfway back to x, since F may be undefined on the edge of C. Tell if F is finite."""
    between(near, run.x, near, 0.5)
    return probe(run, value, near)


@helper
def probe(run: Run, value: Vector, point: Vector) -> bool:
    """Tell if F is finite at a point. The run can do without it, so F may be undefined there."""
    run.probing = 1
    finite = math.isfinite(evaluate(run, value, point))
    run.probing = 0
    if not finite:  # an error that recurs at x, such as a spent budget, is for the caller
        evaluate(run, value, run.x)
    return finite


@helper
def is_tail(near: float, far: float, least_shape: float) -> bool:
    """Judge the values 1, near and far, at equal distances along a line."""
    slope, bend = near - 1, far - 2 * near + 1
    return slope > 0 and least_shape * slope * slope < bend < _MOST_SHAPE * slope * slope


@helper
def _sift(near: float, far: float) -> bool:
    """Like ``is_tail``, but lenient: sound entries of x have moved too, and may distort a tail."""
    slope, bend = near - 1, far - 2 * near + 1
    return abs(bend) > _STRAIGHT * slope * slope or 0 < abs(slope) < _SLOW


@helper
def _mark_suspects(run: Run) -> bool:
    """Mark the free entries where F is not 0. Return whether there are any."""
    suspect, Fx = spare(run)[0], run.Fx
    mark_free_entries(run, suspect)
    for i in range(suspect.size):
        suspect[i] *= Fx[i] != 0.0
    return norm(suspect) > 0.0


@helper
def mark_free_entries(run: Run, marks: Vector) -> None:
    """Mark the entries of x, but no multipliers, that the projection left alone."""
    x, Fx, z, step, primal = run.x, run.Fx, run.z, run.residual_step, run.primal or run.x.size
    for i in range(x.size):
        marks[i] = _is_unmoved(x[i] - step * Fx[i], z[i]) & (i < primal)


@helper
def _is_unmoved(target: float, projected: float) -> bool:
    return abs(projected - target) <= 4 * EPSILON * abs(target)

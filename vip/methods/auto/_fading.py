"""Where F fades, as a demand does at a high price, the residual is small far from any solution.

Near a true solution an entry of F is small because it passes through 0, and a short move changes it
by far more than its size. Where it has faded, the move hardly changes it, or changes it as it would
an exponential. Its sign still points the way back, so the steps here use signs alone, as in
Riedmiller and Braun's Rprop (1993).
"""

import math

import numpy as np

from vip._engine.rounding import scatter, spare
from vip._engine.run import Run, evaluate, project
from vip._engine.vectors import between, norm
from vip._native import helper
from vip.methods.auto._search import (
    SIGN,
    Search,
    has_room,
    move,
    set_out,
    shorten_if_stiff,
    visit,
)

_REACH = 1000.0  # the probe's length in each entry, as a multiple of tol
_ROUNDING = 1e-3  # an entry of F that changes more slowly than this is a constant
_SHAPE_REACH = 2e-3  # the most that the test of shape moves an entry. It suits single precision
_TAIL = 0.7, 3.5  # ff″/f′² is 1 for e⁻ˣ and 1 + 1/p for x⁻ᵖ, but 1 − 1/p near the zero of xᵖ
_STRAIGHT, _SLOW = 0.1, 0.005  # near a simple zero ff″/f′² is small, and f′/f is not
_FIRST_STEP, _LONGER, _SHORTER = 0.01, 1.5, 0.5
_STEPS = 60


@helper
def has_faded(run: Run) -> bool:
    return _is_flat(run) or _is_shaped_like_a_tail(run)


@helper
def _is_flat(run: Run) -> bool:
    """Tell whether some free entry of F changes, but by less than its size, on both sides of x."""
    x, Fx, reach = run.x, run.Fx, _REACH * run.tol
    if not 0.0 < reach < 2.0 or not _mark_free_entries(run):
        return False
    vectors = spare(run)
    suspect, near, F_near = vectors[0], vectors[1], vectors[2]
    for side in range(2):
        for i in range(x.size):
            length = 1.5 + 0.5 * scatter(i + (1 + side) * x.size) if _is_free(run, i) else 0.0
            near[i] = x[i] + (1 - 2 * side) * math.copysign(reach * length, scatter(i))
        project(run, near)
        between(near, x, near, 0.5)  # F may be undefined on the edge of C
        if not math.isfinite(evaluate(run, F_near, near)):
            return False
        left = 0.0
        for i in range(x.size):
            blocked = near[i] == x[i] and (1 - 2 * side) * scatter(i) * Fx[i] <= 0.0
            change = abs(F_near[i] - Fx[i])
            constant = change < _ROUNDING * reach * abs(Fx[i]) / (1 + abs(x[i]))
            if blocked or change > abs(Fx[i]) or (constant and near[i] != x[i]):
                suspect[i] = 0.0
            left += suspect[i]
        if left == 0.0:
            return False
    return True


@helper
def _is_shaped_like_a_tail(run: Run) -> bool:
    """Tell whether some free entry f of F grows as x moves against it, with the ff″/f′² of a tail.

    This finds a tail that is too steep to seem flat, over the reach that tol sets.
    """
    x, Fx, reach = run.x, run.Fx, min(_REACH * run.tol / 5, _SHAPE_REACH)
    if reach <= 0.0 or not _mark_free_entries(run):
        return False
    vectors = spare(run)
    suspect, near, F_far, F_near = vectors[0], vectors[1], vectors[2], vectors[3]
    for line in range(4):
        for i in range(x.size):  # only suspects move, so that no other entry can mislead twice
            length = suspect[i] * (1.5 + 0.5 * scatter(i + line * x.size))
            near[i] = x[i] - math.copysign(reach * length, Fx[i])
        project(run, near)
        for value in (F_far, F_near):
            between(near, x, near, 0.5)
            if not math.isfinite(evaluate(run, value, near)):
                return False
        for i in range(x.size):
            if Fx[i] == 0.0 or not _may_be_tail(F_near[i] / Fx[i], F_far[i] / Fx[i], line):
                suspect[i] = 0.0
        if norm(suspect) == 0.0:
            return False
    return True


@helper
def _may_be_tail(near: float, far: float, line: int) -> bool:
    """Judge the values 1, near and far, at equal distances along a line."""
    slope, bend = near - 1, far - 2 * near + 1
    if line == 0:  # sound entries of x have moved too, and may have distorted a tail
        return abs(bend) > _STRAIGHT * slope * slope or 0 < abs(slope) < _SLOW
    return slope > 0 and _TAIL[0] * slope * slope < bend < _TAIL[1] * slope * slope


@helper
def _mark_free_entries(run: Run) -> bool:
    """Mark the entries of x that the projection left alone. An F of 0 counts only far out."""
    x, Fx, suspect, found = run.x, run.Fx, spare(run)[0], False
    for i in range(x.size):
        felt = Fx[i] != 0.0 or abs(x[i]) > run.start_size
        suspect[i] = marked = felt and _is_free(run, i) and not 0 < run.primal <= i
        found |= marked
    return found


@helper
def _is_free(run: Run, i: int) -> bool:
    return run.z[i] == run.x[i] - run.residual_step * run.Fx[i]


@helper
def follow_signs(run: Run, search: Search, steps: float) -> None:
    """From the base, move each entry against the sign of g: faster while that sign stays."""
    if not set_out(run, search, SIGN):
        return
    step = spare(run)[3]  # the stopping test leaves this one alone
    longest = 1.0 if run.fades else math.inf  # a longer one might leap to where F rounds to 0
    for i in range(step.size):
        step[i] = -np.sign(search.g[i]) * min(_FIRST_STEP * (1 + abs(search.u[i])), longest)
    for _ in range(int(_STEPS * steps)):
        if not has_room(run) or not visit(run, search, search.u, 1.0, step):
            return
        move(run, search)
        shorten_if_stiff(run, search, 2.0)  # the τ of a faded region would throw x out again
        for i in range(step.size):
            factor = _LONGER if step[i] * np.sign(search.g[i]) < 0 else _SHORTER
            size = abs(step[i]) * factor if step[i] else _FIRST_STEP * abs(search.g[i])
            step[i] = -np.sign(search.g[i]) * min(size, 1 + abs(search.u[i]))

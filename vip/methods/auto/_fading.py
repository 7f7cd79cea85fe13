"""Where F fades, as a demand does at a high price, the residual is small far from any solution.

Near a true solution an entry of F is small because it passes through 0, and a short move changes
its sign. In a tail the entry keeps its sign: it grows on one side, and falls by as large a factor
on the other. That sign still points the way back, so the steps here use signs alone, as in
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
_LONGEST = 1.0  # farther off F might overflow, or the probe leap over a whole tail
_SHORT = 0.02  # an entry that doubles uphill within this reach is near a flat zero, like that of x³
_FAINT = 0.01  # a larger entry of the residual has not faded, however loose tol is
_ROUNDING = 1e-3  # an entry of F that changes more slowly than this is a constant
_LOPSIDED = 4.0  # in a tail, the factors on opposite sides have a product of about 1 or less
_FIRST_STEP, _LONGER, _SHORTER = 0.01, 1.5, 0.5
_STEPS = 60


@helper
def has_faded(run: Run) -> bool:
    """Tell whether some free entry of F looks like a tail, along each of two lines through x."""
    reach = min(_REACH * run.tol, _LONGEST)
    if reach <= 0.0 or not _mark_free_entries(run):
        return False
    for line in range(2):
        if not (_probe(run, line, reach) and _sift_uphill(run, line, reach)):
            return False
        if not (_probe(run, line, -reach) and _sift_downhill(run, reach)):
            return False
    return True


@helper
def _probe(run: Run, line: int, reach: float) -> bool:
    """Evaluate F nearby: uphill if the reach is positive. Return whether it is finite there."""
    x, vectors = run.x, spare(run)
    near, F_near = vectors[1], vectors[2]
    for i in range(x.size):
        length = _length(run, line, i) if _is_free(run, i) else 0.0
        near[i] = x[i] + 2 * reach * math.copysign(length, run.Fx[i])
    project(run, near)
    between(near, x, near, 0.5)  # F may be undefined on the edge of C
    return math.isfinite(evaluate(run, F_near, near))


@helper
def _length(run: Run, line: int, i: int) -> float:
    """Return a share of the reach. Unsquared, its second differences would often be near 0."""
    return 0.5 + 0.5 * scatter(i + (1 + line) * run.x.size) ** 2


@helper
def _sift_uphill(run: Run, line: int, reach: float) -> bool:
    """Unmark the entries that are in no tail, and keep each factor. Return whether any is left."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near, uphill = vectors[0], vectors[1], vectors[2], vectors[3]
    for i in range(x.size):
        uphill[i] = F_near[i] / Fx[i] if Fx[i] else 0.0
        if np.sign(F_near[i]) != np.sign(Fx[i]) or (uphill[i] > 2.0 and reach < _SHORT):
            suspect[i] = 0.0
        elif uphill[i] <= 2.0 and abs(near[i] - x[i]) < 0.99 * reach * _length(run, line, i):
            uphill[i] = 0.0  # C has cut the probe short, and hides how far the entry would fall
    return norm(suspect) > 0.0


@helper
def _sift_downhill(run: Run, reach: float) -> bool:
    """Unmark those that the two sides together show to be in none. Return whether any is left."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near, uphill = vectors[0], vectors[1], vectors[2], vectors[3]
    for i in range(x.size):
        downhill = F_near[i] / Fx[i] if Fx[i] else 0.0
        blocked, crossed = near[i] == x[i], np.sign(F_near[i]) != np.sign(Fx[i])
        change = max(abs(uphill[i] - 1), abs(downhill - 1))
        constant = change < _ROUNDING * reach / (1 + abs(x[i]))
        if blocked or crossed or constant or uphill[i] * downhill > _LOPSIDED:
            suspect[i] = 0.0
    return norm(suspect) > 0.0


@helper
def _mark_free_entries(run: Run) -> bool:
    """Mark the entries of x that the projection left alone. An F of 0 counts only far out."""
    x, Fx, suspect, found = run.x, run.Fx, spare(run)[0], False
    for i in range(x.size):
        felt = Fx[i] != 0.0 or abs(x[i]) > run.start_size
        faint = run.residual_step * abs(Fx[i]) <= _FAINT
        suspect[i] = marked = felt and faint and _is_free(run, i) and not 0 < run.primal <= i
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
    for i in range(step.size):
        step[i] = -np.sign(search.g[i]) * _FIRST_STEP * (1 + abs(search.u[i]))
    for _ in range(int(_STEPS * steps)):
        if not has_room(run) or not visit(run, search, search.u, 1.0, step):
            return
        move(run, search)
        shorten_if_stiff(run, search, 2.0)  # the τ of a faded region would throw x out again
        for i in range(step.size):
            factor = _LONGER if step[i] * np.sign(search.g[i]) < 0 else _SHORTER
            size = abs(step[i]) * factor if step[i] else _FIRST_STEP * abs(search.g[i])
            step[i] = -np.sign(search.g[i]) * min(size, 1 + abs(search.u[i]))

"""Where F fades, as a demand does at a high price, the residual is small far from any solution.

Near a true solution an entry of F is small because it passes through 0, and a short move changes
its sign. So an entry is suspected if it keeps its sign on both sides of x: *uphill*, where x moves
with the signs of F, and *downhill*. That sign still points the way back, so the steps here use
signs alone, as in Riedmiller and Braun's Rprop (1993).
"""

import math

import numpy as np

from vip._engine.rounding import scatter, spare
from vip._engine.run import Run, evaluate, project
from vip._engine.vectors import between, norm
from vip._native import Vector, helper
from vip.methods.auto._search import (
    SIGN,
    Search,
    has_room,
    move,
    set_out,
    shorten_if_stiff,
    visit,
)

_REACH = 1000.0  # the most that a probe moves an entry of x, as a multiple of tol
_LONGEST = 1.0  # farther off F might overflow, or the probe leap over a whole tail
_TOUCH = 1e-6  # the reach of a probe for the slope, relative to x
_TOUCHES = 20  # each drops about half of the suspects, if F is a rotation
_FAINT = 0.01  # a larger entry of the residual has not faded, however loose tol is
_ROUNDING = 1e-3  # an entry of F that changes more slowly than this is a constant
_STEEP, _SHORT = 2.0, 0.02  # such growth uphill, within such a reach, shows a flat zero as x³ has
_LOPSIDED = 4.0  # in a tail, the factors on opposite sides have a product of about 1 or less
_FIRST_STEP, _LONGER, _SHORTER = 0.01, 1.5, 0.5
_STEPS = 60


@helper
def has_faded(run: Run) -> bool:
    """Tell whether some free entry of F looks like a tail, along each of two lines through x."""
    reach = min(_REACH * run.tol, _LONGEST)
    if reach <= 0.0 or not _mark_free_entries(run):
        return False
    # A probe that is short for this tol would suspect any gentle slope, so ask for more evidence.
    if reach < _REACH * run.tol and not _grows_downhill(run):
        return False
    for line in range(2):
        if not (_probe(run, line, reach) and _sift_uphill(run, line, reach)):
            return False
        if not (_probe(run, line, -reach) and _sift_downhill(run, reach)):
            return False
    return True


@helper
def _grows_downhill(run: Run) -> bool:
    """Keep only suspects that all grow when they alone move downhill. A monotone F has none."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near = vectors[0], vectors[1], vectors[2]
    for _ in range(_TOUCHES):
        before = norm(suspect)
        for i in range(x.size):
            near[i] = x[i] - 2 * suspect[i] * math.copysign(_TOUCH * (1 + abs(x[i])), Fx[i])
        if not _evaluate_halfway(run, F_near, near):
            return False
        for i in range(x.size):
            if Fx[i] == 0.0 or F_near[i] / Fx[i] <= 1 + _ROUNDING * _TOUCH:
                suspect[i] = 0.0
        if not 0.0 < norm(suspect) < before:
            return norm(suspect) > 0.0
    return False


@helper
def _probe(run: Run, line: int, reach: float) -> bool:
    """Evaluate F nearby: uphill if the reach is positive."""
    x, vectors = run.x, spare(run)
    near, F_near = vectors[1], vectors[2]
    for i in range(x.size):
        share = _share(run, line, i) if _is_free(run, i) else 0.0
        near[i] = x[i] + 2 * reach * math.copysign(share, run.Fx[i])
    return _evaluate_halfway(run, F_near, near)


@helper
def _share(run: Run, line: int, i: int) -> float:
    """Return how much of the reach entry i moves. Unsquared, a Laplacian would often miss it."""
    return 0.5 + 0.5 * scatter(i + (1 + line) * run.x.size) ** 2


@helper
def _evaluate_halfway(run: Run, F_near: Vector, near: Vector) -> bool:
    """Go only halfway, since F may be undefined on the edge of C. Return whether it is finite."""
    project(run, near)
    between(near, run.x, near, 0.5)
    return math.isfinite(evaluate(run, F_near, near))


@helper
def _sift_uphill(run: Run, line: int, reach: float) -> bool:
    """Unmark the entries that this side shows to be in no tail. Return whether any is left."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near, uphill = vectors[0], vectors[1], vectors[2], vectors[3]
    for i in range(x.size):
        factor = F_near[i] / Fx[i] if Fx[i] else 0.0
        if np.sign(F_near[i]) != np.sign(Fx[i]) or (factor > _STEEP and reach < _SHORT):
            suspect[i] = 0.0
        # Where C cuts the probe short, it hides how far the entry would fall.
        cut_short = abs(near[i] - x[i]) < 0.99 * reach * _share(run, line, i)
        uphill[i] = 0.0 if cut_short and factor <= _STEEP else factor
    return norm(suspect) > 0.0


@helper
def _sift_downhill(run: Run, reach: float) -> bool:
    """Do the same for the other side, now that ``uphill`` holds the factors of the first."""
    x, Fx, vectors = run.x, run.Fx, spare(run)
    suspect, near, F_near, uphill = vectors[0], vectors[1], vectors[2], vectors[3]
    for i in range(x.size):
        factor = F_near[i] / Fx[i] if Fx[i] else 0.0
        blocked, crossed = near[i] == x[i], np.sign(F_near[i]) != np.sign(Fx[i])
        constant = abs(factor - 1) < _ROUNDING * reach / (1 + abs(x[i]))
        if blocked or crossed or constant or uphill[i] * factor > _LOPSIDED:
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

"""A fading term may hide behind terms that do not fade. Then g is flat along some line through x.

Here g is the normal map, with the residual's step. It is just as flat along a line of true
solutions. So follow the line to where g changes, and doubt x if g grows there as a tail does, and
pushes on away from x. A monotone problem never pushes away by more than ‖g‖ at x. Its tail pulls
towards x, as a gentle root does, so it needs more evidence: g must grow as a tail does from x on.

The line is followed only as far back as the run has come along it. Beyond that, a sound F may
overflow or fail to return, as a softmax may along its line of solutions.
"""

import math

from vip._engine.plan import MOST_PROBED
from vip._engine.rounding import scatter, spare
from vip._engine.run import Run, new_matrix, prox
from vip._engine.vectors import between, copy, distance, dot_gap, fill, gap, norm, scale, shift
from vip._native import Matrix, Vector, helper
from vip._native.lapack import PLAIN, dgetrf, dgetrs
from vip.methods.auto._differences import NUDGE
from vip.methods.auto._fading import LEAST_SHAPE, is_tail, probe

_LOOSE = 1e-3  # a tol from here up asks for a cheap answer
_INSIDE = 1 - 1e-6  # the share of the way at which F is taken, as it may be undefined on C's edge
_FLAT = 1e-3  # the most that g′ may stretch a flat direction
_EQUALLY_FLAT = 1e-6  # added to g′, so that the line mixes all directions that are flatter
_NOISE = 1e-5  # a stretch that may be all error
_FOLDS = 100.0  # the most times that a tail, at its rate at x, grows e-fold on the way
_SHORT = 1e-3  # a move along the line, to see how much of it the projection leaves
_SWEEPS = 3  # of inverse iteration
_BLUR = 0.01  # the share of other directions that it begins with, beside the way to the start
_RISE = 4.0  # a push counts from this many times ‖g‖ at x
_DRIFT = 1e-5  # and this share of g′ times the way, since the line is not exact
_FAINT = 0.01  # a pull at x counts from this share of the residual
_CLIMB = 200.0  # by this many times that pull, a sum of powers has shown its highest one
_PURE = 0.9  # the least ff″/f′² of a tail that pulls. Near the zero of xᵖ, p must pass 12 or so
_STOPS, _HALVINGS = 8, 30  # on the way back, and then between two stops
_PUSHES, _PULLS = 1, 2  # the kinds of tail


@helper
def is_on_plateau(run: Run, start: Vector) -> bool:
    """Tell whether g is flat along a line back from x, until it rises as a tail does."""
    n = run.x.size
    if n > MOST_PROBED or run.tol >= _LOOSE:
        return False
    memory = new_matrix(run, n + 2, n)
    line = memory[n]
    fill(line, 0.0)
    size_at_x, slope, stretch = _survey(run, memory, start)
    if not stretch < _FLAT:
        return False
    if run.plateau:  # we have tried to leave, and may be too far out by now to see the tail
        return run.plateau == _PUSHES or _is_flat_beyond(run, memory, start)
    way = _aim_at(run, line, start)
    if not (stretch - _NOISE) * way <= _FOLDS * size_at_x:
        return False  # g is small because it passes through 0, however gently
    if _meets_a_tail(run, line, way, _RISE * size_at_x + _DRIFT * slope * way):
        run.plateau = _PUSHES
    elif _is_pulled_on(run, line, way) and _is_flat_beyond(run, memory, start):
        way = _aim_at(run, line, start)  # C may have barred the line, and left a harmless one
        run.plateau = _PULLS if _is_pulled_on(run, line, way) else 0
    return run.plateau != 0


@helper
def _survey(run: Run, memory: Matrix, start: Vector) -> tuple[float, float, float]:
    """Move u by row n, and replace that row by the flattest line there, facing the start.

    Return ‖g‖, the length of the longest column of g′, and the stretch of the line.
    """
    line = memory[run.x.size]
    if not math.isfinite(_push(run, line, 1.0)):
        return math.nan, math.nan, math.nan
    size = norm(spare(run)[1])
    slope = _differentiate(run, memory)
    shift(line, start, -1.0, run.x)
    stretch = _find_flattest_line(memory) if math.isfinite(slope) else math.nan
    scale(line, math.copysign(1.0, dot_gap(line, start, run.x)))  # C may block the other way
    return size, slope, stretch


@helper
def _is_flat_beyond(run: Run, memory: Matrix, start: Vector) -> bool:
    """Survey a little farther out. A pull that ends at the edge of C has found a solution."""
    line = memory[run.x.size]
    scale(line, -_SHORT / norm(line))
    return _survey(run, memory, start)[2] < _FLAT


@helper
def _slide(run: Run, u: Vector, point: Vector, line: Vector, length: float) -> bool:
    """Move u = x − sF(x) this far along the line, and project it. On overflow return False."""
    shift(u, run.x, -run.residual_step, run.Fx)
    if not math.isfinite(shift(u, u, length, line)):
        return False
    copy(point, u)
    prox(run, point, run.residual_step)
    return True


@helper
def _push(run: Run, line: Vector, length: float) -> float:
    """Find g this far along the line, in the second spare vector. Return its push away from x."""
    vectors, step = spare(run), run.residual_step
    point, g, u, inside = vectors[0], vectors[1], vectors[2], vectors[3]
    if not _slide(run, u, point, line, length):
        return math.nan
    between(inside, run.x, point, _INSIDE)
    if distance(point, run.x) == 0.0:  # as at a corner of C
        copy(g, run.Fx)
    elif not probe(run, g, inside):
        return math.nan
    for i in range(g.size):
        g[i] = step * g[i] + gap(u[i], point[i])
    return dot_gap(g, run.z, point) / length


@helper
def _differentiate(run: Run, memory: Matrix) -> float:
    """Put the columns of g′ in the first n rows, given g. Return the longest one's length."""
    n, g, slope = run.x.size, spare(run)[1], 0.0
    move, g_before = memory[n], memory[n + 1]
    copy(g_before, g)
    for j in range(n):
        kept, nudge = move[j], NUDGE * (1 + abs(run.x[j] - run.residual_step * run.Fx[j]))
        move[j] += nudge
        if not math.isfinite(_push(run, move, 1.0)):
            return math.nan
        shift(memory[j], g, -1.0, g_before)
        scale(memory[j], 1 / nudge)
        move[j], slope = kept, max(slope, norm(memory[j]))
    return slope


@helper
def _find_flattest_line(memory: Matrix) -> float:
    """Turn row n into a nearby direction that g′ stretches least. Return that stretch."""
    n, gain = len(memory) - 2, 0.0
    line, pivots = memory[n], memory[n + 1]
    blur = _BLUR * norm(line)
    for j in range(n):
        memory[j, j] += _EQUALLY_FLAT
        line[j] += blur * scatter(j)
    if dgetrf(n, n, memory, n, pivots):
        return math.nan
    for _ in range(_SWEEPS):
        dgetrs(PLAIN, n, 1, memory, n, pivots, line, n)
        gain = norm(line)
        scale(line, 1 / gain)
    return 1 / gain


@helper
def _aim_at(run: Run, line: Vector, start: Vector) -> float:
    """Scale the line so that it moves x towards the start at unit speed. Return how far."""
    move, u = spare(run)[0], spare(run)[2]
    if not _slide(run, u, move, line, _SHORT):
        return math.nan
    shift(move, move, -1.0, run.z)
    length = norm(move)
    way = dot_gap(move, start, run.x) / length
    scale(line, math.copysign(_SHORT / length, way))
    return abs(way)


@helper
def _is_pulled_on(run: Run, line: Vector, way: float) -> bool:
    """Tell whether g pulls on beyond x, with the shape of a tail both near x and farther back."""
    push = _push(run, line, _SHORT)
    return (
        push < -_FAINT * run.residual
        and _meets_a_tail(run, line, way, _RISE * push)
        and _meets_a_tail(run, line, way, _CLIMB * push)
    )


@helper
def _meets_a_tail(run: Run, line: Vector, way: float, level: float) -> bool:
    """Go back to where the push passes this level, negative for a pull, and judge its shape."""
    near = low = far = high = 0.0
    for stop in range(1, _STOPS + 1):
        near, low, far = far, high, way * stop / _STOPS
        high = _push(run, line, far)
        if not abs(high) <= abs(level):
            break
    if not abs(high) > abs(level):
        return False
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        push = _push(run, line, middle)
        if low / level > 0.0 and 1.0 < high / low < 2.0:
            return is_tail(push / low, high / low, LEAST_SHAPE if level > 0.0 else _PURE)
        if abs(push) <= abs(level):
            near, low = middle, push
        else:
            far, high = middle, push
    return False

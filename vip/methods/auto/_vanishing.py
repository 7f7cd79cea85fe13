"""Far out in a tail F rounds to exactly 0, and nothing near x tells that from a true solution.

The way from the start to x usually does. Back from the edge of a true 0, F soon doubles, unless
rounding hides that edge too. Back from the edge of a tail, it stays at the least value it can have.
"""

import math

import numpy as np

from vip._engine.rounding import spare
from vip._engine.run import Run
from vip._engine.vectors import between, norm
from vip._native import Vector, helper
from vip.methods.auto._fading import mark_free_entries, probe

_BACK = 1e-4  # a step back, as a share of the way. F leaves an isolated zero within one
_COARSE = 1e-6  # relative to x. An F in single precision may not feel a shorter step
_LEAST_SHARE = 1e-30  # a leap may have any length, so the search halves the share's logarithm
_HALVINGS = 30
_UNDERFLOW = 1e-290  # a tail may be too steep to stay at one value, but it ends this low
_FALL = 1e-6  # an entry that has fallen by less since the start may be noise all the way
_DEEP, _SLIGHT_FALL = 0.1, 0.1  # this share of the start past the edge, a slight fall counts
_RISE = 4.0  # the step back is long enough for a straight F to rise by this many jumps


@helper
def has_vanished(run: Run, start: Vector) -> bool:
    """Tell whether a free entry of F has fallen far since the start, and then jumped to 0."""
    i, first_size = _farthest_zero(run, start)
    if i < 0:
        return False
    edge, zero = _LEAST_SHARE, 1 - _BACK
    for _ in range(_HALVINGS):
        middle = math.sqrt(edge * zero)
        if _size_on_the_way(run, start, middle, i) == 0.0:
            zero = middle
        else:
            edge = middle
    jump = _size_on_the_way(run, start, edge, i)
    deep = (1 - edge) * abs(run.x[i] - start[i]) > _DEEP * (1 + abs(start[i]))
    real = run.fades and jump >= run.tol  # the signs have led back over a jump that tol can see
    if not 0.0 < jump < (_SLIGHT_FALL if deep and not real else _FALL) * first_size:
        return False
    back = max(_BACK, _RISE * jump / first_size) * edge
    sample = _size_on_the_way(run, start, edge / 7, i)
    if np.float64(np.float32(sample)) == sample:  # so F looks like single precision
        back = max(back, _COARSE * abs(start[i] / (run.x[i] - start[i])))
    return jump < _UNDERFLOW or jump > _size_on_the_way(run, start, max(edge - back, 0.0), i) / 2


@helper
def _farthest_zero(run: Run, start: Vector) -> tuple[int, float]:
    """Of the free entries where F has become 0 before x, find the one that moved most.

    Return its index, or −1 if there is none, and the size of F there at the start.
    """
    vectors = spare(run)
    move, value = vectors[0], vectors[1]
    mark_free_entries(run, move)
    for i in range(move.size):
        move[i] *= abs(run.x[i] - start[i]) if run.Fx[i] == 0.0 else 0.0
    if norm(move) == 0.0 or not _probe_the_way(run, value, start, 1 - _BACK):
        return -1, 0.0
    for i in range(move.size):
        move[i] *= value[i] == 0.0
    if norm(move) == 0.0 or not _probe_the_way(run, value, start, 0.0):
        return -1, 0.0
    farthest, most = -1, 0.0
    for i in range(move.size):
        if value[i] != 0.0 and move[i] > most:
            farthest, most = i, move[i]
    return farthest, abs(value[farthest])


@helper
def _size_on_the_way(run: Run, start: Vector, share: float, i: int) -> float:
    value = spare(run)[1]
    return abs(value[i]) if _probe_the_way(run, value, start, share) else math.nan


@helper
def _probe_the_way(run: Run, value: Vector, start: Vector, share: float) -> bool:
    """Evaluate F at this share of the way from the start to x. Tell if it is finite."""
    point = spare(run)[2]
    between(point, start, run.x, share)
    return probe(run, value, point)

"""Far out in a tail F rounds to exactly 0, and nothing near x tells that from a true solution.

The way back to the start does. A continuous F leaves a true 0 gradually, and a rounded one jumps.
"""

from vip._engine.rounding import spare
from vip._engine.run import Run
from vip._engine.vectors import between, norm
from vip._native import Vector, helper
from vip.methods.auto._fading import is_free, probe

_NEAR = 1e-4  # a share of the way. At an isolated zero, F shows again this soon
_HALVINGS = 30
_BEYOND = 16  # last intervals, over which a gradual F at least doubles
_UNDERFLOW = 1e-200  # no gradual F is this small, but on a long way a tail may seem gradual
_FALL = 1e-6  # an entry that has fallen by less since the start may be noise all the way


@helper
def has_vanished(run: Run, start: Vector) -> bool:
    """Tell whether some free entry of F has fallen far since the start, and then jumped to 0."""
    vectors = spare(run)
    suspect, F_edge, F_other = vectors[0], vectors[1], vectors[2]
    for i in range(suspect.size):
        suspect[i] = run.Fx[i] == 0.0 and is_free(run, i)
    if norm(suspect) == 0.0 or not _look_back(run, F_other, start, _NEAR):
        return False
    for i in range(suspect.size):
        suspect[i] *= F_other[i] == 0.0
    if norm(suspect) == 0.0 or not _look_back(run, F_other, start, 1.0):
        return False
    for i in range(suspect.size):
        suspect[i] *= _FALL * abs(F_other[i])  # from here on, the most that the jump may be
    if not _shows(suspect, F_other):
        return False

    zero, edge = _NEAR, 1.0
    for _ in range(_HALVINGS):
        middle = (zero + edge) / 2
        if not _look_back(run, F_edge, start, middle):
            return False
        zero, edge = (zero, middle) if _shows(suspect, F_edge) else (middle, edge)
    beyond = min(edge + _BEYOND * (edge - zero), 1.0)
    if not (_look_back(run, F_edge, start, edge) and _look_back(run, F_other, start, beyond)):
        return False
    for i in range(suspect.size):
        jump = abs(F_edge[i])
        if 0.0 < jump < suspect[i] and (jump > abs(F_other[i]) / 2 or jump < _UNDERFLOW):
            return True
    return False


@helper
def _look_back(run: Run, value: Vector, start: Vector, share: float) -> bool:
    """Evaluate F this share of the way back to the start. Tell if it is finite."""
    point = spare(run)[3]
    between(point, run.x, start, share)
    return probe(run, value, point)


@helper
def _shows(suspect: Vector, value: Vector) -> bool:
    shows = False
    for i in range(value.size):
        shows |= suspect[i] != 0.0 and value[i] != 0.0
    return shows

"""Far out in a tail F rounds to exactly 0, and nothing near x tells that from a true solution.

The way from the start to x does. Back from the edge of a true 0, F at once grows many times over.
Back from the edge of a tail, it stays at the least value that rounding allows.
"""

import math

from vip._engine.rounding import spare
from vip._engine.run import Run
from vip._engine.vectors import between, norm
from vip._native import Vector, helper
from vip.methods.auto._fading import is_free, probe

_BACK = 1 - 1e-4  # going back to this share of a way, F leaves a true 0 and at least doubles
_LEAST_SHARE, _HALVINGS = 1e-30, 30  # of the share's logarithm, since a leap may have any length
_UNDERFLOW = 1e-40  # a value this small marks a tail, even a steep one
_FALL = 1e-6  # an entry that has fallen by less since the start may be noise all the way


@helper
def has_vanished(run: Run, start: Vector) -> bool:
    """Tell whether some free entry of F has fallen far since the start, and then jumped to 0."""
    vectors = spare(run)
    suspect, F_edge, F_back = vectors[0], vectors[1], vectors[2]
    for i in range(suspect.size):
        suspect[i] = run.Fx[i] == 0.0 and is_free(run, i)
    if norm(suspect) == 0.0 or not _probe_the_way(run, F_back, start, _BACK):
        return False
    for i in range(suspect.size):
        suspect[i] *= F_back[i] == 0.0
    if norm(suspect) == 0.0 or not _probe_the_way(run, F_back, start, 0.0):
        return False
    for i in range(suspect.size):
        suspect[i] *= _FALL * abs(F_back[i])  # from here on, the most that the jump may be
    if not _shows(suspect, F_back):
        return False

    edge, zero = _LEAST_SHARE, _BACK
    for _ in range(_HALVINGS):
        middle = math.sqrt(edge * zero)
        if not _probe_the_way(run, F_edge, start, middle):
            return False
        edge, zero = (middle, zero) if _shows(suspect, F_edge) else (edge, middle)
    for value, share in ((F_edge, edge), (F_back, _BACK * edge)):
        if not _probe_the_way(run, value, start, share):
            return False
    for i in range(suspect.size):
        jump = abs(F_edge[i])
        if 0.0 < jump < suspect[i] and (jump > abs(F_back[i]) / 2 or jump < _UNDERFLOW):
            return True
    return False


@helper
def _probe_the_way(run: Run, value: Vector, start: Vector, share: float) -> bool:
    """Evaluate F at this share of the way from the start to x. Tell if it is finite."""
    point = spare(run)[3]
    between(point, start, run.x, share)
    return probe(run, value, point)


@helper
def _shows(suspect: Vector, value: Vector) -> bool:
    shows = False
    for i in range(value.size):
        shows |= suspect[i] != 0.0 and value[i] != 0.0
    return shows

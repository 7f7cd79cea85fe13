"""On the edge of C the projection moves entries of x − sF(x), and the test for fading skips those.

But F may have faded as a whole, and still push x along the edge. A long step shows the way.
"""

import math

from vip._engine.rounding import spare
from vip._engine.run import Run, evaluate, project, prox
from vip._engine.vectors import between, copy, distance, dot, dot_gap, norm, shift
from vip._native import Vector, helper
from vip.methods.auto._fading import CONSTANT, REACH, is_all_noise, mark_free_entries, probe

_SHARE = 0.01  # of the size of x. A shorter slide is no cause for doubt
_BARRED = 0.99  # C bars a step if the projection takes back this share of it
_RISE = 2.0  # an F that grows more on the way has not faded. It may turn round x, as in a game


@helper
def is_sliding(run: Run) -> bool:
    """Tell whether F is tiny, and x can go a good way downhill from the edge of C."""
    x, size = run.x, norm(run.Fx)
    if not 0.0 < _SHARE * run.residual_step * size < run.tol:
        return False  # then the residual shows that the long step below falls short
    vectors = spare(run)
    free, point, value = vectors[0], vectors[1], vectors[2]
    mark_free_entries(run, free)
    if dot(free, free) == (run.primal or x.size):
        return False
    if run.prox and not _step_in_a_set(run, point, run.residual_step):
        return False
    scale = 1 + norm(x)
    if not _step_in_a_set(run, point, scale / size):
        return False
    way, reach = distance(point, x), max(_SHARE * scale, REACH * run.tol)
    if not way > reach:
        return False
    between(point, x, point, reach / way)
    if not probe(run, value, point):
        return False
    constant = distance(value, run.Fx) < CONSTANT * reach * size / scale  # it may be rounding
    downhill = dot_gap(value, point, x) < 0.0 and norm(value) < _RISE * size
    sliding = downhill and not constant and not is_all_noise(run, value, point)
    evaluate(run, value, x)  # F may keep what its last call found
    return sliding


@helper
def _step_in_a_set(run: Run, point: Vector, step: float) -> bool:
    """Set point = P_C(x − step·F(x)). Return False on overflow, or if a term h has a slope there.

    A prox itself is not given so long a step, which it might refuse or labour over.
    """
    target = spare(run)[3]
    if not math.isfinite(shift(target, run.x, -step, run.Fx)):
        return False
    copy(point, target)
    project(run, point)
    if not run.prox:
        return True
    prox(run, target, run.residual_step)
    return distance(target, point) == 0.0


@helper
def is_barred(run: Run, before: Vector) -> bool:
    """Tell whether C bars the way on, for a run that has come to x from this point."""
    beyond, point = spare(run)[0], spare(run)[1]
    between(beyond, before, run.x, 1 + _SHARE)
    copy(point, beyond)
    project(run, point)
    return distance(point, beyond) > _BARRED * distance(run.x, beyond)

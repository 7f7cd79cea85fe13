"""Measure the rounding error of F, to tell a run that cannot go on from one that is slow.

The third difference of F over a short segment is all rounding, unless F has a kink or a bend there.
"""

import math

from vip._engine.rounding import jiggle, spare
from vip._engine.run import Run, evaluate, step_length
from vip._engine.vectors import EPSILON, add, between, distance, fill, norm
from vip._native import Vector, helper

_LONG, _SHORT = 1e-5, 1e-13  # relative to x. They span many roundings in single, and in double
_JUMP = 0.1  # a third difference of at least this share of the change of F is no smooth bend


@helper
def is_at_noise(run: Run, x: Vector, residual: float) -> bool:
    """Tell whether the residual at x is within its own rounding error, as measured there."""
    if not _is_within_noise(run, x, residual, _LONG):
        return False
    # Far from the origin, a smooth F that is not affine may bend within the long segment.
    return run.affine != 0 or _has_jumps(run, x) or _is_within_noise(run, x, residual, _SHORT)


@helper
def _is_within_noise(run: Run, x: Vector, residual: float, segment: float) -> bool:
    """Measure on two segments of this length. One may cross a kink, so take the smaller noise."""
    vectors = spare(run)
    end, point, value, third = vectors[0], vectors[1], vectors[2], vectors[3]
    run.noise = math.inf
    for trial in range(2):
        jiggle(run, end, x, segment, trial)
        if not math.isfinite(_third_difference(run, x, 0.31, 0.69)):
            run.noise = 0.0
            return False
        # Noise in an entry of F that only presses x against C does not reach the residual.
        step_length(run, point, x, run.residual_step, value)
        add(third, 1.0, value)
        step_length(run, end, x, run.residual_step, third)
        noise = distance(point, end) + 8 * EPSILON * (norm(x) + run.residual_step * norm(value))
        if noise < run.noise:
            error = distance(third, value)
            evaluate(run, point, x)
            run.noise, run.precision = noise, segment * error / distance(point, value)
    return residual <= run.noise


@helper
def _has_jumps(run: Run, x: Vector) -> bool:
    """Keep the rougher half of a long segment until it is short. A bend flattens, a jump stays."""
    vectors = spare(run)
    end, point, before, after = vectors[0], vectors[1], vectors[2], vectors[3]
    jiggle(run, end, x, _LONG, 0)
    first, length, roughness = 0.0, 1.0, 0.0
    while length > _SHORT / _LONG:
        length /= 2
        roughness = _third_difference(run, x, first, length)
        other = _third_difference(run, x, first + length, length)
        if not math.isfinite(roughness + other):
            return False
        if other > roughness:
            first, roughness = first + length, other
    for share, value in ((first, before), (first + length, after)):
        between(point, x, end, share)
        evaluate(run, value, point)
    return roughness >= _JUMP * distance(before, after)  # also if F cannot feel so short a move


@helper
def _third_difference(run: Run, x: Vector, first: float, length: float) -> float:
    """Take it over this part of the way from x to the first spare vector, and return its norm.

    The last two spare vectors are left with the last value of F, and the difference itself.
    """
    vectors = spare(run)
    end, point, value, third = vectors[0], vectors[1], vectors[2], vectors[3]
    fill(third, 0.0)
    for k, weight in enumerate((1.0, -3.0, 3.0, -1.0)):
        between(point, x, end, first + k * length / 3)
        if not math.isfinite(evaluate(run, value, point)):
            return math.nan
        add(third, weight, value)
    return norm(third)

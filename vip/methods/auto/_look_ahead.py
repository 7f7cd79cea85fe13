"""A model step may lead into a tail of F, or to no solution. So first see where it leads."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vip._engine.run import Run
from vip._native import Vector
from vip.methods.auto._search import FALLBACK

_LEVEL = 0.75  # over a Newton step e⁻ˣ falls by 0.63 of what its model says, and x⁻ᵖ by less
_MOST_AHEAD = 40  # steps on an F that levels off, each of which divides it by about e
_CLOSING = 0.25  # a step that is this share of the last one is closing in on a root
_SETTLED = 1e-3  # a step that ends at a root is this share of the whole way


class Step(NamedTuple):
    x: Vector  # where it ends
    length: float | np.floating  # NaN if the model has no solution
    is_firm: Callable[[float, Vector], bool] = lambda force, start: False  # as the model judges x
    levels_off: bool = False
    F_along: float = math.nan  # the part of F(x) along the step, if the model falls


def examine(step: Step, F: Callable[[Vector], Vector], M: Any, q: Vector, before: Vector) -> Step:
    """F levels off if the model falls along the step, and F falls much less.

    That may be a tail of F, and there the model's solution may be any far corner of C.
    """
    move = step.x - before
    change = M @ move
    if not move @ change < -1e-6 * np.abs(move) @ np.abs(change):
        return step
    value = F(step.x)
    if np.isnan(value).any():
        return Step(before, math.nan)
    levels_off = move @ (value - M @ before - q) > _LEVEL * (move @ change)
    return step._replace(levels_off=levels_off, F_along=float(move @ value / step.length))


def finds_root_ahead(
    run: Run, start: Vector, step: Step, step_from: Callable[[Vector], Step], in_doubt: bool = False
) -> bool:
    """Step on, and tell e⁻ˣ − 0.01, where the steps close in, from e⁻ˣ, where F fades.

    Steps that grow on the way, or have multipliers, may close in though they hide a tail. Those,
    and any ``in_doubt`` from the start, must settle at a firm solution. That is also enough for
    steps that shrink too slowly to close in. Each is proposed in turn, so the run takes the last.
    """
    from vip._engine.linear.problem import is_slight

    if run.fades or math.isnan(step.length):  # we know of a tail, or have no step
        return False
    in_doubt, force = in_doubt or bool(run.primal), run.tol / run.residual_step
    for _ in range(_MOST_AHEAD):
        if step.levels_off and not abs(step.F_along) > force:
            return False
        last, step = step, step_from(step.x)
        if step.levels_off:
            continue
        in_doubt |= not step.length < last.length
        if not in_doubt and step.length < _CLOSING * last.length:
            return True
        if is_slight(step.x - last.x, _SETTLED, start, step.x):  # as is a step that was not found
            if _must_wait(run, step.x):
                return False
            if (firm := step.is_firm(force, start)) or in_doubt:
                return firm
    return False


def _must_wait(run: Run, x: Vector) -> bool:
    """A solution on a constraint may be far off, so the fallback first has a turn."""
    return bool(run.primal and x[run.primal :].any() and not run.counts[FALLBACK])

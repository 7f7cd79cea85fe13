"""Tell a residual that is small from one that rounding has made small.

A problem with no solution drives x outwards until rounding swallows the push: in the step
x − sF(x), in the projection, or inside F.
"""

import math

import numpy as np

from vip._engine.run import Run, evaluate, new_matrix, project, step_length
from vip._engine.vectors import EPSILON, distance, norm, shift
from vip._native import Matrix, Vector, helper, lender

# UNSURE: a smaller residual would settle it. LOST: none would.
GENUINE, UNSURE, LOST = range(3)

_NUDGE = 64 * EPSILON
_SWAMPED = 1e6 * _NUDGE  # cancellation has cost six digits
_ENDLESS = 1e100  # a step


@lender
def spare(run: Run) -> Matrix:
    """Return four vectors for a passing use."""
    if run.spare.size == 0:
        run.spare = new_matrix(run, 4, run.x.size)
    return run.spare


@helper
def scatter(i: int) -> float:
    """Return a number between −1 and 1, in no pattern that a matrix could annul."""
    k = i * i * 40503 + i * 2654435761 + 1640531527
    for _ in range(3):  # k modulo the prime 2³² − 5, but with no division, so that loops vectorise
        k = k % 2**32 + 5 * (k >> 32)
    return k / 2147483645.5 - 1.0


@helper
def jiggle(run: Run, out: Vector, x: Vector, share: float, trial: int) -> None:
    """Change each entry of x by up to this share, in a way of the trial's own, and project."""
    for i in range(x.size):
        out[i] = x[i] * (1 + share * scatter(i + trial * x.size))
    project(run, out)


@helper
def judge_residual(run: Run) -> int:
    """Judge a residual that is at most tol."""
    size = norm(run.x)
    coarse = run.residual + EPSILON * size > run.tol
    far = size > 1000 * (run.start_size + np.sqrt(run.x.size))
    if not coarse and not far:
        return GENUINE
    vectors = spare(run)
    point, value = vectors[0], vectors[1]
    verdict = _judge_step(run, size, point) if coarse else GENUINE
    return LOST if verdict == GENUINE and run.nit and _is_noise(run, point, value) else verdict


@helper
def _judge_step(run: Run, size: float, point: Vector) -> int:
    """At x = 1e17, x − 1 rounds to x. The residual is off by at most what is lost in this way."""
    x, Fx, step = run.x, run.Fx, run.residual_step
    lost, longer, long_as_x = 0.0, step, size / norm(Fx)
    if run.prox:  # h may push any entry unseen, also where F is 0
        long_as_x = min(long_as_x, _ENDLESS)
    for i in range(x.size):
        push = step * Fx[i]
        error = min(abs(x[i] - (x[i] - push) - push), EPSILON * abs(x[i]))
        needed = 1e-8 * abs(x[i] / Fx[i])
        moved = run.z[i] != x[i] - push  # by the projection
        if run.prox or (moved and long_as_x < math.inf):
            error, needed = EPSILON * abs(x[i]), long_as_x
        lost += error * error
        if error * error * x.size > (run.tol - run.residual) ** 2:
            longer = max(longer, needed)
    lost = np.sqrt(lost)
    # The residual never falls as the step grows, and rounding cannot swallow a long step.
    if run.residual + lost <= run.tol or step_length(run, point, x, longer, Fx) <= run.tol:
        return GENUINE
    return LOST if lost > run.tol else UNSURE


@helper
def _is_noise(run: Run, point: Vector, value: Vector) -> bool:
    """Tell whether F is small by cancellation, as Mx + q is far along a null vector of M.

    Then a change in the last digits of x spoils the residual, and halving x does not change F
    much more than that.
    """
    x, step = run.x, run.residual_step
    jiggle(run, point, x, _NUDGE, 0)
    if not math.isfinite(evaluate(run, value, point)):
        return False
    noise = distance(value, run.Fx)
    felt = max(step, 8 * EPSILON * norm(x) / noise)  # a step with which x can feel the noise
    if step * noise <= run.tol or step_length(run, point, x, felt, value) <= run.tol:
        return False
    shift(point, x, -0.5, x)
    project(run, point)
    return math.isfinite(evaluate(run, value, point)) and noise > _SWAMPED * distance(value, run.Fx)

"""See whether a long step makes the image jump, as it does if h is not convex.

If v is sent to p, so is p + t(v − p) under t times the step. That holds for every t just when h
lies above its tangent at p, which is what the answer claims. Any part of h that dips below the
tangent draws the image to it once t is great enough. An iterative prox may drift from p under so
long a step, and that is excused: only a jump counts.
"""

import math

import numpy as np
from numpy.linalg import norm

from vip._native import Vector
from vip.sets._trial.directions import RUNG, rungs
from vip.sets._trial.survey import CLEAR, Survey

_LONGEST = 1e4
_REACH = 100.0  # of the trial's size. Much further out, a loop with no limit may never end.
_HALVINGS = 30  # after these, a drift between the two ends is far below tol


def look_for_a_jump(survey: Survey) -> None:
    p, normal, noise = survey.p, survey.v - survey.p, CLEAR * survey.noise(survey.v)

    def move(t: float) -> Vector:
        """Divide by 1 + t, since stretching magnifies an error in p."""
        return (survey.image(p + t * normal, t) - p) / (1 + t)

    longest = float(np.fmin(_LONGEST, _REACH * survey.samples[0].size / norm(normal)))
    long = next((t for t in sorted(rungs(longest, RUNG)) if norm(move(t)) > noise), None)
    if long is None:
        return
    short = 1.0
    for _ in range(_HALVINGS):
        t = math.sqrt(short * long)
        short, long = (short, t) if norm(move(t)) > noise else (t, long)
    survey.record(norm(move(long) - move(short)), noise)

"""Try the function at random points round p, by two tests that lose no power as n grows.

A set is convex, so if p is not its nearest point, there are better ones as near to p as we like.
The points therefore close in on p. A breach would hide a fault in a few entries among the gains of
all the others. But a right entry adds nothing to a twist, or to the move under a shortened normal.
"""

import math
from functools import partial

import numpy as np
from numpy.linalg import norm

from vip.sets._trial.breaches import greatest
from vip.sets._trial.survey import CLEAR, Survey
from vip.sets._trial.twist import Patch

_POINTS = 32  # enough to meet any fifth of the directions 999 times in 1000
_NEAREST = 0.01  # of the furthest
_SHORTENING = 0.3
_TWISTED = 1e-4  # the least twist between two axes that is worth a loop
_LOOPS = 2  # each costs over a hundred calls


def scatter(survey: Survey) -> None:
    """Record any error that the points show."""
    rng, n = np.random.default_rng(1), survey.p.size
    reach = 3 * survey.samples[0].size / math.sqrt(n)  # in each entry
    excused = max(greatest(sample.inexactness()) for sample in survey.samples)
    suspects = []
    for t in np.geomspace(1, _NEAREST, _POINTS):  # the step shrinks too, or h would pull all to p
        way, a, b = t * reach * rng.normal(size=(3, n))
        v = survey.p + way
        survey.seen.append(p := survey.image(v, t))
        moved = survey.image(p + _SHORTENING * (v - p), _SHORTENING * t) - p
        survey.record(norm(moved) / (1 + _SHORTENING), CLEAR * survey.noise(v) + excused)

        patch = Patch(partial(survey.image, t=t), v, p, survey.rounding(v))
        a, b = math.sqrt(survey.precision) * np.array([a, b])  # too short to meet a kink, as a rule
        if (twist := abs(patch.twist(a, b)) * n / (norm(a) * norm(b))) > _TWISTED:
            suspects.append((twist, patch, a, b))
            suspects = sorted(suspects, key=lambda suspect: -suspect[0])[:_LOOPS]
    for _, patch, a, b in suspects:
        if not survey.error:
            allowed = CLEAR * survey.noise(patch.v)
            survey.record(patch.error_between_axes(a, b, reach, allowed), allowed)

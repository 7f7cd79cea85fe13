"""Try the function at random points round p, and record any error that they show.

A set is convex, so if p is not its nearest point, there are better ones as near to p as we like.
The points therefore close in on p. Breaches among them show a set that is not convex, but they hide
a fault in a few entries among the gains of all the others. So each point gets two more tests, to
which a right entry adds nothing: its image under a shortened normal, and its twist.
"""

import math

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix
from vip.sets._trial.breaches import breaches, greatest
from vip.sets._trial.survey import CLEAR, Survey
from vip.sets._trial.twist import Patch

_POINTS = 32  # enough to meet any fifth of the directions 999 times in 1000
_NEAREST = 0.01  # of the furthest
_SHORTENING = 0.3
# The least twist that is worth a loop. A projection may be inexact, and a light h twists little.
_TWISTED_SET, _TWISTED_PROX = 1e-2, 1e-4
_LOOPS = 2  # each costs over a hundred calls


def scatter(survey: Survey) -> None:
    rng, n = np.random.default_rng(1), survey.p.size
    reach = 3 * survey.samples[0].size / math.sqrt(n)  # in each entry
    # Half of them stay far out, since a sharp corner is the image of most near points.
    lengths = reach * _NEAREST ** (np.linspace(0, 1, _POINTS) ** 2)
    points = survey.p + lengths[:, np.newaxis] * rng.normal(size=(_POINTS, n))
    if survey.mixed:  # a heavy h sends all points near p to its minimum, so put half round v
        points[1::2] += survey.v - survey.p
    images = np.array([*map(survey.image, points)])
    survey.seen += list(images)

    excused = max(greatest(sample.inexactness()) for sample in survey.samples)
    allowed = CLEAR * greatest(survey.noise(points)) + excused
    for v, p in zip(points, images, strict=True):
        survey.record(survey.error_by_stretching(v, p, _SHORTENING), allowed)
    _compare(survey, np.vstack([survey.v, points]), np.vstack([survey.p, images]), allowed)

    suspects, least = [], _TWISTED_PROX if survey.mixed else _TWISTED_SET
    for v, p, length in zip(points, images, lengths, strict=True):
        patch = Patch(survey.image, v, p, survey.rounding(v))
        # These are long enough to outlast rounding, and seldom long enough to meet a kink.
        a, b = math.sqrt(survey.precision) * length * rng.normal(size=(2, n))
        if (twist := abs(patch.twist(a, b)) * n / (norm(a) * norm(b))) > least:
            suspects.append((twist, patch, a, b))
            suspects = sorted(suspects, key=lambda suspect: -suspect[0])[:_LOOPS]
    for _, patch, a, b in suspects:
        if not survey.error:
            noise = CLEAR * survey.noise(patch.v)
            survey.record(patch.error_between_axes(a, b, reach, noise), noise)


def _compare(survey: Survey, points: Matrix, images: Matrix, allowed: float) -> None:
    normals = points - images
    errors = breaches(images, normals, images, None)
    if greatest(errors) > allowed and not survey.mixed:
        # h may be flat on the samples, and rise only where these points are.
        survey.tell_prox_from_set(zip(points, images, strict=True))
    survey.record(breaches(images, normals, images, normals) if survey.mixed else errors, allowed)

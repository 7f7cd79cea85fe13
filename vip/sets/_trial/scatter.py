"""Try the function at random points round p, and record any error that they show.

A set is convex, so if p is not its nearest point, there are better ones as near to p as we like.
The points therefore close in on p. Breaches among them show a set that is not convex, but they hide
a fault in a few entries among the gains of all the others. So each point gets two more tests, to
which a right entry adds nothing: its image under a shortened normal, and its twist.
"""

import math
from collections.abc import Iterable

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from vip._native import Matrix, Vector
from vip.sets._trial.breaches import breaches, greatest
from vip.sets._trial.survey import CLEAR, Survey
from vip.sets._trial.twist import Patch

_POINTS = 32  # enough to meet any fifth of the directions 999 times in 1000
_NEAREST = 0.01  # of the furthest
_SHORTENING = 0.3
# The least twist that is worth a loop. A projection may be inexact, and a light h twists little.
_TWISTED_SET, _TWISTED_PROX = 1e-2, 1e-4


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

    if not survey.error:
        _look_for_a_twist(survey, zip(points, images, lengths, strict=True), reach, rng)


def _look_for_a_twist(
    survey: Survey, tried: Iterable[tuple[Vector, Vector, float]], reach: float, rng: Generator
) -> None:
    """A loop costs over a hundred calls, so only the most twisted point gets one."""
    n, suspect, most = survey.p.size, None, _TWISTED_PROX if survey.mixed else _TWISTED_SET
    for v, p, length in tried:
        patch = Patch(survey.image, v, p, survey.rounding(v))
        # These are long enough to outlast rounding, and seldom long enough to meet a kink.
        a, b = math.sqrt(survey.precision) * length * rng.normal(size=(2, n))
        if (twist := abs(patch.twist(a, b)) * n / float(norm(a) * norm(b))) > most:
            most, suspect = twist, (patch, a, b)
    if suspect:
        patch, a, b = suspect
        noise = CLEAR * survey.noise(patch.v)
        survey.record(patch.error_between_axes(a, b, reach, noise), noise)


def _compare(survey: Survey, points: Matrix, images: Matrix, allowed: float) -> None:
    errors = breaches(points, images, of_a_prox=survey.mixed)
    if greatest(errors) > allowed and not survey.mixed:
        # h may be flat on the samples, and rise only where these points are.
        survey.tell_prox_from_set(zip(points, images, strict=True))
        if survey.mixed:
            errors = breaches(points, images, of_a_prox=True)
    survey.record(errors, allowed)

"""Call the user's projection or prox at a few points, and see whether their images agree.

They must meet the inequalities of `breaches`. And if v is sent to p, so is p + t(v − p) for all
t ≥ 0, once the step is multiplied by t.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector
from vip.sets._trial.breaches import breaches, breaches_against, greatest
from vip.sets._trial.directions import RUNG, across, rungs, unit
from vip.sets._trial.watchdog import Watchdog
from vip.sets._users import UsersSet

SHARE = 1e-3  # of a trial's size: the most by which an iterative function may be off, unremarked
_AT_THE_ANSWER = 1 / 30  # of that: what is excused on a normal much like the answer's own
CLEAR = 3.0  # an error counts once it is so many times what is allowed
_LONGEST = 3.0  # the most by which a normal is stretched
_LONG_STEP = 1e3  # times the step. Under far longer ones, sound inner iterations fail too.
_JUMP = 100.0  # times the noise: more than an inner iteration's first move, on the next rung
_DOUBLE, _SINGLE = 1e-12, 1e-6  # what rounding may add in each precision, as a share of a length
_LIGHT = 0.03  # of the step: the weight of a lighter h
_FAR, _ACROSS = 1, -1  # the places in a sample of a far point, and of one across the set from p


class Sample(NamedTuple):
    size: float
    points: Matrix
    images: Matrix
    spread: float  # of the far images, round x

    def inexactness(self) -> Vector:
        """Return how far off an iterative projection may be at each point. The first is v."""
        lengths = np.full(len(self.points), SHARE * min(self.spread, self.size))
        # A long normal makes a breach look small, so less is excused at the answer.
        lengths[0] *= np.fmin(1, self.spread / norm(self.points[0] - self.images[0]))
        return lengths


class Survey:
    """One function, round the point v = x − push that the residual rests on."""

    p: Vector  # the image of v, from the first call

    def __init__(
        self, part: UsersSet, x: Vector, push: Vector, step: float, tol: float, watchdog: Watchdog
    ) -> None:
        self.function = partial(watchdog.call, part._users_function())
        self.x, self.push, self.step, self.tol = x, push, step, tol
        self.takes_a_step = part._mixed
        self.mixed = self.takes_a_step  # until it turns out to be a projection
        self.calls, self.precision = 0, _DOUBLE
        self.samples: list[Sample] = []
        self.seen: list[Vector] = []  # the images from which a search may start
        self.widest = 0.0  # the greatest spread of a sample
        self.error = 0.0  # the greatest that is not excused
        self.error_at_p = 0.0  # the greatest that involves p, which is how a prox is refuted
        self.error_if_longest = math.nan  # that which the longest normal at p shows
        self.v = x - push

    def image(self, v: Vector, t: float = 1.0) -> Vector:
        """Return the image under t times the step, or NaN: the run did not need this point."""
        if math.isfinite(v @ v):
            self.calls += 1
            with suppress(Exception):
                p = np.asarray(self.function(v.copy(), float(t * self.step)))
                if p.dtype == np.float32:
                    self.precision = _SINGLE
                p = p.astype(float).reshape(v.shape)
                if math.isfinite(p @ p):
                    return p
        return np.full_like(v, np.nan)

    def rounding(self, v: Vector | Matrix) -> Any:
        return self.precision * (1 + np.fmax(norm(v, axis=-1), norm(self.p)))

    def noise(self, v: Vector | Matrix) -> Any:
        return self.tol + self.rounding(v)

    def excused(self, sample: Sample) -> Vector:
        """A prox is excused nothing, since a light h is wrong by little and no rival shows it."""
        return np.zeros(len(sample.points)) if self.mixed else sample.inexactness()

    def look_at_each_size(self) -> None:
        """A fault shows at its own size, so try those of x, of the push and of the unit."""
        self.p = self.image(self.v)  # before other points disturb a warm start
        tried = math.inf
        for size in sorted([1.0, float(norm(self.x)), float(norm(self.push))], reverse=True):
            if self.tol < size < tried / 3:
                self.samples.append(self.sample(size))
                tried = size
        if not self.samples:
            return
        self.tell_prox_from_set(self.pairs())
        self.look_along_the_normal()
        for sample in self.samples:
            self.look_at(sample)
        self.close_in_on_the_origin()

    def look_along_the_normal(self) -> None:
        """A composition is flat far out, so shorten the normal until it is well within the set."""
        v, p = self.v, self.p
        # A prox may send every point to x, and then the spread is no guide.
        within = 0.0 if self.mixed else self.samples[-1].spread / 20
        least = _shortening(v - p, max(within, 100 * self.noise(v)))
        stretches = np.array([*rungs(_LONGEST, least), least])
        errors = np.array([self.error_by_stretching(v, p, t) for t in stretches])
        self.error_if_longest, self.error_at_p = errors[0], greatest(errors)
        excused = np.full_like(errors, self.excused(self.samples[-1])[0])
        excused[np.argmin(abs(stretches - 1))] *= _AT_THE_ANSWER
        self.record(errors, CLEAR * self.noise(v) + excused)

    def error_by_stretching(self, v: Vector, p: Vector, t: float) -> float:
        """Multiply the normal by t. Keep the image, and return the error that it shows."""
        self.seen.append(self.image(p + t * (v - p), t))
        return float(norm(self.seen[-1] - p) / (1 + t))

    def look_at(self, sample: Sample) -> None:
        _, points, images, spread = sample
        normals = points - images
        self.seen += list(images[1:])
        self.widest = max(self.widest, spread)
        errors = breaches(points, images, of_a_prox=self.mixed)
        # Bring a far point near the set, and take the point across the set further from it.
        for i, t in (_FAR, _shortening(normals[_FAR], spread / 20)), (_ACROSS, _LONGEST):
            errors[i] = np.fmax(errors[i], self.error_by_stretching(points[i], images[i], t))

        self.error_at_p = max(self.error_at_p, errors[0] - sample.inexactness()[0])
        if self.mixed:  # with a light h, the inequality is nearly as strict as a projection's
            light = np.array([self.image(v, _LIGHT) for v in points])
            across_steps = breaches_against(light, points - light, images, _LIGHT * normals)
            errors = np.fmax(errors, across_steps)
        self.record(errors, CLEAR * self.noise(points) + self.excused(sample))

    def close_in_on_the_origin(self) -> None:
        """A low threshold is wrong only near its kink or jump, and these are mostly round 0."""
        noise = CLEAR * self.noise(self.v)  # the function rounds at the size of its data, even at 0
        shares = [1.0, *rungs(1 / RUNG, noise / norm(self.v))]
        points = np.outer([*shares, -shares[-1]], self.v)
        images = np.array([self.p, *map(self.image, points[1:])])
        errors = breaches(points, images, of_a_prox=True)  # h may be too light to be noticed
        self.record(errors, noise + SHARE * norm(points - images, axis=1))

    def look_for_a_jump(self) -> None:
        """Lengthen a step that seems to make no difference, until it changes any bit of p.

        Hard thresholding then jumps. A convex h moves p by little, and gets no longer step, under
        which an inner iteration might never end.
        """
        for t in sorted(rungs(_LONG_STEP, _LONGEST)):
            if move := abs(self.image(self.v, t) - self.p).max():
                self.record(move, _JUMP * self.noise(self.v))
                return

    def record(self, errors: Any, allowed: Any) -> None:
        """Keep the greatest of one or more errors, of those that are more than is allowed."""
        self.error = max(self.error, greatest(np.extract(errors > allowed, errors)))

    def pairs(self) -> list[tuple[Vector, Vector]]:
        return [pair for s in self.samples for pair in zip(s.points, s.images, strict=True)]

    def is_repeatable(self, leeway: float) -> bool:
        """Tell whether the points of the sample have the same images, taken in the other order."""
        return not any(norm(self.image(v) - p) > leeway for v, p in reversed(self.pairs()))

    def tell_prox_from_set(self, pairs: Iterable[tuple[Vector, Vector]]) -> None:
        """If the step makes no difference beside any image, they all minimise h, as on a set."""
        self.mixed = self.takes_a_step and any(self.heeds_the_step(v, p) for v, p in pairs)

    def heeds_the_step(self, v: Vector, p: Vector) -> bool:
        t = _shortening(v - p, 100 * self.noise(v))
        near = p + t * (v - p)
        short, full = self.image(near, t), self.image(near)
        one_fails = np.isnan(short[0]) != np.isnan(full[0])
        return bool(one_fails or norm(short - full) > self.rounding(v))

    def sample(self, size: float) -> Sample:
        x, push = self.x, self.push
        # First some far points, which show the set's size. Many cones are a thin part of an
        # orthant, which a random point seldom finds, so two lie near the diagonal.
        near, far = np.random.default_rng(0).normal(size=(2, x.size)) / math.sqrt(x.size)
        diagonal = 1 / math.sqrt(x.size) + near / 5
        first = [self.v, *(x + 3 * size * way for way in (far, -far, diagonal, -diagonal))]
        images = np.array([self.p, *map(self.image, first[1:])])
        spread = greatest(norm(images - x, axis=1))
        at_random, on_the_diagonal = np.split(images[1:], 2)
        # Then near ones. If the normal leans away from a far image, it leans towards its mirror.
        pushed, aside = x - push / max(1.0, float(norm(push) / size)), spread / 10 * near
        second = [pushed + aside, pushed - aside, *(x - (at_random - x) / 4)]
        # Halfway to a far image there is room to move, even in a thin cone.
        second += list((x + on_the_diagonal) / 2 + aside)
        # Rescaling v never finds a corner, and seldom looks wrong but near an axis.
        axis = np.copysign(1, push) * (np.arange(x.size) == np.argmax(abs(push * x)))
        extent = min(spread, size)
        second += [x - length * axis for length in (0.5 * extent, 0.7 * extent, 3 * size)]
        # A long normal hides a composition's fault, so end with a short one across the set from p.
        normal = self.v - self.p
        furthest = np.argmax(np.fmax(norm(across(images - self.p, normal), axis=1), 0))
        second += [images[furthest] + 2 * spread * unit(normal)]
        images = np.array([*images, *map(self.image, second)])
        return Sample(size, np.array([*first, *second]), images, spread)


def _shortening(normal: Vector, length: float) -> float:
    """Return the stretch that brings the normal down to this length, or shorter."""
    return float(np.fmin(0.1, length / norm(normal)))

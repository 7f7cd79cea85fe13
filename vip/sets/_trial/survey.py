"""Call the user's projection or prox at a few points, and see whether their images agree.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. Both also map p + t(v − p) to p for
all t ≥ 0, if the step is multiplied by t. A breach of these shows how far off some image must be.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector

SHARE = 1e-3  # of a trial's size: the most by which an iterative function may be off, unremarked
CLEAR = 3.0  # an error counts once it is so many times what is allowed
_DOUBLE, _SINGLE = 1e-12, 1e-6  # what rounding may add in each precision, as a share of a length
_LIGHT = 0.03  # of the step: the weight of a lighter h


class Sample(NamedTuple):
    size: float
    points: Matrix
    images: Matrix
    spread: float  # of the far images, round x


class Survey:
    """One function, round the point v = x − push that the residual rests on."""

    def __init__(self, part: Any, x: Vector, push: Vector, step: float, tol: float) -> None:
        self.part, self.x, self.push, self.step, self.tol = part, x, push, step, tol
        self.mixed: bool = part._mixed  # until it turns out to be a projection
        self.calls, self.precision = 0, _DOUBLE
        self.samples: list[Sample] = []
        self.seen: list[Vector] = []  # every image but p
        self.widest = 0.0  # how far they spread
        self.error = 0.0  # the greatest that is not excused
        self.error_at_p = 0.0  # the greatest that involves p, less what is excused
        self.v = x - push
        self.p = self.image(self.v)  # before other points disturb a warm start

    def image(self, v: Vector, t: float = 1.0) -> Vector:
        """Return NaN in place of a failure: the run did not need this point."""
        if math.isfinite(v @ v):
            self.calls += 1
            with suppress(Exception):
                p = np.asarray(self.part._image(v.copy(), float(t * self.step)))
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

    def look_at_each_size(self) -> None:
        """A fault shows at its own size, so try those of x, of the push and of the unit."""
        tried = math.inf
        for size in sorted([1.0, float(norm(self.x)), float(norm(self.push))], reverse=True):
            if self.tol < size < tried / 3:
                self.samples.append(self.sample(size))
                tried = size
        self.mixed = self.mixed and self.heeds_the_step()
        for sample in self.samples:
            self.look_at(*sample)
        if self.mixed and not self.error:
            self.look_at_the_origin()

    def look_at(self, size: float, points: Matrix, images: Matrix, spread: float) -> None:
        normals = points - images
        errors = _breaches(images, normals, images, normals if self.mixed else None)
        self.seen += list(images[1:])
        self.widest = max(self.widest, spread)
        for i, t in self.stretches(normals, size, spread):
            self.seen.append(self.image(images[i] + t * normals[i], t))
            errors[i] = np.fmax(errors[i], norm(self.seen[-1] - images[i]) / (1 + t))

        shares = np.full(len(points), SHARE * min(spread, size))
        # A long normal makes a breach look small, so less is excused at the answer.
        shares[0] *= np.fmin(1, spread / norm(normals[0]))
        self.error_at_p = max(self.error_at_p, errors[0] - shares[0])
        allowed = CLEAR * self.noise(points) + shares
        self.error = max(self.error, _greatest(errors[errors > allowed]))
        if self.mixed:  # with a light h, the inequality is nearly as strict as a projection's
            light = np.array([self.image(v, _LIGHT) for v in points])
            errors = _breaches(light, points - light, images, _LIGHT * normals)
            self.error = max(self.error, _greatest(errors[errors > allowed]))

    def look_at_the_origin(self) -> None:
        """A light h may be wrong only within its own reach of its kinks, which are mostly at 0."""
        pull = self.image(self.v, _LIGHT) - self.p  # about how far h moves a point
        noise = self.noise(self.v)  # the function rounds at the size of its data, even at 0
        if noise < (size := float(norm(pull))) < norm(self.x) / 3:
            there = Survey(self.part, np.zeros_like(pull), -3 * pull, self.step, noise)
            there.look_at(*there.sample(size))
            self.error, self.calls = there.error, self.calls + there.calls

    def stretches(self, normals: Matrix, size: float, spread: float) -> list[tuple[int, float]]:
        """Return which normals to multiply, and by what. Their images should not move."""
        # A composition is flat far out, so shorten the normal until it is well within the spread.
        lengths = [(0, spread / 20), (1, spread / 20)]
        if self.mixed:  # a prox may send every point to x, and then the spread is no guide
            lengths += [(0, size / 20), (0, 100 * self.noise(self.v))]
        shorter = [(i, np.fmin(0.1, length / norm(normals[i]))) for i, length in lengths]
        return [*shorter, (0, 3.0)]

    def pairs(self) -> list[tuple[Vector, Vector]]:
        return [pair for s in self.samples for pair in zip(s.points, s.images, strict=True)]

    def is_repeatable(self, leeway: float) -> bool:
        """Tell whether the points of the sample have the same images, taken in the other order."""
        return not any(norm(self.image(v) - p) > leeway for v, p in reversed(self.pairs()))

    def heeds_the_step(self) -> bool:
        """If the step makes no difference beside any image, they all minimise h, as on a set."""
        for v, p in self.pairs():
            t = np.fmin(_LIGHT, 100 * self.noise(v) / norm(v - p))
            near = p + t * (v - p)
            short, full = self.image(near, t), self.image(near)
            if not np.allclose(short, full, rtol=0, atol=self.rounding(v), equal_nan=True):
                return True
        return False

    def sample(self, size: float) -> Sample:
        x, push = self.x, self.push
        # First some far points, which show the set's size. Many cones are a thin part of an
        # orthant, which a random point seldom finds, so two lie near the diagonal.
        near, far = np.random.default_rng(0).normal(size=(2, x.size)) / math.sqrt(x.size)
        diagonal = 1 / math.sqrt(x.size) + near / 5
        first = [self.v, *(x + 3 * size * way for way in (far, -far, diagonal, -diagonal))]
        images = np.array([self.p, *map(self.image, first[1:])])
        spread = _greatest(norm(images - x, axis=1))
        # Then near ones. If the normal leans away from a far image, it leans towards its mirror.
        pushed, aside = x - push / max(1.0, float(norm(push) / size)), spread / 10 * near
        second = [pushed + aside, pushed - aside, *(x - (images[1:3] - x) / 4)]
        # Halfway to a far image there is room to move, even in a thin cone.
        second += list((x + images[3:]) / 2 + aside)
        # Rescaling v never finds a corner, and seldom looks wrong but near an axis.
        axis = np.copysign(1, push) * (np.arange(x.size) == np.argmax(abs(push * x)))
        extent = min(spread, size)
        second += [x - length * axis for length in (0.5 * extent, 0.7 * extent, 3 * size)]
        images = np.array([*images, *map(self.image, second)])
        return Sample(size, np.array([*first, *second]), images, spread)


def _breaches(images: Matrix, normals: Matrix, others: Matrix, theirs: Matrix | None) -> Vector:
    """Return each image's worst breach against the others, as a length.

    For a prox the others' normals count too, as they would be at the same step.
    """
    worst = []
    for p, normal in zip(images, normals, strict=True):
        chords, against = others - p, normal[np.newaxis] if theirs is None else normal - theirs
        reach = norm(chords, axis=1) + norm(against, axis=1)
        worst.append(_greatest(np.sum(against * chords, axis=1) / reach))
    return np.array(worst)


def _greatest(values: Vector | Matrix) -> Any:
    """Return the greatest value in each row, or 0, and pass over NaN."""
    return np.fmax.reduce(values, axis=-1, initial=0.0)

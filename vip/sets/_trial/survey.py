"""Call the user's projection or prox at a few points, and see whether their images agree.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. Both also map p + t(v − p) to p for
all t ≥ 0, if the step is multiplied by t. A breach of these shows how far off some image must be.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector

SHARE = 1e-3  # of a trial's size: the most by which an iterative function may be off, unremarked
CLEAR = 3.0  # an error counts once it is so many times what is allowed
_DOUBLE, _SINGLE = 1e-12, 1e-6  # what rounding may add in each precision, as a share of a length


class Survey:
    """One function, round the point v = x − push that the residual rests on."""

    def __init__(self, part: Any, x: Vector, push: Vector, step: float, tol: float) -> None:
        self.part, self.x, self.push, self.step, self.tol = part, x, push, step, tol
        self.mixed: bool = part._mixed and step > 0  # with no step, a prox is a projection
        self.calls, self.precision = 0, _DOUBLE
        self.pairs: list[tuple[Vector, Vector]] = []  # the sample's points, with their images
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
                self.look_at(size)
                tried = size

    def look_at(self, size: float) -> None:
        points, images, spread = self.sample(size)
        normals = points - images
        errors = _breaches(images, normals, self.mixed)
        self.pairs += zip(points, images, strict=True)
        self.seen += list(images[1:])
        self.widest = max(self.widest, spread)
        for i, t in self.stretches(normals, size, spread):
            self.seen.append(self.image(images[i] + t * normals[i], t))
            errors[i] = np.fmax(errors[i], norm(self.seen[-1] - images[i]) / (1 + t))

        shares = np.full(len(points), SHARE * min(spread, size))
        # A long normal makes a breach look small, so less is excused at the answer.
        shares[0] *= np.fmin(1, spread / norm(normals[0]))
        clear = errors > CLEAR * self.noise(points) + shares
        self.error = max(self.error, _greatest(errors[clear]))
        self.error_at_p = max(self.error_at_p, errors[0] - shares[0])

    def stretches(self, normals: Matrix, size: float, spread: float) -> list[tuple[int, float]]:
        """Return which normals to multiply, and by what. Their images should not move."""
        # A composition is flat far out, so shorten the normal until it is well within the spread.
        lengths = [(0, spread / 20), (1, spread / 20)]
        if self.mixed:  # a prox may send every point to x, and then the spread is no guide
            lengths += [(0, size / 20), (0, 100 * self.noise(self.v))]
        shorter = [(i, np.fmin(0.1, length / norm(normals[i]))) for i, length in lengths]
        return [*shorter, (0, 3.0)]

    def is_repeatable(self, leeway: float) -> bool:
        """Tell whether the points of the sample have the same images, taken in the other order."""
        return not any(norm(self.image(v) - p) > leeway for v, p in reversed(self.pairs))

    def has_the_images_of(self, other: "Survey") -> bool:
        return len(self.pairs) == len(other.pairs) and all(
            np.array_equal(p, q, equal_nan=True)
            for (_, p), (_, q) in zip(self.pairs, other.pairs, strict=True)
        )

    def sample(self, size: float) -> tuple[Matrix, Matrix, float]:
        """Return v and some other points, their images, and how far these spread."""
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
        return np.array([*first, *second]), np.array([*images, *map(self.image, second)]), spread


def _breaches(images: Matrix, normals: Matrix, mixed: bool) -> Vector:
    """Return each point's worst breach of the inequality, as a length."""
    worst = []
    for p, normal in zip(images, normals, strict=True):
        chords, against = images - p, normal - normals if mixed else normal[np.newaxis]
        reach = norm(chords, axis=1) + norm(against, axis=1)
        worst.append(_greatest(np.sum(against * chords, axis=1) / reach))
    return np.array(worst)


def _greatest(values: Vector | Matrix) -> Any:
    """Return the greatest value in each row, or 0, and pass over NaN."""
    return np.fmax.reduce(values, axis=-1, initial=0.0)

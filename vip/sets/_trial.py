"""Try the user's projection or prox at a few points, to expose a function that is neither.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. Both also map p + t(v − p) to p for
all t ≥ 0, if the step is multiplied by t. A breach of these shows how far off some image must be.

That image may be one that the answer does not rest on: an iterative projection is often exact near
the set and poor far away. So the answer on a set is refuted only by a better point, which `Rivals`
looks for. That search also finds faults that are too smooth to show at a few points.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector
from vip.sets._base import FeasibleSet
from vip.sets._rivals import Rivals

_SHARE = 1e-3  # of a trial's size: the most by which an iterative function may be off, unremarked
_LENGTH = 1e-4  # an answer stands if it is right to this length, and to that share of the set
_DOUBLE, _SINGLE = 1e-12, 1e-6  # what rounding may add in each precision, as a share of 1 + ‖v‖
_CLEAR = 3.0  # an error counts once it is so many times what is allowed


class Findings(NamedTuple):
    calls: int
    error: float = 0.0  # a length by which some image is off, if it is more than may be excused
    refutes: bool = False  # the residual at x cannot be trusted
    mixed: bool = False  # the function with that error is a prox


def try_out(C: FeasibleSet, x: Vector, Fx: Vector, step: float, tol: float) -> Findings:
    """Try each of the user's functions in C round x. The calls count as those of a product do."""
    with np.errstate(all="ignore"):
        found = [
            _Trial(part, x[a:b], step * Fx[a:b], step, tol).findings()
            for part, a, b in C._users_parts(x.size)
        ]
    worst = max(found, key=lambda each: (each.refutes, each.error))
    return worst._replace(calls=max(each.calls for each in found))


class _Trial:
    """One function, round the point x − push that the residual rests on."""

    def __init__(self, part: Any, x: Vector, push: Vector, step: float, tol: float) -> None:
        self.part, self.x, self.push, self.step, self.tol = part, x, push, step, tol
        self.calls = 0
        self.seen: list[Vector] = []
        # What the images have shown so far.
        self.rounding, self.widest, self.error, self.error_at_p = _DOUBLE, 0.0, 0.0, 0.0
        self.p = self.image(x - push)  # before other points disturb a warm start

    def image(self, v: Vector, t: float = 1.0) -> Vector:
        """Return NaN in place of a failure: the run did not need this point."""
        if math.isfinite(v @ v):
            self.calls += 1
            with suppress(Exception):
                p = np.asarray(self.part._image(v.copy(), float(t * self.step)))
                if p.dtype == np.float32:
                    self.rounding = _SINGLE
                p = p.astype(float).reshape(v.shape)
                if math.isfinite(p @ p):
                    return p
        return np.full_like(v, np.nan)

    def noise(self, v: Vector | Matrix) -> Any:
        return self.tol + self.rounding * (1 + norm(v, axis=-1))

    def findings(self) -> Findings:
        """A fault shows at its own size, so try those of x, of the push and of the unit."""
        tried = math.inf
        for size in sorted([1.0, float(norm(self.x)), float(norm(self.push))], reverse=True):
            if self.tol < size < tried / 3:
                self.look_for_errors(size)
                tried = size
        refutes = bool(self.seen) and self.is_refuted()
        self.image(self.x - self.push)  # a function with a memory is left at the answer
        return Findings(self.calls, self.error, refutes, self.part._mixed)

    def look_for_errors(self, size: float) -> None:
        points, images, spread = self.sample(size)
        normals = points - images
        errors = _breaches(images, normals, self.part._mixed)
        self.seen += list(images[1:])
        self.widest = max(self.widest, spread)
        for i, t in self.stretches(normals, size, spread):
            self.seen.append(self.image(images[i] + t * normals[i], t))
            errors[i] = np.fmax(errors[i], norm(self.seen[-1] - images[i]) / (1 + t))

        shares = np.full(len(points), _SHARE * min(spread, size))
        # A long normal makes a breach look small, so less is excused at the answer.
        shares[0] *= np.fmin(1, spread / norm(normals[0]))
        self.error = max(
            self.error, _greatest(errors[errors > _CLEAR * self.noise(points) + shares])
        )
        self.error_at_p = max(self.error_at_p, errors[0] - shares[0])

    def stretches(self, normals: Matrix, size: float, spread: float) -> list[tuple[int, float]]:
        """Return which normals to multiply, and by what. Their images should not move."""
        # A composition is flat far out, so shorten the normal until it is well within the spread.
        lengths = [(0, spread / 20), (1, spread / 20)]
        if self.part._mixed:  # a prox may send every point to x, and then the spread is no guide
            lengths += [(0, size / 20), (0, 100 * self.noise(self.x - self.push))]
        shorter = [(i, np.fmin(0.1, length / norm(normals[i]))) for i, length in lengths]
        return [*shorter, (0, 3.0)]

    def is_refuted(self) -> bool:
        """Tell whether p is shown to be off by too much. A smaller lead is kept as an error."""
        mixed, v = self.part._mixed, self.x - self.push
        # The domain of h is seldom bounded, so x stands in for its size.
        own_size = min(self.widest, float(norm(self.x))) if mixed else self.widest
        # x is within tol of p, so p must be off by twice tol to show a residual above it.
        margin = 2 * self.noise(v) + _CLEAR * min(_LENGTH, _SHARE * own_size)
        if mixed and self.error and self.error_at_p > margin:  # a prox often has no rival to show
            return True
        rivals = Rivals(self.image, self.p, v - self.p, margin)
        if not (self.error or rivals.near_one_leads(self.noise(v) - self.tol)):
            return False
        if not rivals.p_stays():  # it is outside the set, or no minimum of h
            return bool(self.error) and not mixed
        lead = rivals.best_lead(self.seen)
        if lead > min(margin, _CLEAR * self.noise(v)):
            self.error = max(self.error, lead)
        return bool(lead > margin)

    def sample(self, size: float) -> tuple[Matrix, Matrix, float]:
        """Return x − push and some other points, their images, and how far these spread."""
        x, push = self.x, self.push
        # First two far points, which show the set's size.
        near, far = np.random.default_rng(0).normal(size=(2, x.size)) / math.sqrt(x.size)
        first = [x - push, x + 3 * size * far, x - 3 * size * far]
        images = np.array([self.p, *map(self.image, first[1:])])
        spread = _greatest(norm(images - x, axis=1))
        # Then near ones. If the normal leans away from a far image, it leans towards its mirror.
        pushed, aside = x - push / max(1.0, float(norm(push) / size)), spread / 10 * near
        second = [pushed + aside, pushed - aside, *(x - (images[1:] - x) / 4)]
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

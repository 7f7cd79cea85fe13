"""Look for a point that is better than p, the image that the answer rests on.

The points that a projection leaves in place make up its set, and those that a prox leaves in place
minimise h. If p is right, each such point u has ⟨normal, u − p⟩ ≤ 0. One that has not is said to
lead, and its lead is a length by which p is off at least.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm

from vip._native import Vector

_REPEATS = 8  # calls in which a function may settle on a point
_SETTLED = 1e-3  # of the margin: a point that moves less than this is left in place
_AXES = 50  # each costs a call or two
_TURNS = 4
_STRIDES = 8  # the most times that a leading point is moved further from p


@dataclass
class Rivals:
    image: Callable[[Vector], Vector]
    p: Vector
    normal: Vector
    margin: float  # a lead that is enough, and so the least length worth a look

    def lead(self, u: Vector) -> float:
        chord = u - self.p
        return float(np.fmax(self.normal @ chord / (norm(self.normal) + norm(chord)), -np.inf))

    def p_stays(self) -> bool:
        """Go by the last of several calls, since a warm start may be stale."""
        moves = [norm(self.image(self.p) - self.p) for _ in range(_REPEATS)]
        return not moves[-1] > self.margin

    def scout(self, seen: list[Vector]) -> list[Vector]:
        """Return a few images that are apt to lead, if any does."""
        a, b = np.random.default_rng(0).normal(size=(2, self.p.size)) / math.sqrt(self.p.size)
        # If the normal is tilted, one side leads. Rounding hides a short step, a bend a long one.
        near = max(map(self.beside, (a, -a, b / 30, -b / 30)), key=self.lead)
        # At the tip of a cone every near image is p, so turn a far one towards the normal.
        far = max(seen, key=lambda u: np.fmax(norm(u - self.p), 0))
        reach = norm(far - self.p)
        for _ in range(_TURNS):
            far = self.image(self.p + reach * (unit(far - self.p) + unit(self.normal) / 2))
        # Many cones are a thin part of the orthant, which a random point seldom finds.
        positive = self.image(self.p + norm(self.normal) * unit(np.ones_like(self.p)))
        return [near, far, positive]

    def seems_to_lead(self, u: Vector, rounding: float) -> bool:
        """A true prox's image may lead too, but by no more than the prox would move it again."""
        excess = self.lead(u) - rounding
        return excess > 0 and excess > 2 * float(norm(self.image(u) - u))

    def best_lead(self, seen: list[Vector]) -> float:
        """Follow the best images seen so far and then, if need be, the steepest direction."""
        best = max(map(self.follow, sorted(seen, key=self.lead)[-3:]))
        return best if best > self.margin else max(best, self.follow(self.uphill()))

    def follow(self, u: Vector) -> float:
        """Go on through u while the lead grows, and return the best of a point left in place."""
        best = 0.0
        for _ in range(_STRIDES):
            for _ in range(_REPEATS):
                last, u = u, self.image(u)
                if (move := float(norm(u - last))) <= _SETTLED * self.margin:
                    best = max(best, self.lead(u) - move)
                    break
            if best > self.margin or self.lead(u) < best:
                break
            u = self.p + 3 * (u - self.p)
        return best

    def uphill(self) -> Vector:
        """Return the near image that leads most. A random one gains n times less."""
        slope, level = np.zeros_like(self.p), self.beside(np.zeros_like(self.p))
        for i, axis in telling_axes(self.normal):
            for sign in 1, -1:  # at a kink, both ways may lead down
                gain = self.normal @ (self.beside(sign * axis) - level)
                slope[i] += sign * np.fmax(gain, 0)
        return self.beside(unit(slope))

    def beside(self, side: Vector) -> Vector:
        """Return the image of a point just outside p, and a margin to one side."""
        return self.image(self.p + self.margin * (10 * unit(self.normal) + side))


def telling_axes(normal: Vector) -> Iterator[tuple[int, Vector]]:
    """Yield the axes on which the normal is longest. A slope is measured on these alone."""
    for i in np.argsort(abs(normal))[-_AXES:]:
        yield i, np.eye(1, normal.size, i)[0]


def unit(v: Vector) -> Vector:
    return v / norm(v)

"""Look for a point that is better than p, the image that the answer rests on.

The points that a projection leaves in place make up its set, and those that a prox leaves in place
minimise h. If p is right, each such point u has ⟨normal, u − p⟩ ≤ 0. One that has not is said to
lead, and its lead is a length by which p is off at least.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np
from numpy.linalg import norm

from vip._native import Vector
from vip.sets._trial.directions import telling_axes, unit

_REPEATS = 8  # calls in which a function may settle on a point
_SETTLED = 1e-3  # of the margin: a point that moves less than this is left in place
_TURNS = 4
_STRIDES = 8  # the most times that a leading point is moved further from p


@dataclass
class Rivals:
    image: Callable[[Vector], Vector]
    p: Vector
    normal: Vector
    margin: float  # a lead that is enough, and so the least length worth a look
    slack: float  # how far outside its set the function may leave a point in place

    def lead(self, u: Vector) -> float:
        chord = u - self.p
        return float(np.fmax(self.normal @ chord / (norm(self.normal) + norm(chord)), -np.inf))

    def move(self, u: Vector) -> float:
        return float(norm(self.image(u) - u))

    def drift_of_p(self) -> float:
        """Go by the last of several calls, since a warm start may be stale."""
        moves = [self.move(self.p) for _ in range(_REPEATS)]
        return moves[-1]

    def scout(self, seen: list[Vector]) -> list[Vector]:
        """Return a few images that are apt to lead, if any does."""
        a, b = np.random.default_rng(0).normal(size=(2, self.p.size)) / math.sqrt(self.p.size)
        # If the normal is tilted, one side leads. Rounding hides a short step, a bend a long one.
        near = max(map(self.beside, (a, -a, b / 30, -b / 30)), key=self.lead)
        # At the tip of a cone every near image is p, so turn a far one towards the normal.
        reach = max(np.fmax(norm(u - self.p), 0) for u in seen)
        distant = (u for u in seen if norm(u - self.p) >= reach / 10)
        far = max(distant, key=lambda u: self.normal @ unit(u - self.p), default=self.p)
        for _ in range(_TURNS):
            far = self.image(self.p + reach * (unit(far - self.p) + unit(self.normal) / 2))
        return [near, far]

    def seems_to_lead(self, u: Vector, rounding: float) -> bool:
        """A true prox's image may lead too, but by no more than the prox would move it again."""
        excess = self.lead(u) - rounding
        return excess > 0 and excess > 2 * self.move(u)

    def best_lead(self, seen: list[Vector]) -> float:
        """Follow the best images seen so far and then, if need be, the steepest direction."""
        lead, u = max(map(self.follow, sorted(seen, key=self.lead)[-3:]), key=itemgetter(0))
        if lead <= self.margin:
            lead, u = max((lead, u), self.follow(self.uphill()), key=itemgetter(0))
        return self.margin if lead > self.margin and self.is_only_tolerated(u) else lead

    def follow(self, u: Vector) -> tuple[float, Vector]:
        """Go on through u while the lead grows. Return the best lead of a point left in place."""
        best, leader = 0.0, self.p
        for _ in range(_STRIDES):
            for _ in range(_REPEATS):
                last, u = u, self.image(u)
                if (move := float(norm(u - last))) <= _SETTLED * self.margin:
                    if self.lead(u) - move > best:
                        best, leader = self.lead(u) - move, u
                    break
            if best > self.margin or self.lead(u) < best:
                break
            u = self.p + 3 * (u - self.p)
        return best, leader

    def is_only_tolerated(self, u: Vector) -> bool:
        """Tell whether u may lie outside the set, but within the function's own tolerance.

        Bisect along the normal for the first point that is moved. Past a tolerance it jumps back.
        """
        way, slight = self.slack * unit(self.normal), self.margin / 100
        jump = self.move(u + way)
        while jump > 3 * slight and norm(way) > _SETTLED * self.margin:
            way = way / 2
            if (move := self.move(u + way)) <= slight:
                u = u + way
            else:
                jump = move
        return 3 * slight < jump <= self.slack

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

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
from vip.sets._trial.directions import telling_axes, unit

_REPEATS = 8  # calls in which a function may settle on a point
_SETTLED = 1e-3  # of the margin: a point that moves less than this is left in place
_TURNS = 4
_STRIDES = 8  # the most times that a leading point is moved further from p
# The widest tolerance for feasibility: as a share of the set, or of 1 + ‖p‖ if that is more.
_SLACK, _RELATIVE_SLACK = 0.05, 1e-3


@dataclass
class Rivals:
    image: Callable[[Vector], Vector]
    p: Vector
    normal: Vector
    margin: float  # a lead that is enough, and so the least length worth a look
    size: float  # of the set, as far as it is seen

    def lead(self, u: Vector) -> float:
        chord = u - self.p
        return float(np.fmax(self.normal @ chord / (norm(self.normal) + norm(chord)), -np.inf))

    def slope(self, u: Vector) -> float:
        """Return the gain per unit length from p to u, which judges the direction alone."""
        return float(np.fmax(self.normal @ unit(u - self.p), -np.inf))

    def move(self, u: Vector) -> float:
        return float(norm(self.image(u) - u))

    def move_of_p(self) -> float:
        """Go by the last of several calls, since a warm start may be stale."""
        moves = [self.move(self.p) for _ in range(_REPEATS)]
        return moves[-1]

    def scout(self, seen: list[Vector]) -> list[Vector]:
        """Return two images that are apt to lead, if any does."""
        a, b = np.random.default_rng(0).normal(size=(2, self.p.size)) / math.sqrt(self.p.size)
        # If the normal is tilted, one side leads. Rounding hides a short step, a bend a long one.
        near = max(map(self.beside, (a, -a, b / 30, -b / 30)), key=self.lead)
        # At the tip of a cone every near image is p, so turn a far one towards the normal.
        reach = max(np.fmax(norm(u - self.p), 0) for u in seen)
        distant = (u for u in seen if norm(u - self.p) >= reach / 10)
        far = max(distant, key=self.slope, default=self.p)
        return [near, self.turn(far, reach)]

    def turn(self, u: Vector, reach: float) -> Vector:
        """Turn an image round p a few times towards the normal, while that gains."""
        pull = unit(self.normal) / 2
        for _ in range(_TURNS):
            turned = self.image(self.p + reach * (unit(u - self.p) + pull))
            if self.slope(turned) > self.slope(u):
                u = turned
            else:  # it may have passed the edge, from where a wrong function can send it to the tip
                pull = pull / 2
        return u

    def seems_to_lead(self, u: Vector, rounding: float) -> bool:
        """A true prox's image may lead too, but by no more than the prox would move it again."""
        excess = self.lead(u) - rounding
        return excess > 0 and excess > 2 * self.move(u)

    def search(self, seen: list[Vector]) -> tuple[float, bool]:
        """Return the best lead that is found, and whether one is enough to refute p."""
        best = 0.0
        for lead, leader in map(self.follow, self.starts(seen)):
            best = max(best, lead)
            # An iteration may jump back in full only near p, so try the same height there too.
            above = self.p + lead * unit(self.normal)
            if lead > self.margin and not any(map(self.is_only_tolerated, (leader, above))):
                return best, True
        return best, False

    def starts(self, seen: list[Vector]) -> Iterator[Vector]:
        """Yield the best images seen so far and then, if need be, the steepest direction."""
        yield from sorted(seen, key=self.lead, reverse=True)[:3]
        yield self.uphill()

    def follow(self, u: Vector) -> tuple[float, Vector]:
        """Go on through u while the lead grows, near the set. Return the best lead and point."""
        best, leader = 0.0, self.p
        for _ in range(_STRIDES):
            for _ in range(_REPEATS):
                last, u = u, self.image(u)
                if (move := float(norm(u - last))) <= _SETTLED * self.margin:
                    if self.lead(u) - move > best:
                        best, leader = self.lead(u) - move, u
                    break
            # Far out, rounding may leave any point in place.
            reach = self.size / 3 if best > self.margin else self.size
            if self.lead(u) < best or norm(u - self.p) > reach:
                break
            u = self.p + 3 * (u - self.p)
        return best, leader

    def is_only_tolerated(self, u: Vector) -> bool:
        """Tell whether u is left in place only by the function's own tolerance for feasibility.

        Push u along the normal, and bisect for where its image loses half the lead. At the end of
        a tolerance it does so by a jump, back to the set.
        """
        slack = max(_SLACK * self.size, _RELATIVE_SLACK * float(1 + norm(self.p)))
        half = self.lead(u) / 2
        way = slack * unit(self.normal)
        before, after = u, self.image(u + way)
        if self.lead(after) > half or self.move(u) > _SETTLED * self.margin:
            return False
        while norm(way) > _SETTLED * self.margin:
            way = way / 2
            if self.lead(image := self.image(u + way)) > half:
                u, before = u + way, image
            else:
                after = image
        return bool(self.margin / 30 < norm(after - before) <= slack)

    def uphill(self) -> Vector:
        """Return the near image that leads most. A random one gains n times less."""
        gradient, level = np.zeros_like(self.p), self.beside(np.zeros_like(self.p))
        for i, axis in telling_axes(self.normal):
            for sign in 1, -1:  # at a kink, both ways may lead down
                gain = self.normal @ (self.beside(sign * axis) - level)
                gradient[i] += sign * np.fmax(gain, 0)
        return self.beside(unit(gradient))

    def beside(self, side: Vector) -> Vector:
        """Return the image of a point just outside p, and a margin to one side."""
        return self.image(self.p + self.margin * (10 * unit(self.normal) + side))

"""Measure how far a projection or prox is from being a gradient.

Each is the gradient of a convex function. So its change along a, seen along b, equals its change
along b, seen along a. Call the difference the twist. Entries that are right add nothing to it, so
it shows a fault in a few among many. But kinks can feign a twist, so it serves only to choose a
loop, round which a gradient must integrate to 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.linalg import norm

from vip._native import Vector
from vip.sets._trial.directions import across, rungs, telling_axes, unit

_CORNERS, _MOST_CORNERS = 100, 1000  # of the loop. What a true prox may show falls in proportion.


@dataclass
class Patch:
    """A function round the point v, which it sends to p."""

    image: Callable[[Vector], Vector]
    v: Vector
    p: Vector
    rounding: float

    def change(self, way: Vector) -> Vector:
        return self.image(self.v + way) - self.p

    def twist(self, a: Vector, b: Vector) -> float:
        return float(b @ self.change(a) - a @ self.change(b))

    def seems_twisted(self, a: Vector, b: Vector, length: float) -> bool:
        """Tell whether the twist of two unit vectors is more than the bends along them explain."""
        up, down, right, left = (self.change(length * way) for way in (a, -a, b, -b))
        twist = abs(b @ (up - down) - a @ (right - left))
        return bool(twist > norm(up + down) + norm(right + left) + 4 * self.rounding)

    def error_along_the_normal(self, length: float, least: float) -> float:
        """Return a length by which some image near v is off, or 0, from a loop through v − p."""
        a = unit(self.v - self.p)
        # Rounding hides a twist over a short way, and bends hide it over a long one.
        sides = map(unit, np.random.default_rng(0).normal(size=(2, a.size)))
        if not any(map(self.seems_twisted, (a, a), sides, (1e-5 * length, 1e-2 * length))):
            return 0.0
        steepest, along_a = np.zeros_like(a), self.change(1e-3 * length * a)
        for i, axis in telling_axes(a):
            steepest[i] = a @ self.change(1e-3 * length * axis) - along_a[i]
        b = unit(across(steepest, a))
        return self.error_round_a_loop(length / 2 * a, length / 2 * b, least)

    def error_between_axes(self, a: Vector, b: Vector, longest: float, least: float) -> float:
        """Do the same from two short vectors with a twist, by a loop in two of their entries."""
        b = self.most_twisted_entry(a, b)
        a, b = unit(self.most_twisted_entry(b, a)), unit(b)
        radius = next((r for r in rungs(longest, least) if self.seems_twisted(a, b, r)), None)
        return self.error_round_a_loop(radius * a, radius * b, least) if radius else 0.0

    def most_twisted_entry(self, a: Vector, b: Vector) -> Vector:
        """Halve b until one entry is left. The twists of two halves add up to that of the whole."""
        along_a = self.change(a)
        whole = b @ along_a - a @ self.change(b)
        while (entries := np.flatnonzero(b)).size > 1:
            half = np.where(np.arange(b.size) < entries[entries.size // 2], b, 0)
            part = half @ along_a - a @ self.change(half)
            b, whole = (half, part) if abs(part) > abs(whole - part) else (b - half, whole - part)
        return b

    def error_round_a_loop(
        self, a: Vector, b: Vector, least: float, corners: int = _CORNERS
    ) -> float:
        """Integrate by the trapezoid rule round the circle with the radii a and b.

        On a side Δu with the change Δp, the rule is off by at most ⟨Δp, Δu − Δp⟩/2. That follows
        from f(u + Δu) ≥ f(u) + ⟨p, Δu⟩ + ‖Δp‖²/2 at both ends, which holds for every convex f with
        a 1-Lipschitz gradient (Nesterov, Introductory Lectures on Convex Optimization, 2004).

        The loop is made finer if that promises to show an error above ``least``.
        """
        integral = allowed = perimeter = 0.0
        u, p = a, self.change(a)
        for angle in np.linspace(0, 2 * np.pi, corners + 1)[1:]:
            side = np.cos(angle) * a + np.sin(angle) * b - u
            change = self.change(u + side) - p
            integral += (p + change / 2) @ side
            allowed += change @ (side - change) / 2
            perimeter += float(norm(side))
            u, p = u + side, p + change
        # An error ε in each image adds at most 2ε·perimeter + 2ε²·corners to the excess.
        if (excess := abs(integral) - allowed) > 0:
            return float(excess / (perimeter + np.sqrt(perimeter**2 + 2 * corners * excess)))
        if abs(integral) - allowed * corners / _MOST_CORNERS > 2 * perimeter * least:
            return self.error_round_a_loop(a, b, least, _MOST_CORNERS)
        return 0.0

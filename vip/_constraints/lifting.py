"""A problem with constraints G(x) ≤ b, as one without them for x and the multipliers w ≥ 0.

Its operator is (F(x) + G′(x)ᵀw, b − G(x)). It is monotone if F is monotone and G is convex. Each
row is scaled to a gradient of length 1, so its units do not matter. The multipliers are multiplied
by the residual's step s, and the slack is divided by it, so the residual holds a row's distance.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from vip._affine import Affine
from vip._constraints.reading import Curved, Linear
from vip._engine.functions import checked_value
from vip._engine.labels import Labels
from vip._engine.linear.folding import Folded
from vip._engine.linear.rows import Rows, Sides, bordered
from vip._engine.scaling import unit_rows
from vip._native import Vector
from vip.sets import Ball, Box, FeasibleSet, Polyhedron, Product
from vip.sets._base import linear
from vip.sets._rows import stacked

_FAR = 1e8  # times the size of x. Such a slack, as from a limit of 1e20, would drown the rest of F


class Lifted:
    """The constraints on one problem. Those of ``given`` are the caller's, before any folding."""

    def __init__(
        self, named: dict[str, Any], C: FeasibleSet, x: Vector, step: float, labels: Labels | None
    ) -> None:
        self.n, self.step, self._labels = x.size, step, labels
        self._folded: dict[int, Folded] = {}
        self.parts, self.given = list(named.values()), list(named.values())
        for k, (name, part) in enumerate(named.items()):
            if isinstance(part, Linear) and (columns := part.A.shape[1]) != x.size:
                raise ValueError(f"{name}.A has {columns} columns, but x has length {x.size}")
            if isinstance(part, Linear) and isinstance(C, Box):
                folded = Folded(Rows.of(x.size, (C.lower, C.upper), part.A, part.low, part.high))
                if not folded.crossed and (rows := folded.rows).low.size < part.low.size:
                    C, self._folded[k] = Box(rows.lower, rows.upper), folded
                    self.parts[k] = Linear(rows.A, rows.low, rows.high)
        self.base, x = C, C.project(x)
        self.linear = all(isinstance(part, Linear) for part in self.parts)
        for k, (name, part) in enumerate(named.items()):
            if not isinstance(part, Linear):
                known = C._linear(x.size) or linear(x.size)
                priced = isinstance(C, Polyhedron) or bool(self._folded)
                curved = Curved(name, part, x, (known.lower, known.upper), priced, labels)
                self.parts[k] = self.given[k] = curved
        low, high = ([getattr(part, side) for part in self.parts] for side in ("low", "high"))
        self._sides = Sides(np.concatenate(low), np.concatenate(high))
        self._cuts = np.cumsum([side.size for side in low])[:-1]
        self._scale_rows(x if self.linear else self._near_the_edge(x))
        self.start = np.r_[x, np.zeros(self._sides.least.size)]
        self._slack_at_nan: Vector | None = None  # where the operator was last not finite

    def _scale_rows(self, x: Vector) -> None:
        lengths = unit_rows(self.gradients(x))[1]
        size = np.fmax.reduce(np.r_[np.abs(x), self.misses(x) / lengths]) or 1.0
        room = self.slack(x) * (self._sides.least == 0) / size
        lengths = np.where(room > _FAR * lengths, room, lengths)
        self._sides.divide(np.where(np.isfinite(lengths), lengths, 1.0))

    def _near_the_edge(self, start: Vector) -> Vector:
        """Return a point where the gradients are of a telling size. At the start they may be 0."""
        x = start
        # These points are ours, so g need not be defined there.
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            trial = self.base.project(start + 0.5 + 0.5 * np.sin(np.arange(1.0, self.n + 1)))
            for _ in range(30):  # each step goes to the plane of the row that is farthest off
                normals, lengths = unit_rows(self.gradients(trial))
                x, slack = trial, self.slack(trial) / lengths
                off = np.where(self._sides.least < 0, slack, np.minimum(slack, 0))
                if not np.abs(off).max(initial=0) > 1e-3 * np.abs(x).max():
                    break
                worst = np.abs(off).argmax()
                step, miss = off[worst] * normals[[worst]].toarray()[0], self.misses(x)[worst]
                # A steep g, such as eˣ, is further off than its plane. So double the step.
                while 0 < (less := self.misses(y := self.base.project(x + step))[worst]) < miss / 2:
                    trial, step, miss = y, 2 * step, less
                if trial is x and not self.misses(trial := y)[worst] < 0.9 * miss:
                    break
        return x

    @property
    def C(self) -> FeasibleSet:
        C, n, least = self.base, self.n, self._sides.least
        if isinstance(C, Box):
            upper = np.r_[np.broadcast_to(C.upper, n), np.full(least.size, np.inf)]
            return Box(np.r_[np.broadcast_to(C.lower, n), least], upper)
        if isinstance(C, Ball):
            C = Ball(np.broadcast_to(C.center, n), C.radius)
        return Product(C, Box(least)) if least.size else C

    def operator(self, F: Any, jac: Callable[[Vector], Any] | None) -> tuple[Any, Any]:
        """Return the operator, and its Jacobian if that of F is known."""
        n, s = self.n, self.step
        if type(F) is Affine and self.linear:
            M = bordered(F.M, self.gradients(self.start[:n]) / s)
            return Affine(M, np.r_[F.q, self._sides.levels / s]), None
        derivative: Any = (lambda x: F.M) if type(F) is Affine else jac

        def lifted(point: Vector) -> Vector:
            x = point[:n]
            Fx = checked_value("F", F(x.copy()), n, self._labels)
            force, slack = self.force(point), self.slack(x)
            value: Vector = np.r_[Fx + force, slack / s]
            if not np.isfinite(value).all():
                self._slack_at_nan = slack
            return value

        def jacobian(point: Vector) -> Any:
            return bordered(self.bent(derivative(point[:n]), point), self.gradients(point[:n]) / s)

        return lifted, jacobian if derivative else None

    def force(self, point: Vector) -> Vector:
        """Return Σ g′(x)ᵀv."""
        x, total = point[: self.n], np.zeros(self.n)
        for part, v in zip(self.parts, self._split(point), strict=True):
            if v.any():
                total += v @ part.jacobian(x)
        return total

    def multipliers(self, point: Vector, value: Vector) -> list[Vector]:
        """Return the multipliers of each of the given constraints."""
        found, C = self._split(point), self.base
        if isinstance(C, Box) and self._folded:
            moved = point[: self.n] - self.step * value[: self.n]
            on_bounds = np.where((moved <= C.lower) | (moved >= C.upper), -value[: self.n], 0.0)
            for k in reversed(self._folded):
                found[k], on_bounds = self._folded[k].multipliers(found[k], on_bounds)
        return found

    def slack(self, x: Vector) -> Vector:
        values = np.concatenate([part.value(x) for part in self.parts])
        return np.asarray(self._sides.levels - self._sides.signs @ values)

    def misses(self, x: Vector) -> Vector:
        return self._misses(self.slack(x))

    def is_broken(self, value: Vector, tol: float) -> bool:
        """Tell from a value of the operator whether some row is missed by more than tol."""
        return bool((self._misses(self.step * value[self.n :]) > tol).any())

    def met_nan_outside(self, tol: float) -> bool:
        """Tell if the last NaN or ∞ was outside, or within tol of the edge, where searches end."""
        slack = self._slack_at_nan
        return slack is not None and not ((slack > tol) & (self._sides.least == 0)).all()

    def _misses(self, slack: Vector) -> Vector:
        return np.where(self._sides.least < 0, np.abs(slack), np.maximum(-slack, 0))

    def gradients(self, x: Vector) -> Any:
        return self._sides.signs @ stacked(part.jacobian(x) for part in self.parts)

    def bent(self, J: Any, point: Vector) -> Any:
        """Add the curvature of the constraints to a Jacobian of F."""
        for part, v in zip(self.parts, self._split(point), strict=True):
            if isinstance(part, Curved) and v.any():
                J = J + part.hessian(point[: self.n], v)
        return J

    def _split(self, point: Vector) -> list[Vector]:
        return np.split(self._sides.multipliers(point[self.n :]) / self.step, self._cuts)

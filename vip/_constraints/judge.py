"""Decide on success from the caller's own F, rows and set, whichever route found the point."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vip._constraints.reading import Linear
from vip._engine.linear.problem import move_in_box
from vip._engine.run import Run
from vip._engine.scaling import unit_rows
from vip._engine.stopping import RUNNING, STALLED
from vip._native import Vector
from vip.sets import Box, FeasibleSet, Polyhedron

# A row's rounding error, as a share of its terms: in its value, and after a projection.
_IN_VALUE, _IN_SET = 1e-14, 1e-13
_PATIENCE = 200  # refusals in a row, with no halving of the residual


class Verdict(NamedTuple):
    passed: bool
    residual: float
    Fx: Vector
    multipliers: list[Vector]
    prices: dict[str, Vector] | None


class Judge:
    """``read(point, value)`` turns an iterate of the run into x, F(x) and the multipliers.

    Those of the ``parts`` come first. One more array means that a polyhedron's rows have them too.
    """

    def __init__(
        self, C: FeasibleSet, parts: list[Any], read: Callable[..., Any], tol: float, step: float
    ) -> None:
        self._C, self._parts, self._read, self._tol, self._step = C, parts, read, tol, step
        self._projector = C._projector() if isinstance(C, Polyhedron) else None
        self._latest: tuple[bytes, Verdict] | None = None
        self._record, self._refusals = np.inf, 0

    def __call__(self, run: Run) -> None:
        """Take back a success that does not pass. End the run once it gets no closer."""
        if not self.verdict(run.x, run.Fx).passed:
            if run.residual < self._record / 2:
                self._record, self._refusals = run.residual, 0
            self._refusals += 1
            run.status = RUNNING if self._refusals < _PATIENCE + run.nit / 4 else STALLED

    def verdict(self, point: Vector, value: Vector) -> Verdict:
        if self._latest is None or self._latest[0] != point.tobytes():
            self._latest = point.tobytes(), self._examine(*self._read(point, value))
        return self._latest[1]

    def _examine(self, x: Vector, Fx: Vector, multipliers: list[Vector]) -> Verdict:
        C, s, force, misses = self._C, self._step, Fx.copy(), []
        for part, v in zip(self._parts, multipliers, strict=False):
            J = part.jacobian(x)
            lengths, force = unit_rows(J)[1], force + v @ J
            broken, slack = _gaps(part, x, v, _IN_VALUE * (abs(J) @ np.abs(x)))
            own = np.maximum(broken, np.minimum(slack, s * np.abs(v)))
            distance = np.maximum(broken, np.minimum(slack, s * np.abs(v) * lengths * lengths))
            misses.append(np.maximum(own, distance / lengths))
        inside, prices, count = True, None, len(self._parts)
        if isinstance(C, Polyhedron):
            inside, move, prices = self._on_polyhedron(C, x, force, *multipliers[count:])
        else:
            move = _move(C, x, s * force)
        residual = float(np.linalg.norm(np.concatenate([move, *misses])))
        return Verdict(inside and residual <= self._tol, residual, Fx, multipliers[:count], prices)

    def _on_polyhedron(
        self, C: Polyhedron, x: Vector, force: Vector, v: Vector | None = None
    ) -> tuple[bool, Vector, dict[str, Vector]]:
        """Return whether x lies in C, the residual's vector, and the prices."""
        rows, s, tol = C._given, self._step, self._tol
        # An entry that should be 0 carries the rounding error of the others, but never over tol.
        size = np.abs(x).max() + min(s * np.abs(force).max(), 1.0) + 1e4 * tol
        rounding = _IN_SET * rows.terms(x) + C._given_lengths * min(_IN_SET * size, tol)
        part = Linear(rows.A, rows.low, rows.high)
        broken, slack = _gaps(part, x, np.zeros(rounding.size) if v is None else v, rounding)
        if v is None:
            move, v = x - (z := self._projector(x - s * force)), self._projector.multipliers / s  # type: ignore[misc,union-attr]
            v, on_bounds = C._unfolded(v, z, (x - z) / s - force)
        else:  # only a row that holds has a price, so this residual bounds the projection's
            v = np.where(slack > 0, 0.0, v)
            force = force + v @ rows.A
            move = _move(C.bounds or Box(), x, s * force)
            on_bounds = np.where(move == s * force, 0.0, -force)
        count = 0 if C.b_ub is None else C.b_ub.size
        return not broken.any(), move, {"A_ub": v[:count], "A_eq": v[count:], "bounds": on_bounds}


def _gaps(part: Any, x: Vector, v: Vector, rounding: Vector) -> tuple[Vector, Vector]:
    """Return by how much each row is broken, and its slack on the side that has the price v."""
    g = part.value(x)
    rounding = rounding + _IN_VALUE * np.abs(g)
    broken = np.maximum(part.low - g, g - part.high)
    slack = np.where(v > 0, part.high - g, np.where(v < 0, g - part.low, 0.0))
    return np.where(broken <= rounding, 0.0, broken), np.where(slack <= rounding, 0.0, slack)


def _move(C: FeasibleSet, x: Vector, push: Vector) -> Vector:
    """Return x − P_C(x − push)."""
    return move_in_box(x, push, C.lower, C.upper) if isinstance(C, Box) else x - C.project(x - push)

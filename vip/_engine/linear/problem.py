"""An affine variational inequality on a box, also called a mixed linear complementarity problem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from vip._engine.linear.factors import HELD, Factors
from vip._engine.scaling import with_values
from vip._engine.vectors import EPSILON
from vip._native import Vector

_SCALING_PASSES = 6
_FAR = 1e7  # a bound this many times the problem's size stands for no bound
_FEW_DIGITS = 1e-6  # of the problem's size. No rounding excuses a greater residual
_SPRING, _FIRM = 1e-9, 1e-4  # a share of the slope of F, and the share of the way that it may undo
_STILL = 1e-7  # a move of this share of 1 + |x| counts as none, so a narrower tail goes unseen


def move_in_box(x: Vector, push: Vector, lower: Vector, upper: Vector) -> Vector:
    """Return x − P(x − push), in a form that does not lose a small push beside a large x."""
    return np.minimum(np.maximum(push, x - upper), x - lower)


def is_slight(move: Vector, share: float, start: Vector, x: Vector) -> bool:
    """Compare a move with the way from the start to x, by entries, since their units may differ."""
    return bool((np.abs(move) <= share * np.abs(x - start) + _STILL * (1 + np.abs(x))).all())


@dataclass(frozen=True)
class BoxProblem:
    """F(x) = Mx + q on lower ≤ x ≤ upper. M is a dense array or a CSR array.

    The entries after the first ``primal`` are multipliers, and F has their rows' slacks.
    """

    M: Any
    q: Vector
    lower: Vector
    upper: Vector
    primal: int

    def F(self, x: Vector) -> Vector:
        return np.asarray(self.M @ x + self.q)

    def project(self, x: Vector) -> Vector:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def misses(self, x: Vector) -> Vector:
        return np.abs(move_in_box(x, self.F(x), self.lower, self.upper))

    def residual(self, x: Vector) -> float:
        return float(np.linalg.norm(self.misses(x)))

    def is_exact(self, x: Vector, roundings: float = 16) -> bool:
        """Tell whether x misses only by rounding. Large multipliers do not excuse a broken row."""
        misses, n, rounding = self.misses(x), self.primal, roundings * EPSILON
        terms = self._sizes @ np.abs(x) + ((self.lower < x) & (x < self.upper)) * np.abs(self.q)
        length = np.abs(x[:n]).max()
        of_x = min(16 * rounding * terms[:n].max(), _FEW_DIGITS * max(self.size, length))
        of_rows = rounding * max(terms[n:].max(initial=0), length, 1e-7 * self.size)
        return bool(misses[:n].max() <= of_x and misses[n:].max(initial=0) <= of_rows)

    @np.errstate(all="ignore")
    def is_firm(self, x: Vector, force: float, start: Vector) -> bool:
        """Tell whether x is a solution that a weak spring to the start would hardly move.

        The spring moves x back along any direction in which F is flat. A bound or a row resists
        only if it holds x by more than this force.
        """
        value, misses, n = self.F(x), self.misses(x), self.primal
        held = (np.abs(value) - misses > force) | (self.lower == self.upper)
        slopes = self._sizes @ ~held
        spring = _SPRING * np.where(slopes > 0, slopes, 1.0)
        value[:n] += spring[:n] * (x[:n] - start[:n])
        move = np.abs(self.factors(np.where(held, HELD, spring))(~held * value)) + misses
        priced = ~held[n:] & (self.lower[n:] == 0)
        stays = is_slight(move[:n], _FIRM, start[:n], x[:n])
        return stays and bool((x[n:] - move[n:] > force)[priced].all())

    @cached_property
    def size(self) -> float:
        """How large the data make x or F. A bound or a row that leaves room does not count."""
        x = self.project(np.zeros(self.q.size))
        force = np.abs(self.F(x)[: self.primal]).max()
        return float(max(np.abs(x).max(), force, self.misses(x).max()))

    @cached_property
    def _sizes(self) -> Any:
        return abs(self.M)

    @cached_property
    def factors(self) -> Factors:
        return Factors(self.M, self.primal)

    def relaxing(self, solver: "Solver", start: Vector) -> Vector | None:
        """Call a solver, at first without the bounds and rows that seem to stand for infinity."""
        far = _FAR * self.size
        kept = (self.q <= far) | (np.arange(start.size) < self.primal) | (self.lower < 0)
        lower = np.where(self.lower < -far, -np.inf, self.lower)
        upper = np.where(self.upper > far, np.inf, self.upper)
        if not (kept.all() and (lower == self.lower).all() and (upper == self.upper).all()):
            near = BoxProblem(
                self.M[kept][:, kept], self.q[kept], lower[kept], upper[kept], self.primal
            )
            if (found := solver(near, start[kept])) is not None:
                x = np.zeros(start.size)
                x[kept] = found
                if self.residual(x) <= 2 * near.residual(found) + EPSILON * self.size:
                    return x
        return solver(self, start)

    def with_q(self, q: Vector) -> "BoxProblem":
        """Return the problem for another q, which shares the work of factoring."""
        other = replace(self, q=q)
        vars(other).update(factors=self.factors, _sizes=self._sizes)
        return other

    def equilibrated(self) -> tuple["BoxProblem", Vector]:
        """Return the problem for x/unit, whose matrix has entries of about 1, and the units.

        Rows and columns are scaled alike, as by Ruiz (2001), so a monotone problem stays monotone.
        The units are powers of 2, and so round nothing.
        """
        unit, M = np.ones(self.q.size), sparse.csr_array(self.M)
        rows, columns = np.arange(unit.size).repeat(np.diff(M.indptr)), M.indices
        values = M.data
        for _ in range(_SCALING_PASSES):
            largest, sizes = np.zeros(unit.size), np.abs(values)
            np.maximum.at(largest, rows, sizes)
            np.maximum.at(largest, columns, sizes)
            powers = np.log2(np.where(largest > 0, largest, 1.0))
            if np.abs(powers).max() < 3:
                break
            unit *= np.exp2(np.round(powers / -2))
            values = M.data * unit[rows] * unit[columns]
        M = with_values(M, values)
        M = M if sparse.issparse(self.M) else M.toarray()
        return BoxProblem(M, unit * self.q, self.lower / unit, self.upper / unit, self.primal), unit


Solver = Callable[[BoxProblem, Vector], Vector | None]

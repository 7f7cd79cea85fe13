"""Project onto a polyhedron, starting from the rows that held the last time.

A small one goes to DAQP, the dual active-set solver of Arnström et al. (2022). A large one, or one
that is too sharp for DAQP, is solved outright as any affine problem is. The sharpest corners of
all need least squares.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from vip._engine.linear.active_set import finish
from vip._engine.linear.interior import interior_point
from vip._engine.linear.library import program
from vip._engine.linear.problem import BoxProblem
from vip._engine.linear.rows import Rows, Sides
from vip._engine.plan import DENSE_SHARE, MOST_SHARP
from vip._engine.waiting import heed_time
from vip._native import Matrix, Vector

_FAR = 16.0  # a point this many times larger than its projection is projected again from nearer
_TOLERANCE = 2e-15  # of a row, relative to the size of the point
_SHARP = 1e3  # larger multipliers mean that the active planes are nearly dependent
_BURST = 200_000_000  # arithmetic for one call of DAQP, which Ctrl-C has to wait for
_EQUALITY, _UNFINISHED = 5, -4  # DAQP's codes
_TRUSTED = 200  # roundings of error, beyond which a projection counts as failed


class Projector:
    """Returns NaN if it fails. It holds state, so each run and each thread needs its own.

    The rows have length 1, and ``normals`` is their dense form, if the polyhedron is small.
    """

    def __init__(self, rows: Rows, normals: Matrix | None) -> None:
        self._rows, self._normals = rows, normals
        self._model: Any = None
        self._last: Vector | None = None
        self.multipliers = np.zeros(rows.low.size)  # of the rows, in the latest projection

    def __call__(self, v: Vector) -> Vector:
        x, nearer = self._attempt(v), 1.0
        # The error grows with the distance, and all points from v to x project to x.
        while (far := np.abs(v).max()) > _FAR * (size := max(np.abs(x).max(), self._finest)):
            factor = min(far / size, 1e8)
            v, nearer = x + (v - x) / factor, nearer * factor
            x = self._attempt(v)
        self.multipliers = nearer * self.multipliers
        return x

    def finds_a_point(self) -> bool:
        """For well-filled rows DAQP is the quickest way to show that the set is not empty."""
        rows, normals = self._rows, self._normals
        if normals is None or rows.A.nnz <= DENSE_SHARE * normals.size:
            return False
        with np.errstate(all="ignore"):
            x = self._by_daqp(np.zeros(rows.lower.size), normals)
        return x is not None and bool((rows.excess(x) <= 5 * _TOLERANCE * rows.terms(x)).all())

    @cached_property
    def _finest(self) -> float:
        """The least distance from 0 to a plane that misses it. For a cone that is ∞."""
        rows = self._rows
        levels = np.abs(np.concatenate([rows.lower, rows.upper, rows.low, rows.high]))
        return float(levels.min(where=levels > 0, initial=np.inf))

    def _attempt(self, v: Vector) -> Vector:
        with np.errstate(all="ignore"):
            x = None if self._normals is None else self._by_daqp(v, self._normals)
            x = self._outright(v) if x is None else x
            small = v.size * (v.size + self.multipliers.size) <= MOST_SHARP
            return self._by_least_squares(v) if small and np.isnan(x).any() else x

    def _by_daqp(self, v: Vector, normals: Matrix) -> Vector | None:
        """Work in units of ``scale``, since DAQP's tolerances are absolute."""
        n, rows, (lower, upper) = v.size, self._rows, self._limits
        values = np.concatenate([v, normals @ v])
        scale = max(np.abs(v).max(), (lower - values).max(), (values - upper).max()) or 1.0
        model, self._model = self._model, None
        most = 1000 + 20 * lower.size
        burst = min(most, max(10, _BURST // (n * lower.size)))
        if model is not None:
            outcome = model.update(f=v / -scale, bupper=upper / scale, blower=lower / scale)
        else:
            import daqp

            model = daqp.Model()
            model.settings = {"primal_tol": _TOLERANCE, "iter_limit": burst}
            sense = np.where(lower == upper, _EQUALITY, 0).astype(np.intc)
            data = v / -scale, normals.copy(), upper / scale, lower / scale
            outcome, _ = model.setup(np.eye(n), *data, sense)
        for _ in range(0, most if outcome >= 0 else 0, burst):
            heed_time()
            x, _, outcome, details = model.solve()  # it goes on where the last call stopped
            if outcome != _UNFINISHED:
                break
        if outcome <= 0 or not np.abs(prices := details["lam"]).max() < _SHARP:
            return None
        # The bounds hold exactly, since F may be undefined just beyond them.
        x = x * scale
        np.copyto(x, rows.lower, where=(prices[:n] < 0) | (x < rows.lower))
        np.copyto(x, rows.upper, where=(prices[:n] > 0) | (x > rows.upper))
        values, doubt = normals @ x, 3 * _TOLERANCE * max(scale, np.abs(x).max())
        missed = np.maximum(rows.low - values, values - rows.high)
        if not (np.where(prices[n:], np.abs(missed), missed) <= doubt).all():
            return None
        self._model, self.multipliers = model, prices[n:] * scale
        return np.asarray(x)

    @cached_property
    def _limits(self) -> tuple[Vector, Vector]:
        return np.r_[self._rows.lower, self._rows.low], np.r_[self._rows.upper, self._rows.high]

    def _outright(self, v: Vector) -> Vector:
        n, rows, (fixed, unit) = v.size, self._rows, self._problem
        problem = fixed.with_q(np.r_[-unit[:n] * v, fixed.q[n:]])
        found = np.r_[v, np.zeros(unit.size - n)] / unit
        if not problem.is_exact(found := problem.project(found)):
            found = finish(problem, found if self._last is None else self._last, guesses=4)
        if not problem.is_exact(found):
            found = problem.relaxing(program, found)
        if found is None:
            found = problem.relaxing(interior_point, np.zeros(unit.size))
        if found is None or not problem.is_exact(found, _TRUSTED):
            return v * np.nan
        self._last, self.multipliers = found, rows.sides.multipliers(unit[n:] * found[n:])
        return np.asarray(unit[:n] * found[:n])

    def _by_least_squares(self, v: Vector) -> Vector:
        """Lawson and Hanson's least-distance method does not square the condition number."""
        from scipy.optimize import nnls

        rows, sides = self._rows, Sides(*self._limits)
        G = sides.signs @ np.vstack([np.eye(v.size), rows.A.toarray()])
        slack, equal = sides.levels - G @ v, sides.least < 0
        scale = max(np.abs(v).max(), np.where(equal, np.abs(slack), -slack).max()) or 1.0
        table = np.c_[G, slack / scale + _TOLERANCE]  # planes that should meet may just miss
        target = np.r_[np.zeros(v.size), -1.0]
        try:
            weights = nnls(np.r_[table, -table[equal]].T, target, maxiter=30 * slack.size)[0]
        except (RuntimeError, ValueError):  # it did not finish, or a slack overflowed
            return v * np.nan
        active, w = equal | (weights[: slack.size] > 0), np.zeros(slack.size)
        x = v + np.linalg.lstsq(G[active], slack[active], rcond=1e-15)[0]
        w[active] = np.linalg.lstsq(G[active].T, v - x, rcond=1e-15)[0]
        x, self.multipliers = x.clip(rows.lower, rows.upper), sides.multipliers(w)[v.size :]
        return x if rows.excess(x).max() <= 50 * _TOLERANCE * max(scale, *abs(x)) else v * np.nan

    @cached_property
    def _problem(self) -> tuple[BoxProblem, Vector]:
        n = self._rows.lower.size
        return self._rows.problem(sparse.eye_array(n, format="csr"), np.zeros(n)).equilibrated()

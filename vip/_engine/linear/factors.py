"""Factors of M + diag(d), for one matrix M and many diagonals d ≥ 0.

A monotone matrix needs no pivoting, so a sparse one is factored in the order that fills it least.
Each solution is then checked, and if it is poor the matrix is factored again with pivoting.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
import qdldl
from scipy import sparse
from scipy.linalg.lapack import dgetrf, dgetrs, dpotrf
from scipy.sparse.linalg import splu

from vip._engine.matrices import is_symmetric
from vip._engine.plan import DENSE_SHARE
from vip._engine.waiting import patiently
from vip._native import Indices, Vector

Solve: TypeAlias = Callable[[Vector], Vector]
HELD = 1e40  # a diagonal entry that keeps its unknown from moving
_ACCURACY, _MOST_REFINEMENTS = 1e-7, 4


class Factors:
    """Calling it with d gives a function that solves (M + diag d)x = b, until the next call.

    A singular matrix gives solutions that are not finite. The rows after the first ``primal`` may
    be those of multipliers, which make M symmetric if their signs are changed.
    """

    def __init__(self, M: Any, primal: int | None = None) -> None:
        self._n = n = M.shape[0]
        self._M = M.toarray() if sparse.issparse(M) and M.nnz > DENSE_SHARE * n * n else M
        self._primal = primal or n
        self._signs = np.where(np.arange(n) < self._primal, 1.0, -1.0)
        self._ldl: Any = None

    def __call__(self, d: Vector) -> Solve:
        if sparse.issparse(self._M):
            with suppress(RuntimeError, ValueError):  # a pivot is 0
                return self._checked(self._by_lu(d) if self._upper is None else self._by_ldl(d), d)
        return self._with_pivoting(d)

    def time_if_convex(self) -> float:
        """Return about how many nanoseconds sparse factors take, or ∞ for no convex program."""
        n, M, primal = self._n, self._M, self._signs > 0
        d = np.where(primal, 1e-9, HELD)  # the factors then have the signs of M's eigenvalues
        if not sparse.issparse(M):
            convex = not dpotrf(M[primal][:, primal] + np.diag(d[primal]))[1]
            return 0.15 * n**3 if convex else np.inf
        with suppress(RuntimeError, ValueError):  # a pivot is 0
            if self._upper is not None:
                self._by_ldl(d)
                L, D, order = self._ldl.factors()
                if (D * self._signs[order] > 0).all():
                    return float(100 * n + 0.4 * np.square(np.diff(L.indptr), dtype=float).sum())
        return np.inf

    @cached_property
    def _upper(self) -> Any:
        """The upper triangle of the signed matrix, if that is symmetric, and else None."""
        M, size = self._M, np.abs(self._M.data).max(initial=0)
        return _triangle(M, self._signs) if is_symmetric(M, self._primal, size) else None

    def _by_ldl(self, d: Vector) -> Solve:
        upper, signs = self._upper, self._signs
        upper.data[upper.indptr[1:] - 1] = signs * (self._M.diagonal() + d)
        if self._ldl is None:
            self._ldl = patiently(self._n, lambda: qdldl.Solver(upper, upper=True))
        else:
            patiently(self._n, lambda: self._ldl.update(upper, upper=True))
        return lambda b: self._ldl.solve(signs * b)

    def _by_lu(self, d: Vector) -> Solve:
        M, kind = self._M, self._M.indices.dtype
        order = _ordering(M.indices.tobytes(), M.indptr.astype(kind).tobytes(), kind)
        A = (M + sparse.diags_array(d))[order][:, order]
        how = {"permc_spec": "NATURAL", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        return _on(order, patiently(self._n, lambda: _sparse_lu(A, **how)))

    def _with_pivoting(self, d: Vector) -> Solve:
        if not (free := np.flatnonzero(d < HELD)).size:
            return np.zeros_like
        M = self._M if free.size == d.size else self._M[free][:, free]
        if not sparse.issparse(M):  # a pivot of 0 shows in the solutions
            lu, pivots, _ = patiently(free.size, lambda: dgetrf(M + np.diag(d[free])))
            return _on(free, lambda b: dgetrs(lu, pivots, b)[0])
        with suppress(RuntimeError):
            A = M + sparse.diags_array(d[free])
            return _on(free, patiently(free.size, lambda: _sparse_lu(A)))
        return lambda b: b * np.nan

    def _checked(self, quick: Solve, d: Vector) -> Solve:
        careful = cache(lambda: self._with_pivoting(d))

        def solve(b: Vector) -> Vector:
            x, size = quick(b), np.linalg.norm(b)
            for _ in range(_MOST_REFINEMENTS):
                misfit = b - self._M @ x - d * x
                if np.linalg.norm(misfit) <= _ACCURACY * size:
                    return x
                x += quick(misfit)
            return careful()(b)

        return solve


@lru_cache(1)  # one step after another has the same pattern
def _ordering(columns: bytes, starts: bytes, kind: np.dtype[Any]) -> Indices:
    """Return QDLDL's ordering for the pattern of M + Mᵀ. SuperLU's own are slow with a full row."""
    indices, indptr = np.frombuffer(columns, kind), np.frombuffer(starts, kind)
    M = sparse.csr_array((np.ones(indices.size), indices, indptr), (indptr.size - 1,) * 2)
    pattern = _triangle(M + M.T, np.ones(M.shape[0]))
    pattern.data[pattern.indptr[1:] - 1] = HELD
    return patiently(M.shape[0], lambda: qdldl.Solver(pattern, upper=True)).factors()[2]


def _on(entries: Indices, part: Solve) -> Solve:
    """Turn a solver for these entries into one for all. The others are 0."""

    def solve(b: Vector) -> Vector:
        x = np.zeros(b.size)
        x[entries] = part(b[entries])
        return x

    return solve


def _sparse_lu(A: Any, **how: Any) -> Solve:
    """Factor by SuperLU. Raise RuntimeError if A is singular."""
    if not np.isfinite(A.data).all():
        raise RuntimeError("the matrix is not finite")
    return splu(A.tocsc(), **how).solve


def _triangle(M: Any, signs: Vector) -> Any:
    """Return the signed rows up to the diagonal as columns, each ending in a place for that."""
    n, rows = signs.size, np.arange(signs.size).repeat(np.diff(M.indptr))
    below = M.indices < rows
    ends = np.cumsum(np.bincount(rows[below], minlength=n))
    values = np.insert((signs[rows] * M.data)[below], ends, 1.0)
    places = np.insert(M.indices[below], ends, np.arange(n))
    return sparse.csc_array((values, places, np.r_[0, ends + np.arange(1, n + 1)]), M.shape)

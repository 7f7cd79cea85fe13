"""The matrix of an affine operator: its checked copy, its structure, and products with it."""

import weakref
from functools import cached_property
from typing import Any

import numpy as np

from vip._engine.checks import is_sparse, matrix, sparse_matrix
from vip._engine.vectors import add, copy, dot
from vip._native import Indices, Matrix, Routine, Vector, bind, kernel, struct
from vip._native.lapack import TRANSPOSED, dgemv

_BLOCK = 1024  # rows at a time, so that a block of the result stays in the nearest cache

# Steps in time, or a sweep over q, use one sparse matrix again and again. So the latest is
# remembered, for as long as the caller's own lives.
_latest: dict[str, tuple[Any, "SquareMatrix"]] = {}


def square_matrix(name: str, value: Any) -> "SquareMatrix":
    """Check and copy a matrix, unless that has just been done for the same entries."""
    if getattr(value, "format", "") != "csr":
        return SquareMatrix(name, value)
    source, known = _latest.get("csr", (lambda: None, None))
    if known is None or source() is not value or not known.equals(value):
        known = SquareMatrix(name, value)
        _latest["csr"] = weakref.ref(value, lambda _: _latest.clear()), known
    return known


def is_symmetric(M: Any, primal: int, size: float) -> bool:
    """Tell whether M is symmetric once its rows after the first ``primal`` change their signs.

    A product from each side shows it, to the rounding error of entries of this size.
    """
    v = np.sin(np.arange(1.0, M.shape[0] + 1))
    signs = np.where(np.arange(v.size) < primal, 1.0, -1.0)
    return bool(np.abs(signs * (M @ v) - (signs * v) @ M).max() <= 1e-14 * size)


class SquareMatrix:
    """``M`` is a read-only float64 array, dense or CSR, or else a LinearOperator."""

    sweeps: Any = None  # the factors of a tridiagonal matrix, made on first use
    planned: Any = None  # the latest set, and the default method's routine for it

    def __init__(self, name: str, value: Any) -> None:
        if not hasattr(value, "matvec"):
            value = sparse_matrix(name, value) if is_sparse(value) else matrix(name, value)
        elif value.dtype.kind == "c":
            raise TypeError(f"{name} must be real, not complex")
        if len(shape := value.shape) != 2 or shape[0] != shape[1] or shape[0] == 0:
            raise ValueError(f"{name} must be a non-empty square matrix, but has shape {shape}")
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
        self.M, self.is_sparse = value, is_sparse(value)

    def equals(self, other: Any) -> bool:
        parts = "indptr", "indices", "data"
        return other.shape == self.M.shape and all(
            np.array_equal(getattr(self.M, part), getattr(other, part)) for part in parts
        )

    @cached_property
    def norm(self) -> float:
        return float((abs(self.M) @ np.ones(self.M.shape[0])).max())

    @cached_property
    def dense(self) -> Matrix:
        return self.M.toarray() if self.is_sparse else self.M  # type: ignore[no-any-return]

    def is_monotone(self) -> bool:
        """Tell whether M + Mᵀ is positive semidefinite, to rounding. This works on a dense copy."""
        from scipy.linalg.lapack import dpotrf

        M = self.dense
        return not self.norm or not dpotrf(M + M.T + 1e-10 * self.norm * np.eye(len(M)))[1]

    def is_like_a_laplacian(self) -> bool:
        """Tell whether a symmetric matrix is a sparse M-matrix with a dominant diagonal."""
        M, diagonal = self.M, self.M.diagonal()
        signs = (
            self.is_sparse and (M.data > 0).sum() == (diagonal > 0).sum() == len(diagonal) < M.nnz
        )
        return bool(signs and (M @ np.ones(diagonal.size) >= -1e-12 * diagonal).all())

    @cached_property
    def fill(self) -> float:
        """The arithmetic of sparse factors within the envelope, in an order that narrows it.

        Multipliers and nearly full rows are left out. They widen the envelope, but seldom fill.
        """
        M, n = self.M, self.M.shape[0]
        if not self.is_sparse:
            return n**3 / 3
        if self.diagonals and (reach := np.abs(self.diagonals[0]).max(initial=0)) ** 2 <= n:
            return float(n * reach**2 / 2)  # it is as narrow as a square grid already
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        counts = np.diff(M.indptr) + np.bincount(M.indices, minlength=n)
        kept = (M.diagonal() != 0) & (counts < 100 + 20 * np.sqrt(n))
        M = abs(M if kept.all() else M[kept][:, kept])  # the ordering adds Mᵀ, which could cancel
        if M.nnz <= M.shape[0]:
            return 0.0
        place = np.argsort(reverse_cuthill_mckee(M))
        rows, columns = np.repeat(place, np.diff(M.indptr)), place[M.indices]
        width = np.zeros(place.size, dtype=place.dtype)
        np.maximum.at(width, np.maximum(rows, columns), np.abs(rows - columns))
        return float(np.square(width, dtype=float).sum())

    @cached_property
    def three_bands(self) -> Matrix | None:
        """The three middle diagonals of a sparse matrix that has no others, and a full main one."""
        if self.diagonals is None or np.abs(self.diagonals[0]).max(initial=0) > 1:
            return None
        offsets, values = self.diagonals
        if offsets.size < 3:
            values, given = np.zeros((3, values.shape[1])), values
            values[offsets + 1] = given
        return values if values[1].all() else None

    @cached_property
    def diagonals(self) -> tuple[Indices, Matrix] | None:
        """(offsets, values) with values[k, i] = M[i, i + offsets[k]], if that wastes little."""
        M, n = self.M, self.M.shape[0]
        if not self.is_sparse or int(np.diff(M.indptr).max()) * n > 2 * M.nnz:
            return None
        occupied = np.zeros(2 * n, dtype=bool)
        occupied[M.indices - np.repeat(np.arange(n), np.diff(M.indptr)) + n] = True
        offsets = np.flatnonzero(occupied).astype(np.int64) - n
        if offsets.size * n > 2 * M.nnz:
            return None
        values = np.zeros((offsets.size, n))
        for row, offset in zip(values, offsets.tolist(), strict=True):
            row[max(0, -offset) : n - max(0, offset)] = M.diagonal(offset)
        return offsets, values

    def routine(self, q: Vector) -> Routine:
        """Bind x ↦ Mx + q."""
        function, fields = self._product
        return bind(function, **fields, q=q)

    @cached_property
    def _product(self) -> tuple[Any, dict[str, Any]]:
        M, n = self.M, self.M.shape[0]
        if not self.is_sparse:
            return _apply_dense, {"M": M}
        if self.diagonals is None:
            starts, columns = M.indptr.astype(np.int64), M.indices.astype(np.int64)
            return _apply_rows, {"starts": starts, "columns": columns, "values": M.data}
        offsets, values = self.diagonals
        rows = (row[max(0, -k) : n - max(0, k)] for k, row in zip(offsets, values, strict=True))
        constants = np.array([row[0] if (row == row[0]).all() else 0.0 for row in rows])
        return _apply_diagonals, {"offsets": offsets, "values": values, "constants": constants}


@struct
class _Dense:
    M: Matrix
    q: Vector


@kernel
def _apply_dense(F: _Dense, x: Vector, out: Vector) -> float:
    copy(out, F.q)
    dgemv(TRANSPOSED, x.size, x.size, 1.0, F.M, x.size, x, 1, 1.0, out, 1)
    return dot(out, out)


@struct
class _Diagonals:
    offsets: Indices
    values: Matrix
    constants: Vector  # a diagonal's one value, which saves reading it, or 0 if it varies
    q: Vector


@kernel
def _apply_diagonals(F: _Diagonals, x: Vector, out: Vector) -> float:
    n, square = x.size, 0.0
    for start in range(0, n, _BLOCK):
        stop = min(start + _BLOCK, n)
        copy(out[start:stop], F.q[start:stop])
        for k in range(F.offsets.size):
            offset = F.offsets[k]
            first, last = max(start, -offset), min(stop, n - offset)
            total, entries, source = out[first:], F.values[k][first:], x[first + offset :]
            if F.constants[k]:
                add(total[: max(last - first, 0)], F.constants[k], source)
            else:
                for i in range(last - first):
                    total[i] += entries[i] * source[i]
        square += dot(out[start:stop], out[start:stop])
    return square


@struct
class _Rows:
    starts: Indices
    columns: Indices
    values: Vector
    q: Vector


@kernel
def _apply_rows(F: _Rows, x: Vector, out: Vector) -> float:
    starts, columns, values, q = F.starts, F.columns, F.values, F.q
    for i in range(out.size):
        total = q[i]
        # Unsigned indices spare the test for a negative one.
        for k in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            total += values[k] * x[np.uint64(columns[k])]
        out[i] = total
    return dot(out, out)

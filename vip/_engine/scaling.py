"""The one place where rows are scaled, and what counts as a contradiction between them."""

from typing import Any

import numpy as np

from vip._engine.checks import is_sparse
from vip._native import Vector

# Unit rows contradict each other if they disagree by more than this share of their terms, and by
# more than the rounding error in a right side such as 0.1 + 0.2 − 0.3.
CONTRADICTION, LEAST_GAP = 1e-12, 1e-15


def with_values(A: Any, values: Vector) -> Any:
    """Return a CSR matrix with the pattern of A. SciPy sorts in place, so they share nothing."""
    return type(A)((values, A.indices, A.indptr), A.shape, copy=True)


def unit_rows(A: Any) -> tuple[Any, Vector]:
    """Return a dense or CSR matrix with rows of length 1, and the lengths. A zero row has 1."""
    counts = np.diff(A.indptr) if is_sparse(A) else np.full(len(A), A.shape[1])
    values, rows = A.data if is_sparse(A) else A.ravel(), np.arange(counts.size).repeat(counts)
    largest = np.zeros(counts.size)  # dividing by it first keeps the squares within range
    np.maximum.at(largest, rows, np.abs(values))
    largest[largest == 0] = 1.0
    values = values / largest[rows]
    rest = np.sqrt(np.bincount(rows, values * values, counts.size).clip(1.0))
    values /= rest[rows]
    scaled = with_values(A, values) if is_sparse(A) else values
    return scaled.reshape(A.shape), largest * rest

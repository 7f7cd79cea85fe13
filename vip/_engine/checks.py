"""Turn what the caller passed into clean values, or say which argument is wrong and why."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray


def real_array(name: str, value: Any, *, infinite: bool = False) -> NDArray[np.float64]:
    """Return a new C-contiguous float64 array with no NaN, and no infinity unless allowed."""
    array = as_real(name, value).copy()
    if not np.isfinite(array).all():
        if np.isnan(array).any():
            raise ValueError(f"{name} contains NaN")
        if not infinite:
            raise ValueError(f"{name} contains an infinite value")
    return array


def as_real(name: str, value: Any) -> NDArray[np.float64]:
    """Return the value as a float64 array, which may share its memory."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array of numbers") from error
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    exact = array.dtype == object and all(isinstance(v, numbers.Real) for v in array.flat)
    if array.dtype.kind not in "biuf" and not exact:
        raise TypeError(f"{name} must hold real numbers, not {value!r:.60}")
    return array.astype(np.float64, copy=False)


def flattened(name: str, value: Any) -> NDArray[np.float64]:
    """Like ``as_real``, but a column, or a row of ``np.matrix``, is read as a vector."""
    array = as_real(name, value.toarray() if is_sparse(value) and 1 in value.shape else value)
    row = isinstance(value, np.matrix) and len(value) == 1
    return array.ravel() if array.ndim == 2 and (array.shape[1] == 1 or row) else array


def vector(name: str, value: Any, n: int | None = None) -> NDArray[np.float64]:
    """Return a new finite vector, of length n if n is given. A number is a vector of length 1."""
    array = np.atleast_1d(real_array(name, flattened(name, value)))
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a non-empty vector, but has shape {array.shape}")
    if n is not None and array.size != n:
        raise ValueError(f"{name} must have length {n}, but has length {array.size}")
    return array


def matrix(name: str, value: Any) -> NDArray[np.float64]:
    """Return a new finite dense matrix. A SciPy sparse matrix is made dense."""
    array = real_array(name, value.toarray() if is_sparse(value) else value)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but has shape {array.shape}")
    return array


def sparse_matrix(name: str, value: Any) -> Any:
    """Return a new, finite and read-only CSR array with no stored zeros."""
    from scipy.sparse import csr_array

    if value.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    result = csr_array(value.astype(np.float64, copy=False), copy=True)
    result.sum_duplicates()
    if not np.isfinite(result.data).all():
        real_array(name, result.data)  # names NaN or infinity
    if not result.data.all():
        result.eliminate_zeros()
    for array in result.data, result.indices, result.indptr:
        array.setflags(write=False)
    return result


def is_sparse(value: Any) -> bool:
    """Tell a SciPy sparse matrix without importing SciPy."""
    return hasattr(value, "tocsr")


def integer(name: str, value: Any, least: int) -> int:
    """Return a whole number that is at least ``least``. A float such as 1e5 will do."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
        raise TypeError(f"{name} must be a whole number, not {value!r:.60}")
    whole: int = math.floor(value)  # type: ignore[assignment]
    if whole < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return whole


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, ends: str = "()"
) -> float:
    """Return a real number between low and high. ``ends`` is "()", "[)", "(]" or "[]"."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r:.60}")
    result = float(value)
    above = result >= low if ends[0] == "[" else result > low
    below = result <= high if ends[1] == "]" else result < high
    if not (above and below):
        raise ValueError(f"{name} must lie in {ends[0]}{low:g}, {high:g}{ends[1]}, not {value}")
    return result


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r:.60}")
    return bool(value)

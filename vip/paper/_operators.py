"""The operators of section 4. Each compiles on its first call and is then cached on disk."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from vip._affine import Affine
from vip._native.cache import cached_jit

Vector = NDArray[np.float64]
Operator = Callable[[Vector], Vector]

ARCTAN_MATRIX = np.array(
    [
        [0.726, -0.949, 0.266, -1.193, -0.504],
        [1.645, 0.678, 0.333, -0.217, -1.443],
        [-1.016, -0.225, 0.769, 0.934, 1.007],
        [1.063, 0.567, -1.144, 0.550, -0.548],
        [-0.259, 1.453, -1.073, 0.509, 1.026],
    ]
)
ARCTAN_OFFSET = np.array([5.308, 0.008, -0.938, 1.024, -1.312])
RING_INTERACTION = 0.5


@cached_jit()
def kojima_shindo_as_printed(x: Vector) -> Vector:
    """Example 4.1 term by term as the paper prints it."""
    if len(x) != 4:
        raise ValueError("x must have 4 entries in Example 4.1")
    x1, x2, x3, x4 = x[0], x[1], x[2], x[3]
    out = np.empty(4)
    out[0] = 3 * x1 * x1 + 2 * x1 * x2 + 2 * x2 * x2 + x3 + 3 * x4 - 6
    out[1] = 2 * x1 * x1 + x1 + 2 * x2 * x2 + 2 * x3 + 2 * x4 - 2
    out[2] = 3 * x1 * x1 + x1 * x2 + 2 * x2 * x2 + 9 * x4 - 9
    out[3] = x1 * x1 + 3 * x2 * x2 + 2 * x3 + 3 * x4 - 3
    return out


@cached_jit()
def kojima_shindo(x: Vector) -> Vector:
    """The standard operator, which differs from the printed one in three terms."""
    if len(x) != 4:
        raise ValueError("x must have 4 entries in the Kojima-Shindo problem")
    x1, x2, x3, x4 = x[0], x[1], x[2], x[3]
    out = np.empty(4)
    out[0] = 3 * x1 * x1 + 2 * x1 * x2 + 2 * x2 * x2 + x3 + 3 * x4 - 6
    out[1] = 2 * x1 * x1 + x1 + x2 * x2 + 10 * x3 + 2 * x4 - 2
    out[2] = 3 * x1 * x1 + x1 * x2 + 2 * x2 * x2 + 2 * x3 + 9 * x4 - 9
    out[3] = x1 * x1 + 3 * x2 * x2 + 2 * x3 + 3 * x4 - 3
    return out


@functools.cache
def arctan_operator(rho: float) -> Operator:
    """Return the operator of Example 4.2, Mx + rho arctan(x - 2) + q."""

    def arctan(x: Vector) -> Vector:
        if len(x) != 5:
            raise ValueError("x must have 5 entries in Example 4.2")
        out = np.empty(5)
        for i in range(5):
            total = rho * math.atan(x[i] - 2.0) + ARCTAN_OFFSET[i]
            for j in range(5):
                total += ARCTAN_MATRIX[i, j] * x[j]
            out[i] = total
        return out

    # Numba tells machine code apart by name and by a count that each process starts afresh.
    arctan.__qualname__ += f"_{rho!r}".replace(".", "_")
    return cached_jit()(arctan)


@cached_jit(inline="always")
def _delay(flow: float) -> float:
    return 1.0 + flow + flow * flow


@cached_jit()
def ring_highway(x: Vector) -> Vector:
    """Travel times on the ten routes of the Bertsekas-Gafni ring highway.

    The trip from node i to node i + 3 takes three links of the outer ring (flow ``x[i]``)
    or two links of the inner ring (flow ``x[i + 5]``).
    """
    if len(x) != 10:
        raise ValueError("x must have 10 entries in Example 4.3")
    g, kappa = _delay, RING_INTERACTION
    out = np.empty(10)
    for i in range(5):
        back2, back1, next1, next2 = (i + 3) % 5, (i + 4) % 5, (i + 1) % 5, (i + 2) % 5
        a, b, u, c, d = x[back2], x[back1], x[i], x[next1], x[next2]
        out[i] = (
            (2 + 2 * kappa) * g(u)
            + kappa * g(a + b)
            + 2 * kappa * (g(a) + g(b))
            + g(b + u)
            + g(u + c)
            + 10 * (g(a + b + u) + g(b + u + c) + g(u + c + d))
        )
        b, w, c = x[5 + back1], x[5 + i], x[5 + next1]
        out[5 + i] = (3 + 2 * kappa) * g(w) + 3 * kappa * g(c) + 10 * (g(w + c) + g(b + w))
    return out


@cached_jit()
def bidiagonal(x: Vector) -> Vector:
    """Dx - 1, where D has 4 on the diagonal and -1 above it."""
    n = len(x)
    if n < 2:
        raise ValueError("x must have at least 2 entries in Example 4.4")
    out = np.empty(n)
    for i in range(n - 1):
        out[i] = 4.0 * x[i] - x[i + 1] - 1.0
    out[n - 1] = 4.0 * x[n - 1] - 1.0
    return out


@cached_jit()
def bidiagonal_with_stray_entry(x: Vector) -> Vector:
    """`bidiagonal` with the further -1 that the printed matrix has in row 2, column 1."""
    out = bidiagonal(x)
    out[1] -= x[0]
    return out


def tridiagonal(n: int) -> tuple[Affine, Vector]:
    """Return Dx - 1, where D has 1, 4 and -2 on its three diagonals, and the x at which it is 0."""
    from scipy import linalg, sparse

    bands = np.repeat([[-2.0], [4.0], [1.0]], n, axis=1)
    F = Affine(sparse.dia_array((bands, [1, 0, -1]), shape=(n, n)), -1.0)
    return F, linalg.solve_banded((1, 1), bands, np.ones(n))

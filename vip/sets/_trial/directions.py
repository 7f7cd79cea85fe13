"""Directions along which a trial moves, and lengths by which it does."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector

_AXES = 50  # each costs a call or two
RUNG = 5.0  # the ratio between lengths that are tried in turn


def telling_axes(normal: Vector) -> Iterator[tuple[int, Vector]]:
    """Yield the axes on which the normal is longest. A slope is measured on these alone."""
    for i in np.argsort(abs(normal))[-_AXES:]:
        yield i, np.eye(1, normal.size, i)[0]


def across(vectors: Vector | Matrix, normal: Vector) -> Vector | Matrix:
    """Return the part of each vector that is at right angles to the normal."""
    return vectors - np.multiply.outer(vectors @ unit(normal), unit(normal))


def unit(v: Vector) -> Vector:
    return v / norm(v)


def rungs(top: float, bottom: float) -> Iterator[float]:
    while top > bottom:
        yield top
        top /= RUNG

"""Projections and proxes, true and false, and a problem to try them on."""

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import brentq, isotonic_regression

import vip

TRIAL_CALLS = 167  # what the trial of a true projection costs, with data of about the size 1
onto_simplex, onto_4_simplex = vip.Simplex(3).project, vip.Simplex(4).project


def nearest(target, C, **options):
    return vip.solve(vip.Affine(np.eye(len(target)), np.negative(target)), C, **options)


def unit_steps(F, project, x):
    """These stop where the residual is 0, however wrong the function is."""
    while True:
        yield (x := project(x - F(x), 1))


def box_then_disc(v):
    v = np.minimum(v, [0.6, np.inf])
    return v / max(1, norm(v))


def soft(v, t):
    return v - np.clip(v, -t, t)


def shrunk(v, t):
    """The prox of t‖·‖₂."""
    return v * (1 - t / max(norm(v), t))


def in_disc(v):
    return v / max(1, norm(v))


def decreasing(v):
    return isotonic_regression(v, increasing=False).x


def in_ellipsoid(v, axes):
    """The projection onto ‖axes·x‖ ≤ 1 of a point outside, by its multiplier."""
    multiplier = brentq(lambda m: norm(axes * v / (1 + m * axes**2)) - 1, 0, 1e9)
    return v / (1 + multiplier * axes**2)


def moved(function, unit, origin):
    return lambda v, t=1.0: origin + unit * function((v - origin) / unit, t)


def dykstra(v, sweeps):
    """Approach the projection onto the simplex, as a plane and a box."""
    x, kept = v, 0
    for _ in range(sweeps):
        y = x - (x.sum() - 1) / x.size + kept
        x = np.clip(y, 0, 1)
        kept = y - x
    return x


thresholded = soft(np.array([5.0, 2.0]), 1)
# Each function, and the right image of (5, 2). A prox would be right if it thresholded first.
COMPOSITIONS = [
    (lambda v, t: in_disc(np.minimum(v, 0.8)), [0.8, 0.6]),
    (lambda v, t: soft(in_disc(v), t), in_disc(thresholded)),
    (lambda v, t: soft(shrunk(v, t), t), shrunk(thresholded, 1)),
]
in_any_unit = pytest.mark.parametrize(
    ("unit", "origin"),
    [(1e-8, 0), (1e-4, 0), (1e-2, 1), (1e-2, 0), (1e-2, -30), (1, 0), (1, 1e4), (1e3, 0)],
)

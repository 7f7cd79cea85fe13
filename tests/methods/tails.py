"""What the tests of a fading F share."""

import numpy as np

import vip

TOLS = [1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1]


def bump(x):
    return x * np.exp(-x * x)


def is_doubted(F, C, start, **options):
    """Tell whether the run moves on from a start that meets tol."""
    assert vip.solve(F, C, start, max_iter=0, **options).success
    return vip.solve(F, C, start, max_iter=5, **options).nit > 0

"""What the tests of a fading F share."""

import numpy as np

TOLS = [1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 1e-1]


def bump(x):
    return x * np.exp(-x * x)

"""Two of `vip.baselines`, in the loop that a NumPy user would write.

The residual costs a projection, so the loop waits for a short move before it computes one.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.case import TOL, Case, Vector, duality_gap
from benchmarks.solvers import Solve
from vip import baselines

VERSION = np.__version__


def _norm(v: Vector) -> float:
    return math.sqrt(v @ v)


def _solves(case: Case, x: Vector, Fx: Vector) -> bool:
    return (duality_gap(Fx) if case.kind == "game" else _norm(x - case.project(x - Fx))) <= TOL


def _loop(case: Case, method: Callable[..., Iterator[Vector]]) -> tuple[Vector, int]:
    x = case.project(case.x0)
    Fx = case.F(x)
    # The method shares the stopping test's value of F, as in a loop written by hand.
    iterates = method(lambda v: Fx if v is x else case.F(v), case.project, x)
    for k, after in enumerate(iterates, 1):
        moved, x, Fx = _norm(after - x), after, case.F(after)
        if moved <= TOL and _solves(case, x, Fx):
            return x, k
    raise AssertionError("a baseline yields for ever")


def extragradient(case: Case) -> Solve:
    return partial(_loop, case, partial(baselines.extragradient, step=0.9 / case.lipschitz))


def golden_ratio(case: Case) -> Solve:
    return partial(_loop, case, baselines.golden_ratio)

"""Newton systems with no Jacobian at hand, by finite differences.

The differences are taken of the whole normal map, through the projection. So they need no
derivative of it, and F is evaluated only in C.
"""

import math

import numpy as np

from vip._engine.run import Run, evaluate, prox
from vip._engine.vectors import copy, fill, norm, squared_distance
from vip._native import NoParameters, as_matrix, kernel
from vip._native.lapack import PLAIN, dgetrf, dgetrs
from vip.methods.auto._system import System, scratch

NUDGE = 3e-8  # near the square root of the rounding unit


@kernel
def solve_by_differences(_: NoParameters, run: Run, system: System) -> None:
    u, x, Fx, tau, n = system.u, run.x, run.Fx, system.tau, run.x.size
    x_near, F_near = run.x_next, run.Fx_next
    memory = scratch(run, system, n * (n + 1))
    pivots, columns = memory[:n], as_matrix(memory[n:], n, n)
    typical = max(1.0, 0.01 * norm(u) / np.sqrt(n))
    system.singular = 1
    for j in range(n):
        column = columns[j]
        copy(x_near, u)
        x_near[j] += NUDGE * max(abs(u[j]), typical)
        h = x_near[j] - u[j]
        prox(run, x_near, tau)
        if squared_distance(x_near, x) == 0.0:
            fill(column, 0.0)
        elif math.isfinite(evaluate(run, F_near, x_near)):
            for i in range(n):
                column[i] = (tau * (F_near[i] - Fx[i]) + (system.mu - 1) * (x_near[i] - x[i])) / h
        else:
            return
        column[j] += 1.0
    system.singular = dgetrf(n, n, columns, n, pivots)
    if not system.singular:
        dgetrs(PLAIN, n, 1, columns, n, pivots, system.sides, n)

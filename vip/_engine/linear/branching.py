"""Search the ways in which the bounds can hold, for a small problem that need not be monotone.

A node of the search has settled some entries: at the lower bound with F ≥ 0, at the upper one with
F ≤ 0, or between them with F = 0. A linear program then finds a point that meets those demands, or
shows that there is none. The search is complete, but may be exponential, so it has a budget.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from vip._engine.linear.active_set import finish
from vip._engine.linear.problem import BoxProblem
from vip._engine.waiting import heed_time
from vip._native import Matrix, Vector

_NODES = 1023  # enough for every case of 9 unknowns with one bound each
_MET = 1e-7  # the linear programs' own tolerance


def branch(problem: BoxProblem, start: Vector) -> Vector | None:
    """Return a solution, by preference one near the start, or None if none was found."""
    lower, upper = problem.lower, problem.upper
    # The rows of a node are the least and the greatest x, and then the least and the greatest F.
    sides = np.where(upper < np.inf, -np.inf, 0.0), np.where(lower > -np.inf, np.inf, 0.0)
    waiting = [np.array([lower, upper, *sides])]
    for _ in range(_NODES):
        if not waiting:
            break
        heed_time()
        node = waiting.pop()
        if (x := _nearest(problem, node, start)) is None:
            continue
        F, misfit = problem.F(x), problem.misses(x)
        misfit[(node[0] == node[1]) | (node[2] == node[3])] = 0.0
        i = int(misfit.argmax())
        if misfit[i] <= _MET:
            return finish(problem, x)
        ways = [
            (abs(F[i]), [lower[i], upper[i], 0, 0]),
            (x[i] - lower[i], [lower[i], lower[i], 0, np.inf]),
            (upper[i] - x[i], [upper[i], upper[i], -np.inf, 0]),
        ]
        for distance, demands in sorted(ways, reverse=True):  # so the closest is tried first
            if distance < np.inf:
                waiting.append(node.copy())
                waiting[-1][:, i] = demands
    return None


def _nearest(problem: BoxProblem, node: Matrix, start: Vector) -> Vector | None:
    """Return the node's point with the least ‖x − start‖₁, as start + rise − fall."""
    start = np.clip(start, node[0], node[1])
    M, F = sparse.csc_array(problem.M), problem.F(start)
    demands = LinearConstraint(sparse.hstack([M, -M]), node[2] - F, node[3] - F)
    room = Bounds(0, np.r_[node[1] - start, start - node[0]])
    moves = milp(np.ones(2 * start.size), constraints=demands, bounds=room).x
    return None if moves is None else start + moves[: start.size] - moves[start.size :]

"""With a symmetric M the problem is a program: minimise xᵀMx/2 + qᵀx subject to its rows.

A linear one goes to HiGHS (Huangfu and Hall, 2018), and a quadratic one to PIQP (Schwan et al.,
2023). Their answers are rough, so each is finished and checked.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from vip._engine.linear.active_set import finish
from vip._engine.linear.problem import BoxProblem
from vip._engine.plan import LONGEST_CALL, MOST_SIMPLEX
from vip._engine.waiting import heed_time, patiently
from vip._native import Vector

_INFEASIBLE, _UNBOUNDED = 2, 3  # SciPy's codes
_PIVOTS = 30  # for each row and column. It seldom needs 2
_FEWEST_STEPS, _MOST_STEPS = 15, 80
_TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_FINE, _COARSE = 1e-11, 1e-7  # for PIQP. Where its steps are dear, the active set is guessed sooner


def program(problem: BoxProblem, _start: Vector) -> Vector | None:
    """Return an equilibrated problem's exact solution, or None if none was found."""
    rough = by_highs(problem)[0] if _suits_highs(problem) else by_piqp(problem)
    return x if rough is not None and problem.is_exact(x := finish(problem, rough)) else None


def has_no_optimum(problem: BoxProblem) -> bool:
    """Tell whether this is a linear program that HiGHS finds unbounded or infeasible."""
    return _suits_highs(problem) and by_highs(problem)[1]


def _suits_highs(problem: BoxProblem) -> bool:
    n = problem.primal
    return problem.q.size <= MOST_SIMPLEX and not abs(problem.M[:n, :n]).max()


def by_highs(problem: BoxProblem) -> tuple[Vector | None, bool]:
    """Return x with its multipliers, if any, and whether HiGHS finds that there is no solution."""
    from scipy.optimize import linprog

    n, (_, G, levels, equal) = problem.primal, _parts(problem)
    bounds = np.c_[problem.lower[:n], problem.upper[:n]]
    length, cost = _unit_for(np.r_[levels, bounds.ravel()]), _unit_for(problem.q[:n])
    rows = G[~equal], levels[~equal] / length, G[equal], levels[equal] / length
    options = _TOLERANCES | {"maxiter": _PIVOTS * problem.q.size}
    solve = partial(linprog, problem.q[:n] / cost, *rows, bounds / length, options=options)
    found = patiently(problem.q.size, solve)
    if not found.success:
        return None, found.status in (_INFEASIBLE, _UNBOUNDED)
    levels[equal], levels[~equal] = -found.eqlin.marginals, -found.ineqlin.marginals
    return np.r_[length * found.x, cost * levels], False


def by_piqp(problem: BoxProblem) -> Vector | None:
    """Return x with its multipliers. PIQP cannot be interrupted, so it gets only a short time."""
    import piqp

    affordable = LONGEST_CALL / problem.factors.time_if_convex()
    if affordable < _FEWEST_STEPS:
        return None
    n, size, (P, G, levels, equal) = problem.primal, problem.size or 1.0, _parts(problem)
    lower, upper = problem.lower[:n] / size, problem.upper[:n] / size
    solver = piqp.SparseSolver()  # its tolerances are absolute, hence the units of size
    settings, accuracy = solver.settings, _FINE if affordable > 2 * _MOST_STEPS else _COARSE
    settings.eps_abs = settings.eps_duality_gap_abs = accuracy
    settings.eps_rel = settings.eps_duality_gap_rel = accuracy / 100
    settings.max_iter = int(min(_MOST_STEPS, affordable))
    P, A, G = (sparse.csc_matrix(part) for part in (P, G[equal], G[~equal]))
    levels, unbounded = levels / size, np.full(G.shape[0], -np.inf)
    solver.setup(
        P, problem.q[:n] / size, A, levels[equal], G, unbounded, levels[~equal], lower, upper
    )
    refused = solver.solve() in (piqp.PIQP_INVALID_SETTINGS, piqp.PIQP_UNSOLVED)
    heed_time()
    levels[equal], levels[~equal] = solver.result.y, solver.result.z_u
    found = size * np.r_[solver.result.x, levels]
    return None if refused or not np.isfinite(found).all() else found


def _unit_for(values: Vector) -> float:
    """Return a power of 2 that makes most values moderate: HiGHS's tolerances are absolute."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    least, largest = (sizes.min(), sizes.max()) if sizes.size else (1.0, 1.0)
    return float(np.exp2(np.round(np.log2(min(largest, max(least / 1e3, 1.0))))))


def _parts(problem: BoxProblem) -> tuple[Any, Any, Vector, Any]:
    """Return the Hessian, the rows Gx ≤ levels, and which of them are equations."""
    n = problem.primal
    columns = sparse.csr_array(problem.M)[:, :n]
    return columns[:n], -columns[n:], problem.q[n:].copy(), problem.lower[n:] < 0

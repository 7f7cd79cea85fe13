"""Gather the facts for the plan, and bind its steps and its solver for the compiled loop."""

from functools import lru_cache
from typing import Any

import numpy as np

from vip._affine import Affine
from vip._engine.matrices import SquareMatrix, is_symmetric
from vip._engine.plan import Facts, newton_solver, plan
from vip._native import Routine, bind
from vip.methods.auto._dense import solve_dense
from vip.methods.auto._differences import solve_by_differences
from vip.methods.auto._library import library_solver
from vip.methods.auto._loop import loop
from vip.methods.auto._model import propose
from vip.methods.auto._search import KINDS
from vip.methods.auto._system import Plan
from vip.methods.auto._tridiagonal import solve_tridiagonal
from vip.sets import FeasibleSet


def planned(F: Any, C: FeasibleSet, n: int, primal: int) -> Routine:
    """Return the loop for a problem with no ``jac``. Its ``memo`` has the plan's kinds."""
    if type(F) is not Affine:
        return _bound_without_matrix(_set_facts(C, n))
    M = F._matrix
    if (known := M.planned) is None or known[0] is not C:  # steps in time use one M again and again
        M.planned = known = C, _bound(_affine_facts(C, M, primal or n), C, M)
    return known[1]  # type: ignore[no-any-return]


def plan_with_jacobian(run: Any) -> None:
    """Make the plan once the start is known to be no solution, from the value of jac there."""
    _, C, jac, n = run.python
    if C._polyhedral or C._derivative():
        value = jac(run.x)
        J = SquareMatrix("jac", value != 0 if not np.isfinite(abs(value).sum()) else value)
        routine = _bound(_facts(C, J), C, J, jac)
    else:
        jac.why_unused = "C has a ConvexSet or a Prox in it, or both a Polyhedron and a curved part"
        routine = planned(None, C, n, 0)
    run.method.data.plan, run.method.memo = routine.data.python, routine.memo


def _set_facts(C: FeasibleSet, n: int) -> Facts:
    return Facts(n, C._polyhedral, C._rank, C._projection_time)


def _facts(C: FeasibleSet, J: SquareMatrix) -> Facts:
    n = J.M.shape[0]
    p = _set_facts(C, n)._replace(known=True, sparse=J.is_sparse, entries=J.M.size, fill=J.fill)
    p = p._replace(cones=C._cones, one_sided=C._one_sided, differentiable=bool(C._derivative()))
    return p._replace(zeros=1 - np.count_nonzero(J.M.diagonal()) / n)


def _affine_facts(C: FeasibleSet, M: SquareMatrix, primal: int) -> Facts:
    p = _facts(C, M)
    p = p._replace(affine=True, constrained=primal < p.n, tridiagonal=M.three_bands is not None)
    if not (p.polyhedral and is_symmetric(M.M, primal, M.norm)):
        return p
    linear = p.zeros == 1 and not abs(M.M[:primal, :primal]).max()
    laplacian = primal == p.n and M.is_like_a_laplacian()
    return p._replace(symmetric=True, linear=linear, laplacian=laplacian)


def _bound(p: Facts, C: Any = None, J: Any = None, jac: Any = None) -> Routine:
    solver, (kinds, costs, waits, patiences) = newton_solver(p)[0], zip(*plan(p), strict=True)
    made: Any = Plan()
    made.kinds = np.array([KINDS.index(kind) for kind in kinds], dtype=np.int64)
    made.costs, made.waits, made.patiences = np.array([costs, waits, patiences], dtype=float)
    made.propose, made.slope = propose, J.norm if p.affine else 0.0
    if solver == "differences":
        made.solver = bind(solve_by_differences)
    else:
        made.derivative, made.rank = C._derivative(), p.rank
        made.owners = owners = C._owners(p.n).ravel()
        made.more_sides, M = 0 if solver == "library" else p.rank, J.M
        if solver == "library":
            made.solver = library_solver(jac or (lambda x: M), owners)
        elif solver == "dense":
            made.solver = bind(solve_dense, J=J.dense)
        else:
            made.solver = bind(solve_tridiagonal, values=J.three_bands)
    routine = bind(loop, plan=made)
    routine.memo, routine.data.python = kinds, made
    return routine


_bound_without_matrix = lru_cache(64)(_bound)  # planning would take as long as a small run

"""Solve an equilibrated problem outright. Of many solutions, prefer one near the start."""

from collections.abc import Iterator

import numpy as np

from vip._engine.linear.active_set import finish
from vip._engine.linear.interior import interior_point
from vip._engine.linear.library import program
from vip._engine.linear.pivoting import lemke
from vip._engine.linear.problem import BoxProblem, Solver
from vip._engine.plan import MOST_BRANCHED, MOST_PIVOTED
from vip._native import Vector

_HUGE = 1e6
_SOLVED = 1e-9  # relative to the size of the problem


def by_library(problem: BoxProblem, start: Vector) -> Vector | None:
    """Return an exact solution of a symmetric problem, or None if none was found."""
    x = problem.relaxing(program, start)
    return None if x is None else _preferred(problem, x, start)


def by_own_means(problem: BoxProblem, start: Vector, exhaustive: bool) -> Vector:
    """Return the first solution that is not huge, or else the best point that was found."""
    found = [start]
    for solver in _solvers(start.size, exhaustive):
        if (x := problem.relaxing(solver, start)) is not None and np.isfinite(x).all():
            if _is_fit(problem, x, start):
                return _preferred(problem, x, start)
            found.append(x)
    return min(found, key=lambda x: (not problem.is_exact(x), problem.residual(x)))


def by_near_guesses(problem: BoxProblem, start: Vector) -> Vector | None:
    """Return a solution at which about the same bounds and rows hold as at the start, if any."""
    x = finish(problem, start, guesses=4)
    return x if _is_fit(problem, x, start) else None


def refined(problem: BoxProblem, start: Vector, n: int) -> Vector | None:
    """Return the solution of which the first n entries of the start are a rough copy, if any."""
    found = by_own_means(problem, 0 * start, exhaustive=False)
    near = _near(problem, found, rough := np.r_[start[:n], found[n:]])
    # On the way to a solution that stands apart, the residual would rise.
    if near is None or problem.residual((rough + near) / 2) > problem.residual(rough):
        return None
    return near


def solves(problem: BoxProblem, x: Vector) -> bool:
    return bool(problem.misses(x).max() <= _SOLVED * problem.size)


def _is_fit(problem: BoxProblem, x: Vector, start: Vector) -> bool:
    """Tell whether x is a solution, and not a huge one."""
    return solves(problem, x) and np.abs(x).max() <= _HUGE * (np.abs(start).max() + problem.size)


def _solvers(size: int, exhaustive: bool) -> Iterator[Solver]:
    if size <= MOST_PIVOTED:
        yield lambda problem, _: lemke(problem)
    yield interior_point
    if exhaustive and size <= MOST_BRANCHED:
        from vip._engine.linear.branching import branch

        yield branch


def _preferred(problem: BoxProblem, x: Vector, start: Vector) -> Vector:
    """If x is one of many solutions, prefer one near the start. A start of 0 asks for none."""
    n = problem.primal
    cold = (start[:n] == problem.project(0 * start)[:n]).all()
    near = None if cold else _near(problem, x, np.r_[start[:n], x[n:]])
    return x if near is None else near


def _near(problem: BoxProblem, x: Vector, start: Vector) -> Vector | None:
    """Hold the entries that F presses to a bound at x, and move the others as little as will do."""
    held = np.abs(problem.F(x)) > _SOLVED * problem.size
    n = problem.primal  # a row with no price must not be made to hold
    held[n:] |= x[n:] - problem.lower[n:] <= _SOLVED * problem.size
    near = finish(problem, np.where(held, x, start), guesses=4, held=held)
    return near if problem.is_exact(near) else None

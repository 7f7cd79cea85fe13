"""Solve a problem with constraints or on a polyhedron, and answer in the caller's terms."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from vip._affine import Affine
from vip._constraints.judge import Judge, Verdict
from vip._constraints.lifting import Lifted
from vip._constraints.reading import Linear
from vip._constraints.violation import least_violation
from vip._engine.checks import vector
from vip._engine.functions import Jacobian, checked_value
from vip._engine.plan import MOST_PROJECTED
from vip._engine.vectors import EPSILON
from vip._native import Vector
from vip._observer import State, asks_to_stop
from vip._result import Result, Status
from vip._running import Options, run_method
from vip.methods import Auto
from vip.sets import Box, FeasibleSet, Polyhedron
from vip.sets.polyhedron import TOO_SHARP

_WITH_CONSTRAINTS = {
    Status.NOT_FINITE: "A constraint's function, or its gradient, may be the cause too.",
    Status.DIVERGED: (
        "It may be the multipliers that grew: that happens if a constraint is not convex and "
        "differentiable, or can only just be met."
    ),
}
_OUTSIDE = (
    "A run may break the constraints on its way. F may be undefined there, or may drive x away if "
    "it is not monotone. If the constraints describe a polyhedron, a ball or a set that you can "
    "project onto, try that set as C in their place."
)
_WARM = 1e-2  # the residual of a warm start, relative to its size
_SUSPICIOUS = 100  # iterations after which we ask whether the constraints can be met at all


def solve_with_prices(
    F: Any, C: FeasibleSet, x: Vector, named: dict[str, Any], options: Options
) -> Result:
    """Solve a problem that has constraints, or a polyhedron for C, or both."""
    if not isinstance(C, Polyhedron):
        return _with_multipliers(F, C, C, x, named, options)
    if not _spares_projections(F, C, options) or (not named and _is_warm(F, C, x, options)):
        if named:
            return _with_multipliers(F, C, C, x, named, options)
        return _by_projecting(F, C, x, options)
    rows = {"C": Linear(C._given.A, C._given.low, C._given.high)}
    result = _with_multipliers(F, C, C.bounds or Box(), x, named | rows, options)
    if not result.success:  # x must still lie in C
        last = _measured(F, C, result.x, options)
        result.x, result.fun, result.notes = last.x, last.fun, result.notes + last.notes
        if not named:
            result.residual, result.prices = last.residual, last.prices
        if result.trace is not None:
            result.trace.x[-1], result.trace.residual[-1] = result.x, result.residual
        noise = EPSILON * options.residual_step * F._matrix.norm * np.abs(result.x).max()
        if last.success and not named and noise < options.tol and result.status != Status.DIVERGED:
            result.status, result.notes = last.status, ()
    return result


def _spares_projections(F: Any, C: Polyhedron, options: Options) -> bool:
    """An affine F is defined everywhere, so the polyhedron's rows can join the constraints.

    But that keeps the guarantee only for a monotone F.
    """
    if type(F) is not Affine or options.method.name != Auto.name or C._entries <= MOST_PROJECTED:
        return False
    return C._normals is None or F._matrix.is_monotone()


def _is_warm(F: Any, C: Polyhedron, x: Vector, options: Options) -> bool:
    """Tell a start near a solution. Multipliers that begin at 0 could lead it to another."""
    with np.errstate(over="ignore"):
        near = _WARM * float(np.linalg.norm(x))
    if not 0 < near < np.inf or C._rows.excess(x).max(initial=0) > near:
        return False
    return _measured(F, C, x, options).residual <= (options.tol if C._normals is None else near)


def _measured(F: Any, C: Polyhedron, x: Vector, options: Options) -> Result:
    return _by_projecting(F, C, x, Options(Auto(), options.tol, 0, options.residual_step))


def _by_projecting(F: Any, C: Polyhedron, x: Vector, options: Options) -> Result:
    judge = Judge(C, [], lambda x, Fx: (x, Fx, []), options.tol, options.residual_step)
    result = run_method(F, C, x.copy(), replace(options, judge=judge))
    if np.isfinite(result.residual):
        result.prices = judge.verdict(result.x, np.asarray(result.fun)).prices
    elif np.isfinite(result.fun).all() or np.isnan(result.x).any():  # type: ignore[arg-type]
        result.notes += (f"Here {TOO_SHARP}.",)
        result.x = np.where(np.isnan(result.x), x, result.x)
    return result


def _with_multipliers(
    F: Any, C: FeasibleSet, kept: FeasibleSet, x: Vector, named: dict[str, Any], options: Options
) -> Result:
    """Run on ``kept``, which is C, or else the bounds of a C whose rows are the last of named."""
    vector("x0", x)  # names NaN or infinity
    lifted, n, calls = Lifted(named, kept, x, options.residual_step, options.labels), x.size, 0

    def read(point: Vector, value: Vector) -> tuple[Vector, Vector, list[Vector]]:
        nonlocal calls
        calls += type(F) is not Affine
        Fx = checked_value("F", F(point[:n].copy()), n).copy()
        return point[:n], Fx, lifted.multipliers(point, value)

    own = lifted.given if kept is C else lifted.given[:-1]
    judge = Judge(C, own, read, options.tol, options.residual_step)
    watch = _Watch(lifted, options.callback, options.tol, suspect=bool(own))
    operator, jac = lifted.operator(F, Jacobian(options.jac) if options.jac else None)
    inner = replace(options, jac=jac, callback=watch, labels=None, judge=judge, primal=n)
    result = run_method(operator, lifted.C, lifted.start.copy(), inner)

    if not options.jac:  # a note on jac would speak of one that the caller did not give
        result.notes = tuple(note for note in result.notes if not note.startswith("jac "))
    result.notes += tuple(note for part in own for note in getattr(part, "notes", ()))
    point, value = result.x, np.asarray(result.fun)
    if np.isfinite(value).all():
        verdict = judge.verdict(point, value)
    else:
        verdict = Verdict(False, result.residual, *read(point, value)[1:], None)
    _, result.residual, result.fun, multipliers, result.prices = verdict
    result.x, result.multipliers = point[:n].copy(), multipliers[: len(own)]
    result.nfev += calls
    if result.trace is not None:
        result.trace.x = result.trace.x[:, :n]  # type: ignore[attr-defined]
    if not result.success and not watch.stopped and (violation := watch.violation()):
        result.status = Status.DIVERGED
        result.cause = (
            "The constraints cannot be met: they are infeasible, so the multipliers grow without "
            f"bound. Every point of C misses them by a distance of about {violation:.2g} or more."
        )
    elif own and not result.cause and result.status in _WITH_CONSTRAINTS:
        result.notes += (_WITH_CONSTRAINTS[result.status],)
        met_nan_later = result.status == Status.NOT_FINITE and np.isfinite(value).all()
        strayed = met_nan_later and lifted.met_nan_outside(options.tol)
        if strayed or lifted.is_broken(value, options.tol):
            result.notes += (_OUTSIDE,)
    return result


class _Watch:
    """Shows the caller's callback x alone, and ends a run whose constraints cannot be met."""

    def __init__(
        self, lifted: Lifted, callback: Callable[[State], object] | None, tol: float, suspect: bool
    ) -> None:
        self._lifted, self._callback, self._tol = lifted, callback, tol
        self._violation: float | None = None if suspect else 0.0
        self.stopped = False

    def __call__(self, state: State) -> bool:
        if self._callback is not None:
            self.stopped = asks_to_stop(self._callback, replace(state, x=state.x[: self._lifted.n]))
        return self.stopped or (state.nit == _SUSPICIOUS and self.violation() > 0)

    def violation(self) -> float:
        if self._violation is None:
            least = least_violation(self._lifted)
            self._violation = least if least > self._tol else 0.0
        return self._violation

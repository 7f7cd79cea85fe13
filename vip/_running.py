"""Run a method on a problem whose arguments have been checked."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from vip._affine import Affine
from vip._engine.checks import vector
from vip._engine.frozen import brief
from vip._engine.functions import Jacobian, function_routine
from vip._engine.labels import Labels
from vip._engine.run import Run
from vip._engine.stopping import CONVERGED, DIVERGED, NOT_FINITE, STALLED, drive
from vip._engine.waiting import timed_run
from vip._native import Vector
from vip._native.jitted import is_jitted
from vip._observer import Observer, State
from vip._result import Result, Status, accuracy_within_reach
from vip._trial_report import try_users_functions
from vip.methods import Method
from vip.sets import FeasibleSet

_STATUSES = dict(enumerate(Status, CONVERGED))
_SMALL = 200  # up to this n, setting a run up can take as long as the run
_FADES = (
    "But some entries of F are nearly 0 all round x, or some of their terms are, so a solution may "
    "be far away, or there may be none. Scale those up, ask for a smaller tol, or start elsewhere."
)
_STRAYED = (
    "The method went to a point {:.2g} away from C, and F is not finite there or at its "
    "projection. Shorten the step, extend F beyond C, or choose a method that stays in C."
)
_LONG = 1000  # projections, beside which a few more cost nothing


@dataclass(slots=True)
class Options:
    method: Method
    tol: float
    max_iter: int
    residual_step: float = 1.0
    jac: Callable[[Vector], Any] | None = None
    callback: Callable[[State], object] | None = None
    trace: bool = False
    progress: bool = False
    labels: Labels | None = None
    judge: Callable[[Run], None] | None = None
    primal: int = 0  # if set, only so many entries are those of x, and multipliers follow


def run_method(F: Any, C: FeasibleSet, x: Vector, options: Options) -> Result:
    """Run from x, which becomes the result's."""
    method, tol, jac = options.method, options.tol, options.jac
    n, jacobian = len(x), None if jac is None else Jacobian(jac)
    run = _new_run(F, C, jacobian, n, options)
    run.tol, run.max_iter, run.residual_step = tol, options.max_iter, options.residual_step
    run.python = F, C, jacobian, n  # type: ignore[attr-defined]
    observer = None
    if options.callback is not None or options.trace or options.progress:
        observer = Observer(method, tol, options.callback, options.trace, options.progress)
        run.observer = observer

    began = time.monotonic_ns()
    Fx, limited = np.empty(n), timed_run.set(run) if run.deadline else None
    try:
        started = drive(run, x, Fx, np.empty(method._vectors * n + 4096))
    except (ArithmeticError, ValueError) as error:
        if (point := run.argument[: options.primal or n]).size:
            what = "F and the constraints" if options.primal else "F"
            error.add_note(f"vip.solve was evaluating {what} at x = {brief(point, 17, 100)}")
        raise
    finally:
        if limited:
            timed_run.reset(limited)
        if observer:
            observer.close()
    if not started:
        vector("x0", x)  # names NaN or infinity
        raise ValueError("x0 is too large: its squared length overflows")

    status, residual = run.status, float(run.residual)
    info = dict(zip(method._counted, run.counts)) if method._counted else {}  # noqa: B905
    record = observer.trace() if observer else None
    result = Result(
        x, _STATUSES[status], residual, run.nit, run.nfev, run.nproj, tol, method, info, record, Fx
    )
    result.own_nfev, result.own_nproj = run.own_nfev, run.own_nproj
    result.plan = run.method.memo or ()
    if status == NOT_FINITE and run.strayed:
        result.cause = _STRAYED.format(run.strayed)
    if status == DIVERGED:
        result.cause = getattr(run.python, "cause", "")  # type: ignore[attr-defined]
    if status == STALLED and tol < residual < np.inf:
        result.notes += (accuracy_within_reach(residual, run.noise, run.precision),)
    if run.fades and status == CONVERGED:
        result.notes += (_FADES,)
    if not C._shareable and (status in (CONVERGED, STALLED, NOT_FINITE) or run.nproj > _LONG):
        try_users_functions(C, run, result, began)
    if jacobian and jacobian.why_unused:
        result.notes += (f"jac was not used: {jacobian.why_unused}.",)
    return result


def _new_run(F: Any, C: FeasibleSet, jac: Jacobian | None, n: int, options: Options) -> Run:
    """Join F, C and the method. A compiled F remembers the last such run, for a small problem."""
    affine, method = type(F) is Affine, options.method
    operator = F._routine if affine else function_routine("F", F, n, options.labels)
    memo = operator.memo
    if memo and memo[0] is C and memo[1] is method and memo[2] == n and jac is None:
        return memo[3].copy()  # type: ignore[no-any-return]
    run = Run()
    run.F, run.affine = operator, affine
    if options.judge:
        run.judge, run.primal = options.judge, options.primal
    if C._mixed:
        run.prox = C._bind_prox(n)
    else:
        run.projection, run.step = C._projection(), C._step
    run.method = method._prepare(run, F, C, jac, n)
    if n <= _SMALL and jac is None and C._shareable and method._stateless:
        if affine or is_jitted(F):
            operator.memo = C, method, n, run.copy()  # type: ignore[attr-defined]
    return run

"""Every method hands its iterates to this module, which measures them and ends the run."""

import math

from vip._engine.noise import is_at_noise
from vip._engine.rounding import GENUINE, LOST, judge_residual
from vip._engine.run import Run, charge, evaluate, new_vector, project, step_length
from vip._engine.vectors import copy, dot, fill, norm
from vip._native import Vector, call_python, clock, entry, helper, invoke

# The values of Run.status. From CONVERGED on they follow the order of vip.Status.
RUNNING, CONVERGED, MAX_ITER, DIVERGED, STALLED, NOT_FINITE, STOPPED = range(7)

# Growth of ‖x‖ over the start's: ESCAPED ends a run, and FAR explains another failure.
ESCAPED = 1e50
_FAR = 1e10
_PATIENCE = 200  # iterations without a gain before we ask whether rounding is to blame


@helper
def running(run: Run) -> bool:
    return run.status == RUNNING


@entry
def drive(run: Run, x: Vector, Fx: Vector, memory: Vector) -> bool:
    """Run from x, and leave the last iterate in x and Fx. Return False if x is not finite."""
    if not math.isfinite(dot(x, x)):
        return False
    run.free = memory
    _begin(run, x, Fx)
    if running(run) or (run.wary and run.status == CONVERGED):
        invoke(run.method, run)
    if run.swapped:
        copy(x, run.x)
        copy(Fx, run.Fx)
    return True


@helper
def _begin(run: Run, x: Vector, Fx: Vector) -> None:
    """Start from the projection of x."""
    run.x, run.Fx = x, Fx
    run.z = new_vector(run)
    run.x_next, run.Fx_next = new_vector(run), new_vector(run)
    run.testing = 1
    project(run, x)
    run.start_size = 1.0 + norm(x)
    run.least_residual = math.inf
    if math.isfinite(run.start_size) and math.isfinite(evaluate(run, run.Fx, x)):
        _measure(run)
    else:
        fill(Fx, math.nan)
        run.residual, run.status = math.nan, NOT_FINITE
    run.testing = 0
    report(run)


@helper
def advance(run: Run) -> None:
    """Evaluate F at x_next and move there."""
    size = norm(run.x_next)
    if size > ESCAPED * run.start_size:
        run.status = DIVERGED
    elif math.isfinite(size) and math.isfinite(evaluate(run, run.Fx_next, run.x_next)):
        accept(run)
    else:
        give_up(run, NOT_FINITE)


@helper
def accept(run: Run) -> None:
    """Move to x_next, where F is known to be Fx_next and finite."""
    run.x, run.x_next = run.x_next, run.x
    run.Fx, run.Fx_next = run.Fx_next, run.Fx
    run.nit, run.swapped = run.nit + 1, 1 - run.swapped
    _measure(run)
    if not (run.wary and run.status == CONVERGED):
        report(run)


@helper
def report(run: Run) -> None:
    """Show the iterate to the trace, the progress bar and the callback."""
    if run.silent:
        return
    began = _now(run)
    if run.recorder:
        call_python(run.recorder, run)
    if run.observer:
        call_python(run.observer, run)
    run.free_time += _now(run) - began


@helper
def charge_for_z(run: Run) -> None:
    """Charge a method that takes run.z over from the stopping test, as if it had projected."""
    charge(run, 0, 1)
    run.free_time -= run.z_time


@helper
def give_up(run: Run, status: int) -> None:
    """End the run. Trouble that is met very far from the start is called divergence."""
    run.status = DIVERGED if norm(run.x) > _FAR * run.start_size else status


@helper
def _now(run: Run) -> int:
    return clock() if run.timed else 0


@helper
def _measure(run: Run) -> None:
    """Apply the stopping test, at no cost to the method."""
    run.testing, began = 1, _now(run)
    run.residual = step_length(run, run.z, run.x, run.residual_step, run.Fx)
    run.z_time = _now(run) - began
    _judge(run)
    run.testing = 0
    run.free_time += _now(run) - began


@helper
def _judge(run: Run) -> None:
    if run.residual <= run.tol:
        verdict = judge_residual(run)
        if verdict == GENUINE:
            run.status = CONVERGED
            if run.judge:
                call_python(run.judge, run)
        elif verdict == LOST and not run.tentative:
            give_up(run, STALLED)
    if run.residual < run.least_residual:
        run.least_residual, run.last_gain = run.residual, run.nit
    elif running(run) and run.nit - run.last_gain >= _PATIENCE and not run.tentative:
        run.last_gain = run.nit
        if is_at_noise(run, run.x, run.residual):
            give_up(run, STALLED)
    if running(run) and run.nit >= run.max_iter:
        run.status = MAX_ITER

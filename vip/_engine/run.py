"""The state of one run, and the only ways in which a method reaches F, C and memory.

With a term h in place of C, read P_C(x − step·d) as the prox of step·h there. A projection that has
no step is then onto the domain of h.
"""

import math
import time

import numpy as np

from vip._engine.vectors import copy, distance, fill, shift
from vip._native import (
    Arena,
    Callback,
    Counts,
    Matrix,
    Routine,
    Struct,
    Vector,
    as_matrix,
    call_python,
    check_signals,
    clock,
    helper,
    invoke,
    invoke_for_number,
    lender,
    struct,
    take,
    try_for_number,
)

_SIGNAL_INTERVAL = 50_000_000  # nanoseconds between looks for Ctrl-C


class OutOfTime(BaseException):
    """The time limit has passed. A method's own ``except Exception`` lets this through."""


class OutOfWork(BaseException):
    """The method has asked for more than its budget of values of F and projections."""


@struct
class Run(Arena):
    # Set by the driver.
    F: Routine
    projection: Routine | None
    prox: Routine | None  # takes the place of the projection, if there is a term h
    step: Routine | None  # P_C(x − step·d) in one pass
    method: Routine
    observer: Callback | None
    tol: float
    max_iter: int
    residual_step: float
    affine: int
    primal: int  # how many entries are those of x, if multipliers follow them, or else 0
    judge: Callback | None  # sees each success, and may take it back
    # Set by compare.
    deadline: int  # on the monotonic clock, in nanoseconds, or 0 for none
    max_work: int  # or 0 for no limit
    expire: Callback | None  # raises OutOfTime
    exhaust: Callback | None  # raises OutOfWork
    recorder: Callback | None  # a second observer
    timed: int  # whether to keep free_time
    # Set by the default method.
    wary: int  # the method looks at each success, the start's too, before it is reported
    probing: int  # an error that puts a point outside the domain of F counts as NaN

    x: Vector
    Fx: Vector
    z: Vector  # P_C(x − residual_step·F(x))
    x_next: Vector  # a method builds the next iterate here; afterwards it holds the previous one
    Fx_next: Vector
    residual: float
    nit: int
    nfev: int
    nproj: int
    # The method's own share of those two. The first F(x) is the stopping test's, and each later
    # one is charged in place of the one before. So a method does not pay for the value at its
    # newest iterate, which it has not used yet.
    own_nfev: int
    own_nproj: int
    testing: int  # the stopping test is at work, and its calls are free
    free_time: int  # nanoseconds spent on the stopping test and the observers
    z_time: int  # the part of them that went into z
    status: int
    counts: Counts  # the method's own
    details: Struct  # the method's own, for the trace

    swapped: int  # x and Fx have changed places with their successors
    silent: int  # updates are not reported
    tentative: int  # this iterate is a guess: it may succeed, but not end the run in failure
    start_size: float
    least_residual: float
    last_gain: int
    next_signal_check: int
    spare: Matrix  # for the checks on rounding
    argument: Vector  # where F is being evaluated, and otherwise empty
    # What was found out about F, for the result's message.
    noise: float  # the rounding error of the residual
    precision: float  # the relative rounding error of F
    fades: int
    plateau: int  # the kind of tail, if one was seen behind terms that do not fade
    strayed: float  # how far outside C a method asked for the value of F that ended the run


def set_limits(run: Run, deadline: int = 0, max_work: int = 0) -> None:
    """Cut the run off by `OutOfTime` or `OutOfWork`, which leave its last iterate to be read."""
    run.deadline, run.expire = deadline, _expire
    run.max_work, run.exhaust = max_work, _exhaust


def heed_deadline(run: Run) -> None:
    """Raise `OutOfTime` if it is due. This is for Python code that keeps a run waiting."""
    if 0 < run.deadline < time.monotonic_ns():
        _expire()


def _expire() -> None:
    raise OutOfTime


def _exhaust() -> None:
    raise OutOfWork


@lender
def new_vector(run: Run) -> Vector:
    return take(run, run.x.size)


@lender
def new_matrix(run: Run, rows: int, columns: int) -> Matrix:
    return as_matrix(take(run, rows * columns), rows, columns)  # type: ignore[no-any-return]


@helper
def heed_signals(run: Run) -> None:
    now = clock()
    if 0 < run.deadline < now:
        call_python(run.expire)
    if now > run.next_signal_check:
        if run.next_signal_check:
            check_signals()
        run.next_signal_check = now + _SIGNAL_INTERVAL


@helper
def charge(run: Run, values: int, projections: int) -> None:
    """Count one call as the method's own, unless the stopping test makes it."""
    if run.testing:
        return
    if 0 < run.max_work <= run.own_nfev + run.own_nproj:
        call_python(run.exhaust)
    run.own_nfev += values
    run.own_nproj += projections


@helper
def _count_projection(run: Run) -> None:
    if run.deadline and not run.testing:  # an iterate always gets its residual
        heed_signals(run)
    charge(run, 0, 1)
    run.nproj += 1


@helper
def evaluate(run: Run, out: Vector, x: Vector) -> float:
    """Set out = F(x). Return ‖out‖², which is finite only if every entry is."""
    heed_signals(run)
    charge(run, 1, 0)
    run.nfev += 1
    run.argument = x
    square: float = (
        try_for_number(run.F, x, out) if run.probing else invoke_for_number(run.F, x, out)
    )
    if run.probing and math.isnan(square):
        fill(out, math.nan)
    run.argument = x[:0]
    return square


@helper
def project(run: Run, v: Vector) -> None:
    """Replace a finite v by P_C(v)."""
    prox(run, v, 0.0)


@helper
def prox(run: Run, v: Vector, step: float) -> None:
    """Replace a finite v by the prox of step·h, which for a set is P_C(v) whatever the step."""
    _count_projection(run)
    if run.prox:
        invoke(run.prox, v, step)
    else:
        invoke(run.projection, v)


@helper
def project_step(run: Run, out: Vector, x: Vector, step: float, d: Vector) -> bool:
    """Set out = P_C(x − step·d). On overflow return False, and leave the point unprojected."""
    if run.step and math.isfinite(invoke_for_number(run.step, out, x, step, d)):
        _count_projection(run)
        return True
    if not math.isfinite(shift(out, x, -step, d)):
        return False
    prox(run, out, step)
    return True


@helper
def step_length(run: Run, out: Vector, x: Vector, step: float, d: Vector) -> float:
    """Set out = P_C(x − step·d) and return ‖out − x‖, or ∞ on overflow."""
    square = invoke_for_number(run.step, out, x, step, d) if run.step else math.nan
    if math.isfinite(square):
        _count_projection(run)
        return np.sqrt(square)
    return distance(x, out) if project_step(run, out, x, step, d) else math.inf


@helper
def prox_into(run: Run, out: Vector, v: Vector, step: float) -> None:
    """Like ``prox``, but leave v as it is."""
    if run.prox:
        copy(out, v)
        prox(run, out, step)
    else:
        project_step(run, out, v, 0.0, v)

"""Put into a result what the trial of the user's projection or prox has found."""

import time

import numpy as np

from vip._engine.run import Run
from vip._engine.stopping import NOT_FINITE
from vip._result import Result, Status
from vip.sets._base import HOW_TO_INTERSECT, FeasibleSet
from vip.sets._trial import try_out

_PATIENCE = 5.0  # the seconds by which one call may outlast the whole run
_NO_PROJECTION = (
    "The function of the ConvexSet is not the projection onto a convex set: at a trial point it is "
    "off by about {:.2g} or more. If it iterates, it may need more iterations. "
    f"{HOW_TO_INTERSECT}. Soft thresholding and its kin go in vip.Prox."
)
_NO_PROX = (
    "A function in C is not the prox of a convex function: at a trial point it is off by about "
    "{:.2g} or more. If it iterates, it may need more iterations. Check that it multiplies h by "
    "the step. One prox after another is seldom the prox of the sum."
)
_INEXACT = (
    "If a function in C iterates, its own error may keep the residual above tol. Make it more "
    "accurate, or raise tol."
)
_OVERDUE = (
    "A function in C did not return from a trial point, so it is not checked. If it iterates, give "
    "its loop a limit, or else pass check=False. A jitted one is left running in the background."
)
_NO_TINY_STEP = (
    "The prox is not finite at x0. It gets a tiny step there, to find a point where h is finite, "
    "so it must not fail or overflow as the step tends to 0."
)


def try_users_functions(C: FeasibleSet, run: Run, result: Result, run_began: int) -> None:
    """Say so if a projection or a prox is none. This is a part of the stopping test, so free."""
    if C._mixed and run.nit == 0 and not np.isfinite(result.x).all():
        result.cause = _NO_TINY_STEP
    if run.status == NOT_FINITE or not C._users_parts(result.x.size):
        return
    began = time.monotonic_ns()
    patience = _PATIENCE + (began - run_began) / 1e9
    found = try_out(C, result.x, np.asarray(result.fun), run.residual_step, result.tol, patience)
    result.nproj += found.calls
    if found.overdue:
        result.notes += (_OVERDUE,)
    if found.error:
        result.notes += ((_NO_PROX if found.mixed else _NO_PROJECTION).format(found.error),)
    elif result.status in (Status.MAX_ITER, Status.STALLED) and result.residual > result.tol:
        result.notes += (_INEXACT,)  # the trial excuses a slight error
    if found.refutes and result.success:
        result.status = Status.STALLED
        result.cause = "The residual is at most tol, but it cannot be trusted."
    run.free_time += time.monotonic_ns() - began

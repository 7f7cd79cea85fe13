"""The extragradient steps that carry the guarantee, and the end of a run that fails."""

import math

from vip._engine.run import Run, evaluate, new_vector
from vip._engine.stopping import NOT_FINITE, RUNNING, STALLED, accept, give_up, running
from vip._engine.vectors import copy, norm
from vip._native import Vector, allocator, helper, struct
from vip.methods._step_size import StepSize, new_step_size
from vip.methods.auto._search import FALLBACK, Search, has_room, stride
from vip.methods.extragradient import extragradient_step

_NU = 0.9


@struct
class Fallback:
    x: Vector
    residual: float
    step: StepSize
    best: Vector  # the best base so far
    best_residual: float


_allocate = allocator(Fallback)


@helper
def new_fallback(run: Run) -> Fallback:
    fallback = _allocate(run)
    fallback.x, fallback.best = new_vector(run), new_vector(run)
    copy(fallback.x, run.x)
    fallback.residual, fallback.best_residual = run.residual, math.inf
    fallback.step = step = new_step_size(run)
    if not run.affine:
        step.next = min(step.next, stride(run.x) / norm(run.Fx))
    return fallback


@helper
def fall_back(run: Run, fallback: Fallback, search: Search, steps: float) -> None:
    """Go on with the extragradient method from where it paused."""
    while has_room(run) and steps > 0:
        _step(run, fallback, search)
        steps -= 1


@helper
def keep_if_best(fallback: Fallback, x: Vector, residual: float) -> None:
    if residual < fallback.best_residual:
        copy(fallback.best, x)
        fallback.best_residual = residual


@helper
def finish(run: Run, fallback: Fallback, search: Search) -> None:
    """Spend the last update so that a run that fails does not end on a wild guess."""
    if running(run) and fallback.best_residual < fallback.residual:
        return_to(run, search, fallback.best)
    elif running(run):
        _step(run, fallback, search)


@helper
def _step(run: Run, fallback: Fallback, search: Search) -> None:
    x, Fx, y, Fy = fallback.x, run.Fx, search.u, search.g  # the search is idle, and lends memory
    if search.kind != FALLBACK:
        Fx = search.g_next
        evaluate(run, Fx, x)
    outcome = extragradient_step(run, fallback.step, x, Fx, y, Fy, _NU)
    if outcome == RUNNING:
        _count_and_accept(run, search)
        copy(x, run.x)
        fallback.residual = run.residual
        return
    good = fallback.residual if outcome == STALLED else run.tol
    if fallback.best_residual < good:
        return_to(run, search, fallback.best)
    elif search.kind != FALLBACK:
        return_to(run, search, x)
    if running(run):
        give_up(run, outcome)


@helper
def return_to(run: Run, search: Search, x: Vector) -> None:
    copy(run.x_next, x)
    if math.isfinite(evaluate(run, run.Fx_next, x)):
        _count_and_accept(run, search)
    else:  # F keeps state, and has gone bad since it was here
        run.status = NOT_FINITE


@helper
def _count_and_accept(run: Run, search: Search) -> None:
    search.kind = FALLBACK
    run.counts[FALLBACK] += 1
    accept(run)

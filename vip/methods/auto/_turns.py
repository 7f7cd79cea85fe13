"""Run the plan: a round makes an attempt with each step that is due, and then falls back.

The fallback is the plain extragradient method from x⁰. It pauses for the attempts and takes
nothing from them, so it converges for continuous pseudomonotone F that has a solution, if it gets
steps without end. It does, unless one attempt goes on for ever. But an attempt goes on only while
it keeps halving its merit, and then the residual tends to 0 as well.

Attempts set out from the base, the best point that they have found. After a round with no gain
they start afresh, from where the fallback stands.
"""

import math

import numpy as np

from vip._engine.noise import is_at_noise
from vip._engine.run import Run
from vip._engine.stopping import CONVERGED, RUNNING, STALLED, STOPPED, running
from vip._engine.vectors import copy, norm
from vip._native import Vector, allocator, helper, struct, take
from vip.methods.auto._anderson import History, allocate_history, anderson
from vip.methods.auto._fallback import Fallback, fall_back, finish, keep_if_best, new_fallback
from vip.methods.auto._leapfrog import TURNING, Mean, allocate_mean, leapfrog
from vip.methods.auto._model import FAR, model_steps
from vip.methods.auto._momentum import momentum
from vip.methods.auto._newton import damped_newton, full_newton, smoothed_newton
from vip.methods.auto._search import (
    ANDERSON,
    DAMPED,
    FALLBACK,
    LEAPFROG,
    MOMENTUM,
    NEWTON,
    POLISH,
    SMOOTHED,
    Search,
    has_room,
    new_search,
    set_base,
)
from vip.methods.auto._signs import follow_signs
from vip.methods.auto._system import Plan, System, allocate_system

_FALLBACK_STEPS = 12  # in the first round


@struct
class Work:
    fallback: Fallback
    search: Search
    past: History
    mean: Mean
    system: System
    effort: float  # it doubles in each round
    due: Vector  # for each step, what must have been spent before its next attempt
    spent: float  # on dear steps, beside the values of F
    hurried: int  # the run is about to end, so no step waits


_allocate = allocator(Work)


@helper
def new_work(run: Run, plan: Plan) -> Work:
    work = _allocate(run)
    work.fallback = fallback = new_fallback(run)
    work.search, work.effort = new_search(run, fallback.x), 1.0
    work.search.tau, work.search.propose = fallback.step.next, plan.propose
    work.past, work.mean = allocate_history(run), allocate_mean(run)
    work.system, work.due = allocate_system(run), take(run, plan.waits.size)
    work.system.plan = plan
    copy(work.due, plan.waits)
    return work


@helper
def take_turns(run: Run, work: Work) -> None:
    fallback, search, waiting = work.fallback, work.search, 0
    while has_room(run):
        record, best_before = search.record, fallback.best_residual
        waiting = _attempt_each(run, work, waiting if _is_ready(run, work, waiting) else 0)
        if not running(run):
            return
        keep_if_best(fallback, search.base, search.base_residual)

        room = run.max_iter // 2 - run.nit if waiting else run.max_iter
        fall_back(run, fallback, search, min(_FALLBACK_STEPS * work.effort, room))
        search.tau, work.effort = fallback.step.next, 2 * work.effort
        if running(run) and _is_stuck_in_noise(run, fallback, best_before):
            if not waiting:
                break
            work.hurried = 1
        if waiting and run.status != CONVERGED and run.status != STOPPED and not running(run):
            run.status, work.hurried = RUNNING if run.nit + 1 < run.max_iter else run.status, 1
        if search.record == record:
            start_afresh(run, work)
    finish(run, fallback, search)
    if running(run):
        run.status = STALLED


@helper
def _attempt_each(run: Run, work: Work, first: int) -> int:
    """Go down the plan. Stop at a step that still waits for its first attempt, and return it."""
    plan, search = work.system.plan, work.search
    search.downhill_only = not run.affine and _may_be_pseudomonotone(run, work.fallback)
    half = run.max_iter // 2  # the rest is kept for the steps that wait
    for k in range(first, plan.kinds.size):
        if plan.kinds[k] == FALLBACK or not has_room(run):
            break
        if _is_ready(run, work, k):
            search.until = half if run.nit < half and _is_waiting(work, k + 1) else run.max_iter
            once = _attempt(run, work, k)
            work.due[k] = math.inf if once else _spent(run, work) + plan.waits[k]
        elif work.due[k] == plan.waits[k]:
            return k
    return 0


@helper
def _is_ready(run: Run, work: Work, k: int) -> bool:
    hurried = work.hurried != 0 or run.nit >= run.max_iter // 2
    return work.due[k] <= _spent(run, work) or (
        hurried and work.due[k] == work.system.plan.waits[k]
    )


@helper
def _attempt(run: Run, work: Work, k: int) -> bool:
    """Make an attempt with step k. Return True if another would find nothing new."""
    search, system, plan = work.search, work.system, work.system.plan
    kind, patience, solves = plan.kinds[k], plan.patiences[k] * work.effort, system.solves
    if kind == LEAPFROG:
        if abs(work.fallback.step.cosine) < TURNING:
            leapfrog(run, search, work.mean, 50 * work.effort)
    elif kind == ANDERSON:
        anderson(run, search, work.past, patience)
    elif kind == MOMENTUM:
        momentum(run, search, work.past, patience)
    elif kind == NEWTON:
        full_newton(run, search, system)
    elif kind == DAMPED:
        damped_newton(run, search, system, 30 * np.sqrt(work.effort))
    elif kind == SMOOTHED:
        smoothed_newton(run, search, system, 30 * np.sqrt(work.effort))
    else:
        model_steps(run, search, kind)
        work.spent += plan.costs[k]
        return run.affine != 0
    work.spent += plan.costs[k] if system.solves > solves else 0.0
    return False


@helper
def _is_waiting(work: Work, first: int) -> bool:
    plan = work.system.plan
    for k in range(first, plan.kinds.size):
        if plan.kinds[k] != POLISH and 0.0 < work.due[k] == plan.waits[k]:
            return True
    return False


@helper
def _spent(run: Run, work: Work) -> float:
    return run.nfev + run.counts[ANDERSON] + work.spent  # its history costs as much again


@helper
def is_due(run: Run, work: Work, kind: int) -> bool:
    plan = work.system.plan
    for k in range(plan.kinds.size):
        if plan.kinds[k] == kind:
            return plan.waits[k] <= _spent(run, work)
    return False


@helper
def _may_be_pseudomonotone(run: Run, fallback: Fallback) -> bool:
    """Give up that hope once the fallback has run long or far. Then a solution may lie uphill."""
    count = run.counts[FALLBACK]
    return count == 0 or (count < 500 and norm(fallback.x) < FAR * run.start_size)


@helper
def start_afresh(run: Run, work: Work) -> None:
    """Move the base to where the fallback stands, and from there to where the signs of F lead."""
    fallback, search, tol = work.fallback, work.search, run.tol
    set_base(search, fallback.x, fallback.residual, math.inf)
    if not run.affine and has_room(run):
        search.tau, run.tol = fallback.step.next, -1.0 if run.fades else tol
        follow_signs(run, search, work.effort)
        run.tol = tol
        set_base(search, run.x, run.residual, math.inf)


@helper
def _is_stuck_in_noise(run: Run, fallback: Fallback, best_before: float) -> bool:
    best = fallback.best_residual
    return best > best_before / 2 and is_at_noise(run, fallback.best, best)

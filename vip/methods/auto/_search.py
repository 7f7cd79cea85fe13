"""The normal map g(u) = τF(x) + u − x with x = P_C(u), of Robinson (1992).

Where g(u) = 0, x solves the problem. So a fast step may go to any u at all, and F is still
evaluated only in C. The merit of a point is ‖g‖/τ. Since u − x is normal to C at x, the residual
with any step s is at most s times the merit. With a term h, x is the prox of τh at u.
"""

import math

import numpy as np

from vip._engine.run import Run, evaluate, new_vector, prox_into
from vip._engine.stopping import accept, running
from vip._engine.vectors import between, copy, dot_gap, gap, norm, scale, shift
from vip._native import Callback, Vector, allocator, helper, reduction, struct

KINDS = (
    *("newton", "anderson", "momentum", "fallback", "model", "leapfrog", "sign"),
    *("damped", "smoothed", "polish", "program", "sweep", "multigrid"),
)
NEWTON, ANDERSON, MOMENTUM, FALLBACK, MODEL, LEAPFROG, SIGN = range(7)
DAMPED, SMOOTHED, POLISH, PROGRAM = range(7, 11)

STRIDE = 10.0  # a step is at most this many times the size of the point
_MOST_RETREATS = 30


@struct
class Search:
    kind: int
    tau: float
    u: Vector  # run.x = P_C(u)
    g: Vector
    g_norm: float
    u_next: Vector  # the trial point; after a move, the previous point
    g_next: Vector
    g_next_norm: float
    downhill_only: int
    polishing: int
    absurd: int  # the answer that is being polished is too far away to keep
    # The trial step, or after a move the latest one.
    stiffness: float  # τ‖ΔF‖/‖Δx‖
    overshoot: float  # ⟨g, Δx⟩ where it ends
    cosine: float  # of the angle between ΔF and Δx

    propose: Callback  # gives model steps
    start: Vector  # a point that has not strayed: where the fallback stands
    base: Vector  # where attempts set out from
    base_residual: float
    record: float  # the base's merit, or ∞ after a fresh start

    least: float  # the merit at this attempt's latest halving
    until: int  # the iteration at which the attempt must end
    idle: int  # steps since then


_allocate = allocator(Search)


@helper
def new_search(run: Run, start: Vector) -> Search:
    search = _allocate(run)
    search.u, search.g = new_vector(run), new_vector(run)
    search.u_next, search.g_next = new_vector(run), new_vector(run)
    search.start, search.base = start, new_vector(run)
    set_base(search, run.x, run.residual, math.inf)
    run.details = search
    return search


@helper
def set_base(search: Search, x: Vector, residual: float, merit: float) -> None:
    copy(search.base, x)
    search.base_residual, search.record = residual, merit


@helper
def stride(x: Vector) -> float:
    """Return how far from x a step may go. Farther off F might overflow, or fade."""
    return STRIDE * (np.sqrt(x.size) + norm(x))


@helper
def has_room(run: Run) -> bool:
    """Tell whether the run goes on, with more than its last update left."""
    return running(run) and run.nit + 1 < run.max_iter


@helper
def searching(run: Run, search: Search, patience: float) -> bool:
    return has_room(run) and search.idle < patience and run.nit < search.until


@helper
def begin(search: Search, kind: int) -> None:
    search.kind, search.least, search.idle = POLISH if search.polishing else kind, math.inf, 0


@helper
def set_out(run: Run, search: Search, kind: int) -> bool:
    """Begin an attempt with a plain projection step from the base."""
    if not has_room(run):
        return False
    begin(search, kind)
    F_base = run.Fx
    if run.nit:
        F_base = search.g
        evaluate(run, F_base, search.base)
    if run.fades and kind == SIGN:  # a step longer than 1 might leap over the solution
        search.tau = min(search.tau, 1 / norm(F_base))
    for _ in range(_MOST_RETREATS):
        if visit(run, search, search.base, -search.tau, F_base):
            move(run, search)
            return True
        search.tau /= 4
    return False


@helper
def try_step(run: Run, search: Search, length: float, direction: Vector) -> bool:
    """Evaluate the normal map at u + length·direction. Return whether we may move there."""
    if not visit(run, search, search.u, length, direction):
        return False
    if not search.downhill_only:
        return True
    # F may flatten far from the solution, as x/(1 + x²) does, and lure a fast step outwards.
    x, x_next = run.x, run.x_next
    uphill = dot_gap(search.g, x_next, x) > 0.0
    return not (uphill and dot_gap(run.Fx_next, x_next, x) < dot_gap(run.Fx, x_next, x))


@helper
def longest_step(search: Search, direction: Vector) -> float:
    return min(1.0, stride(search.u) / norm(direction))


@helper
def move(run: Run, search: Search) -> None:
    """Make the trial point the next iterate. If it halves the record, it becomes the base."""
    search.u, search.u_next = search.u_next, search.u
    search.g, search.g_next = search.g_next, search.g
    search.g_norm = search.g_next_norm
    run.counts[search.kind] += 1
    run.tentative = 1
    accept(run)
    run.tentative = 0

    merit = search.g_norm / search.tau
    if merit < search.record / 2 and running(run):
        set_base(search, run.x, run.residual, merit)
    search.idle += 1
    if merit < search.least / 2:
        search.least, search.idle = merit, 0


@helper
def shorten_if_stiff(run: Run, search: Search, limit: float) -> bool:
    """Cut τ to ‖Δx‖/‖ΔF‖ of the latest move, if it is over ``limit`` times that."""
    stiffness = search.stiffness
    if not limit < stiffness < math.inf:
        return False
    # Shrinking u − x along with τ leaves x and its merit as they are.
    between(search.u, search.u, run.x, 1 - 1 / stiffness)
    scale(search.g, 1 / stiffness)
    search.tau, search.g_norm = search.tau / stiffness, search.g_norm / stiffness
    return True


@helper
def visit(run: Run, search: Search, start: Vector, length: float, direction: Vector) -> bool:
    """Like ``try_step``, from any start."""
    u, x, Fx = search.u_next, run.x_next, run.Fx_next
    if not math.isfinite(shift(u, start, length, direction)):
        return False
    prox_into(run, x, u, search.tau)
    if not math.isfinite(evaluate(run, Fx, x)):
        return False
    _assess(run, search)
    return math.isfinite(search.g_next_norm)


@reduction
def _assess(run: Run, search: Search) -> None:
    """Find g at the trial point, and in the same pass all that the methods ask about the step."""
    u, x, Fx, g, tau = search.u_next, run.x_next, run.Fx_next, search.g_next, search.tau
    x_before, F_before = run.x, run.Fx
    g_squared = dx_squared = dF_squared = rise = work = 0.0
    for i in range(g.size):
        g[i] = value = tau * Fx[i] + gap(u[i], x[i])
        dx, dF = gap(x[i], x_before[i]), gap(Fx[i], F_before[i])
        g_squared += value * value
        dx_squared += dx * dx
        dF_squared += dF * dF
        rise += value * dx
        work += dF * dx
    search.g_next_norm, search.overshoot = np.sqrt(g_squared), rise
    search.cosine = work / (np.sqrt(dF_squared) * np.sqrt(dx_squared))
    search.stiffness = tau * np.sqrt(dF_squared / dx_squared)

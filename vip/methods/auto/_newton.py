"""Semismooth Newton steps on the normal map, after Qi and Sun (1993), Math. Program. 58, 353–367.

Full steps are the quickest. Damped steps follow the proximal point method of Rockafellar
(1976): they solve G(u) = g(u) + μ(x − c) = 0 roughly, move the centre c there and lower μ. For a
monotone F that equation has one solution and a regular Jacobian, even where g has neither.
Smoothed steps round off the kinks of the projection, and then sharpen them step by step.
"""

import math

import numpy as np

from vip._engine.run import Run, evaluate
from vip._engine.vectors import copy, distance, gap, norm
from vip._native import Vector, helper, reduction
from vip.methods.auto._search import (
    DAMPED,
    NEWTON,
    SMOOTHED,
    Search,
    longest_step,
    move,
    searching,
    set_out,
    try_step,
    visit,
)
from vip.methods.auto._system import System, differentiate, reserve_system, solve_system

_FULL_PATIENCE = 5.0
# A full step this many times as long as g is not to be trusted, and a polish trusts less.
_SINGULAR, _REFINING = 1e7, 1e5
_FIRST_MU, _LEAST_MU, _MOST_MU = 0.1, 1e-10, 1e3
_ROUGHLY = 1.5  # a centre moves once ‖G‖ ≤ this·μ‖x − c‖
_STEPS_A_CENTRE = 6
_MOST_HALVINGS = 8
_LONGEST = 100.0  # times the τ of the other steps
_ON_PATH, _SHARPER = 0.8, 0.3  # once the entries of G are this share of the width, it is cut so


@helper
def full_newton(run: Run, search: Search, system: System) -> None:
    """Take full steps from the base. The merit may rise for a few of them."""
    if not set_out(run, search, NEWTON):
        return
    reserve_system(run, system)
    # The Woodbury formula needs a regular A, and a polish the shortest step that will do.
    mu, step = _LEAST_MU if system.plan.rank or search.polishing else 0.0, system.sides[0]
    while searching(run, search, _FULL_PATIENCE):
        if not _find_step(run, search, system, mu, run.x):
            return
        if norm(step) > (_REFINING if search.polishing else _SINGULAR) * search.g_norm:
            return
        if not try_step(run, search, _length(run, search, step), step):
            return
        move(run, search)


@helper
def damped_newton(run: Run, search: Search, system: System, patience: float) -> None:
    """Take damped steps from the base, until ``patience`` in a row fail to halve the merit."""
    if not set_out(run, search, DAMPED):
        return
    reserve_system(run, system)
    mu, steps, centre = _FIRST_MU, 0, system.centre
    copy(centre, run.x)
    while searching(run, search, patience) and mu < _MOST_MU:
        error = _damped_step(run, search, system, mu, centre)
        steps += 1
        if error <= _ROUGHLY * mu * distance(run.x, centre):
            copy(centre, run.x)
            mu, steps = max(0.3 * mu, _LEAST_MU), 0
        elif error == math.inf or steps == _STEPS_A_CENTRE:
            mu, steps = 4 * mu, 0


@helper
def _damped_step(run: Run, search: Search, system: System, mu: float, centre: Vector) -> float:
    """Move by a step that lowers ‖G‖, and return the new ‖G‖. With no such step, return ∞."""
    if not _find_step(run, search, system, mu, centre):
        return math.inf
    step = system.sides[0]
    before, length = _size_of_G(search.g, mu, run.x, centre), _length(run, search, step)
    for _ in range(_MOST_HALVINGS):
        if try_step(run, search, length, step):
            after = _size_of_G(search.g_next, mu, run.x_next, centre)
            if after < (1 - 1e-4 * length) * before:
                move(run, search)
                return after
        length /= 2
    return math.inf


@helper
def smoothed_newton(run: Run, search: Search, system: System, patience: float) -> None:
    """Take steps that lower G(u) = τF(x) + u − x, where x is a smoothed projection of u."""
    tau = search.tau  # one width smooths both x and τF, so bring them closer in size
    balanced = np.sqrt(tau * norm(search.base) / np.sqrt(evaluate(run, search.g, search.base)))
    search.tau = min(balanced, _LONGEST * tau) if balanced > tau else tau
    if set_out(run, search, SMOOTHED):
        _sharpen(run, search, system, patience)
    search.tau, system.width = tau, 0.0


@helper
def _sharpen(run: Run, search: Search, system: System, patience: float) -> None:
    """Follow the path of the roots of G, as the width of the smoothing falls to 0."""
    reserve_system(run, system)
    step, root = system.sides[0], np.sqrt(run.x.size)
    width = reached = norm(search.u) / root
    search.least = math.inf  # the path first leads away from the base
    while searching(run, search, patience):
        _describe(search, system, _LEAST_MU)
        system.width = width
        before = _smoothed_map(run, search, system, search.u, run.x, step)
        system.width = reached  # the derivative on the path foresees its course
        if not (math.isfinite(before) and solve_system(run, system)):
            return
        length, after, system.width = _length(run, search, step), math.inf, width
        system.diagonal = run.z  # g_next is in use, and z is spent
        for _ in range(2 * _MOST_HALVINGS):
            if visit(run, search, search.u, length, step):
                after = _smoothed_map(run, search, system, search.u_next, run.x_next, system.centre)
            if after < (1 - 1e-4 * length) * before:
                move(run, search)
                break
            length /= 2
        else:
            if reached == width:
                return
        reached = width
        if after < min(before, _ON_PATH * width * root):
            width *= _SHARPER


@helper
def _smoothed_map(
    run: Run, search: Search, system: System, u: Vector, x: Vector, out: Vector
) -> float:
    """Set out = −G(u), given the projection x of u, and return its length."""
    differentiate(system, u, x)
    evaluate(run, out, system.smoothed)
    for i in range(out.size):
        out[i] = gap(system.smoothed[i], u[i]) - search.tau * out[i]
    return norm(out)


@helper
def _describe(search: Search, system: System, mu: float) -> None:
    system.tau, system.mu, system.u = search.tau, mu, search.u
    system.diagonal = search.g_next  # idle until the trial


@helper
def _length(run: Run, search: Search, step: Vector) -> float:
    return 1.0 if run.affine else longest_step(search, step)


@helper
def _find_step(run: Run, search: Search, system: System, mu: float, centre: Vector) -> bool:
    """Solve G′(u)Δ = −G(u), and leave Δ in system.sides[0]."""
    _describe(search, system, mu)
    b, g, x = system.sides[0], search.g, run.x
    for i in range(b.size):
        b[i] = -g[i] - mu * (x[i] - centre[i])
    return solve_system(run, system)


@reduction
def _size_of_G(g: Vector, mu: float, x: Vector, centre: Vector) -> float:
    total = 0.0
    for i in range(g.size):
        value = g[i] + mu * gap(x[i], centre[i])
        total += value * value
    return np.sqrt(total)

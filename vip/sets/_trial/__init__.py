"""Try the user's projection or prox, and judge whether the answer can be trusted.

A `Survey` of a few points, or a `scatter` of more, may show that some image is off. That image may
be one that the answer does not rest on: an iterative projection is often exact near the set and
poor far away. So the answer on a set is refuted only by a better point, which `Rivals` looks for.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._engine.waiting import in_background
from vip._native import Vector
from vip.sets._base import FeasibleSet
from vip.sets._trial.rivals import Rivals
from vip.sets._trial.scatter import scatter
from vip.sets._trial.survey import CLEAR, SHARE, Survey
from vip.sets._trial.twist import Patch
from vip.sets._trial.watchdog import Overdue, Watchdog
from vip.sets._users import UsersSet

_LENGTH = 1e-4  # an answer stands if it is right to this length, and to SHARE of the set
_LEFT_RUNNING: dict[Any, Watchdog] = {}  # a jitted function that holds a core must not get another


class Findings(NamedTuple):
    calls: int
    error: float  # a length by which some image is off, if it is more than may be excused
    refutes: bool  # the residual at x cannot be trusted
    mixed: bool  # the function with that error is a prox
    overdue: bool  # a call did not return, and that ended the trial of its function


def try_out(
    C: FeasibleSet, x: Vector, Fx: Vector, step: float, tol: float, patience: float
) -> Findings:
    """Try each of the user's functions in C round x. The calls count as those of a product do."""
    found = [
        _try_in_time(part, x[a:b], step * Fx[a:b], step, tol, patience)
        for part, a, b in C._users_parts(x.size)
    ]
    worst = max(found, key=lambda each: (each.refutes, each.error))
    calls, overdue = max(each.calls for each in found), any(each.overdue for each in found)
    return worst._replace(calls=calls, overdue=overdue)


def _try_in_time(
    part: UsersSet, x: Vector, push: Vector, step: float, tol: float, patience: float
) -> Findings:
    if part._jitted and (last := _LEFT_RUNNING.get(part._function)) and last.is_in_a_call:
        return Findings(0, 0.0, False, part._mixed, overdue=True)
    watchdog = Watchdog(patience)
    survey = Survey(part, x, push, step, tol, watchdog)
    trial = partial(_try_one, survey)
    try:  # compiled code cannot be interrupted, but it can be left behind
        error, refutes = watchdog.run(partial(in_background, trial) if part._jitted else trial)
    except Overdue:
        return Findings(survey.calls, survey.error, False, part._mixed, overdue=True)
    finally:  # Ctrl-C leaves it behind too
        if part._jitted and watchdog.is_in_a_call:
            _LEFT_RUNNING[part._function] = watchdog
    return Findings(survey.calls, error, refutes, part._mixed, overdue=False)


def _try_one(survey: Survey) -> tuple[float, bool]:
    with np.errstate(all="ignore"):
        survey.look_at_each_size()
        error, refutes = _judge(survey) if survey.samples else (0.0, False)
        # The trial itself may have spoilt a warm start, and then no image after p is evidence.
        refutes = refutes and survey.is_repeatable(_margin(survey, survey.widest))
        survey.image(survey.v)  # a function with a memory is left at the answer
    return error, refutes


def _judge(survey: Survey) -> tuple[float, bool]:
    """Return the greatest clear error, and whether p is shown to be off by too much."""
    v, margin, twist = survey.v, _margin(survey, survey.widest), 0.0
    rivals = Rivals(survey.image, survey.p, v - survey.p, margin, survey.widest)
    scatter(survey)
    scouts = rivals.scout(survey.seen)
    if survey.mixed:  # a prox may have no rival to show, so the survey's error at p counts
        # The domain of h is seldom bounded, so x stands in for its size.
        own_margin = _margin(survey, min(survey.widest, float(norm(survey.x))))
        error = survey.error_at_p
        # A prox has no other test, so an error is excused only if it is slight beside its images.
        excused = error <= survey.widest / 10 and _is_poor_only_at_edge(survey, error, own_margin)
        if survey.error and error > own_margin and not excused:
            return survey.error, True
        patch = Patch(survey.image, v, survey.p, survey.rounding(v))
        twist = patch.error_along_the_normal(float(norm(v - survey.p)), margin)
        if twist > margin:
            return max(survey.error, twist), True
        if not survey.error:  # a light h has a short normal, and twists only over a longer way
            noise = CLEAR * survey.noise(v)
            survey.record(patch.error_along_the_normal(survey.samples[0].size, noise), noise)
    lead, refutes = _challenge(survey, rivals, scouts)
    if survey.takes_a_step and not survey.mixed:
        survey.look_for_a_jump()
    at_p = max(twist, lead)
    is_clear = at_p > min(margin, CLEAR * survey.noise(v))
    return max(survey.error, at_p if is_clear else 0.0), refutes


def _challenge(survey: Survey, rivals: Rivals, scouts: list[Vector]) -> tuple[float, bool]:
    """Return the best lead of a rival, and whether p is refuted."""
    margin, rounding = rivals.margin, survey.rounding(survey.v)
    if not (survey.error or any(rivals.seems_to_lead(u, rounding) for u in scouts)):
        return 0.0, False  # the search is dear, so it waits for a sign of a fault
    move = rivals.move_of_p()
    if move > margin and (survey.mixed or not _is_poor_only_at_edge(survey, move, margin)):
        # Either h is not least at p, which is no fault, or p is outside the set.
        return 0.0, survey.error > 0 and not survey.mixed
    return rivals.search(survey.seen + scouts)


def _is_poor_only_at_edge(survey: Survey, error: float, margin: float) -> bool:
    """Tell whether an error at p is slight, and a long normal gives p again.

    An interior-point solver has such an error where the normal is short, as at p itself.
    """
    is_slight = error <= SHARE * (1 + norm(survey.p))
    return bool(is_slight and survey.error_if_longest <= margin)  # a failed call excuses nothing


def _margin(survey: Survey, size: float) -> float:
    """x is within tol of p, so p must be off by twice tol to show a residual above it."""
    return float(2 * survey.noise(survey.v) + CLEAR * min(_LENGTH, SHARE * size))

"""Try the user's projection or prox, and judge whether the answer can be trusted.

A `Survey` of a few points may show that some image is off. That image may be one that the answer
does not rest on: an iterative projection is often exact near the set and poor far away. So the
answer on a set is refuted only by a better point, which `Rivals` looks for. That search, and the
twist of a prox, also find faults that are too smooth for the survey.
"""

from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._native import Vector
from vip.sets._base import FeasibleSet
from vip.sets._trial.rivals import Rivals
from vip.sets._trial.survey import CLEAR, SHARE, Survey
from vip.sets._trial.twist import error_by_twist

_LENGTH = 1e-4  # an answer stands if it is right to this length, and to SHARE of the set


class Findings(NamedTuple):
    calls: int
    error: float = 0.0  # a length by which some image is off, if it is more than may be excused
    refutes: bool = False  # the residual at x cannot be trusted
    mixed: bool = False  # the function with that error is a prox


def try_out(C: FeasibleSet, x: Vector, Fx: Vector, step: float, tol: float) -> Findings:
    """Try each of the user's functions in C round x. The calls count as those of a product do."""
    with np.errstate(all="ignore"):
        found = [
            _try_one(Survey(part, x[a:b], step * Fx[a:b], step, tol))
            for part, a, b in C._users_parts(x.size)
        ]
    worst = max(found, key=lambda each: (each.refutes, each.error))
    return worst._replace(calls=max(each.calls for each in found))


def _try_one(survey: Survey) -> Findings:
    survey.look_at_each_size()
    error, refutes = _judge(survey) if survey.samples else (0.0, False)
    # The trial itself may have spoilt a warm start, and then no image after p is evidence.
    refutes = refutes and survey.is_repeatable(_margin(survey, survey.widest))
    survey.image(survey.v)  # a function with a memory is left at the answer
    return Findings(survey.calls, error, refutes, survey.part._mixed)


def _judge(survey: Survey) -> tuple[float, bool]:
    """Return the greatest clear error, and whether p is shown to be off by too much."""
    v, margin, twist = survey.v, _margin(survey, survey.widest), 0.0
    rivals = Rivals(survey.image, survey.p, v - survey.p, margin, survey.widest)
    scouts = rivals.scout(survey.seen)
    survey.compare_all()
    if survey.mixed:  # a prox may have no rival to show, so the survey's error at p counts
        # The domain of h is seldom bounded, so x stands in for its size.
        own_margin = _margin(survey, min(survey.widest, float(norm(survey.x))))
        error = survey.error_at_p
        # A prox has no other test, so an error is excused only if it is slight beside its images.
        excused = error <= survey.widest / 10 and _is_poor_only_at_edge(survey, error, own_margin)
        if survey.error and error > own_margin and not excused:
            return survey.error, True
        twist = error_by_twist(survey.image, v, survey.p, survey.rounding(v))
        if twist > margin:
            return max(survey.error, twist), True
    lead, refutes = _challenge(survey, rivals, scouts)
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

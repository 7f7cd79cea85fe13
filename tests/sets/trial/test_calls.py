"""Which functions of a set are tried, and what that costs and leaves behind."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import LinearConstraint

import vip
from tests.catalogue import mild_problem
from tests.sets.trial.functions import (
    TRIAL_CALLS,
    box_then_disc,
    nearest,
    onto_simplex,
    soft,
    unit_steps,
)

pytestmark = pytest.mark.quick


def orthant(v, step=1):
    return np.maximum(v, 0)


def test_the_note_on_a_product_is_about_the_part_that_refutes_the_answer():
    # The prox ignores its step. That is the greater error, but its part of the answer is right.
    small = vip.ConvexSet(lambda v: box_then_disc(100 * v) / 100, 2)
    C = vip.Product(vip.Prox(lambda v, t: soft(v, 1), 2), small)
    result = nearest([0, 0, 0.03, 0.02], C, method=unit_steps)
    assert not result.success and "not the projection" in result.message


def test_a_part_of_a_product_and_a_set_with_constraints_are_tried():
    wrong = vip.ConvexSet(box_then_disc, 2)
    in_product = nearest([9, 3, 2], vip.Product(vip.Orthant(1), vip.Product(wrong)))
    constrained = nearest([3, 2], wrong, constraints=LinearConstraint([1, 1], ub=5))
    for result in in_product, constrained:
        assert not result.success and "not the projection" in result.message


def test_the_trials_are_counted_but_are_no_work():
    calls = []
    C = vip.ConvexSet(lambda v: calls.append(v) or np.maximum(v, 0), 4)
    own, box = (vip.solve(mild_problem(4), S, method="extragradient") for S in (C, vip.Orthant(4)))
    assert own.work == box.work and own.nproj == len(calls) == box.nproj + TRIAL_CALLS


@pytest.mark.parametrize("prox", [soft, lambda v, t: np.maximum(v, 0), lambda v, t: v / (1 + t)])
def test_a_prox_gets_no_tiny_step_far_from_its_domain(prox):
    # An inner iteration may never end there.
    calls = []
    C = vip.Prox(lambda v, t: calls.append((v.copy(), t)) or prox(v, t))
    result = nearest([2, -3], C, x0=[1, 1], method=unit_steps)
    assert result.success and result.nproj == len(calls)
    assert all(t > 0.01 or norm(v - prox(v, t)) < 0.1 for v, t in calls[1:])


def test_a_prox_that_heeds_its_step_gets_no_long_one():
    # Newton's method for this h, √(1 + x²)/10, would cycle.
    steps = []

    def prox(v, t):
        steps.append(t)
        u = v
        for _ in range(20):
            root = np.sqrt(1 + u**2)
            u = u - (u - v + t * u / root / 10) / (1 + t / root**3 / 10)
        return u

    result = nearest([1, -0.5], vip.Prox(prox), method=unit_steps)
    assert result.success and not result.notes and max(steps) == 3


@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
def test_the_trial_can_be_turned_off_and_a_pickle_remembers_that(kind):
    tried, trusted = kind(orthant, 2), pickle.loads(pickle.dumps(kind(orthant, 2, check=False)))
    results = [nearest([1, -1], C, method=unit_steps) for C in (tried, trusted)]
    assert results[1].success and results[1].nproj < 10 < TRIAL_CALLS <= results[0].nproj
    assert "check" not in repr(tried) and "check=False" in repr(trusted)
    with pytest.raises(TypeError, match="check must be True or False"):
        kind(orthant, 2, check="no")


def test_a_function_with_a_memory_is_left_at_the_answer():
    calls, target = [], [0.8, 0.6, 0.5]
    nearest(target, vip.ConvexSet(lambda v: calls.append(v.copy()) or onto_simplex(v), 3))
    assert norm(calls[-1] - target) < 1e-12


@pytest.mark.parametrize("weight", [1, 1e-4, 1e-8])
def test_a_true_prox_starts_no_search(weight):
    calls, target = [], np.random.default_rng(0).normal(size=200)
    C = vip.Prox(lambda v, t: calls.append(v) or soft(v, weight * t))
    result = nearest(target, C, method=unit_steps)
    along_axes = sum(np.count_nonzero(a != b) <= 2 for a, b in pairwise(calls))
    assert result.success and len(calls) < 280 and along_axes < 40  # a search tries 50 axes


def test_the_search_has_a_cost_that_does_not_grow_with_n():
    target = np.random.default_rng(0).normal(size=5000)
    C = vip.ConvexSet(lambda v: v / max(1, norm(v, 4)), 5000)
    result = nearest(target, C, method=unit_steps)
    assert result.status == "stalled" and result.nproj < 400

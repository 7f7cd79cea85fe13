"""What a model step asks of F, jac and the look-ahead, and whose errors it excuses."""

from collections import Counter

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import vip
from vip._engine.functions import Jacobian
from vip._engine.linear.outright import by_near_guesses
from vip._engine.linear.problem import BoxProblem
from vip.methods.auto._look_ahead import finds_root_ahead
from vip.methods.auto._model import _Model
from vip.methods.auto._sampler import Sampler


def solve_falling(monkeypatch, ahead, on_call=lambda name, x: None):
    """Solve a problem that needs the look-ahead, with ``ahead`` in its place."""

    def F(x):
        on_call("F", x)
        with np.errstate(all="ignore"):
            return np.exp(-x) - 0.01

    def jac(x):
        on_call("jac", x)
        with np.errstate(all="ignore"):
            return np.diag(-np.exp(-x))

    monkeypatch.setattr("vip.methods.auto._model.finds_root_ahead", ahead)
    limit = NonlinearConstraint(sum, -np.inf, 20)
    return vip.solve(F, vip.Box(), [0], jac=jac, constraints=limit, max_iter=200)


def look_ahead_with_error(monkeypatch, culprit, error):
    """Return the verdicts of a run in which F or jac raises the error at each point ahead."""
    verdicts = []

    def ahead(*arguments, **options):
        verdicts.append(None)
        verdicts[-1] = finds_root_ahead(*arguments, **options)
        return verdicts[-1]

    def on_call(name, x):
        if name == culprit and verdicts and verdicts[-1] is None:
            raise error

    solve_falling(monkeypatch, ahead, on_call)
    return verdicts


@pytest.mark.parametrize("culprit", ["F", "jac"])
@pytest.mark.parametrize("error", [ValueError, ZeroDivisionError, IndexError])
def test_a_point_ahead_may_be_outside_the_domain(monkeypatch, culprit, error):
    assert any(look_ahead_with_error(monkeypatch, "neither", error))
    assert set(look_ahead_with_error(monkeypatch, culprit, error)) == {False}


def test_any_other_error_ahead_is_for_the_caller(monkeypatch):
    with pytest.raises(TypeError, match="^a slip$"):
        look_ahead_with_error(monkeypatch, "F", TypeError("a slip"))


def test_an_error_of_our_own_ahead_is_not_taken_for_one_of_F(monkeypatch):
    def ahead(*arguments, **options):
        monkeypatch.setattr("vip._engine.linear.outright.by_near_guesses", lambda *_: int("ours"))
        finds_root_ahead(*arguments, **options)
        pytest.fail("the error was swallowed")

    with pytest.raises(ValueError, match="ours"):
        solve_falling(monkeypatch, ahead)


def test_the_way_begins_where_the_first_model_was_made(monkeypatch):
    modelled, ways = [], []

    def ahead(run, start, step, step_from, **_):
        ways.append((modelled[-1], start[0], step.x[0]))
        return False

    solve_falling(monkeypatch, ahead, lambda name, x: name == "jac" and modelled.append(x[0]))
    assert ways and all(centre == start != end for centre, start, end in ways)


def test_a_step_ahead_takes_one_value_of_F(monkeypatch):
    calls, ways = Counter(), []

    def ahead(*arguments, **options):
        calls.clear()
        found = finds_root_ahead(*arguments, **options)
        ways.append((calls["F"], calls["jac"]))
        return found

    solve_falling(monkeypatch, ahead, lambda name, x: calls.update([name]))
    assert ways and all(0 < values <= steps for values, steps in ways)


@pytest.mark.parametrize("culprit", ["F", "jac"])
def test_an_error_in_the_first_model_is_for_the_caller(monkeypatch, culprit):
    begun, propose = [], _Model.propose
    monkeypatch.setattr(_Model, "propose", lambda *given: begun.append(1) or propose(*given))

    def on_call(name, x):
        if begun and name == culprit:
            raise ValueError("at the base")

    with pytest.raises(ValueError, match="at the base"):
        solve_falling(monkeypatch, lambda *_, **__: pytest.fail("it was excused"), on_call)


def test_a_model_outlasts_the_array_that_jac_gave():
    shared = np.empty((1, 1))

    def jac(x):
        shared[:] = 2 * x
        return shared

    sampler = Sampler(None, Jacobian(jac))
    sampler._sample = lambda x: np.array([x, x * x])
    (M, q), _ = sampler.linearise(np.array([3.0])), sampler.linearise(np.array([5.0]))
    assert (M.item(), q.item()) == (6, -9)


@pytest.mark.parametrize("settles", [False, True])
def test_near_steps_are_in_doubt_and_go_on_only_while_they_settle(monkeypatch, settles):
    events, propose = [], _Model.propose

    def record(model, run, search, kind, steps):
        if kind == "model":
            events.append([steps])
        propose(model, run, search, kind, steps)

    def ahead(run, start, step, step_from, in_doubt=False):
        events[-1].append(in_doubt)
        return settles if in_doubt else True  # either way the run takes just the first step

    monkeypatch.setattr(_Model, "propose", record)
    solve_falling(monkeypatch, ahead)
    assert any(steps for steps, *_ in events)
    assert all((True in doubts) == (settles or not steps) for steps, *doubts in events)


@pytest.mark.parametrize(("q", "found"), [(1.0, True), (-1.0, False)])
def test_near_guesses_give_nothing_but_a_solution(q, found):
    # On x ≥ 0, the operator q − x has the solution 0 if q > 0, and else it has none.
    problem = BoxProblem(-np.eye(1), np.array([q]), np.zeros(1), np.full(1, np.inf), 1)
    assert (by_near_guesses(problem, np.full(1, 0.2)) is not None) == found


@pytest.mark.parametrize(("n", "found"), [(4, True), (5, False)])
def test_a_near_solution_is_at_most_four_guesses_away(n, found):
    # F(x) = (x₁ − 1, x₂ − x₁, …) has the solution 1, and from 0 each guess frees one more entry.
    M, q, zeros = np.eye(n) - np.eye(n, k=-1), -np.eye(n)[0], np.zeros(n)
    x = by_near_guesses(BoxProblem(M, q, zeros, zeros + np.inf, n), zeros)
    assert np.allclose(x, 1) if found else x is None


@pytest.mark.parametrize("beyond", [2.0, np.inf, np.nan])
def test_differences_give_a_model_only_if_every_value_is_finite(beyond):
    sampler = Sampler(None, None)
    sampler._sample = lambda x: np.array([x, [3 * x[0], 2.0 if x[0] <= 1 else beyond]])
    M, q = sampler.linearise(np.ones(2))
    if np.isfinite(beyond):
        assert np.allclose(M, [[3, 0], [0, 0]]) and np.allclose(q, [0, 2])
    else:
        assert not np.isfinite(q).any()

"""When a model step follows an F that falls: each threshold, from both sides."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import vip
from vip._engine.functions import Jacobian
from vip._engine.linear.outright import by_near_guesses
from vip._engine.linear.problem import BoxProblem
from vip.methods.auto._look_ahead import Step, examine, finds_root_ahead
from vip.methods.auto._model import _Model
from vip.methods.auto._sampler import Sampler
from vip.methods.auto._search import FALLBACK


def examined(F, M, q, x):
    """Judge the step from 0 to x."""
    return examine(Step(x, np.linalg.norm(x)), F, M, q, 0 * x)


def newton_step(F, slope):
    """Judge the Newton step from 0, for an F with the value 1 and this slope there."""
    return examined(F, np.array([[slope]]), np.ones(1), np.array([-1 / slope]))


def exact_jacobian(F):
    return lambda x: np.array([F(x + 1e-30j * axis).imag * 1e30 for axis in np.eye(x.size)]).T


def new_run(fallen_back=0, **changes):
    usual = {"tol": 1e-6, "residual_step": 1.0, "primal": 0, "fades": 0}
    return SimpleNamespace(counts={FALLBACK: fallen_back}, **usual | changes)


def finds_root(steps, price=(), firm=True, **run):
    """Give each step as its length, and the F left along it, or None if F does not level off."""
    script, x = [], 0.0
    for length, left in steps:
        x += np.nan_to_num(length)
        judged = () if np.isnan(length) else (lambda *_: firm, left is not None, left)
        script.append(Step(np.r_[x, price], length, *judged))
    rest, start = iter(script[1:]), np.r_[0.0, price]
    return finds_root_ahead(new_run(**run), start, script[0], lambda _: next(rest))


@pytest.mark.parametrize(("power", "levels_off"), [(1.9, False), (2.1, True)])
def test_F_levels_off_if_a_newton_step_leaves_over_a_quarter_of_it(power, levels_off):
    step = newton_step(lambda x: (1 - x) ** power, -power)
    assert step.levels_off == levels_off
    assert step.F_along == pytest.approx((1 - 1 / power) ** power)


def test_an_F_that_rises_is_not_evaluated():
    assert not newton_step(lambda x: pytest.fail("a needless value of F"), 1.0).levels_off


@pytest.mark.parametrize(("fall", "levels_off"), [(1e-6, False), (4e-6, True)])
def test_a_model_that_only_turns_does_not_fall(fall, levels_off):
    M, q = np.array([[-fall / 2, 1], [-1, -fall / 2]]), np.ones(2)
    assert examined(lambda x: q, M, q, np.ones(2)).levels_off == levels_off


@pytest.mark.parametrize(("growth", "found"), [(0.24, True), (0.26, False)])
def test_a_step_under_a_quarter_of_the_last_closes_in(growth, found):
    assert finds_root([(1, 0.1), (growth, None), (np.nan, None)], firm=False) == found


@pytest.mark.parametrize("firm", [False, True])
@pytest.mark.parametrize(
    ("growth", "primal", "in_doubt"), [(0.99, 0, False), (1, 0, True), (0.99, 1, True)]
)
def test_steps_that_grow_or_have_multipliers_need_a_firm_solution(growth, primal, in_doubt, firm):
    found = finds_root([(1, 0.1), (growth, None), (0, None)], firm=firm, primal=primal)
    assert found == (firm or not in_doubt)


@pytest.mark.parametrize("way", [0.01, 100])
@pytest.mark.parametrize(("share", "found"), [(0.9e-3, True), (1.1e-3, False)])
def test_the_last_step_is_a_thousandth_of_the_way(share, found, way):
    assert finds_root([(way, 0.1), (way * share, None), (np.nan, None)], primal=1) == found


def test_steps_that_shrink_slowly_may_still_close_in():
    steps = [(1, 0.1), *((0.3**k, None) for k in range(1, 9)), (0, None)]
    assert finds_root(steps, firm=False)


@pytest.mark.parametrize("fades", [0, 1])
def test_no_root_is_sought_in_a_known_tail(fades):
    assert finds_root([(1, 0.1), (0, None)], fades=fades) == (not fades)


@pytest.mark.parametrize(("push", "found"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_bound_must_hold_x_by_more_than_the_residual_would_excuse(push, found):
    x, run = np.zeros(1), new_run(primal=1, residual_step=0.01)
    last = Step(x, 0.0, lambda force, _: push > force)
    assert finds_root_ahead(run, x, Step(x, 1.0), lambda _: last) == found


def test_steps_have_not_settled_while_F_levels_off():
    assert not finds_root([(1, 0.1), (1e-9, 0.1), (np.nan, None)])


@pytest.mark.parametrize("residual_step", [1, 0.01])
@pytest.mark.parametrize(("residual", "found"), [(0.9e-6, False), (1.1e-6, True), (-1.1e-6, True)])
def test_a_root_beyond_where_F_has_faded_to_tol_does_not_count(residual, found, residual_step):
    steps = [(1, 0.1), (1, residual / residual_step), (0, None)]
    assert finds_root(steps, residual_step=residual_step) == found


@pytest.mark.parametrize(("level", "found"), [(40, True), (41, False)])
def test_at_most_forty_level_steps_are_followed(level, found):
    assert finds_root([(1, 0.1)] * level + [(0, None)]) == found


@pytest.mark.parametrize(("price", "fallen_back", "found"), [(0, 0, 1), (2, 0, 0), (2, 1, 1)])
def test_a_solution_on_a_constraint_waits_for_the_fallback(price, fallen_back, found):
    steps = [(1, 0.1), (0, None)]
    assert finds_root(steps, price=[price], primal=1, fallen_back=fallen_back) == found


TYPED = {
    "box": lambda: {"C": vip.Box(-np.inf, 20)},
    "row": lambda: {"C": LinearConstraint([[1]], ub=20)},
    "constraint": lambda: {"C": vip.Box(), "constraints": LinearConstraint([[1]], ub=20)},
    "long row": lambda: {"C": vip.Box(), "constraints": LinearConstraint([[1e3]], ub=2e4)},
    "function": lambda: {"C": vip.Box(), "constraints": NonlinearConstraint(sum, -np.inf, 20)},
}


@pytest.mark.parametrize("start", [-3, -1, 0, 1])
@pytest.mark.parametrize("level", [0.2, 0.01])
@pytest.mark.parametrize("way", TYPED)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # exp overflows at some trial points
def test_a_falling_F_is_solved_however_its_bound_is_typed(way, level, start):
    result = vip.solve(lambda x: np.exp(-x) - level, x0=[start], **TYPED[way]())
    assert result.success and not result.notes
    assert result.x[0] == pytest.approx(-np.log(level), 1e-4)  # and not 20, which solves it too


@pytest.mark.parametrize("start", [[-0.5, 1.9, 1.1, 0.2], [2.6, -0.1], [0.2, 0.7]])
def test_a_falling_F_is_followed_across_a_flat_stretch(start):
    def jac(x):
        return np.diag(-3 * (x - 1) ** 2)

    result = vip.solve(lambda x: 0.01 - (x - 1) ** 3, vip.Box(), start, jac=jac, max_iter=200)
    assert result.success and result.x == pytest.approx(1 + np.cbrt(0.01), rel=1e-4)


LINES_OF_ROOTS = {
    "idle entry": lambda x: [np.exp(-x[0]) - 0.01, 0],
    "sum": lambda x: np.full(2, np.exp(-x.sum()) - 0.01),
    "difference": lambda x: np.array([1, -1]) * (np.exp(x[1] - x[0]) - 0.01),
}


@pytest.mark.parametrize("constraints", [(), LinearConstraint([[1, 0.5]], ub=30)])
@pytest.mark.parametrize("name", LINES_OF_ROOTS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_falling_F_is_followed_to_a_line_of_roots(name, constraints):
    F = LINES_OF_ROOTS[name]
    result = vip.solve(F, vip.Box(), [0.5, 0.2], constraints=constraints, max_iter=300)
    assert result.success and np.linalg.norm(F(result.x)) < 1e-5


@pytest.mark.parametrize("weights", [[1, 2], [3, 1, 4]])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_way_to_a_plane_of_roots_may_be_oblique(weights):
    a = np.array(weights, float)
    result = vip.solve(lambda x: a * (np.exp(-a @ x) - 0.2), vip.Box(), 0 * a)
    assert result.success and a @ result.x == pytest.approx(np.log(5), 1e-5)


def test_a_run_that_closes_in_is_not_left_to_drift_into_a_tail():
    mix = np.array([[1, 0.2, -0.4], [0.1, 1, 0.1], [0.1, 0.2, 1]])

    def F(x):
        with np.errstate(all="ignore"):
            return mix @ [
                x[0] * np.exp(-x[0]),
                -x[1] * np.exp(-(x[1] ** 2) / 2),
                np.exp(-x[2]) - 0.01,
            ]

    result = vip.solve(F, vip.Box(-np.inf, 8), [0.5, 1, -1])
    assert result.success and result.x[1] in (pytest.approx(0, abs=1e-3), pytest.approx(8))


def test_steps_that_crawl_down_a_tail_do_not_pass_for_a_root():
    mix = np.array([[1, 0.3, -0.2], [0, 1, 0.4], [0, 0, 1]])

    def F(x):
        with np.errstate(all="ignore"):
            return mix @ [
                -x[0],
                np.exp(-x[1]) - np.exp(-2 * x[1]),
                -x[2] * np.exp(-(x[2] ** 2) / 2),
            ]

    rows = LinearConstraint([[0.9, 0.3, 0.4], [-0.4, 0.2, 0.5]], ub=50)
    result = vip.solve(
        F, vip.Box(), [-1, 0.8, 2], jac=exact_jacobian(F), constraints=rows, tol=1e-4
    )
    assert result.success and result.x == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("width", [3e-4, 1e-4])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_narrow_tail_does_not_hide_beside_a_wide_entry(width):
    def F(x):
        t = x[1] / width
        return np.array([np.exp(-x[0]) - 0.3, t * np.exp(-t * t)])

    rows = LinearConstraint(np.eye(2), ub=[10, 10 * width])
    result = vip.solve(F, vip.Box(), [-2, -0.6 * width], jac=exact_jacobian(F), constraints=rows)
    assert result.success and abs(result.x[1]) < 0.01 * width


@pytest.mark.parametrize("start", [[0.006, 0.005], [-0.006, 0.005], [0.006, -0.005]])
def test_a_row_that_lies_in_a_tail_does_not_pass_for_a_solution(start):
    mix = np.array([[0.92, 0.22], [-0.17, 1.27]])

    def F(x):
        s, t = 100 * x
        with np.errstate(all="ignore"):
            return mix @ [s / (1 + s**2) ** 2, t * np.exp(-(t**2))]

    rows = LinearConstraint(np.eye(2), ub=0.08)
    result = vip.solve(F, vip.Box(), start, jac=exact_jacobian(F), constraints=rows)
    assert result.success and result.x == pytest.approx(0, abs=1e-6)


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
    return vip.solve(F, x0=[0], jac=jac, max_iter=200, **TYPED["function"]())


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


def test_a_step_that_ends_outside_the_domain_is_no_step():
    assert np.isnan(newton_step(lambda x: x * np.nan, -1.0).length)
    assert not finds_root([(np.nan, None)])


@pytest.mark.parametrize("firm", [False, True])
def test_steps_that_are_in_doubt_from_the_start_need_a_firm_solution(firm):
    x = np.ones(1)
    last = Step(x, 0.0, lambda *_: firm)
    assert finds_root_ahead(new_run(), 0 * x, Step(x, 1.0), lambda _: last, in_doubt=True) == firm


def test_a_model_outlasts_the_array_that_jac_gave():
    shared = np.empty((1, 1))

    def jac(x):
        shared[:] = 2 * x
        return shared

    sampler = Sampler(None, Jacobian(jac))
    sampler._sample = lambda x: np.array([x, x * x])
    (M, q), _ = sampler.linearise(np.array([3.0])), sampler.linearise(np.array([5.0]))
    assert (M.item(), q.item()) == (6, -9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("where", ["C", "constraints"])
def test_a_row_with_room_does_not_lead_away_from_a_near_root(seed, where):
    rng = np.random.default_rng(seed)
    A, root = np.eye(2) + 0.1 * rng.normal(size=(2, 2)), rng.uniform(1, 3, 2)

    @np.errstate(all="ignore")
    def F(x):
        return np.exp(-A @ x) - np.exp(-A @ root)

    typed = {"C": vip.Box(), where: LinearConstraint([rng.uniform(0.2, 1, 2)], ub=30)}
    result = vip.solve(F, x0=[0, 0], max_iter=300, **typed)
    assert result.success and result.x == pytest.approx(root, 1e-3)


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

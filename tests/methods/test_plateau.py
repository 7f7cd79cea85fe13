"""The default method where it lands in a tail that hides behind terms that do not fade."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.special import expit, logit, softmax

import vip
from tests.methods.tails import bump

TIGHT = [1e-8, 1e-6, 1e-4]


def hidden(term):
    """Return an F whose first entry has this term of x₁, and is driven by x₂ until that is 0."""
    return lambda x: np.r_[term(x[0]) + x[1], x[1:]]


def carried_far(F, n=2, C=None, **options):
    """Solve from x₁ = 0, with an x₂ that carries x₁ about 8 to the right."""
    result = vip.solve(F, C or vip.Box(), np.r_[0, -8, np.zeros(n - 2)], **options)
    assert result.success
    return result


def was_doubted(result):
    return result.info["sign"] > 0


@pytest.mark.parametrize("tol", TIGHT)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # expm1 overflows at some trial points
@pytest.mark.parametrize("sound", [lambda y: y, np.expm1], ids=["straight", "curved"])
@pytest.mark.parametrize("n", [2, 5])
def test_a_run_that_lands_in_a_hidden_tail_leaves_it_or_warns(n, sound, tol):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        Q, a = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.normal(size=n - 1)

        def F(x, Q=Q, a=a):
            y = Q @ x
            return Q.T @ np.r_[bump(y[0]) + a @ y[1:], sound(y[1:])]

        start = Q.T @ np.r_[rng.uniform(-2, 2), 2 * rng.normal(size=n - 1)]
        result = vip.solve(F, vip.Box(), start, tol=tol)
        warned = "a solution may be far away" in result.message
        error = np.abs(result.x).max()
        assert result.success
        if error < 1e4:  # from farther out, the line is too inexact to show the tail
            assert warned == (error > 100 * tol), seed


@pytest.mark.parametrize(
    "options",
    [
        pytest.param({"C": vip.Box(-20, 20)}, id="box"),
        pytest.param({"C": vip.Ball([0, 0], 20)}, id="ball"),
        pytest.param({"C": vip.Prox(lambda v, step: v / [1, 1 + step / 9])}, id="prox"),
        pytest.param({"constraints": LinearConstraint([[1, 1]], ub=20)}, id="row"),
        pytest.param({"residual_step": 0.1}, id="step"),
    ],
)
def test_a_hidden_tail_is_seen_however_the_problem_is_posed(options):
    result = carried_far(hidden(bump), **options)
    assert result.notes or np.abs(result.x).max() < 1e-4


@pytest.mark.parametrize(
    "row", [LinearConstraint([[1, 1]], ub=1000), NonlinearConstraint(lambda x: x @ x, -np.inf, 400)]
)
def test_a_slack_constraint_does_not_shorten_the_way_back(row):
    for start in np.random.default_rng(1).uniform(-1, 1, (20, 2)) * [2, 10]:
        result = vip.solve(hidden(bump), vip.Box(), start, constraints=row)
        assert result.success and (result.notes or np.abs(result.x).max() < 1e-4), start


def test_a_gentle_root_beside_a_steep_entry_is_no_tail():
    result = vip.solve(lambda p: [70 / p[0] ** 2 - 0.02, 100 * (5 - 2 * p[1])], vip.Box(), [5, 1])
    assert result.success and not result.notes
    assert_allclose(np.abs(result.x), [np.sqrt(3500), 2.5], rtol=1e-4)


@pytest.mark.parametrize(("tol", "doubted"), [(0.99e-3, True), (1e-3, False)])
def test_a_loose_tol_gets_no_look(tol, doubted):
    assert was_doubted(carried_far(hidden(bump), tol=tol)) == doubted


@pytest.mark.parametrize(("n", "doubted"), [(20, True), (21, False)])
def test_only_a_small_problem_gets_a_look(n, doubted):
    assert was_doubted(carried_far(hidden(bump), n)) == doubted


@pytest.mark.parametrize(("slope", "followed"), [(0.8e-5, True), (1.1e-5, False)])
def test_only_a_flat_line_is_followed(slope, followed):
    seen = []
    vip.solve(lambda x: seen.append(x[0]) or [slope * x[0]], vip.Box(), [5], tol=1e-12)
    arrival = np.argmax(np.abs(seen) < 1e-6)
    assert (max(seen[arrival:]) > 0.5) == followed


@pytest.mark.parametrize(("power", "doubted"), [(1, False), (2, False), (3, False), (8, True)])
def test_a_plateau_whose_edge_is_a_low_power_is_a_true_one(power, doubted):
    F = hidden(lambda t: 0.01 * max(1 - t / 3, 0) ** power)  # ff″/f′² = 1 − 1/power
    assert was_doubted(carried_far(F)) == doubted


@pytest.mark.parametrize(("sign", "doubted"), [(1, True), (-1, False)])
def test_a_tail_that_is_too_faint_at_x_is_doubted_only_if_it_pushes_away(sign, doubted):
    assert was_doubted(carried_far(hidden(lambda t: sign * 0.01 * np.exp(-5 * t)))) == doubted


def logistic_gradient(seed, failures, most):
    """Return the gradient of a logistic loss, with a dummy variable for each group but the first.

    That group has so many failures. The others have both outcomes, so the loss has a minimum if and
    only if ``failures`` > 0, and then the intercept is the log of the first group's odds.
    """
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 6)
    X = np.c_[np.ones(n), np.eye(n)[:, 1:]]
    wins, losses = rng.integers(1, most, (2, n))
    losses[0] = failures
    return (lambda x: X.T @ (losses * expit(X @ x) - wins * expit(-X @ x))), n, wins[0]


@pytest.mark.parametrize("tol", TIGHT)
@pytest.mark.parametrize("most", [9, 2000])
def test_a_logistic_regression_is_doubted_just_when_it_has_no_solution(most, tol):
    for seed in range(20):
        F, n, _ = logistic_gradient(seed, 0, most)
        assert "there may be none" in vip.solve(F, vip.Box(), np.zeros(n), tol=tol).message, seed
        F, n, wins = logistic_gradient(seed, 1, most)
        result = vip.solve(F, vip.Box(), np.zeros(n), tol=tol)
        assert not result.notes and result.x[0] == pytest.approx(np.log(wins), abs=100 * tol)


def test_a_smaller_tol_reaches_a_very_flat_solution_as_the_warning_advises():
    X, shares = np.array([[1, 0], [1, 1]]), np.array([1e-7, 0.3])
    F = lambda x: X.T @ (expit(X @ x) - shares)  # noqa: E731
    assert "ask for a smaller tol" in vip.solve(F, vip.Box(), [0, 0]).message
    result = vip.solve(F, vip.Box(), [0, 0], tol=1e-11)
    assert not result.notes
    assert_allclose(X @ result.x, logit(shares), atol=1e-3)


@pytest.mark.parametrize("angle", [0, 0.3, 0.8, 1.2, 2])
def test_a_monotone_tail_is_seen_however_the_axes_are_turned(angle):
    Q = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    F = lambda x: Q.T @ [-np.exp(-Q[0] @ x), np.sinh(Q[1] @ x - 1)]  # noqa: E731
    assert "there may be none" in vip.solve(F, vip.Box(), [0, 0]).message


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("scale", [0.01, 1, 100])
@pytest.mark.parametrize("start", [0, -3])
@pytest.mark.parametrize("bound", [18, 25, 30, 40])
def test_a_monotone_tail_that_ends_on_a_bound_is_solved_there(bound, start, scale, side):
    F = lambda x: -scale * side * np.exp(-side * x)  # noqa: E731
    result = vip.solve(F, vip.Box(-bound, bound), [side * start])
    assert not result.notes and result.x[0] == pytest.approx(side * bound, abs=1e-3)


@pytest.mark.parametrize("bound", [-20, -18, 18, 20])
def test_a_hidden_monotone_tail_is_followed_to_the_bound_where_it_ends(bound):
    side, ends = np.sign(bound), np.array([abs(bound), 99])
    F = lambda x: [x[0] - x[1] - side * np.exp(-side * x[0]), x[1] - x[0]]  # noqa: E731
    result = vip.solve(F, vip.Box(-ends, ends), [0, side])
    assert was_doubted(result) and not result.notes
    assert_allclose(result.x, bound, atol=1e-2)


@pytest.mark.parametrize("tol", TIGHT)
def test_a_monotone_tail_is_followed_along_a_budget_to_where_that_is_spent(tol):
    F, budget = lambda x: [-100 * np.exp(-x[0]), 0], LinearConstraint([[1, 1]], 40, 40)
    result = vip.solve(F, vip.Orthant(2), [0, 40], constraints=budget, tol=tol)
    assert was_doubted(result) and not result.notes
    assert_allclose(result.x, [40, 0], atol=1e-3)


def test_a_tail_that_ends_on_a_sphere_is_solved_there():
    """The first row's term is the larger by far, and is least in that row's direction."""
    X = np.array([[1, -1], [2, -1]])
    result = vip.solve(lambda x: -X.T @ expit(-X @ x), vip.Ball([0, 0], 15), [0, 0])
    assert not result.notes
    assert_allclose(result.x, 15 * X[0] / np.sqrt(2), atol=1e-2)


@pytest.mark.parametrize("tol", [1e-6, 1e-4])
@pytest.mark.parametrize("weight", [0, 100], ids=["unused entries", "a line of solutions"])
def test_a_tail_that_ends_on_a_bound_is_solved_beside_other_flat_lines(weight, tol):
    F = lambda x: np.r_[-100 * np.exp(-x[0]), [weight * (x[1] + x[2] - 1)] * 2]  # noqa: E731
    result = vip.solve(F, vip.Box(-40, 40), [0, 2, 2], tol=tol)
    assert not result.notes and result.x[0] == pytest.approx(40, abs=1e-3)


@pytest.mark.parametrize("tol", TIGHT)
def test_a_monotone_F_with_many_solutions_raises_no_doubt(tol):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        K, centre = rng.normal(size=(2, 5)), rng.normal(size=5)
        F = lambda x, K=K, centre=centre: K.T @ np.expm1(K @ (x - centre) / 3)  # noqa: E731
        result = vip.solve(F, vip.Box(), np.zeros(5), tol=tol)
        assert result.success and not result.notes and not was_doubted(result)


def test_a_line_of_solutions_is_not_followed_beyond_where_the_run_has_been():
    seen = []

    def excess_supply(prices):  # its entries sum to 0, so no step changes the mean price
        seen.append(prices)
        return np.array([0.5, 0.3, 0.2]) - softmax([1, 0, -1] - prices)

    result = vip.solve(excess_supply, vip.Orthant(3), [100, 100, 100])
    assert result.success and not result.notes
    assert_allclose(np.mean(seen, axis=1), 100, atol=0.1)


def test_the_last_call_of_F_is_at_the_answer():
    seen, F = [], hidden(lambda t: 0)
    result = carried_far(lambda x: seen.append(x) or F(x))
    assert_allclose(seen[-1], result.x, rtol=0, atol=1e-12)


def test_a_comparison_that_is_cut_off_during_the_look_has_the_answer():
    problems = [(lambda x: np.expm1(x) - 1, vip.Box(), np.zeros(5))]
    work = vip.compare(["auto"], problems, progress=False).work.item()
    line = vip.compare(["auto"], problems, progress=False, max_work=work - 3).iloc[0]
    assert line.status == "max_work" and line.residual <= 1e-6

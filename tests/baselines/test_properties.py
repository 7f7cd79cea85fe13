"""Each baseline has the property on which its own paper rests."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import gmean

import vip
from vip import baselines

GOLDEN = (1 + 5**0.5) / 2


def square(v):
    return np.sum(v * v, axis=-1)


class Run:
    """Forty iterations with a fixed step, on a monotone problem with L = 1 and the solution s."""

    def __init__(self, method, step, seed, **parameters):
        p = affine_problem(seed, skew=0.9, n=6)
        scale, asked = np.linalg.norm(p.F.M, 2), []
        self.F = lambda x: (x @ p.F.M.T + p.F.q) / scale
        self.project, self.s, self.lam = p.C.project, p.solution, step
        iterates = method(
            lambda x: asked.append(x) or self.F(x), self.project, p.x0, step, **parameters
        )
        self.x = np.array([p.x0, *islice(iterates, 40)])
        self.asked, self.error = np.array(asked), square(self.x - self.s)

    def ahead(self, points):
        return np.array([self.project(x - self.lam * self.F(x)) for x in points])


def affine_problem(seed, skew, n=20):
    kind = ["box", "orthant", "simplex", "ball"][seed % 4]
    shape = {"condition": 10, "singular": False, "nonlinear": False}
    return vip.problems.random_monotone(seed, n=n, skew=skew, set_kind=kind, **shape)


# Each of these returns the amounts by which an inequality holds, iteration by iteration.


def fejer(run):
    """‖x⁺ − s‖² ≤ ‖x − s‖² − (1 − λ²L²)‖x − y‖², and the last term is a gain."""
    x = run.x[:-1]
    return -np.diff(run.error) - max(1 - run.lam**2, 0) * square(x - run.ahead(x))


def inertial(run, alpha=0.1):
    """‖x − s‖² − α‖x⁻ − s‖² + μ‖x − x⁻‖² never rises."""
    mu = alpha * (1 + alpha) + (1 - run.lam) / 2 * alpha * (1 - alpha)
    return -np.diff(run.error[1:] - alpha * run.error[:-1] + mu * square(np.diff(run.x, axis=0)))


def popov(run):
    """‖x − s‖² + λL‖x − y⁻‖² never rises."""
    return -np.diff(run.error + run.lam * square(run.x - run.asked))


def reflected(run):
    """‖x − s‖² + λL‖x − y⁻‖² + 2λ⟨F(s), x⁻ − s⟩ never rises."""
    gap = (run.x[:-1] - run.s) @ run.F(run.s)
    return -np.diff(run.error[1:] + run.lam * (square(run.x[1:] - run.asked) + 2 * gap))


def optimistic(run):
    """‖x − s‖² + 2λ⟨F(x) − F(x⁻), s − x⟩ + ‖x − x⁻‖²/2 never rises."""
    cross = np.sum(np.diff(run.F(run.x), axis=0) * (run.s - run.x[1:]), axis=1)
    return -np.diff(run.error[1:] + 2 * run.lam * cross + square(np.diff(run.x, axis=0)) / 2)


def golden(run):
    """(1 + φ)‖x̄ − s‖² + φ‖x − x⁻‖²/2 never rises."""
    means = [run.x[1]]
    for x in run.x[2:]:
        means.append(((GOLDEN - 1) * x + means[-1]) / GOLDEN)
    moves = square(np.diff(run.x, axis=0))
    return -np.diff((1 + GOLDEN) * square(np.array(means) - run.s) + GOLDEN / 2 * moves)[1:]


def contraction(run, t=1.8):
    """‖x⁺ − s‖² ≤ ‖x − s‖² − t(2 − t)⟨r, g⟩²/‖g‖²."""
    x = run.x[:-1]
    r = x - run.ahead(x)
    g = r - run.lam * (run.F(x) - run.F(x - r))
    return -np.diff(run.error) - t * (2 - t) * np.sum(r * g, axis=1) ** 2 / (square(g) + 1e-300)


@pytest.mark.parametrize(
    ("name", "margins", "step", "parameters"),
    [
        ("extragradient", fejer, 0.9, {}),
        ("tseng", fejer, 0.9, {}),
        ("subgradient_extragradient", fejer, 0.9, {}),
        ("inertial_subgradient_extragradient", inertial, 0.7, {}),
        ("popov", popov, 0.41, {}),
        ("projected_reflected_gradient", reflected, 0.41, {}),
        ("forward_reflected_backward", optimistic, 0.49, {}),
        ("golden_ratio", golden, GOLDEN / 2, {"phi": GOLDEN}),
        ("projection_contraction", contraction, 0.9, {}),
    ],
)
def test_the_inequality_of_its_paper_holds_and_needs_a_short_step(name, margins, step, parameters):
    def least(step, **more):
        runs = (Run(baselines.ALL[name], step, seed, **parameters, **more) for seed in range(12))
        return min(margins(run).min() for run in runs)

    assert least(step) > -1e-12
    if name == "projection_contraction":  # its λ adapts to β, so only the relaxation lengthens it
        assert least(step, relaxation=3) < -1e-3
    else:
        assert least(12 * step) < -1e-3


@pytest.mark.parametrize("name", ["projection_contraction", "restarted_contraction"])
def test_rounding_at_a_solution_does_not_turn_the_long_step_round(name):
    # The solution is (0, 1). F₁ pushes hard on its bound, and F₂ is rounded to 1e-15.
    def F(x):
        return np.array([5, 1e-15 * np.ceil((x[1] - 1) / 1e-15) - 5e-16])

    iterates = baselines.ALL[name](F, vip.Orthant(2).project, np.array([0.0, 1]), 0.9)
    assert_allclose(list(islice(iterates, 60)), [[0, 1]] * 60, atol=1e-13)


@pytest.mark.parametrize(("share", "quotient"), [(2e-6, 5e5), (5e-7, 1)])
def test_the_long_step_is_not_taken_where_g_is_below_a_millionth_of_r(share, quotient):
    slope = 1 - share  # with β = 1 and x = 1, r is the slope and both g and F(z) are share·r
    iterates = baselines.projection_contraction(lambda x: slope * x, lambda v: v, np.ones(1), 1)
    assert_allclose(next(iterates), 1 - 1.8 * quotient * share * slope, rtol=1e-8)


def test_inertia_of_zero_is_the_subgradient_extragradient_method_which_leaves_C():
    plain = Run(baselines.subgradient_extragradient, 0.7, 1)
    still, moving = (
        Run(baselines.inertial_subgradient_extragradient, 0.7, 1, alpha=alpha) for alpha in (0, 0.1)
    )
    assert_array_equal(still.x, plain.x)
    assert plain.x.min() < -1e-3  # C is the orthant
    assert_allclose(moving.asked[2], 1.1 * plain.x[1] - 0.1 * plain.x[0])


def test_the_anchored_method_finds_the_solution_nearest_to_the_start():
    # The third entry couples with the first, and so drags the plain method along the solutions.
    # These are the points (t, 0, 0) with t ≥ 0, of which (2, 0, 0) is the nearest to the start.
    F, C = vip.Affine([[0, 0, -1], [0, 1, 0], [1, 0, 0]]), vip.Orthant(3)
    anchored, plain = (
        vip.solve(F, C, [2, 1, 3], method=method, max_iter=2000).x
        for method in (baselines.anchored, baselines.subgradient_extragradient)
    )
    assert_allclose(anchored, [2, 0, 0], atol=0.01)
    assert plain[0] > 2.5


def work(method, skew):
    problems = [affine_problem(seed, skew) for seed in range(4100, 4116)]
    runs = [vip.solve(p.F, p.C, p.x0, method=method, max_iter=20_000) for p in problems]
    return np.array([run.work if run.success else np.nan for run in runs])


def test_restarts_beat_the_extragradient_method_on_rotations():
    ours, theirs = work(baselines.restarted_contraction, 1), work("extragradient", 1)
    solved = np.isfinite(theirs)
    assert solved.sum() >= 12 and gmean(ours[solved] / theirs[solved]) <= 0.6


@pytest.mark.parametrize("skew", [0, 0.5, 0.95])
def test_restarts_cost_little_elsewhere(skew):
    ratios = work(baselines.restarted_contraction, skew) / work("projection-contraction", skew)
    assert 0.9 <= gmean(ratios) <= 1.1


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("tseng", {}),
        ("popov", {}),
        ("projected_reflected_gradient", {}),
        ("forward_reflected_backward", {}),
        ("subgradient_extragradient", {}),
        ("inertial_subgradient_extragradient", {"alpha": 0.2}),
        ("anchored", {"weight": 0.6}),
    ],
)
def test_one_with_no_compiled_twin_follows_its_recurrence(name, parameters, seed):
    """The inequalities have slack, so a wrong coefficient or a related method would pass them."""
    run = Run(baselines.ALL[name], 0.3, seed, **parameters)
    P, G = run.project, lambda x: 0.3 * run.F(x)

    def through_half_space(w):
        y = P(w - G(w))
        normal, v = w - G(w) - y, w - G(y)
        return v - max(normal @ (v - y), 0) / (square(normal) or 1) * normal

    before = ahead = run.x[0]
    for k, x in enumerate(run.x[:10]):
        y, ahead = P(x - G(x)), P(x - G(ahead))
        expected = {
            "tseng": y + G(x) - G(y),
            "popov": P(x - G(ahead)),
            "projected_reflected_gradient": P(x - G(2 * x - before)),
            "forward_reflected_backward": P(x - 2 * G(x) + G(before)),
            "subgradient_extragradient": through_half_space(x),
            "inertial_subgradient_extragradient": through_half_space(1.2 * x - 0.2 * before),
            "anchored": (0.6 * run.x[0] + (k + 1.4) * through_half_space(x)) / (k + 2),
        }
        assert_allclose(run.x[k + 1], expected[name], atol=1e-12)
        before = x

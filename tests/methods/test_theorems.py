"""The theorems on Alg3, Alg3′, shares of safety and the mean, along the package's own iterates.

Each inequality is tried on every kind of set, and each sharp threshold from both sides.
"""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import norm

import vip
from tests.catalogue import every_set, seeded_set
from vip.methods import (
    ConvexCombination,
    CustomStep,
    Extragradient,
    FixedStep,
    ProjectionContraction,
    SafeLongStep,
    Wang,
)

TURN = np.array([[0.0, 1.0], [-1.0, 0.0]])
ROUNDING = 1e-9

some = settings(max_examples=25)
seeds = st.integers(0, 10**6)
skews = st.sampled_from([0, 0.5, 0.9, 1])
trial_steps = st.floats(0.05, 0.98)  # β, which is also ν, as ℓ = 1


class Planted:
    """A problem with the Lipschitz constant 1, round a solution that is chosen first."""

    def __init__(self, kind, seed, skew, monotone=True):
        self.C, self.project = seeded_set(kind, seed=seed)
        rng = np.random.default_rng([seed, 1])
        self.points = np.array([self.project(v) for v in rng.normal(scale=3, size=(6, 4))])
        self.x0, outside = self.points[0], rng.normal(size=4)
        self.solution = self.project(outside)
        Q = np.linalg.qr(rng.normal(size=(4, 4))).Q
        turns = Q @ np.kron(np.diag([1, rng.uniform(0.3, 1)]), TURN) @ Q.T
        pull = np.diag([1, *rng.uniform(0.1, 1, 3)])
        at_solution = (self.solution - outside) * rng.choice([0, 0.2, 1])

        def G(x):
            away = x - self.solution
            return skew * turns @ away + (1 - skew) * pull @ np.arctan(away) + at_solution

        # v/(1 + ‖v‖²) is a positive multiple of v, has the constant 1, and is not monotone.
        self.F = G if monotone else lambda x: G(x) / (1 + G(x) @ G(x))

    def run(self, method):
        """Return the trace, and the squared distances to the solution."""
        options = {"tol": 1e-4, "max_iter": 25, "trace": True}
        trace = vip.solve(self.F, self.C, self.x0, method=method, **options).trace
        return trace, norm(trace.x - self.solution, axis=1) ** 2

    def squared_residuals(self, trace, beta):
        return np.array([norm(x - self.project(x - beta * self.F(x))) ** 2 for x in trace.x[:-1]])


def first_trial_passes(beta):
    return {"beta": beta, "sigma": min(0.9, 0.99 * (1 / beta - 1))}


def quarter_turn(method, max_iter=200_000, **options):
    F = vip.Affine(TURN, [0, 0])
    return vip.solve(F, vip.Box(), [1, 0], method=method, max_iter=max_iter, **options)


def alg3_gain(s, nu, monotone):
    return s * min(1 - nu**2, 2 - s * (1 + nu**2) if monotone else (1 + nu) * (2 - s * (1 + nu)))


@every_set
@some
@given(seeds, skews, trial_steps, st.floats(0.2, 0.999), st.booleans())
def test_alg3_gains_its_share_of_the_residual(kind, seed, skew, beta, part, monotone):
    problem = Planted(kind, seed, skew, monotone)
    s = part * 2 / (1 + (beta**2 if monotone else beta))
    gain = alg3_gain(s, beta, monotone)
    assert gain > 0
    never_doubled = CustomStep(lambda path: s * beta, **first_trial_passes(beta))
    for method in never_doubled, FixedStep(step=s * beta, **first_trial_passes(beta)):
        trace, squares = problem.run(method)
        owed = np.where(trace.lam == s * beta, gain, 0) * problem.squared_residuals(trace, beta)
        assert np.all(trace.alpha == 1) and np.all(-np.diff(squares) >= owed - ROUNDING)


@pytest.mark.parametrize("rule", [Wang, partial(FixedStep, step=0.4)])
@pytest.mark.parametrize("kind", ["Orthant", "Box"])
def test_doubling_does_not_follow_rounding_along_an_edge(kind, rule):
    # On an edge through the solution a rotation has no part along it, but for rounding.
    for seed in range(200):
        squares = Planted(kind, seed, skew=1).run(rule(**first_trial_passes(0.5)))[1]
        assert np.all(np.diff(squares) <= ROUNDING), seed


@every_set
@some
@given(seeds, trial_steps, st.floats(0.01, 0.999))
def test_alg3_with_doubling_solves_strictly_monotone_problems(kind, seed, beta, part):
    p = Planted(kind, seed, skew=0.5)
    method = FixedStep(step=part * 2 * beta / (1 + beta**2), **first_trial_passes(beta))
    result = vip.solve(p.F, p.C, p.x0, method=method, tol=1e-3, max_iter=20_000)
    assert result.success and norm(result.x - p.solution) < 0.05


@pytest.mark.parametrize("beta", [0.1, 0.5, 0.9])
def test_the_bound_on_the_fixed_step_is_sharp(beta):
    below, above = (
        quarter_turn(FixedStep(step=part * 2 * beta / (1 + beta**2), **first_trial_passes(beta)))
        for part in (0.99, 1.01)
    )
    assert below.success and not above.success and norm(above.x) > 1e6


@pytest.mark.parametrize("s", [1, 1.3, 1.59])
def test_the_quarter_turn_gains_no_more_than_alg3_promises(s):
    x = quarter_turn(FixedStep(step=s / 2, beta=0.5), max_iter=1).x
    assert 1 - x @ x == pytest.approx(alg3_gain(s, 0.5, monotone=True) / 4)  # ‖r‖² = 1/4


def test_doubling_can_keep_a_step_below_the_bound_from_converging():
    two_turns = vip.Affine(np.kron(np.diag([1, 0.5]), TURN), np.zeros(4))
    doubled, plain = (
        vip.solve(two_turns, vip.Box(), [1, 0, 1, 0], method=method, max_iter=500)
        for method in (FixedStep(step=0.4), CustomStep(lambda path: 0.4))
    )
    assert doubled.info["enlarged"] == 500 and norm(doubled.x[:2]) == pytest.approx(1)
    assert plain.success


@pytest.mark.parametrize("beta", [0.41, 0.42])
def test_a_step_below_the_bound_need_not_reach_the_cut(beta):
    method = FixedStep(step=0.9999 * 2 * beta / (1 + beta**2), beta=beta)
    result = vip.solve(lambda x: x, vip.Box(), [1], method=method)
    assert result.success
    assert result.info["enlarged"] == (result.nit if beta > np.sqrt(2) - 1 else 0)


def alg3p_constants(theta, nu):
    """The B and Q of the theorem."""
    B = (1 - theta) * (1 + nu + 1.5 * theta * nu**2)
    return B, 2 * theta - 1 - theta * nu**2 - (1 - theta) * (2 * nu + 2.5 * theta * nu**2)


@every_set
@some
@given(seeds, skews, trial_steps, st.floats(0, 1), st.booleans())
def test_alg3p_lowers_its_measure_of_distance(kind, seed, skew, beta, theta, monotone):
    """The inequality holds whatever the sign of Q, and so does the bound on w in its proof."""
    problem = Planted(kind, seed, skew, monotone)
    trace, squares = problem.run(ConvexCombination(theta=theta, **first_trial_passes(beta)))
    r2, (B, Q) = problem.squared_residuals(trace, beta), alg3p_constants(theta, beta)
    assert np.all(-np.diff(squares[1:] + B * r2) >= Q * r2[1:] - ROUNDING)
    if r2.size:
        assert np.all(norm(trace.x[1:] - trace.z, axis=1) <= theta * beta * np.sqrt(r2) + 1e-6)


@given(st.floats(0.5, 1), st.floats(0, 1))
def test_the_short_condition_on_theta_implies_the_full_one(theta, part):
    nu = part * (theta - 0.5)
    assert alg3p_constants(theta, nu)[1] >= 2 * (theta - 0.5 - nu) - 1e-15


@pytest.mark.parametrize("beta", [0.05, 0.5, 1])
@pytest.mark.parametrize("theta", [0, 0.49, 0.5])
def test_alg3p_spirals_out_unless_theta_exceeds_a_half(beta, theta):
    x = quarter_turn(ConvexCombination(beta=beta, theta=theta), max_iter=50).x
    factor = (1 + (1 - theta) * beta**2) ** 2 / (1 + beta**2)
    assert x @ x == pytest.approx(factor**50, rel=1e-9) and x @ x > 1


def test_alg3p_converges_just_above_a_half():
    method = ConvexCombination(beta=0.02, theta=0.521)
    assert quarter_turn(method, max_iter=2_000_000, tol=1e-3).success


def keeping(share):
    """The step past the cut that keeps share(k) of φ(λ₃), exactly so if there is no constraint."""
    return CustomStep(lambda path: (1 + np.sqrt(1 - share(path.nit))) * path.lam3)


@every_set
@some
@given(seeds, skews, st.booleans())
def test_a_step_gains_its_own_share_of_safety(kind, seed, skew, monotone):
    shares = np.random.default_rng(seed).uniform(-0.3, 1, 25).clip(0)
    trace, squares = Planted(kind, seed, skew, monotone).run(keeping(shares.__getitem__))
    for k, gain in enumerate(-np.diff(squares)):
        d = trace.d[k]
        assert gain >= shares[k] * (d @ (trace.x[k] - trace.y[k])) ** 2 / (d @ d) - ROUNDING


def test_shares_suffice_only_if_their_sum_is_infinite():
    def squared_distances(power):
        method = keeping(lambda k: (k + 1.0) ** -power)
        return norm(quarter_turn(method, max_iter=2000, trace=True).trace.x[1:], axis=1) ** 2

    k = np.arange(1, 2001)
    assert np.all(squared_distances(1) <= (k + 1) ** -0.2)  # 1 − c/5 ≤ exp(−c/5)
    # The shares k^−1.1 add up to less than 11, and 1 − c/5 ≥ exp(−c/4).
    stuck = squared_distances(1.1)
    assert np.allclose(stuck, np.cumprod(1 - k**-1.1 / 5)) and stuck[-1] > np.exp(-11 / 4)


def means_and_weights(lam, y):
    return np.cumsum(lam[:, None] * y, axis=0) / np.cumsum(lam)[:, None], np.cumsum(lam)


@every_set
@pytest.mark.parametrize(
    "method",
    [FixedStep(step=0.79), SafeLongStep(beta=1), Extragradient(), ProjectionContraction()],
    ids=lambda method: method.name,
)
@settings(max_examples=8)
@given(seeds, skews)
def test_the_gap_of_the_mean_falls_with_the_sum_of_the_steps(kind, method, seed, skew):
    p = Planted(kind, seed, skew)
    trace, _ = p.run(method)
    betas = trace.beta if isinstance(method, ProjectionContraction) else trace.lam
    y = [p.project(x - beta * p.F(x)) for x, beta in zip(trace.x[:-1], betas, strict=True)]
    y = np.reshape(vars(trace).get("y", y), (-1, 4))
    means, weights = means_and_weights(trace.lam, y)
    for u in [*p.points, *trace.x, p.solution]:
        assert np.all(2 * weights * ((means - u) @ p.F(u)) <= norm(p.x0 - u) ** 2 + 1e-6)


def test_the_mean_converges_while_phi_is_zero_and_not_beyond():
    def distances(step):
        trace = quarter_turn(FixedStep(step=step), max_iter=3000, trace=True).trace
        means, weights = means_and_weights(trace.lam, trace.y)
        return norm(means, axis=1) * weights

    assert distances(0.8).max() <= 2 + ROUNDING  # 2λ₃, at which the iterates go round a circle
    assert distances(0.81)[-1] > 1e5

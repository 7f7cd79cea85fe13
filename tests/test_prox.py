"""Mixed problems: ⟨F(x̄), x − x̄⟩ + h(x) − h(x̄) ≥ 0, with h given by its prox."""

import pickle
from contextlib import nullcontext
from functools import partial

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import LinearConstraint, minimize
from scipy.special import lambertw

import vip
from tests.catalogue import METHODS, make_method, mild_problem, seeded_set
from tests.sets.trial.functions import soft
from vip import baselines
from vip.methods import CustomStep, StepPath, StepRule

NAMED = ["extragradient", "projection-contraction", "golden-ratio"]
NEED_A_SET = [f for name, f in baselines.ALL.items() if "subgradient" in name or name == "anchored"]
ABLE = ["auto", *NAMED, *(f for f in baselines.ALL.values() if f not in NEED_A_SET)]
every_able_method = pytest.mark.parametrize("method", ABLE, ids=lambda m: getattr(m, "__name__", m))
N = 6

# A prox, a point and a subgradient of h there.
TERMS = {
    "l1": (soft, [2, -1, 0, 0, 0.5, 0], [1, -1, 0.3, -0.8, 1, 0]),
    "l2": (lambda v, t: v * (1 - t / max(norm(v), t)), [3, 4, 0, 0, 0, 0], [0.6, 0.8, 0, 0, 0, 0]),
    "l1 in a box": (
        lambda v, t: np.clip(soft(v, t), -1, 1),
        [1, -1, 0, 0, 0.5, 0],
        [3, -1.5, 0.3, -0.8, 1, 0],
    ),
}


def planted(term, scale=1.0, curved=False):
    """Return F, h and the only solution, where F and h have been multiplied by the scale."""
    prox, solution, slope = TERMS[term]
    S = np.random.default_rng(1).normal(size=(N, N))
    M = np.eye(N) + (S - S.T) / 2
    affine = vip.Affine(scale * M, -scale * (M @ solution + slope))
    F = (lambda x: affine(x) + scale * np.arctan(x - solution)) if curved else affine
    return F, vip.Prox(lambda v, step: prox(v, scale * step)), solution


@every_able_method
@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize("curved", [False, True])
def test_planted_problems_are_solved_at_any_scale(method, term, scale, curved):
    F, h, solution = planted(term, scale, curved)
    result = vip.solve(F, h, np.full(N, 3.0), method=method, tol=1e-8, max_iter=3000)
    assert result.success and not result.notes
    assert_allclose(result.x, solution, atol=1e-7 / min(scale, 1))


@pytest.mark.quick
@every_able_method
@pytest.mark.parametrize("step", [0.2, 5])
def test_the_residual_uses_its_step_in_the_prox(method, step):
    F, h, _ = planted("l1")
    result = vip.solve(F, h, np.full(N, 3.0), method=method, residual_step=step, max_iter=3)
    x = result.x
    assert result.residual == pytest.approx(norm(x - soft(x - step * F(x), step)))


@pytest.mark.parametrize("method", NAMED)
@pytest.mark.parametrize("kind", ["Box", "Ball", "Simplex"])
def test_an_indicator_repeats_the_iterates_on_the_set(method, kind):
    C, project = seeded_set(kind)
    on_set, mixed = (
        vip.solve(mild_problem(4), S, [2, -1, 0.5, 1], method=method, trace=True)
        for S in (C, vip.Prox(lambda v, step: project(v)))
    )
    assert mixed.success and (mixed.nit, mixed.work) == (on_set.nit, on_set.work)
    assert_allclose(mixed.trace.x, on_set.trace.x, atol=1e-9)


@pytest.mark.parametrize("method", NAMED)
def test_a_compiled_method_repeats_its_python_twin(method):
    F, h, _ = planted("l1")
    compiled, twin = (
        vip.solve(F, h, np.full(N, 3.0), method=m, max_iter=15, trace=True).trace.x
        for m in (method, baselines.ALL[method.replace("-", "_")])
    )
    assert_allclose(compiled, twin, atol=1e-8)


@pytest.mark.quick
@every_able_method
def test_a_start_at_the_solution_is_kept(method):
    F, h, solution = planted("l1", 1e3)
    result = vip.solve(lambda x: F(x), h, solution, method=method)
    assert result.success and result.nit == 0
    assert_array_equal(result.x, solution)


@pytest.mark.parametrize("method", ["auto", *NAMED])
def test_F_is_evaluated_only_in_the_domain_of_h(method):
    (F, h, _), seen = planted("l1 in a box", curved=True), []
    assert vip.solve(lambda x: seen.append(x) or F(x), h, np.full(N, 3.0), method=method).success
    assert np.abs(seen).max() <= 1


@pytest.mark.parametrize("method", ["auto", *NAMED, baselines.tseng])
def test_h_alone_is_minimised(method):
    result = vip.solve(np.zeros_like, vip.Prox(soft), [30, -7], method=method)
    assert result.success and norm(result.x) <= 1e-6


@pytest.mark.parametrize("method", ["auto", *NAMED, baselines.tseng])
@pytest.mark.parametrize(
    ("F", "prox", "x0"),
    [
        (lambda x: 0 * x - 2, soft, 0),  # F outweighs h
        (np.zeros_like, lambda v, step: v + step, 0),  # h(x) = −x
        (np.zeros_like, lambda v, step: v + step, 1e17),  # rounding swallows the push of h
        (lambda x: 0 * x + 1e-9, lambda v, step: v + step, 1e17),
        (lambda x: x - 3, lambda v, step: v * np.nan if step > 1e-9 else v, 0),
    ],
)
def test_a_problem_with_no_solution_is_no_success(method, F, prox, x0):
    assert not vip.solve(F, vip.Prox(prox), [x0], method=method, max_iter=500).success


@pytest.mark.parametrize(("m", "kind"), [(20, "damped"), (150, "leapfrog")])
def test_the_default_methods_other_steps_take_a_prox(m, kind):
    rng = np.random.default_rng(0)
    A, used = rng.normal(size=(m, m)) / np.sqrt(m), np.tile(np.arange(m) < m / 4, 2)
    M, solution = np.block([[0 * A, A], [-A.T, 0 * A]]), used * rng.normal(size=2 * m)
    F = vip.Affine(M, -M @ solution - np.sign(solution))
    result = vip.solve(F, vip.Prox(soft), tol=1e-8)
    assert result.success and result.info[kind] > result.info["fallback"]
    assert_allclose(result.x, solution, atol=1e-4)


@pytest.mark.parametrize("problem", vip.problems.suite("nonsmooth"), ids=lambda p: p.name)
def test_the_suite_agrees_with_an_independent_solver_or_its_planted_solution(problem):
    F, n = problem.F, problem.x0.size
    x, weight = vip.solve(F, problem.C, tol=1e-10).x, 9 - problem.C.prox(np.full(n, 9), 1)[0]
    assert 0 < np.count_nonzero(x) < n / 1.5
    if problem.solution is not None:
        assert_allclose(x, problem.solution, atol=1e-7)
    if "game" in problem.name:
        assert_array_equal(F.M, -F.M.T)
        return

    def objective(parts):  # of x = u − v with u, v ≥ 0
        w = parts[:n] - parts[n:]
        if "lasso" in problem.name:
            loss = w @ F.M @ w / 2 + F.q @ w
        else:
            loss = np.logaddexp(0, -F.args[0] @ w).mean()
        return loss + weight * parts.sum(), np.r_[F(w), -F(w)] + weight

    exact = {"ftol": 0, "gtol": 1e-10}
    parts = minimize(objective, np.zeros(2 * n), jac=True, bounds=[(0, None)], options=exact).x
    assert_allclose(x, parts[:n] - parts[n:], atol=1e-5)


def shrink_singular_values(v):
    U, values, Vt = np.linalg.svd(v.reshape(2, 3), full_matrices=False)
    return (U * soft(values, 1) @ Vt).ravel()


def onto_l1_ball(v):
    return np.sign(v) * vip.Simplex(N).project(abs(v)) if abs(v).sum() > 1 else v


@pytest.mark.parametrize("method", ["auto", *NAMED, baselines.tseng])
@pytest.mark.parametrize(
    ("name", "arguments", "exact", "tol"),
    [
        ("L1", {}, partial(soft, t=1), 1e-10),
        ("Nuclear", {"dim": (2, 3)}, shrink_singular_values, 1e-10),
        ("L1Ball", {"n": N, "radius": 1}, onto_l1_ball, 1e-4),  # it bisects to 1e-5
        ("L1Ball", {"n": N, "radius": 1, "xtol": 1e-13}, onto_l1_ball, 1e-10),
    ],
)
def test_pyproximal(method, name, arguments, exact, tol):
    h, F = getattr(pytest.importorskip("pyproximal"), name)(**arguments), planted("l1")[0]
    result = vip.solve(F, h, method=method, tol=tol)
    assert result.success and not result.notes
    assert norm(result.x - exact(result.x - F(result.x))) <= 2 * tol
    assert_array_equal(vip.solve(F, vip.Prox(h), method=method, tol=tol).x, result.x)


@pytest.mark.quick
@every_able_method
def test_a_product_of_a_term_and_a_set(method):
    F, _, solution = planted("l1 in a box")
    C = vip.Product(vip.Box([-1, -1], 1), vip.Product(vip.Prox(soft, 4)))
    assert_allclose(vip.solve(F, C, method=method, tol=1e-8).x, solution, atol=1e-6)


def test_compare_takes_the_suite_and_a_plain_object():
    class Norm:
        prox = staticmethod(soft)

    F, _, solution = planted("l1")
    problems = ["nonsmooth", (F, Norm(), None, solution)]
    table = vip.compare(["projection-contraction", baselines.tseng], problems, progress=False)
    assert len(table) == 26 and table.solved.all() and table.error.max() < 1e-4


def test_a_prox_pickles_as_the_call_that_made_it():
    C = pickle.loads(pickle.dumps(vip.Product(vip.Prox(soft, 2), vip.Orthant(1))))
    assert_array_equal(C.prox([3, -1, -1], 2), [1, 0, 0])
    assert C.sets[0].__getstate__() == {"function": soft, "n": 2}


@pytest.mark.parametrize(
    "method",
    [*(make_method(kind) for kind in METHODS if issubclass(kind, StepRule)), CustomStep(abs)],
    ids=lambda method: method.name,
)
def test_the_papers_step_rules_refuse_it(method):
    with pytest.raises(TypeError, match="cannot take a Prox.*'projection-contraction'"):
        vip.solve(*planted("l1")[:2], method=method)


@pytest.mark.parametrize("method", NEED_A_SET)
def test_a_generator_that_passes_no_step_refuses_it(method):
    with pytest.raises(TypeError, match="cannot take a Prox.*vip.baselines.tseng"):
        vip.solve(*planted("l1")[:2], method=method)


def backwards(F, project, x):
    yield project(x, -1)


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda F, h: vip.solve(F, h, constraints=LinearConstraint(np.ones(N), 1)), "vip.Product"),
        (lambda F, h: vip.solve(F, h, method=backwards), "the step of project"),
        (lambda F, h: vip.solve(F, [h, vip.Box()]), "the prox of their sum"),
        (lambda F, h: vip.Box() & h, "the prox of their sum"),
        (lambda F, h: vip.solve(F, h, constraints=vip.Box()), "the prox of their sum"),
        (lambda F, h: vip.solve(F, vip.Box(), constraints=h), "the prox of their sum"),
        (lambda F, h: vip.ConvexSet(h, N), "can itself be C"),
        (lambda F, h: vip.solve(F, soft), "goes in vip.ConvexSet or vip.Prox"),
        (lambda F, h: vip.find_nonmonotone_pair(F, h), "domain of h"),
        (lambda F, h: StepPath(h, *np.eye(3)), "domain of h"),
        (lambda F, h: vip.plot.path([], h), "domain of h"),
        (lambda F, h: h.project([1, 2]), r"call prox\(v, step\)"),
        (lambda F, h: vip.Product(h), r"vip.Prox\(function, n\)"),
        (lambda F, h: vip.Prox(lambda v: v), r"must take \(v, step\)"),
        (lambda F, h: vip.Prox(3), r"must take \(v, step\)"),
        (lambda F, h: vip.solve(F, vip.Prox(lambda v, step: v[1:])), "^prox must return"),
    ],
)
def test_what_cannot_take_it_says_what_can(misuse, words):
    with pytest.raises((TypeError, ValueError), match=words):
        misuse(*planted("l1")[:2])


@pytest.mark.parametrize(
    "method", ["auto", "extragradient", "projection-contraction", "golden-ratio"]
)
@pytest.mark.parametrize("dtype", [float, np.float32])
@pytest.mark.parametrize("raises", [True, False])
def test_a_prox_may_fail_if_its_step_is_lost_in_rounding(raises, dtype, method):
    def of_the_greatest(v, step):  # h = max(x): the greatest entries sink to one level
        tops = np.sort(v.astype(dtype))[::-1]
        levels = (np.cumsum(tops) - step) / np.arange(1, v.size + 1, dtype=dtype)
        below = levels[tops > levels]
        return np.minimum(v, below[-1] if below.size or raises else np.nan).astype(dtype)

    with pytest.raises(IndexError) if raises else nullcontext():
        assert np.isnan(of_the_greatest(np.ones(3), 1e-30)).all()
    h = vip.Prox(of_the_greatest)
    result = vip.solve(lambda x: x - [3, 2.5, 1], h, [1, 1, 1], method=method, tol=1e-5)
    assert result.success and not result.notes
    assert result.x == pytest.approx([2.25, 2.25, 1], abs=1e-4)


def test_a_prox_that_overflows_at_a_tiny_step_is_named():
    entropy = vip.Prox(lambda v, step: step * lambertw(np.exp(v / step - 1) / step).real)
    with np.errstate(all="ignore"):
        result = vip.solve(lambda x: x, entropy, [1.0])
    assert result.status == "not_finite" and "tiny step" in result.message


def test_an_unused_jac_is_explained():
    F, h, _ = planted("l1")
    assert "Prox" in vip.solve(lambda x: F(x), h, np.ones(N), jac=lambda x: F.M).message

import pickle
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import vip
from tests.catalogue import every_set, mild_problem, seeded_set
from tests.sets.trial.functions import TRIAL_CALLS
from vip.methods import CustomStep, IusemSvaiter, SafeLongStep, SolodovSvaiter, StepPath, StepRule

pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("error::RuntimeWarning")]


def iusem(path):
    return path.lam1


def solodov(path):
    return path.lam3


def safe(path):
    lam = 1.8 * path.lam3
    for _ in range(10):
        if 0.1 * path.phi(path.lam3) <= path.phi(lam):
            return lam
        lam = (lam + path.lam3) / 2
    return path.lam3


def run(method, kind="Simplex", **options):
    options = {"max_iter": 15, "trace": True} | options
    return vip.solve(
        mild_problem(4), seeded_set(kind)[0], [2, -1, 0.5, 1], method=method, **options
    )


@every_set
@pytest.mark.parametrize(
    ("rule", "built_in"), [(iusem, IusemSvaiter), (solodov, SolodovSvaiter), (safe, SafeLongStep)]
)
def test_a_built_in_rule_written_in_python_has_its_iterates_and_counts(rule, built_in, kind):
    search = {"beta": 0.9, "sigma": 0.6, "gamma": 0.7}
    mine, theirs = run(CustomStep(rule, **search), kind), run(built_in(**search), kind)
    assert mine.nit > 0 and mine.status == theirs.status
    assert theirs.info.items() <= mine.info.items()
    for name, values in vars(theirs.trace).items():
        assert_equal(getattr(mine.trace, name), values, err_msg=name)
    assert rule is iusem or not mine.trace.short.any()


def test_a_step_that_misses_the_cut_by_rounding_is_not_short():
    rng = np.random.default_rng(2)
    B = rng.normal(size=(40, 40))
    F = vip.Affine(B @ B.T / 40 + np.eye(40) + (B - B.T) / 6, 3 * rng.normal(size=40))
    method = CustomStep(lambda path: np.nextafter(path.lam3, 0))
    result = vip.solve(F, vip.Simplex(40), method=method, tol=1e-9, max_iter=300)
    assert result.nit > 10 and result.info["short"] == 0


def test_the_counts_are_the_calls_that_a_wrapper_sees():
    (_, project), affine, calls = seeded_set("Ball"), mild_problem(4), Counter()

    def rule(path):
        path.point(0.1), path.phi(0.2), path.dphi(0.1)
        return 1.5 * path.lam3

    result = vip.solve(
        lambda x: calls.update(["F"]) or affine(x),
        vip.ConvexSet(lambda v: calls.update(["P"]) or project(v), 4),
        method=CustomStep(rule),
    )
    assert result.success and (result.nfev, result.nproj) == (calls["F"], calls["P"])
    # The residual, z, the two new values of λ and the step; two at the start; the trial of C.
    assert result.nproj == 5 * result.nit + result.info["root_projections"] + 2 + TRIAL_CALLS


def test_the_trace_shows_which_steps_broke_3_7():
    (_, project), stretches = seeded_set("Simplex"), [0.5, 1, 1.5, 0.99, 1.01, 0.2]
    result = run(CustomStep(lambda path: stretches[path.nit] * path.lam3), max_iter=6)
    trace = result.trace
    assert trace.short.tolist() == [t < 1 for t in stretches] and result.info["short"] == 3
    for x, y, d, lam, phi in zip(trace.x, trace.y, trace.d, trace.lam, trace.phi, strict=False):
        u = project(x - lam * d)
        assert phi == pytest.approx((x - u) @ (x - u) + 2 * lam * d @ (u - y), abs=1e-12)


def test_lam3_is_in_the_trace_only_where_the_rule_read_it():
    trace = run(CustomStep(lambda path: path.lam1 if path.nit % 2 else path.lam3), max_iter=4).trace
    assert np.isnan(trace.lam3).tolist() == [False, True, False, True]


def test_a_rule_may_keep_its_paths_and_write_in_their_arrays():
    kept, (C, _) = [], seeded_set("Simplex")

    def meddler(path):
        for old in kept:
            old.phi(3.0), old.lam3
        kept.append(path)
        path.x[:] = path.y[:] = path.d[:] = path.point(path.lam1)[:] = np.nan
        return path.lam1

    mine, theirs = run(CustomStep(meddler), max_iter=4), run(IusemSvaiter(), max_iter=4)
    assert_array_equal(mine.trace.x, theirs.trace.x)
    assert mine.nproj == theirs.nproj
    for k, path in enumerate(kept):
        for name in "x", "y", "z", "d", "alpha":
            assert_array_equal(getattr(path, name), getattr(theirs.trace, name)[k])
        assert_allclose(path.Fx, mild_problem(4)(path.x))
        assert path.lam3 == pytest.approx(StepPath(C, path.x, path.y, path.d).lam3, rel=1e-12)


@pytest.mark.parametrize("lam", [np.nan, np.inf, 0, -1.0, None, np.ones(4), "1", 1j], ids=repr)
def test_a_wrong_step_is_named(lam):
    method = CustomStep(lambda path: lam if path.nit == 2 else 1, name="mine")
    with pytest.raises((ValueError, TypeError), match="^the step of 'mine' in iteration 3 must"):
        run(method)


def test_a_step_that_overflows_is_a_status():
    assert vip.solve(lambda x: 9 * x, vip.Box(), 1, method=CustomStep(lambda _: 1e308)).status == (
        "diverged"
    )


def test_an_exception_reaches_the_caller_unchanged():
    error = KeyError("mine")

    def rule(path):
        raise error

    with pytest.raises(KeyError) as caught:
        run(CustomStep(rule))
    assert caught.value is error


def test_it_pickles_with_its_result():
    result = pickle.loads(pickle.dumps(run(CustomStep(solodov, beta=0.25))))
    assert result.method == CustomStep(solodov, name="solodov", beta=0.25)
    assert_array_equal(run(result.method).x, result.x)


def test_wrong_arguments_are_named():
    assert CustomStep(lambda path: 1).name == "custom-step"
    with pytest.raises(TypeError, match="^rule must be a function"):
        CustomStep(1.5)
    with pytest.raises(TypeError, match="^name must"):
        CustomStep(iusem, name=3)
    with pytest.raises(ValueError, match="^beta must"):
        CustomStep(iusem, beta=2)
    with pytest.raises(TypeError, match="wrap a step rule in vip.methods.CustomStep"):
        run(iusem)


def test_the_source_of_the_built_in_rules_can_be_read():
    assert "move(run, cut, cut.lam1)" in IusemSvaiter.source()
    assert "def line_search(" in StepRule.source("line_search")
    with pytest.raises(ValueError, match="^part must be one of algorithm, "):
        StepRule.source("rule")

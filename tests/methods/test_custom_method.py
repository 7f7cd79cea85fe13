import pickle
from collections import Counter
from functools import partial

import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import vip
from tests.catalogue import mild_problem, residual, seeded_set
from tests.sets.trial.functions import TRIAL_CALLS
from vip.methods import CustomMethod

pytestmark = [pytest.mark.quick, pytest.mark.filterwarnings("error::RuntimeWarning")]
X0 = [2, -1, 0.5, 1]


def korpelevich(F, project, x, lam=0.5):
    while True:
        x = project(x - lam * F(project(x - lam * F(x))))
        yield x


def averaged(F, project, x):
    while True:
        x = (x + project(x - F(x))) / 2
        yield x


def looks_before_it_yields(F, project, x):
    while True:
        x = project(x - 0.5 * F(x))
        F(x)
        yield x


def run(generator, F=None, C=None, x0=X0, **options):
    method = CustomMethod(generator, name="mine")
    return vip.solve(F or mild_problem(4), C or vip.Simplex(4, 3), x0, method=method, **options)


@pytest.mark.parametrize(
    ("generator", "values", "projections", "again"),
    [(korpelevich, 2, 3, 0), (averaged, 1, 3, 0), (looks_before_it_yields, 1, 2, 1)],
)
def test_the_counts_are_the_calls_that_a_wrapper_sees(generator, values, projections, again):
    (_, project), affine, calls = seeded_set("Ball"), mild_problem(4), Counter()
    result = run(
        generator,
        lambda x: calls.update(["F"]) or affine(x),
        vip.ConvexSet(lambda v: calls.update(["P"]) or project(v), 4),
    )
    assert result.success and (result.nfev, result.nproj) == (calls["F"], calls["P"])
    assert result.nfev == values * result.nit + 1 + again * (result.nit - 1)
    assert result.nproj == projections * result.nit + 2 + TRIAL_CALLS


def test_a_method_may_work_in_place():
    def in_place(F, project, x):
        while True:
            for _ in range(2):  # the second value comes from memory, and must not be spoilt
                step = F(x)
                step *= 0.5
            ahead = F(project(x - step))
            ahead *= 0.5
            x -= ahead
            x[:] = project(x)
            yield x

    assert_array_equal(run(in_place, trace=True).trace.x, run(korpelevich, trace=True).trace.x)


def test_the_driver_does_the_stopping_and_closes_the_generator():
    closed = []

    def idle(F, project, x):
        try:
            while True:
                yield list(x)
        finally:
            closed.append(True)

    result = run(idle, max_iter=7)
    assert (result.status, result.nit, closed) == ("max_iter", 7, [True])
    assert run(korpelevich, callback=lambda state: state.nit == 2).nit == 2


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([np.nan, 1, 1, 1], "contains NaN"),
        (np.full(4, np.inf), "contains an infinite value"),
        (np.ones(3), r"must have shape \(4,\), but has shape \(3,\)"),
        (np.ones((4, 1)), r"must have shape \(4,\), but has shape \(4, 1\)"),
        (0.75, "must have shape"),
        (None, "must hold real numbers"),
        (np.ones(4) * 1j, "must be real"),
    ],
)
@pytest.mark.parametrize("what", ["the iterate", "the argument of F", "the argument of project"])
def test_a_wrong_vector_is_named(what, value, cause):
    def wrong(F, project, x):
        yield x
        yield {"F": F, "project": project}.get(what.split()[-1], lambda v: v)(value)

    with pytest.raises((ValueError, TypeError), match=f"^{what} in iteration 2 of 'mine' {cause}"):
        run(wrong)


def test_an_iterate_outside_C_is_judged_and_returned_at_its_projection():
    def outside(F, project, x):
        while True:
            x = project(x - 0.5 * F(x))
            yield x + 1  # along the normal of the simplex

    result = run(outside)
    assert result.success and result.x.sum() == pytest.approx(3)
    assert residual(mild_problem(4), vip.Simplex(4, 3).project, result.x) <= 1e-6
    assert result.work == 2 * result.nit


@pytest.mark.parametrize(("point", "blames_the_method"), [(-2.0, True), (2.0, False)])
def test_the_message_says_whether_F_failed_outside_C(point, blames_the_method):
    def visits(F, project, x):
        yield project(x - F([point]))

    result = run(visits, lambda x: x if abs(x[0]) < 2 else [np.nan], vip.Orthant(1), [1])
    assert result.status == "not_finite"
    assert ("a point 2 away from C" in result.message) == blames_the_method


def test_a_generator_that_ends_or_is_none_is_named():
    with pytest.raises(ValueError, match="^'mine' ended after 2 iterates"):
        run(lambda F, project, x: (x for _ in range(2)))
    with pytest.raises(TypeError, match="^'mine' must yield its iterates, but it returned ndarray"):
        run(lambda F, project, x: x)
    with pytest.raises(TypeError, match="^generator must be a function"):
        CustomMethod(korpelevich(None, None, None))


@pytest.mark.parametrize("culprit", ["generator", "F"])
def test_an_exception_reaches_the_caller_unchanged(culprit):
    error, calls = KeyError("mine"), []

    def fail_later(x):
        calls.append(x)
        if len(calls) == 4:
            raise error
        return mild_problem(4)(x)

    with pytest.raises(KeyError) as caught:
        if culprit == "F":
            run(korpelevich, fail_later)
        else:
            run(lambda F, project, x: korpelevich(fail_later, project, x))
    assert caught.value is error


@pytest.mark.parametrize("generator", [korpelevich, averaged])
@pytest.mark.parametrize(
    ("F", "statuses"),
    [
        (lambda x: -9 * x, ["diverged"]),
        (lambda x: 9 * x**3, ["diverged", "not_finite"]),
        (lambda x: x if x[0] > 0.6 else [np.nan], ["not_finite"]),
    ],
)
def test_trouble_that_comes_from_the_problem_is_a_status(generator, F, statuses):
    result = run(generator, F, vip.Box(), [1])
    assert result.status in statuses and np.isfinite(result.x).all()


def test_a_method_may_back_away_from_a_value_that_is_not_finite():
    def careful(F, project, x):
        while True:
            lam = 9.0
            while not np.isfinite(F(y := project(x - lam * F(x)))).all():
                lam /= 8
            x = y
            yield x

    result = run(careful, lambda x: x - 1 if x[0] > 0 else [np.nan], vip.Box(), [2], max_iter=1)
    assert (result.status, result.x[0]) == ("max_iter", 2 - 9 / 8)


def test_it_pickles_with_its_result():
    method = CustomMethod(partial(korpelevich, lam=0.3))
    result = pickle.loads(pickle.dumps(vip.solve(mild_problem(4), vip.Orthant(4), method=method)))
    assert result.method.name == "korpelevich"
    assert_array_equal(vip.solve(mild_problem(4), vip.Orthant(4), method=result.method).x, result.x)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="uncompiled, this F raises outside C")
@pytest.mark.parametrize("step", [1, 20])
def test_a_method_that_leaves_the_orthant_of_the_market_is_told_so(step):
    def overshoots(F, project, x):
        while True:
            x = x - step * np.array([11, 1, 1, 1, 1])  # with 20, its projection is the pole at 0
            yield x
            F(x)

    market = vip.problems.cournot()
    result = run(overshoots, market.F, market.C, market.x0)
    assert result.status == "not_finite" and "away from C" in result.message

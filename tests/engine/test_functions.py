"""The many forms that F takes, plain and jitted."""

import gc
import sys
import weakref

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import vip
from tests.catalogue import every_method, make_method

C, X0 = vip.Box([1, -9, -9], 9), [3, 2, -5]
plain_and_jitted = pytest.mark.parametrize("wrap", [lambda f: f, numba.njit], ids=["plain", "jit"])
_buffer = np.empty(3)


def _cubic(x):
    return x * x * x / 50 + x / 2 - 1


_jitted_cubic = numba.njit(_cubic)


def _into_a_buffer(x):
    _buffer[:] = x
    return _buffer


def _spoil_the_argument(x):
    value = x.copy()
    x[:] = np.nan
    return value


def _strided(x):
    both = np.zeros(2 * x.size)
    for i in range(x.size):
        both[2 * i] = x[i]
    return both[::2]


def _same_run(F, expected=np.copy, method="solodov-svaiter"):
    a, b = (vip.solve(G, C, X0, method=method, max_iter=50) for G in (F, expected))
    assert a.nit > 0 and (a.nit, a.nfev, a.nproj, a.status) == (b.nit, b.nfev, b.nproj, b.status)
    assert_array_equal(a.x, b.x)


@every_method
def test_plain_and_jitted_F_give_the_same_run(method_kind):
    _same_run(_jitted_cubic, _cubic, make_method(method_kind))


@every_method
@pytest.mark.parametrize("F", [lambda x: x, _into_a_buffer, _spoil_the_argument])
def test_F_may_return_its_argument_or_a_buffer_or_change_its_argument(method_kind, F):
    _same_run(F, method=make_method(method_kind))


@plain_and_jitted
@pytest.mark.parametrize(
    "F",
    [lambda x: x, lambda x: [x[0], x[1], x[2]], lambda x: (x[0], x[1], x[2]), _strided],
    ids=["argument", "list", "tuple", "strided"],
)
def test_what_F_may_return(wrap, F):
    _same_run(wrap(F))


CONSTANT = np.array([1, -1, 2])


@plain_and_jitted
@pytest.mark.parametrize(
    "F", [lambda x: CONSTANT, lambda x: (1, -1.0, 2)], ids=["integer array", "mixed tuple"]
)
def test_F_may_return_integers(wrap, F):
    _same_run(wrap(F), lambda x: np.array([1.0, -1.0, 2.0]))


@plain_and_jitted
def test_F_may_return_a_reversed_view_of_its_argument(wrap):
    _same_run(wrap(lambda x: x[::-1]), lambda x: x[::-1].copy())


@plain_and_jitted
def test_with_one_variable_F_may_return_a_number(wrap):
    assert_allclose(vip.solve(wrap(lambda x: x[0] - 3.5), vip.Orthant(1), 0).x, [3.5], atol=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: numba.njit("float64[:](float64[:])")(lambda x: x),
        lambda: numba.njit(lambda x, unused=1.0: x),
        lambda: numba.vectorize(["float64(float64)"])(lambda x: x),
        lambda: numba.jit(forceobj=True)(lambda x: x),
    ],
    ids=["signature", "default argument", "vectorize", "object mode"],
)
def test_other_ways_to_compile_F(make):
    _same_run(make())


def test_F_may_keep_its_arguments():
    kept = []

    def F(x):
        kept.append((x, x.copy()))
        return x

    vip.solve(F, C, X0)
    gc.collect()
    assert len(kept) > 2
    assert_array_equal(*zip(*kept, strict=True))


def test_F_may_itself_call_solve():
    def F(x):  # x − P(x + 1) on the unit box, with the projection found as a solution
        return 2 * x - vip.solve(lambda u: u - (x + 1), vip.Box(0, 1), x, tol=1e-12).x

    assert_allclose(vip.solve(F, vip.Orthant(2)).x, [0.5, 0.5], atol=1e-6)


@plain_and_jitted
@pytest.mark.parametrize(
    "F",
    [
        lambda x: x[:2],
        lambda x: np.zeros(4),
        lambda x: x[:1],
        lambda x: 0.0,
        lambda x: np.outer(x, x),
        lambda x: x if x[0] == 3 else x[:2],
    ],
    ids=["short", "long", "one entry", "number", "matrix", "only later"],
)
def test_a_value_of_the_wrong_length_is_caught(wrap, F):
    with pytest.raises(ValueError, match="^F must return one value for each entry of x"):
        vip.solve(wrap(F), C, X0)


@plain_and_jitted
@pytest.mark.parametrize("F", [lambda x: None, lambda x: x + 0j], ids=["None", "complex"])
def test_a_value_that_is_not_real_is_caught(wrap, F):
    with pytest.raises(TypeError, match="the value of F"):
        vip.solve(wrap(F), C, X0)


class Mishap(Exception):
    pass


@every_method
@pytest.mark.parametrize("kind", [Mishap, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("culprit", ["F", "project"])
@pytest.mark.parametrize("good_calls", [0, 3])
def test_an_exception_reaches_the_caller_unchanged(method_kind, kind, culprit, good_calls):
    error, calls = kind("as raised"), []

    def faulty(x):
        calls.append(x)
        if len(calls) > good_calls:
            raise error
        return x

    F = faulty if culprit == "F" else np.arctan
    whole = vip.Product(vip.ConvexSet(faulty, 3)) if culprit == "project" else vip.Box()
    with pytest.raises(kind) as caught:
        vip.solve(lambda x: F(x) ** 3, whole, X0, method=make_method(method_kind))
    assert caught.value is error and error.__context__ is None
    assert caught.traceback[-1].name == "faulty" and len(calls) == good_calls + 1


def test_an_exception_in_a_jitted_F_reaches_the_caller():
    @numba.njit
    def F(x):
        if x[0] < 3:
            raise Mishap("too small", x[0])
        return x

    with pytest.raises(Mishap) as caught:
        vip.solve(F, C, X0)
    assert caught.value.args[0] == "too small" and caught.value.args[1] < 3


def test_a_jitted_F_that_does_not_compile_gives_numbas_error():
    with pytest.raises(numba.TypingError, match="no_such_thing"):
        vip.solve(numba.njit(lambda x: x.no_such_thing), C, X0)


def test_a_recompiled_F_is_the_one_that_runs():
    shift = 2.0
    F = numba.njit(lambda x: x - shift)
    assert_allclose(vip.solve(F, C).x, 2, atol=1e-6)
    shift = 4.0
    F.recompile()
    assert_allclose(vip.solve(F, C).x, 4, atol=1e-6)


def test_a_result_does_not_keep_F_alive():
    def F(x):
        return x

    watcher, result = weakref.ref(F), vip.solve(F, C, X0, trace=True)
    del F
    gc.collect()
    assert result.success and watcher() is None


def _python_calls(F, C, method, max_iter):
    calls = []
    sys.setprofile(lambda frame, event, _: calls.append(event == "call"))
    try:
        result = vip.solve(F, C, np.arange(6.0), method=method, tol=0, max_iter=max_iter)
    finally:
        sys.setprofile(None)
    return sum(calls), result.nit


_jitted_floor = numba.njit(lambda x: np.maximum(x, -9.0))
_ROTATION = np.kron(np.eye(3), [[0, 1], [-1, 0]])


@every_method
@pytest.mark.parametrize("F", [_jitted_cubic, vip.Affine(_ROTATION, 1)], ids=["jitted", "affine"])
def test_no_python_runs_in_the_loop(method_kind, F, monkeypatch):
    monkeypatch.setattr("vip._running.try_users_functions", lambda *_: None)  # it comes after
    parts = vip.Ball([0, 0]), vip.Product(vip.Simplex(2), vip.ConvexSet(_jitted_floor, 2))
    run = F, vip.Product(*parts), make_method(method_kind)
    _python_calls(*run, 50)  # compiles
    (few, short), (many, long) = _python_calls(*run, 2), _python_calls(*run, 50)
    assert long >= short + 5
    assert many <= few + 2  # a method may ask once for more memory

"""Each named problem against its formula, written out a second time."""

import pickle

import numpy as np
import pytest

import vip
from vip import problems


def dense_tridiagonal(n):
    return np.eye(n, k=-1) + 4 * np.eye(n) - 2 * np.eye(n, k=1)


@pytest.mark.parametrize("x", [(1, 0, 3, 0), (6**0.5 / 2, 0, 0, 0.5)])
def test_kojima_shindo_has_its_two_complementary_solutions(x):
    value = problems.kojima_shindo().F(np.array(x, dtype=float))
    np.testing.assert_allclose(np.minimum(x, value), 0, atol=1e-14)


def test_kojima_shindo_at_a_point_that_feels_every_term():
    value = problems.kojima_shindo("simplex").F(np.array([2.0, 3.0, 5.0, 7.0]))
    assert value.tolist() == [
        12 + 12 + 18 + 5 + 21 - 6,
        8 + 2 + 9 + 50 + 14 - 2,
        12 + 6 + 18 + 10 + 63 - 9,
        4 + 27 + 10 + 21 - 3,
    ]


def test_cournot_is_minus_the_slope_of_each_firms_profit():
    c, b = np.array([10, 8, 6, 4, 2]), np.array([1.2, 1.1, 1, 0.9, 0.8])

    def profits(q):
        return q * (5000 / q.sum()) ** (1 / 1.1) - c * q - 5 * b / (b + 1) * (q / 5) ** (1 + 1 / b)

    q = np.array([3.0, 10.0, 25.0, 7.0, 60.0])
    slopes = [profits(q + 1e-20j * np.eye(5)[i])[i].imag / 1e-20 for i in range(5)]
    p = problems.cournot()
    np.testing.assert_allclose(p.F(q), np.negative(slopes), rtol=1e-12)
    np.testing.assert_allclose(p.F(p.solution), 0, atol=1e-7)
    assert np.isnan(p.F(np.zeros(5))).all()


@pytest.mark.parametrize("n", [1, 2, 3, 40])
def test_tridiagonal(n):
    p = problems.tridiagonal(n)
    np.testing.assert_array_equal(p.F.M.toarray(), dense_tridiagonal(n))
    np.testing.assert_allclose(p.F(p.solution), 0, atol=1e-14)
    np.testing.assert_allclose(dense_tridiagonal(n) @ p.solution, 1)
    assert 0 < p.solution.min() <= p.solution.max() < 1


@pytest.mark.parametrize("n", [1, 2, 3, 40])
def test_sun(n):
    x = np.random.default_rng(n).random(n)
    left, right = np.r_[0, x[:-1]], np.r_[x[1:], 0]
    expected = dense_tridiagonal(n) @ x - 1 + left**2 + x**2 + left * x + x * right
    np.testing.assert_allclose(problems.sun(n).F(x), expected, atol=1e-14)


def test_harker_pang_draws_in_the_documented_order():
    draws = np.random.default_rng(0).random(24)
    A, U = (10 * draws[:18] - 5).reshape(2, 3, 3)
    U = np.triu(U, 1)
    F = problems.harker_pang(3).F
    np.testing.assert_allclose(F.M, A @ A.T + U - U.T + np.diag(0.3 * draws[18:21]))
    np.testing.assert_allclose(F.q, 500 * draws[21:] - 500)


def test_obstacle_is_exact_on_a_product_of_parabolas():
    s = np.arange(1, 8) / 8
    bump = s * (1 - s)
    value = problems.obstacle(7).F(np.outer(bump, bump).ravel())
    np.testing.assert_allclose(value, 2 * np.add.outer(bump, bump).ravel() + 10)


def test_matrix_game_is_skew_with_zero_diagonal_blocks():
    M = problems.matrix_game(4).F.M
    np.testing.assert_array_equal(M, -M.T)
    assert M[:4, 4:].all()
    assert not M[:4, :4].any()
    assert not M[4:, 4:].any()


@pytest.mark.parametrize(
    "make",
    [
        problems.kojima_shindo,
        lambda: problems.kojima_shindo("simplex"),
        problems.cournot,
        lambda: problems.tridiagonal(3),
        lambda: problems.sun(3),
        lambda: problems.harker_pang(3),
        lambda: problems.obstacle(3),
        lambda: problems.matrix_game(3),
        lambda: problems.random_monotone(12, nonlinear=True),
        lambda: problems.random_pseudomonotone(10),
    ],
)
def test_problems_pickle_and_start_in_their_set(make):
    p = make()
    copy = pickle.loads(pickle.dumps(p))
    np.testing.assert_array_equal(copy.F(p.x0), p.F(p.x0))
    np.testing.assert_allclose(copy.C.project(p.x0), p.x0, atol=1e-10)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: problems.kojima_shindo("box"), "form"),
        (lambda: problems.tridiagonal(0), "n must"),
        (lambda: problems.obstacle(-1), "m must"),
        (lambda: problems.harker_pang(3, seed=-1), "seed must"),
        (lambda: problems.random_monotone(0, n=1), "n must"),
        (lambda: problems.random_monotone(0, skew=2), "skew must"),
        (lambda: problems.random_monotone(0, condition=0.5), "condition must"),
        (lambda: problems.random_monotone(0, set_kind="disc"), "set_kind must"),
        (lambda: problems.random_monotone(0, n=3, set_kind="paired-sums"), "n must be even"),
        (lambda: vip.solve(problems.cournot().F, vip.Orthant(4)), "5 entries"),
        (lambda: vip.solve(problems.kojima_shindo().F, vip.Orthant(3)), "4 entries"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()

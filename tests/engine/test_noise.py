"""A run stalls at the rounding error of F, and not because F bends."""

import numpy as np
import pytest

import vip

WIDTHS = np.array([0.1, 1, 100])
INCREASING = {"cubic": lambda y: y + y**3, "wavy": lambda y: y + np.sin(y) / 2, "atan": np.arctan}


@pytest.mark.parametrize("name", INCREASING)
@pytest.mark.parametrize("shift", [0, 1e5, 1e7, 1e9])
def test_a_smooth_problem_is_solved_wherever_it_lies(name, shift):
    F, tol = lambda x: INCREASING[name]((x - shift) / WIDTHS), max(1e-6, 1e-13 * shift)
    for start in np.random.default_rng(0).normal(0, 3, (10, 3)):
        result = vip.solve(F, vip.Box(), shift + WIDTHS * start, tol=tol)
        assert result.success and np.abs((result.x - shift) / WIDTHS).max() < 2 * tol


@pytest.mark.parametrize("n", [3, 100])
@pytest.mark.parametrize("size", [1, 1e6])
@pytest.mark.parametrize("smooth_part", [0, 1e-3])
def test_single_precision_stalls_even_beside_a_smooth_part(n, size, smooth_part):
    c = size * np.random.default_rng(n).uniform(1, 2, n)
    F = lambda x: x.astype(np.float32) - c + smooth_part * (x - c)  # noqa: E731
    result = vip.solve(F, vip.Box(), np.zeros(n), tol=1e-12 * size)
    assert result.status == "stalled" and result.nit < 2000
    assert np.abs(result.x - c).max() < 1e-6 * size


@pytest.mark.parametrize(("jump", "stalls"), [(0, False), (1e-7, False), (2e-6, True)])
def test_only_a_jump_that_stands_out_from_the_slope_stops_a_slow_run(jump, stalls):
    def F(x):  # the waves are far shorter than 1e-5·x, and the teeth far shorter than the waves
        y = x - 1e8
        return 1e-3 + y + np.sin(y) / 2 + jump * (np.floor(1e3 * y) % 2)

    def idle(F, project, x):
        while True:
            yield x

    result = vip.solve(F, vip.Box(), [1e8], method=idle, max_iter=3000)
    assert result.status == ("stalled" if stalls else "max_iter")


@pytest.mark.parametrize("method", ["auto", "extragradient"])
@pytest.mark.parametrize("shift", [0, 1e4, 1e5])
def test_single_precision_is_named_even_where_F_bends(shift, method):
    c = np.linspace(0.1, 0.8, 20)  # in a few entries, the roundings may cancel by chance
    F = lambda x: np.tanh(x - shift).astype(np.float32) - c  # noqa: E731
    result = vip.solve(F, vip.Box(), np.full(20, shift), tol=1e-10, method=method)
    assert result.status == "stalled" and "as in float32" in result.message


@pytest.mark.parametrize("method", ["auto", "extragradient"])
def test_an_infinite_slope_at_a_bound_does_not_hide_the_noise(method):
    F = lambda x: np.sqrt(x).astype(np.float32) + np.array([-0.17, -0.45, 0.27, -0.44])  # noqa: E731
    result = vip.solve(F, vip.Simplex(4), np.full(4, 0.25), tol=1e-12, method=method)
    assert result.status == "stalled"


def test_a_root_with_an_infinite_slope_stalls_between_two_numbers():
    result = vip.solve(lambda x: np.cbrt(x - [1, 2] + 1e-17), vip.Box(), [0, 0])
    assert result.status == "stalled" and np.allclose(result.x, [1, 2])


def test_an_affine_F_cannot_bend_so_its_roughness_is_rounding():
    rng = np.random.default_rng(202)
    A = rng.normal(size=(2, 2)) / 2**0.5
    M = A @ A.T + 0.3 * np.eye(2) + (A - A.T) / 2
    F = vip.Affine(1e8 * M, 1e8 * (-M @ rng.uniform(1, 2, 2)) + rng.normal(size=2))
    assert vip.solve(F, vip.Box(), tol=1e-12, method="extragradient").status == "stalled"

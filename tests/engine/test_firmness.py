"""A firm solution of a linear problem is one that a weak spring to the start would hardly move."""

import numpy as np
import pytest
from scipy import sparse

from vip._engine.linear.problem import BoxProblem, is_slight

FORCE = 1e-6


@pytest.fixture(params=["dense", "sparse"])
def is_firm(request):
    def judge(M, x, value=0.0, lower=-np.inf, upper=np.inf, primal=None, way=1.0):
        """Judge x, reached by this way, where F has this value. Extra entries make M sparse."""
        x, extra = np.array(x, float), 30 * (request.param == "sparse")
        M = sparse.block_diag([sparse.eye_array(extra + 1), np.array(M, float)], "csr")
        x, value, lower, upper, way = (
            np.r_[np.full(extra + 1, first), np.broadcast_to(rest, x.shape)]
            for first, rest in [(0, x), (0, value), (-np.inf, lower), (np.inf, upper), (0, way)]
        )
        n = extra + 1 + primal if primal else x.size
        M = sparse.csr_array(M) if extra else M.toarray()
        return BoxProblem(M, value - M @ x, lower, upper, n).is_firm(x, FORCE, x - way)

    return judge


@pytest.mark.parametrize("slope", [-1e-12, -1, 1e-12, 1e12])
def test_a_simple_root_is_firm_in_any_units(is_firm, slope):
    assert is_firm([[slope]], [3])


@pytest.mark.parametrize(
    ("M", "along", "across"),
    [([[0, 0], [0, 1]], [1, 0], [0, 1]), ([[1, 1], [1, 1]], [1, -1], [1, 1])],
)
def test_a_line_of_solutions_is_firm_unless_the_way_runs_along_it(is_firm, M, along, across):
    assert is_firm(M, [1, 2], way=across)
    assert not is_firm(M, [1, 2], way=along)


@pytest.mark.parametrize("way", [0.1, 1e3])
@pytest.mark.parametrize(("gap", "firm"), [(2.2e-5, True), (1.8e-5, False)])
def test_a_direction_is_flat_if_the_spring_undoes_a_ten_thousandth(is_firm, gap, firm, way):
    """M has the eigenvalue gap along the way, and the spring is 1e-9 of a row's sum of 2."""
    assert is_firm([[1, 1 - gap], [1 - gap, 1]], [0, 0], way=[way, -way]) == firm


@pytest.mark.parametrize("x", [0, 99])
@pytest.mark.parametrize(("share", "slight"), [(0.9e-7, True), (1.1e-7, False), (-1.1e-7, False)])
def test_an_entry_that_has_stayed_put_may_move_by_a_ten_millionth(share, slight, x):
    move = np.array([0, share * (1 + x)])
    assert is_slight(move, 0.1, np.array([1e6, x]), np.array([0, x])) == slight


@pytest.mark.parametrize("way", [0.1, 1e3])
@pytest.mark.parametrize(("share", "firm"), [(0.9e-4, True), (1.1e-4, False)])
def test_a_tiny_residual_does_not_excuse_a_long_newton_step(is_firm, share, firm, way):
    assert is_firm([[-1e-20]], [3], value=1e-20 * share * way, way=way) == firm


@pytest.mark.parametrize(("push", "firm"), [(1.1, True), (0.9, False), (-1e3, False)])
def test_a_flat_F_must_press_x_to_its_bound(is_firm, push, firm):
    assert is_firm([[0]], [20], value=-push * FORCE, upper=20) == firm
    assert is_firm([[0]], [20], value=push * FORCE, lower=20) == firm


def test_an_entry_that_F_pushes_towards_a_far_bound_is_not_firm(is_firm):
    assert not is_firm([[0]], [19], value=-5, upper=20)


def test_a_fixed_entry_needs_no_force(is_firm):
    assert is_firm([[0]], [20], lower=20, upper=20)


@pytest.mark.parametrize(("price", "firm"), [(1.1, True), (0.9, False), (0, False)])
def test_a_flat_F_must_press_x_to_its_row(is_firm, price, firm):
    assert is_firm([[0, 1], [-1, 0]], [20, price * FORCE], lower=[-np.inf, 0], primal=1) == firm


@pytest.mark.parametrize(("error", "firm"), [(0.1, True), (0.3, False)])
def test_a_price_counts_only_beyond_its_own_error(is_firm, error, firm):
    """The price is in doubt by the error in F, and so keeps 1.5 - 2 * error or more of a force."""
    M, x, value = [[0, 0.5], [-0.5, 0]], [20, 1.5 * FORCE], [error * FORCE, 0]
    assert is_firm(M, x, value, lower=[-np.inf, 0], primal=1) == firm


def test_an_equation_needs_no_price(is_firm):
    assert is_firm([[0, 1], [-1, 0]], [20, 0], primal=1)


@pytest.mark.parametrize(("slope", "firm"), [(-1, True), (0, False)])
def test_a_row_with_room_holds_nothing(is_firm, slope, firm):
    assert is_firm([[slope, 1], [-1, 0]], [2, 0], [0, 18], [-np.inf, 0], primal=1) == firm


def test_a_point_where_F_overflows_is_not_firm_and_raises_no_warning():
    free = np.full(1, np.inf)
    problem = BoxProblem(np.array([[1e200]]), np.zeros(1), -free, free, 1)
    with np.errstate(all="raise"):
        assert not problem.is_firm(np.array([1e200]), FORCE, np.zeros(1))

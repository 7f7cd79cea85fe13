"""Each threshold of the look for a hidden tail, with x and the start given outright."""

from dataclasses import dataclass

import numba
import numpy as np
import pytest

import vip
from vip._engine.run import Run
from vip._native import Vector, bind, kernel, struct
from vip.methods import Method
from vip.methods.auto._plateau import _find_flattest_line, is_on_plateau


@struct
class Parameters:
    start: Vector


@kernel
def look(parameters: Parameters, run: Run) -> None:
    run.counts[0] = is_on_plateau(run, parameters.start)
    run.counts[1] = is_on_plateau(run, parameters.start)


@dataclass(frozen=True, kw_only=True)
class Look(Method):
    start: tuple
    name = "look"
    _stateless = False
    _counted = ("doubts", "doubts_again")

    def _bind(self):
        return bind(look, start=np.array(self.start, float))

    def _prepare(self, run, F, C, jac, n):
        run.wary = True  # or a start that meets tol would end the run
        return self._routine


def is_doubted(term, way, slope=1e-2, C=None):
    """Look from x = 0, as if the run had come this way. ``term`` takes the distance back from x."""
    F = lambda x: [term(-x[0]), slope * x[1]]  # noqa: E731
    result = vip.solve(F, C or vip.Box(), [0, 0], method=Look(start=(-way, 0)), tol=9e-4)
    assert result.success
    assert result.info["doubts_again"] == result.info["doubts"]  # x has not moved
    return result.info["doubts"] == 1


@pytest.mark.parametrize(("slope", "doubted"), [(0.95e-3, True), (1.05e-3, False)])
def test_a_line_is_flat_up_to_a_slope_of_a_thousandth(slope, doubted):
    assert is_doubted(lambda t: 5e-4 * np.exp(slope / 5e-4 * t), 5, slope=1) == doubted


@pytest.mark.parametrize(("folds", "doubted"), [(95, True), (105, False)])
def test_a_tail_may_grow_a_hundred_times_e_fold_on_the_way(folds, doubted):
    assert is_doubted(lambda t: 8e-4 * np.exp(t), folds, slope=1) == doubted


@pytest.mark.parametrize(("rise", "doubted"), [(3.9, False), (4.1, True)])
def test_a_tail_must_rise_fourfold(rise, doubted):
    assert is_doubted(lambda t: 1e-4 * np.exp(t), np.log(rise)) == doubted


@pytest.mark.parametrize(("share", "doubted"), [(0.9e-5, False), (1.1e-5, True)])
def test_a_tail_must_outgrow_what_a_steep_entry_gains_off_the_line(share, doubted):
    way, slope = 8, 3
    assert is_doubted(lambda t: share * slope * way * np.exp(t - way), way, slope) == doubted


@pytest.mark.parametrize(("end", "doubted"), [(0.12, False), (0.13, True)])
def test_a_tail_must_reach_one_of_eight_stops(end, doubted):
    assert is_doubted(lambda t: 1e-4 * np.exp(t) * (t < 40 * end), 40) == doubted


@pytest.mark.parametrize(("width", "doubted"), [(2.0**-27, True), (2.0**-31, False)])
def test_a_tail_too_narrow_to_resolve_passes_for_a_jump(width, doubted):
    assert is_doubted(lambda t: np.exp(min((t - 0.3) / width, 0)), 8) == doubted


def test_a_tail_is_followed_to_a_bound_where_F_is_undefined():
    term = lambda t: 1e-3 * np.exp(10 * (t - 1.5)) if t < 1.5 else np.nan  # noqa: E731
    assert is_doubted(term, 1.5, slope=20, C=vip.Box([-1.5, -1], 1))


@pytest.mark.parametrize(("share", "doubted"), [(0.009, False), (0.011, True)])
def test_a_pull_counts_from_a_hundredth_of_the_residual(share, doubted):
    F = lambda x: [-share * 1e-4 * np.exp(-x[0]), 0.01 * x[1] + 1e-4]  # noqa: E731
    result = vip.solve(F, vip.Box(), [0, 0], method=Look(start=(-8, 0)), tol=9e-4)
    assert result.info["doubts"] == doubted


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("room", "doubted"), [(0, False), (0.9e-3, False), (1.1e-3, True)])
def test_a_pull_needs_room_to_go_on(room, doubted, side):
    F = lambda x: -side * 1e-9 * np.exp(-side * x)  # noqa: E731
    C, look = vip.Box(*sorted([-side * 9, side * room])), Look(start=(-side * 8,))
    assert vip.solve(F, C, [0], method=look, tol=9e-4).info["doubts"] == doubted


def test_a_push_away_from_a_bound_is_doubted():
    assert is_doubted(lambda t: 1e-4 * np.exp(t), 8, C=vip.Box(upper=[0, 1]))


def test_a_bound_on_one_tail_does_not_excuse_another():
    F, look = lambda x: -1e-9 * np.exp(-x), Look(start=(-8, -8))
    for upper, doubted in [(1e-4, False), (np.inf, True)]:
        result = vip.solve(F, vip.Box(upper=[1e-4, upper]), [0, 0], method=look, tol=9e-4)
        assert result.info["doubts"] == doubted


def test_a_tail_is_seen_beside_lines_of_solutions():
    """Any mix of the flat directions but the way would lead back too little to show the tail."""
    F = lambda x: np.r_[-1e-6 * np.exp(-x[0]), np.zeros(9)]  # noqa: E731
    look = Look(start=(-6, *np.zeros(9)))
    assert vip.solve(F, vip.Box(), np.zeros(10), method=look, tol=9e-4).info["doubts"]


@pytest.mark.parametrize(("rise", "doubted"), [(195, False), (205, True)])
def test_a_pull_must_rise_two_hundredfold(rise, doubted):
    assert is_doubted(lambda t: -1e-6 * np.exp(t), np.log(rise)) == doubted


@pytest.mark.parametrize(("power", "doubted"), [(11, False), (15, True)])
def test_a_pull_that_grows_as_a_modest_power_is_a_root(power, doubted):
    """Over a rise by √2 to 2, differences give ff″/f′² as 1 − c/power, with c from 1.2 to 1.4."""
    assert is_doubted(lambda t: -1e-6 * (1 + t) ** power, 1) == doubted


@pytest.mark.parametrize(("gap", "doubted"), [(0.5, False), (3, True)])
def test_a_pull_that_ends_in_a_root_nearby_is_no_tail(gap, doubted):
    assert is_doubted(lambda t: -1e-7 * np.expm1(t + gap), 8) == doubted


def test_a_pull_that_is_exponential_only_near_x_is_no_tail():
    def term(t):
        return -1e-6 * np.where(t < 3, np.exp(t), np.exp(3) * (t - 2))

    assert not is_doubted(term, 40)


@numba.njit
def find_flattest_line(memory):
    return _find_flattest_line(memory)


@pytest.mark.parametrize(("slope", "mixed"), [(0.9e-6, True), (1.1e-6, False)])
def test_the_line_mixes_directions_with_slopes_under_a_millionth(slope, mixed):
    """Each of three sweeps favours a level direction by 1 + slope/1e-6, which is 2 at the edge."""

    def share(slope):
        memory = np.zeros((4, 2))
        memory[1, 1], memory[2] = slope, 1
        find_flattest_line(memory)
        return memory[2, 1] / memory[2, 0]

    assert (share(slope) / share(0) > 1 / 2**3) == mixed


def test_of_many_flat_lines_one_within_a_hundredth_of_the_way_is_taken():
    memory = np.zeros((5, 3))
    memory[3] = 50, 0, 0
    find_flattest_line(memory)
    assert 0 < np.abs(memory[3, 1:] / memory[3, 0]).max() < 0.0101

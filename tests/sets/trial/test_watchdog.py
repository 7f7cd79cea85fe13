"""A function that does not return from a trial point cannot keep the answer from its caller."""

import subprocess
import sys
import threading
from contextlib import suppress

import numba
import numpy as np
import pytest

import vip
from tests.sets.trial.functions import TRIAL_CALLS, box_then_disc, nearest, unit_steps
from vip._native.interrupt import interrupt
from vip.sets._trial.watchdog import Overdue, Watchdog


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("vip._trial_report._PATIENCE", 0.5)


def endless_far_out(v, step=1):
    while v.min() < -2:
        pass
    return np.maximum(v, 0)


def guarded(v, step=1):
    for _ in range(2):
        with suppress(BaseException):
            return endless_far_out(v)
    return -v


@pytest.mark.quick
@pytest.mark.parametrize("kind", [vip.ConvexSet, vip.Prox])
@pytest.mark.parametrize("function", [endless_far_out, guarded])
def test_an_endless_call_is_interrupted_and_noted(function, kind, impatient):
    threads = threading.active_count()
    result = nearest([1, -1], kind(function, 2), method=unit_steps)
    assert result.success and result.x.tolist() == [1, 0] and threading.active_count() <= threads
    assert len(result.notes) == 1 and "give its loop a limit" in result.message


@pytest.mark.quick
def test_the_other_parts_of_a_product_are_still_tried(impatient):
    C = vip.Product(vip.ConvexSet(endless_far_out, 2), vip.ConvexSet(box_then_disc, 2))
    result = nearest([1, -1, 3, 2], C, method=unit_steps)
    assert result.status == "stalled" and "give its loop a limit" in result.message


@pytest.mark.quick
def test_a_fault_that_was_seen_before_the_endless_call_is_reported(impatient):
    calls = []

    def project(v):
        calls.append(v)
        return box_then_disc(v) if len(calls) < TRIAL_CALLS / 2 else endless_far_out(v - np.inf)

    result = nearest([3, 2], vip.ConvexSet(project, 2), method=unit_steps)
    assert "not the projection" in result.message and "give its loop a limit" in result.message


@pytest.mark.quick
def test_a_call_may_take_as_long_as_the_run_did(impatient):
    calls = []

    def project(v):
        calls.append(v)
        threading.Event().wait({1: 2, 20: 1}.get(len(calls), 0))
        return np.maximum(v, 0)

    assert not nearest([1, -1], vip.ConvexSet(project, 2), method=unit_steps).notes


@pytest.mark.quick
def test_only_the_time_within_one_call_counts():
    pause, watchdog = threading.Event().wait, Watchdog(1)

    def trial():
        for _ in range(150):
            watchdog.call(pause, 0.01)
        return pause(1.2) or "done"

    assert watchdog.run(trial) == "done"
    watchdog = Watchdog(0.1)
    with pytest.raises(Overdue):
        watchdog.run(lambda: watchdog.call(endless_far_out, np.array([-3])))


@pytest.mark.quick
def test_a_plain_function_is_called_in_the_callers_thread_and_ctrl_c_gets_through():
    callers = []

    def project(v):
        callers.append(threading.get_ident())
        if len(callers) == TRIAL_CALLS // 2:
            raise KeyboardInterrupt
        return np.maximum(v, 0)

    with pytest.raises(KeyboardInterrupt):
        nearest([1, -1], vip.ConvexSet(project, 2), method=unit_steps)
    assert set(callers) == {threading.get_ident()}


def test_a_jitted_function_is_tried_in_its_own_precision():
    @numba.njit
    def in_single(v):
        v = v.astype(np.float32)
        return v / np.float32(max(1, np.sqrt(v @ v) / 1000))

    wrong = numba.njit(lambda v: v / max(1, np.abs(v).sum()))
    result = nearest([3e3, 2e3], vip.ConvexSet(in_single, 2), method=unit_steps)
    assert result.success and not result.notes
    assert nearest([3, 2], vip.ConvexSet(wrong, 2), method=unit_steps).status == "stalled"


GATE = threading.Event()  # old Numba pickles a closure, and a lock cannot be pickled


def wait_far_out(least):
    return least > -2 or GATE.wait()


def test_a_jitted_function_is_tried_again_once_its_slow_call_has_ended(impatient):
    GATE.clear()

    @numba.njit
    def project(v):
        with numba.objmode():
            wait_far_out(v.min())
        return np.maximum(v, 0)

    C, others = vip.ConvexSet(project, 2), set(threading.enumerate())
    assert "give its loop a limit" in nearest([1, -1], C, method=unit_steps).message
    GATE.set()
    while set(threading.enumerate()) - others:  # an interrupted join may return at once
        threading.Event().wait(0.01)
    assert not nearest([1, -1], C, method=unit_steps).notes


CALLER = threading.get_ident()


class CtrlC(BaseException):
    """A stray KeyboardInterrupt would end all the tests."""


def press_ctrl_c_far_out(least):
    if least <= -2 and not GATE.is_set():
        interrupt(CALLER, CtrlC)  # a real signal may be ignored in a background job
        GATE.wait()


def test_ctrl_c_leaves_a_jitted_call_behind_and_it_gets_no_other():
    GATE.clear()

    @numba.njit
    def project(v):
        with numba.objmode():
            press_ctrl_c_far_out(v.min())
        return np.maximum(v, 0)

    C = vip.ConvexSet(project, 2)
    try:
        with pytest.raises(CtrlC):
            nearest([1, -1], C, method=unit_steps)
        again = nearest([1, -1], C, method=unit_steps)
    finally:
        GATE.set()
    assert again.success and again.nproj < 10 and "give its loop a limit" in again.message


ENDLESS_AND_JITTED = """
import threading, numba, numpy as np, vip, vip._trial_report

@numba.njit
def project(v):
    while v.min() < -2:
        v = v - np.sin(v) ** 2 * 1e-30
    return np.maximum(v, 0)

def unit_steps(F, project, x):
    while True:
        yield (x := project(x - F(x)))

vip._trial_report._PATIENCE = 0.5
for _ in range(3):
    print(vip.solve(lambda x: x - [1, -1], vip.ConvexSet(project, 2), method=unit_steps).message)
assert threading.active_count() <= 2
"""


def test_an_endless_jitted_call_is_left_behind_and_the_process_still_ends():
    done = subprocess.run(
        [sys.executable, "-c", ENDLESS_AND_JITTED], capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert "at most tol" in done.stdout and done.stdout.count("give its loop a limit") == 3

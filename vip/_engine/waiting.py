"""Wait for a library's routine in a way that Ctrl-C and a time limit can interrupt."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import ContextVar
from typing import TypeVar

from vip._engine.plan import LEAST_THREADED
from vip._engine.run import Run, heed_deadline

_T = TypeVar("_T")

timed_run: ContextVar[Run | None] = ContextVar("timed_run", default=None)


def heed_time() -> None:
    """Raise `OutOfTime` if the present run has a limit, and it has passed."""
    if (run := timed_run.get()) is not None:
        heed_deadline(run)


def patiently(size: int, call: Callable[[], _T]) -> _T:
    """Make a call that releases the GIL, in the background if it is on much data."""
    heed_time()
    return call() if size < LEAST_THREADED else in_background(call)


def in_background(call: Callable[[], _T]) -> _T:
    """Wait for a call in another thread. If the wait is interrupted, the call goes on there."""
    outcome: Future[_T] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.05)
        heed_time()
    return outcome.result()

"""Cut a trial short if a call does not return.

A loop with an absolute stopping test may end at every iterate, and never at a trial point further
out, where rounding is coarser.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from vip._native.interrupt import interrupt

_T = TypeVar("_T")
_TICK = 0.1  # seconds. Ticks are counted, so a process that was suspended has not waited.


class Overdue(BaseException):
    """It is no `Exception`, so it passes through the user's function as Ctrl-C does."""


class Watchdog:
    """For one trial, in which no call may take more than ``patience`` seconds."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._waited = -math.inf  # for the present call, if there is one
        self._interrupted, self._over = False, threading.Event()

    @property
    def is_in_a_call(self) -> bool:
        return math.isfinite(self._waited)

    def run(self, trial: Callable[[], _T]) -> _T:
        """Return what the trial does, or raise `Overdue`."""
        watcher = threading.Thread(target=self._watch, args=[threading.get_ident()], daemon=True)
        watcher.start()
        try:
            return trial()
        finally:
            self._over.set()
            watcher.join()

    def call(self, function: Callable[..., _T], *arguments: Any) -> _T:
        self._waited = 0.0
        try:
            return function(*arguments)
        finally:
            self._waited = -math.inf
            # The function may have caught the interruption, or have been left behind.
            if self._interrupted or self._over.is_set():
                raise Overdue

    def _watch(self, caller: int) -> None:
        while not self._over.wait(_TICK):
            self._waited += _TICK
            if self._waited > self._patience:
                self._interrupted = True
                self._waited -= 1  # a bare except may try again, so repeat this each second
                interrupt(caller, Overdue)

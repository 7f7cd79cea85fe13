"""Raise an exception in another thread, for which Python has no function of its own."""

import ctypes


def interrupt(thread: int, exception: type[BaseException]) -> None:
    """The thread must be alive, so the count of threads found is 1. It raises in Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))

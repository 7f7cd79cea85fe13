"""Raise an exception in another thread, for which Python has no function of its own."""

import ctypes


def interrupt(thread: int, exception: type[BaseException]) -> None:
    """The thread raises it when it next runs Python code."""
    found = ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(exception)
    )
    if not found:
        raise LookupError(f"there is no thread {thread}")

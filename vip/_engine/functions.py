"""Make the user's function from vectors to vectors, plain or jitted, callable by compiled code.

Either way the routine takes (x, out) and returns ‖out‖², and ``out`` may be ``x``. The
function gets a copy of x and its result is copied, so it may change, keep or return either.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from vip._engine.checks import as_real, flattened, is_sparse
from vip._engine.labels import Labels, agreed, labels_of
from vip._engine.vectors import copy, copy_and_square
from vip._native import Callback, Routine, Vector, bind, call_python, kernel, struct
from vip._native.jitted import call_jitted, is_jitted, machine_code
from vip._native.kernels import allocating_kernel


def function_routine(name: str, function: Any, n: int, labels: Labels | None = None) -> Routine:
    """Return the routine for one run. ``name`` is what error messages call the function."""
    if not is_jitted(function):
        return _bind_plain(name, function, n, labels)
    # The routine owns the function, so a cache anywhere else would keep both for ever.
    known = getattr(function, "_vip_routine", None)
    if known and known[0] == name and known[1] in dict.values(function.overloads):
        return known[2]  # type: ignore[no-any-return]  # else it is new, or was recompiled
    if (code := machine_code(function)) is None:
        return _bind_plain(name, function, n, labels)
    routine = _bind_jitted(name, code)
    function._vip_routine = name, next(iter(function.overloads.values())), routine
    return routine


def checked_value(name: str, value: Any, n: int, labels: Labels | None = None) -> Vector:
    """Return what a function gave for an x of length n as a vector, which may share its memory."""
    what = f"the value of {name}"
    agreed(labels, labels_of(what, value), strictly=False)
    array = np.atleast_1d(flattened(what, value))
    if array.shape != (n,):
        raise _wrong_length(name, f"shape {array.shape} for x of length {n}")
    return array


def checked_matrix(name: str, value: Any, shape: tuple[int, int]) -> Any:
    """Return what a Jacobian gave as a float64 matrix, dense or CSR."""
    if is_sparse(value):
        from scipy.sparse import csr_array

        J = csr_array(value.reshape(1, -1) if value.ndim == 1 else value, copy=True)
        J.data = as_real(f"the value of {name}", J.data)
        J.sum_duplicates()
    else:
        agreed(labels_of(name, value), labels_of(name, value, 1), strictly=False)
        J = np.atleast_2d(as_real(f"the value of {name}", value))
    if J.shape != shape:
        raise ValueError(f"{name} must return a matrix of shape {shape}, not {J.shape}")
    return J


class Jacobian:
    """The user's ``jac`` for one run. It checks the values, and knows why none was asked for."""

    def __init__(self, function: Callable[[Vector], Any]) -> None:
        self._function = function
        self.why_unused = 'only the method "auto" takes Newton steps'

    def __call__(self, x: Vector) -> Any:
        self.why_unused = ""
        return checked_matrix("jac", self._function(x.copy()), (x.size, x.size))


def _wrong_length(name: str, found: str) -> ValueError:
    return ValueError(f"{name} must return one value for each entry of x, but returned {found}")


@struct
class _Plain:
    call: Callback
    buffer: Vector


@kernel
def _call_plain(function: _Plain, x: Vector, out: Vector) -> float:
    copy(function.buffer, x)
    call_python(function.call)
    return copy_and_square(out, function.buffer)


def _bind_plain(name: str, function: Callable[..., Any], n: int, labels: Labels | None) -> Routine:
    buffer, started = np.empty(n), False

    def call() -> None:
        nonlocal started
        try:
            value = function(buffer.copy())
        except OverflowError:  # math.exp raises where np.exp gives ∞, which refuses a trial point
            if not started or name != "F":
                raise
            value = np.full(n, np.inf)
        started = True
        usual = type(value) is np.ndarray and value.dtype == buffer.dtype and value.shape == (n,)
        buffer[:] = value if usual else checked_value(name, value, n, labels)

    return bind(_call_plain, call=call, buffer=buffer)


@struct
class _Jitted:
    code: Routine
    refuse: Callback


@allocating_kernel
def _call_jitted(function: _Jitted, x: Vector, out: Vector) -> float:
    argument = np.empty(x.size)
    copy(argument, x)
    value = call_jitted(function.code, argument)
    length = value.size
    if length == out.size:
        return copy_and_square(out, value)
    call_python(function.refuse, length)
    return 0.0


def _bind_jitted(name: str, code: Routine) -> Routine:
    def refuse(length: int) -> None:
        raise _wrong_length(name, f"length {length}")

    return bind(_call_jitted, code=code, refuse=refuse)

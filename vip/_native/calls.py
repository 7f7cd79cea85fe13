"""Calls out of compiled code: to a routine, to Python, and to the clock.

An exception in the callee passes through the caller and reaches Python unchanged, except in
``try_for_number``.
"""

import math
import sys
import time
from contextvars import ContextVar
from functools import reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from vip._native.fields import CALLBACK, ROUTINE, WORD, StructType
from vip._native.lowering import BYTES, INTEGER, call_c, slot
from vip._native.mode import primitive

# Interpreted kernels run with NumPy's warnings off, and the caller's functions get theirs back.
callers_errors: ContextVar[Any] = ContextVar("callers_errors")
OUT_OF_DOMAIN = ArithmeticError, ValueError, LookupError, AssertionError, RuntimeWarning


def _pass_on(context: Any, builder: Any, status: Any, value: Any) -> Any:
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return value


def _nan_for_error(context: Any, builder: Any, status: Any, value: Any) -> Any:
    with cgutils.if_unlikely(builder, status.is_python_exc):  # compiled ones leave nothing to clear
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        caught = reduce(builder.or_, [_is_raised(python, kind) for kind in OUT_OF_DOMAIN])
        with builder.if_then(caught):
            python.err_clear()
        python.gil_release(gil)
        with builder.if_then(builder.not_(caught)):
            context.call_conv.return_exc(builder)
    return builder.select(status.is_error, value.type(math.nan), value)


def _is_raised(python: Any, error: type) -> Any:
    kind = python.get_c_object(f"PyExc_{error.__name__}")
    matches = call_c(python.builder, "PyErr_ExceptionMatches", ir.IntType(32), kind)
    return cgutils.is_not_null(python.builder, matches)


def call_compiled(
    context: Any, builder: Any, routine: Any, result: Any, kinds: list[Any], values: list[Any]
) -> Any:
    """Emit a call to the Numba function that a routine points to."""
    return _pass_on(context, builder, *_call(context, builder, routine, result, kinds, values))


def _call(
    context: Any, builder: Any, routine: Any, result: Any, kinds: list[Any], values: list[Any]
) -> Any:
    """Emit the call, and return its status and its value."""
    convention = context.call_conv
    pointer = convention.get_function_type(result, kinds).as_pointer()
    function = builder.load(slot(builder, routine, 0, pointer))
    return convention.call_function(builder, function, result, kinds, values)


def _invoke(routine: Any, *arguments: Any) -> Any:
    return routine.function(routine.data, *arguments)


@primitive(_invoke)
def invoke(typer: Any, routine: Any, *arguments: Any) -> Any:
    """Call a Routine. The arguments must have its kernel's types exactly."""
    return _invocation(types.none, arguments)


@primitive(lambda *arguments: np.float64(_invoke(*arguments)))
def invoke_for_number(typer: Any, routine: Any, *arguments: Any) -> Any:
    """Like ``invoke``, for a kernel that returns a float."""
    return _invocation(types.float64, arguments)


def _try(*arguments: Any) -> Any:
    try:
        return np.float64(_invoke(*arguments))
    except OUT_OF_DOMAIN:
        return np.float64(math.nan)


@primitive(_try)
def try_for_number(typer: Any, routine: Any, *arguments: Any) -> Any:
    """Like ``invoke_for_number``, but with NaN for a domain error, or any compiled ``raise``."""
    return _invocation(types.float64, arguments, _nan_for_error)


def _invocation(result: Any, arguments: tuple[Any, ...], settle: Any = _pass_on) -> Any:
    kinds = [types.unliteral(kind) for kind in arguments]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = builder.load(slot(builder, values[0], WORD, BYTES))
        passed = [data, *cgutils.unpack_tuple(builder, values[1])]
        outcome = _call(context, builder, values[0], result, [types.voidptr, *kinds], passed)
        return settle(context, builder, *outcome)

    return result(ROUTINE, types.StarArgTuple.from_types(kinds)), generate


def _call_python(function: Any, *arguments: Any) -> None:
    with np.errstate(**callers_errors.get()):
        function(*arguments)


@primitive(_call_python)
def call_python(typer: Any, function: Any, *arguments: Any) -> Any:
    """Take the GIL and call a Callback with integers and structs. Its value is dropped."""
    kinds = [types.unliteral(kind) for kind in arguments]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        given = cgutils.unpack_tuple(builder, values[1], len(kinds))
        objects = [_to_python(python, builder, *pair) for pair in zip(kinds, given, strict=True)]
        result = cgutils.alloca_once_value(builder, BYTES(None))
        with builder.if_then(cgutils.is_null(builder, python.err_occurred())):
            builder.store(python.call_function_objargs(values[0], objects), result)
        for thing in *objects, builder.load(result):
            python.decref(thing)
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(result))):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(CALLBACK, types.StarArgTuple.from_types(kinds)), generate


def _to_python(python: Any, builder: Any, kind: Any, value: Any) -> Any:
    if not isinstance(kind, StructType):
        return python.long_from_longlong(value)
    # Making an earlier argument can fail, as on Ctrl-C, and then no more Python may run.
    view = cgutils.alloca_once_value(builder, BYTES(None))
    with builder.if_then(cgutils.is_null(builder, python.err_occurred())):
        root = builder.load(slot(builder, value, 0, BYTES))
        address = python.long_from_longlong(builder.ptrtoint(value, INTEGER))
        builder.store(python.call_method(root, "_view", [address]), view)
        python.decref(address)
    return builder.load(view)


@primitive(lambda: None)
def check_signals(typer: Any) -> Any:
    """Let Python handle a waiting signal, so that Ctrl-C raises KeyboardInterrupt here."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        raised = call_c(builder, "PyErr_CheckSignals", ir.IntType(32))
        python.gil_release(gil)
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, raised)):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


@primitive(time.monotonic_ns)
def clock(typer: Any) -> Any:
    """Return Python's monotonic clock in nanoseconds. It needs no GIL."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if sys.version_info >= (3, 13):
            now = cgutils.alloca_once(builder, INTEGER)
            call_c(builder, "PyTime_MonotonicRaw", ir.IntType(32), now)
            return builder.load(now)
        return call_c(builder, "_PyTime_GetMonotonicClock", INTEGER)

    return types.int64(), generate

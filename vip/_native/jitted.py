"""Reach the machine code of a function that the user compiled with Numba."""

import ctypes
from typing import Any

import numba
import numpy as np
from numba import types

from vip._native.calls import call_compiled
from vip._native.fields import ROUTINE, Vector
from vip._native.mode import COMPILED, primitive, private
from vip._native.routines import Routine
from vip._native.structs import Struct

_VECTOR = types.float64[::1]
_ARGUMENT = (_VECTOR,)
_DISPATCHER = private("numba.core.dispatcher:Dispatcher") if COMPILED else None


@primitive(lambda routine, x: routine.function(x))
def call_jitted(typer: Any, routine: Any, x: Any) -> Any:
    """Return the Vector that a routine from ``machine_code`` makes of x."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call_compiled(context, builder, values[0], _VECTOR, [_VECTOR], [values[1]])

    return _VECTOR(ROUTINE, _VECTOR), generate


def is_jitted(function: Any) -> bool:
    return _DISPATCHER in type(function).__mro__  # quicker than isinstance on an abstract class


def gives_single(function: Any) -> bool:
    """Tell whether a jitted function has been compiled to return entries in single precision."""
    results = (signature.return_type for signature in function.nopython_signatures)
    return any(getattr(result, "dtype", None) == types.float32 for result in results)


def machine_code(function: Any) -> Routine | None:
    """Return a jitted function as a map from Vector to Vector, or None if it is not one.

    With None the function is called from Python, where a fault gets its own clear error.
    """
    try:
        dispatcher = _from_vector_to_vector(function)
        if dispatcher is None:
            return None
        data = Struct()
        for owner in function, dispatcher, *function.overloads.values():
            data._keep(owner)
        return Routine(dispatcher.overloads[_ARGUMENT], data)
    except (numba.NumbaError, TypeError, AttributeError, LookupError):
        return None


def _from_vector_to_vector(function: Any) -> Any:
    if not function.targetoptions.get("nopython"):
        return None
    function.get_call_template(_ARGUMENT, {})
    signature = function.typingctx.resolve_function_type(types.Dispatcher(function), _ARGUMENT, {})
    result = signature.return_type
    if any(map(_is_shadowed, function.overloads.values())):
        return None
    if result == _VECTOR and _ARGUMENT in function.overloads:
        return function
    entry = getattr(result, "dtype", None)
    if not isinstance(entry, types.Float | types.Integer) or getattr(result, "ndim", 1) != 1:
        return None

    def converted(x: Vector) -> Vector:
        value = function(x)
        out = np.empty(len(value))
        for i in range(out.size):
            out[i] = value[i]
        return out

    dispatcher = numba.njit(_ARGUMENT)(converted)
    # Numba's notes on the source refer to the function, and would keep it alive for ever.
    overloads: Any = dispatcher.overloads
    overloads[_ARGUMENT] = overloads[_ARGUMENT]._replace(type_annotation=None, metadata=None)
    return dispatcher


def _is_shadowed(compiled: Any) -> bool:
    """Tell whether other machine code has taken the name by which a Routine looks for this.

    Closures that were cached by different processes can share a name, and the last one loaded wins.
    """
    by_name = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cpython_wrapper_name)
    c_function_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)
    own = c_function_of(("PyCFunction_GetFunction", ctypes.pythonapi))(compiled.entry_point)
    return bool(by_name) and by_name != own

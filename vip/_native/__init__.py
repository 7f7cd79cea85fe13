"""The thin layer between Python and compiled code, and the only one that knows of addresses.

The operator, the projection and the method are compiled apart, cached apart, and joined at run
time. So the solver is compiled once, whatever problem it is given. Four ideas do it:

- a ``struct`` is a block of named fields that both Python and compiled code can read;
- a ``kernel`` is a cached compiled function, and a ``helper`` is a function that kernels call;
- ``bind`` joins a kernel to a struct of its data, and compiled code calls the pair by ``invoke``;
- an ``Arena`` is the struct that owns the memory of a run.

Whatever is put in a struct lives as long as the struct, and whatever Python reads out of one keeps
it alive. With ``NUMBA_DISABLE_JIT=1`` all of these are ordinary Python objects and functions.
"""

from vip._native.calls import (
    OUT_OF_DOMAIN,
    call_python,
    check_signals,
    clock,
    invoke,
    invoke_for_number,
    try_for_number,
)
from vip._native.fields import Block, Callback, Counts, Indices, Matrix, Routines, Vector
from vip._native.kernels import Kernel, bind, entry, helper, kernel, lender, reduction
from vip._native.memory import Arena, allocator, as_block, as_indices, as_matrix, take
from vip._native.routines import Routine
from vip._native.structs import NoParameters, Struct, struct

__all__ = [
    "OUT_OF_DOMAIN",
    "Arena",
    "Block",
    "Callback",
    "Counts",
    "Indices",
    "Kernel",
    "Matrix",
    "NoParameters",
    "Routine",
    "Routines",
    "Struct",
    "Vector",
    "allocator",
    "as_block",
    "as_indices",
    "as_matrix",
    "bind",
    "call_python",
    "check_signals",
    "clock",
    "entry",
    "helper",
    "invoke",
    "invoke_for_number",
    "kernel",
    "lender",
    "reduction",
    "struct",
    "take",
    "try_for_number",
]

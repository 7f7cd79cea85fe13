"""Look inside the compiled code: does an iteration allocate, and do its loops vectorise?"""

import importlib
import re
import tracemalloc
from collections.abc import Iterator
from typing import Any, get_type_hints

import numba
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import _nrt_python as runtime  # type: ignore[attr-defined]

import vip
from benchmarks.race import Record
from vip import methods, problems
from vip._native import Kernel
from vip._native.fields import numba_type

_METHODS = (
    methods.IusemSvaiter(),
    methods.SolodovSvaiter(),
    methods.Wang(),
    methods.FixedStep(step=1e-3),
    methods.ConvexCombination(),
    methods.SafeLongStep(),
    methods.ProjectionContraction(),
    methods.Extragradient(),
    methods.GoldenRatio(),
    methods.Auto(),
)
_SHORT, _LONG = 300, 900  # iterations

# The loops of these modules sweep over whole vectors, and so should vectorise.
_SWEEPING = (
    "vip._engine.vectors",
    "vip._engine.matrices",
    "vip.methods._path",
    "vip.methods.auto._anderson",
    "vip.methods.auto._momentum",
    "vip.methods.auto._search",
    "vip.sets.box",
    "vip.sets.simplex",
)
# But the first two gather or scatter, the next two loop over trials, and the last clears a struct.
_EXEMPT = ("_apply_rows", "_differentiate_pairs", "find_lam3", "set_out", "allocate")


def allocations(F: Any, C: Any, x0: Any, method: methods.Method) -> Record:
    """Return what a long run allocates beyond a short one.

    ``arrays`` counts the calls to Numba's allocator. ``bytes`` is the growth of the peak that
    tracemalloc sees, which holds the memory that a run asks of Python.
    """

    def measure(max_iter: int) -> tuple[int, int, int]:
        before = runtime.memsys_get_stats_alloc()
        tracemalloc.start()
        nit = vip.solve(F, C, x0, method=method, tol=0.0, max_iter=max_iter).nit
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return nit, runtime.memsys_get_stats_alloc() - before, peak

    vip.solve(F, C, x0, method=method, tol=0.0, max_iter=_LONG)
    runtime.memsys_enable_stats()
    try:
        long = measure(_LONG)
        short = measure(min(_SHORT, long[0] // 2))
    finally:
        runtime.memsys_disable_stats()
    growth = (a - b for a, b in zip(long, short, strict=True))
    return dict(zip(("iterations", "arrays", "bytes"), growth, strict=True))


def loop_allocations() -> dict[str, Record]:
    """Run every method with an affine F: a jitted F allocates the array that it returns.

    So do the dear steps of the default method, which run in Python.
    """
    return {
        f"{method.name} on {problem.name}": allocations(problem.F, problem.C, problem.x0, method)
        for problem in (problems.obstacle(30), problems.matrix_game(30))
        for method in _METHODS
    }


def is_vectorised(function: Any, signature: tuple[Any, ...], **options: Any) -> bool:
    """Compile a function anew, and look for a loop that LLVM has vectorised in its own body."""
    dispatcher = numba.jit(**options | {"nopython": True})(function)
    dispatcher.compile(signature)
    name = re.escape(dispatcher.overloads[signature].fndesc.llvm_func_name)
    body = re.search(
        rf'^define [^\n]*@"?{name}"?\(.*?^}}', dispatcher.inspect_llvm(signature), re.M | re.S
    )
    return body is not None and "vector.body" in body[0]


def _sweeps() -> Iterator[tuple[Any, dict[str, Any]]]:
    for module in _SWEEPING:
        for member in vars(importlib.import_module(module)).values():
            if not isinstance(member, Dispatcher | Kernel):
                continue
            function = member.py_func
            loops = "range" in function.__code__.co_names and function.__name__ not in _EXEMPT
            if loops and function.__module__ == module:
                yield function, member.targetoptions


def vectorised() -> dict[str, bool]:
    found = {}
    for function, options in _sweeps():
        hints = get_type_hints(function, include_extras=True)
        hints.pop("return")
        signature = tuple(map(numba_type, hints.values()))
        name = f"{function.__module__}.{function.__name__}"
        found[name] = is_vectorised(function, signature, **options)
    return found

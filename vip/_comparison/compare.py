"""Run every method on every problem."""

import importlib
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from vip._comparison.attempt import Terms, attempt
from vip._comparison.entrants import Task, labelled_methods, labelled_problems
from vip._comparison.timing import once_compiled
from vip._engine.checks import integer, number
from vip.methods import CustomMethod, CustomStep, Method
from vip.methods._names import setting

if TYPE_CHECKING:
    import pandas as pd


class _Default(int):
    """A number that the caller did not give."""


_MAX_ITER = _Default(10_000)


def compare(
    methods: Any,
    problems: Any,
    *,
    tol: float = 1e-6,
    max_iter: int = _MAX_ITER,
    max_work: int | None = None,
    max_seconds: float | None = None,
    residual_step: float = 1.0,
    curves: bool = False,
    repeats: int = 1,
    n_jobs: int = 1,
    progress: bool = True,
) -> "pd.DataFrame":
    """Run each method on each problem, under one stopping rule. Needs the extra ``compare``.

    The table is for `tabulate`, `vip.plot.curves` and `vip.plot.profile`.

    **Each method is charged for its own calls only**, as in `Result.work`. The stopping test is
    free, in counts and in time. Counts compare across all methods. Times compare only among the
    compiled methods of `vip.methods`, or among those that run as Python: yours and `vip.baselines`.

    Compilation is not timed. A single timing follows a trial of one iteration, and any run in which
    Numba compiled is made again. So your functions should keep no state between runs.

    Parameters
    ----------
    methods : list or dict
        Generator functions, objects from `vip.methods`, or the names of these. A dict's keys are
        the labels. Otherwise a method's name is, with the parameters that tell it from its
        namesakes. The keywords of a ``functools.partial`` are such parameters.
    problems : str, list or dict
        Each is a `vip.problems.Problem`, or a tuple ``(F, C)``, ``(F, C, x0)`` or
        ``(F, C, x0, solution)``. A string, alone or in a list, names a `vip.problems.suite`. A
        dict's value may be a list, such as one problem's seeds. A label that repeats gets a number.
    tol, residual_step : float
        The stopping rule, as in `solve`. With ``tol=0`` each run spends a fixed budget, which the
        next three arguments set.
    max_iter : int, default 10 000
        The most updates of x in one run. The default gives way to a larger ``max_work``.
    max_work : int, optional
        The most values of F plus projections. A run ends at the last iterate that these paid for.
    max_seconds : float, optional
        The most time for one run. It is checked when the method asks for F or a projection.
        It includes the stopping test, except for a generator with ``tol=0``.
    curves : bool, default False
        Keep seven numbers for each iterate, and no vector, for `vip.plot.curves`.
    repeats : int, default 1
        Report the least of this many timings.
    n_jobs : int, default 1
        The number of processes, or −1 for one on each core. Lambdas and a notebook's functions
        will do. Jobs that share a machine disturb each other's times.
    progress : bool, default True
        Show a progress bar.

    Returns
    -------
    pandas.DataFrame
        A line for each run, labelled by ``problem`` and ``method``, with these columns.

        - ``status``, ``solved`` and ``message``. The status is a `Status`, ``"max_work"``,
          ``"max_seconds"``, or ``"error"`` if the run raised an exception. The message then quotes
          it, and the comparison ends with one warning. For the traceback, repeat it with `solve`.
        - The method's own ``nit``, ``nfev``, ``nproj``, ``work`` = nfev + nproj and ``seconds``.
          A run that ``max_seconds`` cut off has all the time that counted against it.
        - The last iterate's ``residual``, and its ``error``: the distance to the problem's known
          solution, or NaN. Where there are several solutions, a method may have found another.
          ``"auto"`` tries several starts, so if it is cut off these are of its best iterate.
        - ``family``, which the seeds of a problem share; ``setting``, the method's name with the
          parameters that it was given; ``compiled``; and ``tol``.
        - With ``curves=True``, the ``curve``: a `Trace` of the costs, the residual and the error.

    Examples
    --------
    >>> import vip
    >>> problems = [vip.problems.cournot(), vip.problems.tridiagonal(50)]
    >>> table = vip.compare(["wang", vip.baselines.tseng], problems, progress=False)
    >>> table[["problem", "method", "status"]]
       problem method     status
    0  cournot   wang  converged
    1  cournot  tseng  converged
    2   tri-50   wang  converged
    3   tri-50  tseng  converged
    """
    from tqdm import tqdm

    pandas = _optional("pandas")
    if max_work is not None:
        max_work = min(integer("max_work", max_work, 1), 2**62)
        max_iter = max(max_iter, max_work) if max_iter is _MAX_ITER else max_iter
    terms = Terms(
        number("tol", tol, 0, ends="[)"),
        integer("max_iter", max_iter, 0),
        number("residual_step", residual_step, 0),
        max_work,
        None if max_seconds is None else number("max_seconds", max_seconds, 0, ends="(]"),
        bool(curves),
    )
    repeats, n_jobs = integer("repeats", repeats, 1), integer("n_jobs", n_jobs, -1)
    if n_jobs == 0:
        raise ValueError("n_jobs must be at least 1, or -1 for one job on each core")
    entrants, tasks = labelled_methods(methods), labelled_problems(problems)

    pairs = [(problem, method) for problem in tasks for method in entrants]
    runs = [partial(_line, tasks[p], entrants[m], terms, repeats) for p, m in pairs]
    lines: Iterable[dict[str, Any]] = (run() for run in runs)
    if n_jobs != 1:
        joblib = _optional("joblib")
        # Without max_nbytes=None, a function's large arrays would reach it read-only.
        pool = joblib.Parallel(n_jobs, return_as="generator", max_nbytes=None)
        lines = pool(joblib.delayed(run)() for run in runs)
    if progress:
        lines = tqdm(lines, "compare", len(runs), unit="run")
    table: pd.DataFrame = pandas.DataFrame(
        {"problem": p, "method": m} | line for line, (p, m) in zip(lines, pairs, strict=True)
    )
    if len(raised := table[table["status"] == "error"]):  # in a printed table these only "fail"
        first = "{method} on {problem}: {message}".format(**raised.iloc[0])
        warnings.warn(f"{len(raised)} of the runs raised an exception, first {first}", stacklevel=2)
    if terms.is_time_budget and max_iter is _MAX_ITER and (table["status"] == "max_iter").any():
        message = f"some runs made {max_iter} iterations before max_seconds was up: raise max_iter"
        warnings.warn(message, stacklevel=2)
    return table


def _line(task: Task, method: Method, terms: Terms, repeats: int) -> dict[str, Any]:
    if repeats == 1:  # what a problem sets up once must not cost the first method
        attempt(task, method, replace(terms, max_iter=min(1, terms.max_iter)))
    lines: list[dict[str, Any]] = []
    while len(lines) < repeats and not (lines and lines[-1]["status"] in ("error", "max_seconds")):
        lines.append(once_compiled(partial(attempt, task, method, terms)))
    line = lines[-1] if lines[-1]["status"] == "error" else min(lines, key=itemgetter("seconds"))
    compiled = not isinstance(method, CustomMethod | CustomStep)
    about = {"family": task.family, "setting": setting(method), "compiled": compiled}
    return line | about | {"tol": terms.tol}


def _optional(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as error:
        raise ImportError(
            f"vip.compare needs {package}: install it, or vip-companion with the extra [compare]"
        ) from error

"""One run of a comparison: keep it to its limits, and describe it however it ends."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from vip._comparison.entrants import Task
from vip._engine.run import OutOfTime, OutOfWork, Run, set_limits
from vip._engine.stopping import CONVERGED
from vip._native import Routine, Vector
from vip._result import Result
from vip._solve import solve
from vip._trace import Trace
from vip.methods import Auto, CustomMethod, Method
from vip.sets import FeasibleSet

_CURVES = "nit", "nfev", "nproj", "work", "seconds", "residual", "error"
_LONGEST = 1e9  # seconds. The clock has room for this many, but not for infinitely many


@dataclass(frozen=True)
class Terms:
    """What all the runs of a comparison share."""

    tol: float
    max_iter: int
    residual_step: float
    max_work: int | None
    max_seconds: float | None
    curves: bool

    @property
    def is_time_budget(self) -> bool:
        return self.tol == 0 and self.max_seconds is not None and self.max_seconds < math.inf


def attempt(task: Task, method: Method, terms: Terms) -> dict[str, Any]:
    """Make the run, and return its line of the table."""
    watched = _Watched(method, terms, task.solution)
    rule: Any = {name: getattr(terms, name) for name in ("tol", "max_iter", "residual_step")}
    try:
        result = solve(task.F, task.C, task.x0, method=watched, **rule)
        line = outcome(result, watched.own_seconds())
        line |= {"error": watched.error(result.x)}
        line |= {"message": "" if result.success else result.message}
    except OutOfWork:
        message = f"The run spent its budget of max_work = {terms.max_work}."
        line = watched.cut_off("max_work", watched.own_seconds(), message)
    except OutOfTime:
        message = f"The run was cut off after max_seconds = {terms.max_seconds:g}."
        line = watched.cut_off("max_seconds", watched.limited_seconds(), message)
    except Exception as error:
        line = watched.cut_off("error", math.nan, f"{type(error).__name__}: {error}")
    return line | {"curve": watched.curve()} if terms.curves else line


def outcome(result: Result, seconds: float) -> dict[str, Any]:
    """Return the columns that describe a run which has ended by itself."""
    return _columns(str(result.status), result, seconds, result.residual)


def _columns(status: str, counts: Any, seconds: float, residual: float) -> dict[str, Any]:
    nit, nfev, nproj = (getattr(counts, name, 0) for name in ("nit", "own_nfev", "own_nproj"))
    line = {"status": status, "solved": status == "converged", "nit": nit, "nfev": nfev}
    return line | {"nproj": nproj, "work": nfev + nproj, "seconds": seconds, "residual": residual}


class _Watched(Method):
    """Another method, for one call of `solve`. Its run can be read after an exception."""

    _stateless = False

    def __init__(self, method: Method, terms: Terms, solution: Vector | None) -> None:
        self._method, self._terms, self._solution = method, terms, solution
        vars(self).update(name=method.name, _vectors=method._vectors)
        # On a large polyhedron, solve may make a short run beside the main one.
        self._runs: list[Run] = []
        self._rows: list[tuple[float, ...]] = []
        self._began, self._deadline = time.monotonic_ns(), 0
        if terms.max_seconds is not None:
            self._deadline = self._began + int(min(terms.max_seconds, _LONGEST) * 1e9)
        # The stopping test may cost one generator a value of F that another gets for nothing.
        self._own_clock = terms.is_time_budget and isinstance(method, CustomMethod)
        # Auto tries several starts, and goes back to its best when it sees the end coming.
        unannounced = terms.max_work is not None or terms.max_seconds is not None
        self._takes_best = unannounced and isinstance(method, Auto)
        self._keeps_rows = terms.curves or self._takes_best

    def _bind(self) -> Routine:
        return self._method._bind()

    def _prepare(self, run: Run, F: Any, C: FeasibleSet, jac: Any, n: int) -> Routine:
        set_limits(run, self._deadline, self._terms.max_work or 0)
        run.timed = True
        if self._keeps_rows or self._own_clock:
            run.recorder = self._note
        self._runs.append(run)
        return self._method._prepare(run, F, C, jac, n)

    def all_seconds(self) -> float:
        return (time.monotonic_ns() - self._began) / 1e9

    def own_seconds(self) -> float:
        return self.all_seconds() - sum(run.free_time for run in self._runs) / 1e9

    def limited_seconds(self) -> float:
        """Return the time to which ``max_seconds`` applies."""
        return self.own_seconds() if self._own_clock else self.all_seconds()

    def error(self, x: Vector) -> float:
        """Return the distance to the known solution. Multipliers may follow the entries of x."""
        if self._solution is None or x.size < self._solution.size:
            return math.nan
        return float(np.linalg.norm(x[: self._solution.size] - self._solution))

    def cut_off(self, status: str, seconds: float, message: str) -> dict[str, Any]:
        """Describe the iterate at which an exception has left the run."""
        run = max(self._runs, key=lambda run: run.nit, default=None)
        residual = error = math.nan
        if self._takes_best and run is not None and run.status == CONVERGED:
            self._note(run)  # Auto was still checking this answer, and had not reported it
        if self._takes_best and self._rows:
            residual, error = min(row[-2:] for row in self._rows)
        elif run is not None:
            error = self.error(run.x)
            if run.nit or run.residual:  # otherwise it has not been measured
                residual = float(run.residual)
        return _columns(status, run, seconds, residual) | {"error": error, "message": message}

    def curve(self) -> Trace:
        columns = np.array(self._rows, float).reshape(-1, len(_CURVES)).T
        # Readings of the time jitter by a microsecond, and a compiled iteration may take less.
        columns[4] = np.maximum.accumulate(columns[4])
        counts = [column.astype(int) for column in columns[:4]]
        return Trace(**dict(zip(_CURVES, [*counts, *columns[4:]], strict=True)))

    def _note(self, run: Run) -> None:
        if self._own_clock:
            run.deadline = self._deadline + sum(each.free_time for each in self._runs)
        seconds, counts = self.own_seconds(), (run.own_nfev, run.own_nproj)
        if self._keeps_rows and (not self._rows or run.nit > self._rows[-1][0]):
            row = run.nit, *counts, sum(counts), seconds, run.residual, self.error(run.x)
            self._rows.append(row)

"""Steps that replace F by its linear model at the base, and solve that problem outright.

For an affine F the model is the problem itself. For any other this is Josephy's Newton method
(1979). It needs a polyhedral C. A Newton step guesses which constraints hold, and these find out.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from vip._engine.functions import Jacobian
from vip._engine.run import Run
from vip._engine.stopping import DIVERGED
from vip._engine.vectors import fill
from vip._native import OUT_OF_DOMAIN, Vector, call_python, helper
from vip.methods.auto._look_ahead import Step, examine, finds_root_ahead
from vip.methods.auto._sampler import Sampler
from vip.methods.auto._search import KINDS, STRIDE, Search, begin, move, searching, visit
from vip.sets import FeasibleSet

FAR = 1000.0  # a point this many times the size of the start
_NO_OPTIMUM = "This linear program has no solution: HiGHS finds it unbounded or infeasible."
_MOST_SEARCHES = 2  # models that may get an exhaustive search


@helper
def model_steps(run: Run, search: Search, kind: int) -> None:
    """Take steps for as long as each halves the merit, and Python has one to offer."""
    first, search.idle = run.nit, 0
    while searching(run, search, 2.0) and not (run.affine and run.nit > first):
        fill(search.u_next, math.nan)
        call_python(search.propose, run, search, kind, run.nit - first)
        if not visit(run, search, search.u_next, 0.0, search.u_next):
            break
        if run.nit == first:
            begin(search, kind)
        move(run, search)


def propose(run: Any, search: Search, kind: int, steps: int) -> None:
    """Put the u of the next step in ``search.u_next``, if there is one."""
    if not isinstance(run.python, _Model):
        run.python = _Model(*run.python)
    run.python.propose(run, search, KINDS[kind], steps)


class _Model:
    def __init__(self, F: Any, C: FeasibleSet, jac: Jacobian | None, n: int) -> None:
        self.F, self.jac, self.searches, self.cause = F, jac, 0, ""
        self.on_course = False  # this attempt has found a solution by near steps
        self.rows: Any = C._linear(n)

    def propose(self, run: Run, search: Search, kind: str, steps: int) -> None:
        from vip._engine.linear.multigrid import coarse_to_fine
        from vip._engine.linear.sweeps import projected_sweeps

        if kind in ("sweep", "multigrid"):
            with np.errstate(all="ignore"):
                problem = self.rows.problem(self.F.M, self.F.q, run.primal)
                if kind == "sweep":
                    search.u_next[:] = projected_sweeps(problem, self.F._matrix)
                else:
                    search.u_next[:] = coarse_to_fine(problem, run.tol / run.residual_step / 4)
            return
        before = (run.x if steps else search.base).copy()
        far = np.linalg.norm(before) > FAR * run.start_size
        if not steps and (search.absurd or (far and kind != "polish" and not self.jac)):
            before = search.start.copy()  # so that a near solution is preferred
        sampler = Sampler(run, self.jac)
        model = (self.F.M, self.F.q) if run.affine else sampler.linearise(before)

        def course(way: str) -> tuple[Step, Callable[[Vector], Step]]:
            """Return the first step, and how to go on. The run can do without the points ahead."""
            step = partial(self._step, run, search, way, sampler)
            return step(before, *model), lambda x: step(x, *sampler.linearise(x, OUT_OF_DOMAIN))

        # A model that is not monotone may have far solutions too, so first keep to the near ones.
        if kind == "model" and not run.affine and (self.on_course or not steps):
            self.on_course = finds_root_ahead(run, before, *course("near"), in_doubt=True)
            if self.on_course:
                return
        step, step_from = course(kind)
        if step.levels_off and not finds_root_ahead(run, before, step, step_from):
            search.u_next[:] = np.nan

    def _step(
        self, run: Run, search: Search, way: str, sampler: Sampler, before: Vector, M: Any, q: Any
    ) -> Step:
        """Propose the solution of the model Mx + q, which was made at this point."""
        n, affine = before.size, run.affine
        search.u_next[:] = np.nan
        if not affine and not np.isfinite(q).all():
            return Step(before, math.nan)
        with np.errstate(all="ignore"):
            problem = self.rows.problem(M, q, run.primal)
            replaced = search.absurd and way == "polish"  # an absurd answer is not worth polishing
            if (found := self._solve(run, problem, before, "model" if replaced else way)) is None:
                return Step(before, math.nan)
            # Take F less its error in the free entries. That is normal to C, so P_C(u) = x.
            x, error = found[:n], problem.F(found)[:n]
            free = (self.rows.lower < x) & (x < self.rows.upper)
            search.u_next[:] = x - search.tau * (M @ x + q - free * error)
            reach = STRIDE * (np.sqrt(n) + np.linalg.norm(before)) / np.linalg.norm(x - before)
            if reach < 1 and not affine:  # the model says little about points that far away
                search.u_next[:] = x = before + reach * (x - before)
            step = Step(x, np.linalg.norm(x - before), partial(problem.is_firm, found))
            if search.downhill_only and way != "polish":
                return examine(step, sampler.value, M, q, before)
            return step

    def _solve(self, run: Run, given: Any, x: Vector, way: str) -> Vector | None:
        """Return a solution with its multipliers, or else a point that may be near one.

        The way is the kind of step, or "near".
        """
        from vip._engine.linear import library, outright

        problem, unit = given.equilibrated()
        start = np.r_[x, np.zeros(unit.size - x.size)] / unit
        if way == "program":
            found = outright.by_library(problem, start)
        elif way == "polish":
            found = outright.refined(problem, start, x.size)
        elif way == "near":
            found = outright.by_near_guesses(problem, start)
        else:
            found = outright.by_own_means(problem, start, self.searches < _MOST_SEARCHES)
            self.searches += 1
            unsolved = run.affine and not outright.solves(given, unit * found)
            if unsolved and library.has_no_optimum(problem):
                run.status, found, self.cause = DIVERGED, None, _NO_OPTIMUM
        return None if found is None else unit * found

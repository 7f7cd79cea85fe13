"""The whole run: take turns until tol is met, and then take a second look at the answer."""

import math

from vip._engine.rounding import GENUINE, judge_residual, spare
from vip._engine.run import Run, evaluate, new_vector
from vip._engine.stopping import CONVERGED, RUNNING, report, running
from vip._engine.vectors import copy
from vip._native import Callback, Vector, call_python, helper, kernel, struct
from vip.methods.auto._fading import has_faded
from vip.methods.auto._fallback import return_to
from vip.methods.auto._plateau import is_on_plateau
from vip.methods.auto._polish import is_rough, polish
from vip.methods.auto._search import MODEL, POLISH
from vip.methods.auto._sliding import is_barred, is_sliding
from vip.methods.auto._system import Plan
from vip.methods.auto._turns import Work, is_due, new_work, start_afresh, take_turns
from vip.methods.auto._vanishing import has_vanished

_SIGN_DOUBTS, _MOST_DOUBTS = 3, 6
_LONGER = 4.0  # the last look's effort: signs swing about a bound, and are slow to settle on it
_CLOSER = 1e-4  # what a later doubt multiplies the residual by
_LOOK = 3000  # the most updates, beyond as many again as were made, for settling the doubts


@struct
class _Parameters:
    plan: Plan
    prepare: Callback | None  # makes the plan, if there is none yet


@kernel
def loop(method: _Parameters, run: Run) -> None:
    if not running(run) and not _is_start_in_doubt(run, method.plan):
        return  # the start is a solution
    if not method.plan:
        call_python(method.prepare, run)
    work = new_work(run, method.plan)
    scale = run.start_size + work.search.tau * run.residual / run.residual_step
    start = new_vector(run)
    if not run.affine:
        copy(start, run.x)
    take_turns(run, work)
    run.fades = run.status == CONVERGED and not run.affine and _is_in_doubt(run, start)
    if run.fades:
        _settle_doubts(run, work, start)
    elif run.status == CONVERGED:
        if is_due(run, work, POLISH):
            kept, modelled = work.fallback.best, is_due(run, work, MODEL)
            polish(run, work.search, work.system, kept, scale, modelled)
        _report_success(run)


@helper
def _is_start_in_doubt(run: Run, plan: Plan) -> bool:
    return is_rough(run, plan) if run.affine else has_faded(run) or is_sliding(run)


@helper
def _is_in_doubt(run: Run, start: Vector) -> bool:
    if has_faded(run):
        return True
    nfev = run.nfev
    doubted = has_vanished(run, start) or is_on_plateau(run, start)
    if run.nfev > nfev:  # those may end far from x, and F may keep what its last call found
        evaluate(run, spare(run)[0], run.x)
    return doubted or is_sliding(run)


@helper
def _settle_doubts(run: Run, work: Work, start: Vector) -> None:
    """F may have faded, so follow its signs and go on. If the doubt remains, go back."""
    _report_success(run)
    tol, max_iter = run.tol, run.max_iter
    if run.nit + 3 > max_iter:
        return
    kept = new_vector(run)
    copy(kept, run.x)  # if no better point turns up, this one has met tol
    limit = run.max_iter = min(max_iter - 1, 2 * run.nit + _LOOK)
    for doubt in range(_MOST_DOUBTS):
        run.status = RUNNING
        if doubt >= _SIGN_DOUBTS:  # F may be merely small, and then a closer x dispels the doubt
            run.tol = _CLOSER * (run.residual if run.residual else tol)
        for_a_bound = doubt == _MOST_DOUBTS - 1
        if for_a_bound:
            work.effort *= _LONGER
        work.fallback.best_residual = math.inf
        run.probing = 1  # an error in F must not cost us an answer that has met tol
        start_afresh(run, work)
        take_turns(run, work)
        run.tol, run.probing = tol, 0
        _report_success(run)
        if run.max_iter != limit:  # the callback has stopped the run
            return
        solved = run.residual <= tol and judge_residual(run) == GENUINE
        if for_a_bound and not is_barred(run, kept):
            break  # it has only gone farther out, where a tail is harder to see
        run.fades = not solved or _is_in_doubt(run, start)
        if not run.fades or run.status != CONVERGED or run.nit + 1 >= limit:
            break
    run.max_iter = max_iter
    if not run.fades:
        copy(kept, run.x)
    if run.fades or run.status != CONVERGED:
        run.status = RUNNING
        return_to(run, work.search, kept)
        _report_success(run)


@helper
def _report_success(run: Run) -> None:
    """The stopping test has left this to us. The start has been reported already."""
    if run.status == CONVERGED and run.nit:
        report(run)

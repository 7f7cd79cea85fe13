"""Algorithm 3.1 of Grar and Benterki (2015), with a step that a Python function chooses."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from vip._engine.checks import number
from vip._engine.run import Run
from vip._native import Callback, Routine, Struct, bind, call_python, kernel, struct
from vip.methods._algorithm import StepRule
from vip.methods._base import name_for
from vip.methods._path import ROOT_ACCURACY, Cut
from vip.methods.step_path import StepPath, Walker, walk, walk_to_cut
from vip.sets import FeasibleSet


@dataclass(frozen=True, kw_only=True)
class CustomStep(StepRule):
    """Step by a λ of your own: the next iterate is x(λ), with λ = ``rule(path)``.

    The line search, the stopping and the counts are those of the built-in rules, and so are
    ``beta``, ``sigma`` and ``gamma``. The λ is taken as it is, so **the method can diverge**.

    The trace is that of `StepRule`, and also has ``phi`` = φ(λ) and ``short``, which is True where
    the step broke (3.7) by more than rounding. ``result.info["short"]`` counts those steps, and
    ``result.info["root_projections"]`` the projections spent on finding λ₃.

    Parameters
    ----------
    rule : callable
        Maps the iteration's `StepPath` to a finite λ > 0. This path also has ``z``, ``alpha``,
        ``Fx`` = F(x) and ``nit``, the number of updates so far. Its projections are counted: a
        root search if you read ``lam3``, and one for each new λ at which you ask for φ or φ′.
    name : str, optional
        For tables and legends. By default, the function's name.

    Examples
    --------
    >>> import vip
    >>> F, C = vip.Affine([[1, 2], [-2, 1]], [-3, 1]), vip.Orthant(2)
    >>> mine = vip.methods.CustomStep(lambda path: 1.5 * path.lam3, name="mine")
    >>> result = vip.solve(F, C, method=mine)
    >>> result.x.round(5), result.info["short"]
    (array([1., 1.]), 0)
    """

    rule: Callable[[StepPath], float] = field(kw_only=False)
    name: str = ""  # type: ignore[misc]

    _counted = ("root_projections", "short")
    _traced = (*StepRule._traced, "phi", "short")

    _stateless = False

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "name", name_for("rule", self.rule, self.name, "custom-step"))

    def _prepare(self, run: Run, F: Any, C: FeasibleSet, jac: Any, n: int) -> Routine:
        self._require_a_set(C)
        return self._bind_algorithm(self._bind_rule(C))

    def _bind_rule(self, C: Any = None) -> Routine:
        return bind(rule, step=partial(self._step, C))

    def _step(self, C: FeasibleSet, run: Run, cut: Cut) -> None:
        path = _RunningPath(C, run, cut)
        try:
            lam = self.rule(path)
            if type(lam) is not float or not 0.0 < lam < math.inf:
                lam = number(f"the step of {self.name!r} in iteration {run.nit + 1}", lam, 0)
            walker = path._visit(lam)
        finally:
            path._leave()
        # This allows more than falls_short does, as the rule has rounding errors of its own.
        rounding = 2 * ROOT_ACCURACY * cut.depth + 16 * cut.noise
        cut.phi, cut.short = walker.phi, bool(walker.slope > rounding and not lam >= cut.lam3)

    def _record(self, details: Struct) -> dict[str, Any]:
        return super()._record(details) | {"short": bool(details.short)}


class _RunningPath(StepPath):
    """The path of a run, which pays for the projections. Kept for later, it leaves the run be."""

    def __init__(self, C: FeasibleSet, run: Run, cut: Cut) -> None:
        self._C, self._x, self._y, self._d = C, run.x.copy(), cut.y.copy(), cut.d.copy()
        self.z, self.Fx = cut.z.copy(), run.Fx.copy()
        self.alpha, self.nit, self._lam1 = float(cut.alpha), run.nit, float(cut.lam1)
        self._known: dict[float, tuple[float, float]] = {}
        walker = Walker()
        walker.run, walker.cut = run, cut
        walker.lam = cut.lam3 = math.nan
        self._in_run: Walker | None = walker

    @property
    def lam1(self) -> float:
        return self._lam1

    @cached_property
    def lam3(self) -> float:
        if (walker := self._in_run) is None:
            return super().lam3
        walk_to_cut(walker)
        return float(self._note(walker).lam)

    def _values(self, lam: float) -> tuple[float, float]:
        return self._known.get(lam) or super()._values(lam)

    def _visit(self, lam: float) -> Walker:
        if (walker := self._in_run) is None:
            return super()._visit(lam)
        if walker.lam != lam:
            walker.lam = lam
            walk(walker)
        return self._note(walker)

    def _note(self, walker: Walker) -> Walker:
        self._known[walker.lam] = float(walker.phi), float(walker.slope)
        return walker

    def _leave(self) -> None:
        self._in_run = None


@struct
class _Parameters:
    step: Callback


@kernel
def rule(method: _Parameters, run: Run, cut: Cut) -> None:
    call_python(method.step, run, cut)
    run.counts[1] += cut.short

"""Korpelevich (1976), Matecon 12, 747–756, with the backtracking of Khobotov (1987)."""

from dataclasses import dataclass

from vip._engine.run import Run, new_vector
from vip._engine.stopping import RUNNING, accept, give_up, running
from vip._native import Routine, Vector, bind, helper, kernel, struct
from vip.methods._base import Method
from vip.methods._step_size import StepSize, arrive, look_ahead, new_step_size


@dataclass(frozen=True, kw_only=True)
class Extragradient(Method):
    """Look ahead to y = P_C(x − λF(x)), then move to P_C(x − λF(y)).

    The step λ is halved until λ‖F(x) − F(y)‖ ≤ ν‖x − y‖ and F is finite at both new points. The
    next iteration starts from between λ and 2λ. The method converges for continuous
    pseudomonotone F if a solution exists. The trace has the step ``lam``.

    Parameters
    ----------
    nu : float in (0, 1), default 0.9
        The ν above.
    """

    nu: float = 0.9

    name = "extragradient"
    _traced = ("lam",)

    def __post_init__(self) -> None:
        self._require("nu", 0, 1)

    def _bind(self) -> Routine:
        return bind(_iterate, nu=self.nu)


@struct
class _Parameters:
    nu: float


@kernel
def _iterate(method: _Parameters, run: Run) -> None:
    y, Fy, step = new_vector(run), new_vector(run), new_step_size(run)
    while running(run):
        outcome = extragradient_step(run, step, run.x, run.Fx, y, Fy, method.nu)
        if outcome == RUNNING:
            accept(run)
        else:
            give_up(run, outcome)


@helper
def extragradient_step(
    run: Run, step: StepSize, x: Vector, Fx: Vector, y: Vector, Fy: Vector, nu: float
) -> int:
    """Put the step from x in run.x_next and run.Fx_next. Return RUNNING, or why there is none."""
    while True:
        outcome = look_ahead(run, step, x, Fx, y, Fy, nu)
        if outcome != RUNNING or arrive(run, step, x, step.beta, Fy):
            return outcome

"""He (1997), Appl. Math. Optim. 35, 69–76, in the form that chapter 5 proves and credits."""

from dataclasses import dataclass

from vip._engine.run import Run, new_vector
from vip._engine.stopping import RUNNING, accept, give_up, running
from vip._engine.vectors import gap
from vip._native import Routine, Vector, bind, kernel, reduction, struct
from vip.methods._base import Method
from vip.methods._step_size import arrive, look_ahead, new_step_size


@dataclass(frozen=True, kw_only=True)
class ProjectionContraction(Method):
    """Look ahead to z = P_C(x − βF(x)), then take a long step to P_C(x − λF(z)).

    With r = x − z and g = r − β(F(x) − F(z)), the step is λ = relaxation·β⟨r, g⟩/‖g‖². It needs
    no root search. β adapts as the step of `Extragradient` does: it is halved until
    β‖F(x) − F(z)‖ ≤ ν‖r‖ and F is finite at both new points, and the next iteration starts from
    between β and 2β. The method converges for continuous pseudomonotone F if a solution exists.
    The trace has ``z``, ``beta`` and ``lam``.

    Parameters
    ----------
    relaxation : float in (0, 2), default 1.8
        The factor on the step with the best guarantee. On a pure rotation a large one can lose.
    nu : float in (0, 1), default 0.9
        The ν above.
    """

    relaxation: float = 1.8
    nu: float = 0.9

    name = "projection-contraction"
    _traced = ("beta", "lam")
    _traced_vectors = ("z",)

    def __post_init__(self) -> None:
        self._require("relaxation", 0, 2)
        self._require("nu", 0, 1)

    def _bind(self) -> Routine:
        return bind(_iterate, relaxation=self.relaxation, nu=self.nu)


@struct
class _Parameters:
    relaxation: float
    nu: float


@kernel
def _iterate(method: _Parameters, run: Run) -> None:
    z, Fz, step = new_vector(run), new_vector(run), new_step_size(run)
    while running(run):
        x, Fx = run.x, run.Fx
        outcome = look_ahead(run, step, x, Fx, z, Fz, method.nu)  # finds β and z
        if outcome != RUNNING:
            give_up(run, outcome)
            return
        lam = method.relaxation * step.beta * _quotient(x, z, Fx, Fz, step.beta, 1 / step.r_norm)
        if arrive(run, step, x, lam, Fz):  # at P_C(x − λF(z))
            accept(run)


@reduction
def _quotient(x: Vector, z: Vector, Fx: Vector, Fz: Vector, beta: float, unit: float) -> float:
    """Return ⟨r, g⟩/‖g‖². Both vectors are multiplied by ``unit``, so that no square underflows."""
    r_dot_g, g_dot_g = 0.0, 0.0
    for i in range(x.size):
        r = unit * gap(x[i], z[i])
        g = r - unit * beta * gap(Fx[i], Fz[i])
        r_dot_g += r * g
        g_dot_g += g * g
    return r_dot_g / g_dot_g

"""The default method: fast steps where they help, and extragradient steps where they do not.

- ``vip._engine.plan`` lines the steps up, and ``_binding`` hands that list to compiled code;
- ``_turns`` runs it, in turns with ``_fallback``. ``_loop`` then takes a second look at the answer,
  which ``_polish`` refines;
- ``_search`` is the normal map, on which ``_anderson``, ``_momentum``, ``_leapfrog``, ``_newton``
  and ``_model`` work. The last of these gets its models from ``_sampler``, and ``_look_ahead``
  finds out whether its steps lead to a solution or into a tail;
- ``_fading``, ``_vanishing``, ``_plateau`` and ``_sliding`` tell a residual that is small only
  because F is, and ``_signs`` finds the way back;
- ``_system`` is a Newton step's linear system, for ``_dense``, ``_tridiagonal``, ``_library`` or
  ``_differences`` to solve.
"""

from dataclasses import dataclass
from typing import Any

from vip._engine.run import Run
from vip._native import Routine, Struct, bind
from vip.methods._base import Method
from vip.methods.auto._binding import plan_with_jacobian, planned
from vip.methods.auto._loop import loop
from vip.methods.auto._search import KINDS
from vip.sets import FeasibleSet


@dataclass(frozen=True, kw_only=True)
class Auto(Method):
    """Several kinds of fast step, with the extragradient method to fall back on.

    It needs no step size, and its steps do not depend on how F is scaled. If F is continuous and
    pseudomonotone and a solution exists, then in exact arithmetic it reaches any ``tol`` > 0.
    The residual need not fall in every iteration, and where F fades the run may go on after it has
    met ``tol``. A fading term that hides behind a sound one is sought if ``tol`` < 1e-3 and there
    are at most 20 unknowns, multipliers included. For an affine F the run ends with an exact solve
    nearby, if that is cheap.

    ``result.plan`` has the kinds of step that were lined up for the problem, cheapest first.
    ``result.info`` counts the steps of each kind, and the trace has each iteration's ``kind``. A
    step is one iteration, but a ``"polish"`` belongs to the last one, if there is any. Chapter 7
    describes the kinds. A dear one may solve a whole linear problem. Such steps use the matrix of
    an `~vip.Affine` operator or the ``jac`` of `~vip.solve`, and keep a large sparse one sparse.
    With neither, a problem of moderate size gets finite differences.
    """

    name = "auto"
    _vectors = 15
    _counted = KINDS
    _traced = ("kind",)

    def _bind(self) -> Routine:
        return bind(loop, prepare=plan_with_jacobian)

    def _prepare(self, run: Run, F: Any, C: FeasibleSet, jac: Any, n: int) -> Routine:
        run.wary = True
        if jac is None:
            return planned(F, C, n, run.primal)
        jac.why_unused = "the run ended before its first Newton step"
        return self._bind()

    def _record(self, details: Struct) -> dict[str, Any]:
        return {"kind": self._counted[details.kind]}

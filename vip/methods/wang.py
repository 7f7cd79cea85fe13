"""Wang, Xiu and Wang (2001), Comput. Math. Appl. 42, 969–979. The paper's Alg2."""

import math
from dataclasses import dataclass

from vip._engine.run import Run
from vip._native import NoParameters, Routine, bind, kernel
from vip.methods._algorithm import StepRule
from vip.methods._path import Cut, dphi, falls_short, move


@dataclass(frozen=True, kw_only=True)
class Wang(StepRule):
    """Step by the largest λ₂ = λ₁·2ᵐ, m = 0, 1, …, with φ′(λ₂) ≥ 0.

    The paper asks only for λ₂ ≥ λ₁ and φ′(λ₂) ≥ 0, so the doubling is our reading. The method
    converges for continuous pseudomonotone F if a solution exists. ``beta``, ``sigma`` and
    ``gamma`` are those of `StepRule`.
    """

    name = "wang"

    def _bind_rule(self) -> Routine:
        return bind(rule)


@kernel
def rule(_: NoParameters, run: Run, cut: Cut) -> None:
    # φ′ never rises, so the search may start at any m. Near λ₃ it takes few projections.
    lam = cut.lam1 * 2.0 ** math.floor(math.log2(cut.guess / cut.lam1))
    slope = dphi(run, cut, lam)
    if slope < -cut.noise:
        while slope < -cut.noise and lam > cut.lam1:
            lam /= 2
            slope = dphi(run, cut, lam)
        return
    while falls_short(cut, slope):
        slope = dphi(run, cut, 2 * lam)
        if not slope >= -cut.noise:
            move(run, cut, lam)
            return
        lam *= 2

"""Grar and Benterki (2015), section 3.3, the fourth case. The paper's Alg3."""

from dataclasses import dataclass

from vip._engine.run import Run
from vip._native import Routine, bind, kernel, struct
from vip.methods._algorithm import StepRule
from vip.methods._path import Cut, dphi, falls_short


@dataclass(frozen=True, kw_only=True)
class FixedStep(StepRule):
    """Step by a fixed λ that satisfies (3.7), φ′(λ) ≤ 0.

    Each iteration starts from ``step`` and doubles it until (3.7) holds, to rounding.
    ``result.info["enlarged"]`` counts the iterations that had to. Nothing limits the step from
    above, so **the method can diverge**, also for monotone F. ``beta``, ``sigma`` and ``gamma``
    are those of `StepRule`.

    Let a solution exist, and let F be monotone with the Lipschitz constant L. Choose σ ≤ 1/β − L
    and λ < 2β/(1 + β²L²). Then the method converges if F is strictly monotone, or if infinitely
    many steps need no doubling. On a rotation a longer λ fails. Chapter 5 proves this, and advises
    λ = β = 3/(4L) with σ ≤ L/3.

    Parameters
    ----------
    step : float > 0
        The step λ.
    """

    step: float

    name = "fixed-step"
    _counted = ("enlarged",)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("step", 0)

    def _bind_rule(self) -> Routine:
        return bind(rule, step=self.step)


@struct
class _Parameters:
    step: float


@kernel
def rule(method: _Parameters, run: Run, cut: Cut) -> None:
    lam = method.step
    while falls_short(cut, dphi(run, cut, lam)):  # (3.7) fails
        lam *= 2
    if lam > method.step:
        run.counts[0] += 1

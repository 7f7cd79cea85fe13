"""What `solve` returns."""

import html
import math
import textwrap
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vip._engine.frozen import brief
from vip._trace import Trace
from vip.methods import Method


class Status(StrEnum):
    """Why a run ended. A member equals its name in lower case, such as ``"converged"``."""

    #: The residual is at most ``tol``.
    CONVERGED = "converged"
    #: The run made ``max_iter`` updates.
    MAX_ITER = "max_iter"
    #: The iterates ran off towards infinity.
    DIVERGED = "diverged"
    #: Rounding error, or an error in your projection or prox, keeps the method from getting closer.
    STALLED = "stalled"
    #: F or the projection gave NaN or infinity, and the method could not get round it.
    NOT_FINITE = "not_finite"
    #: The callback asked to stop.
    STOPPED = "stopped"


_ADVICE = {
    Status.MAX_ITER: (
        "The iteration limit was reached. If the residual was still falling (see trace=True), "
        "raise max_iter. If not, the problem may have no solution, F may not be pseudomonotone, "
        "or the method's step may be too long."
    ),
    Status.DIVERGED: (
        "The iterates grew without bound. The problem may have no solution, F may have the wrong "
        "sign or not be pseudomonotone, or the method's step may be too long."
    ),
    Status.STALLED: (
        "Rounding error stopped the progress, or F jumps here. Ask for a larger tol, or rescale "
        "so that x and residual_step * F(x) are of moderate size."
    ),
    Status.NOT_FINITE: (
        "F or the projection gave NaN or infinity, and x is the last point before that. Check "
        "that F is finite on all of C, or make C smaller."
    ),
    Status.STOPPED: "The callback stopped the run.",
}
_ZERO_START = (
    " F is exactly 0 at the start, so no step was taken. If F may have rounded to 0 there, or you "
    "want another solution, start elsewhere."
)


def accuracy_within_reach(residual: float, noise: float, precision: float) -> str:
    """Name a tol that a stalled run would have met, from the rounding errors that it measured."""
    least = max(residual, noise if noise < 100 * residual else 0.0)
    unit = 10.0 ** math.floor(math.log10(least))
    advice = f"An accuracy of tol = {unit * (least // unit + 1):.0e} can be had."
    if 1e-10 < precision < 1e-3:
        digits = round(-math.log10(precision))
        return f"F seems to have only about {digits} correct digits, as in float32. {advice}"
    return advice


@dataclass(slots=True, eq=False, repr=False)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    x : ndarray, shape (n,)
        The last iterate. After a success it meets any constraints to ``tol``. It lies in C, unless
        the run has failed because a point, such as the start, could not be projected.
    status : Status
        Why the run ended.
    residual : float
        ‖x − P_C(x − s·F(x))‖₂, with s = ``residual_step``. See `solve` for its form with
        constraints.
    nit : int
        The number of updates of x.
    nfev : int
        All evaluations of F, the stopping test's included.
    nproj : int
        All projections or calls of a prox, the stopping test's included.
    tol : float
        The residual that was asked for.
    method : vip.methods.Method
        The method, with its parameters.
    info : dict
        The method's own counts. Its documentation names them.
    trace : Trace or None
        Each iteration's quantities, if ``trace=True``.
    fun : ndarray, shape (n,)
        F(x). It is None in a result that was pickled without it.
    multipliers : list of ndarray
        An array v for each of the ``constraints`` g, such that −F(x) − Σ g′(x)ᵀv is normal to C at
        x. So v ≥ 0 at an upper limit and v ≤ 0 at a lower one, as in SciPy's ``trust-constr``.
    prices : dict or None
        If C is a `Polyhedron`, the multipliers of its ``"A_ub"``, ``"A_eq"`` and ``"bounds"``.
    cause : str
        The cause of a failure, if it is known. ``message`` includes it.
    notes : tuple of str
        Any remarks on the run. ``message`` includes them.
    own_nfev : int
        The values of F that the method itself asked for, or None in a result pickled without them.
    own_nproj : int
        Likewise its projections. The sum of the two is `work`.
    plan : tuple of str
        The kinds of step that ``"auto"`` lined up, in order.
    """

    x: NDArray[np.float64]
    status: Status
    residual: float
    nit: int
    nfev: int
    nproj: int
    tol: float
    method: Method
    info: dict[str, int]
    trace: Trace | None
    fun: NDArray[np.float64] | None = None
    multipliers: list[NDArray[np.float64]] = field(default_factory=list)
    prices: dict[str, NDArray[np.float64]] | None = None
    cause: str = ""
    notes: tuple[str, ...] = ()
    own_nfev: int | None = None
    own_nproj: int | None = None
    plan: tuple[str, ...] = ()

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        # A pickle of an earlier version lacks the later fields, which then take their defaults.
        Result.__init__(self, **state[1])

    @property
    def success(self) -> bool:
        """Whether the residual is at most ``tol``, and not by an accident of rounding."""
        return self.status is Status.CONVERGED

    @property
    def work(self) -> int | None:
        """The values of F plus the projections that the method itself asked for.

        The projection of the start and the stopping test are free. A method pays for a result of
        theirs only if it goes on to use it. None in a result that was pickled without the counts.
        """
        if self.own_nfev is None or self.own_nproj is None:
            return None
        return self.own_nfev + self.own_nproj

    @property
    def message(self) -> str:
        """The outcome in words. After a failure it gives the likely cause and what to try."""
        return " ".join([self.cause or self._verdict(), *self.notes])

    def _verdict(self) -> str:
        if self.success:
            idle = self.nit == 0 and self.fun is not None and not self.fun.any()
            return f"The residual is at most tol = {self.tol:g}." + (_ZERO_START if idle else "")
        if self.nit == 0 and math.isnan(self.residual):
            return "F or the projection is not finite at the start. Give an x0 where both are."
        advice = _ADVICE[self.status]
        if self.residual <= self.tol and self.status in (Status.STALLED, Status.DIVERGED):
            advice += " The residual looks small, but x is too large to feel a push of size tol."
        return advice

    def _rows(self) -> dict[str, str]:
        rows = {
            "status": str(self.status),
            "message": self.message,
            "x": brief(self.x),
            "residual": f"{self.residual:.3g}",
            "nit": str(self.nit),
            "nfev": str(self.nfev),
            "nproj": str(self.nproj),
            "method": repr(self.method),
        }
        if self.multipliers:
            rows["multipliers"] = ", ".join(map(brief, self.multipliers))
        if counts := [f"{name}: {count}" for name, count in self.info.items() if count]:
            rows["info"] = ", ".join(counts)
        return rows

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(map(len, rows))
        indent = {"subsequent_indent": " " * (width + 2)}
        return "\n".join(
            textwrap.fill(text, 80, initial_indent=f"{name:>{width}}: ", **indent)  # type: ignore[arg-type]
            for name, text in rows.items()
        )

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align: left">{html.escape(text)}</td></tr>'
            for name, text in self._rows().items()
        )
        return f'<table class="dataframe vip-result"><tbody>{rows}</tbody></table>'

"""The values of F, and its linear models, that one model step asks for."""

from typing import Any

import numpy as np

from vip._engine.functions import Jacobian
from vip._engine.run import Run, evaluate, project
from vip._native import OUT_OF_DOMAIN, Matrix, Vector, entry

_NUDGE = 1e-4  # long enough that an affine F, even in single precision, gives its matrix well


class Sampler:
    """Evaluates F at the projections of points, and not twice running at the same one."""

    def __init__(self, run: Run, jac: Jacobian | None) -> None:
        self._run, self._jac = run, jac
        self._latest = b"", np.empty((2, 0))  # a step sets out from where the last was examined

    def value(self, x: Vector) -> Vector:
        """Return NaN outside the domain of F. If the run goes there, it meets the error itself."""
        try:
            return np.asarray(self._sample(x)[1])
        except OUT_OF_DOMAIN:
            return np.full_like(x, np.nan)

    def linearise(self, x: Vector, excused: tuple[type[Exception], ...] = ()) -> tuple[Any, Vector]:
        """Return M and q of the model at x. If there is none, q is not finite.

        There is none if F, jac or the projection raises an error that is excused.
        """
        try:
            centre = self._sample(x)
            if self._jac:
                J = self._jac(x).copy()  # jac may use its array again
            else:
                nudges = np.diag(_NUDGE * (1 + np.abs(x)))
                samples = np.stack([self._sample(x + h) for h in (*nudges, *-nudges)], 1)
        except excused:
            return None, np.full_like(x, np.nan)
        with np.errstate(all="ignore"):
            if not self._jac:
                J = _fitted(*(samples - centre[:, None]))
            return J, centre[1] - J @ x

    def _sample(self, x: Vector) -> Matrix:
        """Return the projection of x, and F there."""
        if self._latest[0] != x.tobytes():
            sample = np.array([x, x])
            _project_and_evaluate(self._run, *sample)
            self._latest = x.tobytes(), sample
        return self._latest[1]


def _fitted(moves: Matrix, changes: Matrix) -> Any:
    """F may be evaluated only in C, so fit J to whatever moves the projection allows."""
    if not np.isfinite(changes).all():
        return np.full((moves.shape[1],) * 2, np.nan)
    J = np.linalg.lstsq(moves, changes, rcond=1e-9)[0].T
    J[np.abs(J) < 1e-9 * np.abs(J).max()] = 0.0
    return J


@entry
def _project_and_evaluate(run: Run, x: Vector, Fx: Vector) -> None:
    project(run, x)
    evaluate(run, Fx, x)

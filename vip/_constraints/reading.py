"""Turn SciPy's LinearConstraint and NonlinearConstraint into a checked g with its derivatives."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from vip._engine.checks import flattened, real_array
from vip._engine.functions import checked_matrix
from vip._engine.labels import Labels, agreed, labels_of
from vip._engine.plan import MOST_CURVED
from vip._native import Matrix, Vector
from vip.sets._base import FeasibleSet
from vip.sets._bounds import is_scipy
from vip.sets._convert import several_sets
from vip.sets._rows import linear_constraint, require_room

_NUDGE = 6e-6  # the cube root of the rounding unit, which suits differences of second order
_SWAMPED = 1e-10  # a relative change in g that leaves a difference fewer than six digits


@dataclass(frozen=True)
class Linear:
    """low ≤ Ax ≤ high."""

    A: Any
    low: Vector
    high: Vector

    def value(self, x: Vector) -> Vector:
        return np.asarray(self.A @ x)

    def jacobian(self, x: Vector) -> Any:
        return self.A


class Curved:
    """low ≤ g(x) ≤ high. Differences keep to the bounds on x, but for a ``priced`` fixed entry."""

    def __init__(
        self, name: str, given: Any, x: Vector, bounds: Any, priced: bool, labels: Labels | None
    ) -> None:
        if not callable(given.fun):
            raise TypeError(f"{name}.fun must be a function, not {type(given.fun).__name__}")
        self._name, self._given, self._bounds, self._labels = name, given, bounds, labels
        self._row_labels = agreed(
            labels_of(f"{name}.lb", given.lb), labels_of(f"{name}.ub", given.ub)
        )
        self._size: int | None = None
        self._size = self.value(x).size
        self.low, self.high = self._side("lb"), self._side("ub")
        require_room(name, self.low, self.high)
        _refuse_keep_feasible(name, given, self.low, self.high)
        self.notes: list[str] = []
        if not callable(given.jac) and given.finite_diff_jac_sparsity is not None:
            self.notes.append(f"{name}.finite_diff_jac_sparsity was not used: give jac for speed.")
        if not callable(given.jac) and priced and (fixed := bounds[0] == bounds[1]).any():
            self._free(x, fixed)

    def _free(self, x: Vector, fixed: Any) -> None:
        """A fixed entry's price needs the slope of g, so step off on a side where g is defined."""
        for side in 1, -1:
            room = side * fixed * 8e-4 * np.maximum(np.abs(x), 1)
            with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
                if np.isfinite(self.value(x + room)).all():
                    lower, upper = self._bounds
                    self._bounds = lower + room.clip(max=0), upper + room.clip(0)
                    return
        self.notes.append(f"The prices of fixed entries leave out {self._name}: give it a jac.")

    def value(self, x: Vector) -> Vector:
        what, value = f"the value of {self._name}.fun", self._given.fun(x.copy())
        agreed(self._row_labels, labels_of(what, value))
        g = np.array(flattened(what, value), ndmin=1)
        if g.ndim != 1 or self._size not in (None, g.size):
            raise ValueError(f"{what} must be a vector of one length, but has shape {g.shape}")
        return g

    def jacobian(self, x: Vector) -> Any:
        if not callable(self._given.jac):
            return self._differences(x)
        name, J = f"{self._name}.jac", self._given.jac(x.copy())
        agreed(self._labels, labels_of(name, J, 1))
        column = self._size == 1 and np.shape(J) == (x.size, 1)
        return checked_matrix(name, np.transpose(J) if column else J, (self.low.size, x.size))

    def hessian(self, x: Vector, v: Vector) -> Any:
        """Return the Hessian of ⟨v, g⟩. For a large n, differences give only its rows' sums."""
        hess = self._given.hess
        if callable(hess) and not hasattr(H := hess(x.copy(), v.copy()), "matvec"):
            return checked_matrix(f"{self._name}.hess", H, (x.size, x.size))
        gradient, h = v @ self.jacobian(x), self._inward(x, 1e-4)[0]
        if x.size > MOST_CURVED:
            return sparse.diags_array((v @ self.jacobian(x + h) - gradient) / np.where(h, h, 1))
        changes = [v @ self.jacobian(x + step) - gradient for step in np.diag(h)]
        return np.transpose(changes) / np.where(h, h, 1)

    def _side(self, side: str) -> Vector:
        name = f"{self._name}.{side}"
        given = real_array(name, flattened(name, getattr(self._given, side)), infinite=True)
        if given.shape not in ((), (1,), (self._size,)):
            raise ValueError(
                f"{name} must be a number or have the length of the value of fun, {self._size}, "
                f"but has shape {given.shape}"
            )
        return np.full(self._size or 0, given)

    def _inward(self, x: Vector, nudge: float) -> tuple[Vector, Any]:
        """Return steps that stay within the bounds if taken twice, and where −step does too."""
        below, above = x - self._bounds[0], self._bounds[1] - x
        h, own = nudge * np.maximum(np.abs(x), 1), self._given.finite_diff_rel_step
        if own is not None:
            h = np.where(x, nudge / _NUDGE * np.abs(own * x), h)
        h = np.minimum(h, np.maximum(below, above) / 4)
        h = (x + np.where(above >= below, h, -h)) - x
        return h, np.minimum(below, above) >= 2 * np.abs(h)

    def _differences(self, x: Vector) -> Matrix:
        """Where g hardly changes, try again with longer steps, from further inside the bounds.

        That finds the slope of 10¹² − x, and that of √(xy) at the corner.
        """
        J, flat = self._slopes(x, _NUDGE)
        for nudge in _NUDGE * 30.0 ** np.arange(1, 5):
            if not flat.any():
                break
            h, central = self._inward(x, nudge)
            longer, still_flat = self._slopes(np.where(central, x, x + h), nudge)
            J[flat], flat = longer[flat], flat & still_flat
        return J

    def _slopes(self, x: Vector, nudge: float) -> tuple[Matrix, Any]:
        """Return differences of second order, and the rows in which rounding swamps them."""
        g, (h, central) = self.value(x), self._inward(x, nudge)
        J, change = np.zeros((g.size, x.size)), np.zeros(g.size)
        for j in np.flatnonzero(h):
            step = np.zeros(x.size)
            step[j] = h[j]
            near, other = self.value(x + step), self.value(x - step if central[j] else x + 2 * step)
            with np.errstate(all="ignore"):
                rise = near - other if central[j] else 4 * (near - g) - (other - g)
                J[:, j] = rise / (2 * h[j])
                change = np.maximum(change, np.abs(near - g))
        return J, change <= _SWAMPED * np.abs(g)


def listed(constraints: Any, C: FeasibleSet) -> dict[str, Any]:
    """Return each constraint under the name that messages call it. A linear one is read at once."""
    if isinstance(constraints, list | tuple):
        named = {f"constraints[{k}]": given for k, given in enumerate(constraints)}
    else:
        named = {"constraints": constraints}
    for name, given in named.items():
        if not (is_scipy(given, "LinearConstraint") or is_scipy(given, "NonlinearConstraint")):
            raise several_sets(
                f"{name} must be SciPy's LinearConstraint or NonlinearConstraint, not "
                f"{type(given).__name__}. Bounds and sets belong in C",
                [C, given],
            )
        if is_scipy(given, "LinearConstraint"):
            named[name] = part = Linear(*linear_constraint(name, given))
            _refuse_keep_feasible(name, given, part.low, part.high)
    return named


def _refuse_keep_feasible(name: str, given: Any, low: Vector, high: Vector) -> None:
    """As in SciPy, it has no effect on an equation."""
    if np.any(given.keep_feasible & (low < high)):
        raise ValueError(f"{name} has keep_feasible, but only C is kept feasible: put it there")

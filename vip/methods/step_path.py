"""One iteration's path, opened up for study."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vip._engine.checks import number, vector
from vip._engine.run import Run
from vip._native import entry, struct
from vip.methods._path import Cut, dphi, find_lam3, phi
from vip.sets import FeasibleSet
from vip.sets._convert import as_set


class StepPath:
    """The path x(λ) = P_C(x − λd) and the function φ of one iteration.

    The values come from the compiled code that the step rules run. The arguments ``x``, ``y`` and
    ``d`` can be read back as attributes.

    Parameters
    ----------
    C : FeasibleSet
        The feasible set.
    x, y : array_like, shape (n,)
        The iterate and the point that the line search found, both in C.
    d : array_like, shape (n,)
        F(y).

    Examples
    --------
    >>> import vip
    >>> path = vip.methods.StepPath(vip.Box(-1, 1), x=[1], y=[0.5], d=[0.5])
    >>> path.lam3, path.phi(1), path.dphi(2)
    (1.0, 0.25, -0.5)
    """

    def __init__(self, C: FeasibleSet, x: ArrayLike, y: ArrayLike, d: ArrayLike) -> None:
        self._C = as_set(C)
        self._x = vector("x", x, self._C.n)
        self._y, self._d = vector("y", y, self._x.size), vector("d", d, self._x.size)

    @property
    def x(self) -> NDArray[np.float64]:
        return self._x.copy()

    @property
    def y(self) -> NDArray[np.float64]:
        return self._y.copy()

    @property
    def d(self) -> NDArray[np.float64]:
        return self._d.copy()

    @property
    def lam1(self) -> float:
        """Iusem's step λ₁ = ⟨d, x − y⟩ / ‖d‖²."""
        return self._depth() / float(self._d @ self._d)

    @property
    def lam3(self) -> float:
        """Solodov's step λ₃, a root of φ′."""
        walker = self._walker()
        walker.cut.depth, walker.cut.guess = self._depth(), self.lam1
        walk_to_cut(walker)
        return float(walker.lam)

    def point(self, lam: float) -> NDArray[np.float64]:
        """Return x(λ)."""
        return self._visit(_checked_step(lam)).run.x_next.copy()

    def phi(self, lam: float) -> float:
        """Return φ(λ), equation (3.3)."""
        return self._values(_checked_step(lam))[0]

    def dphi(self, lam: float) -> float:
        """Return φ′(λ), equation (3.4)."""
        return self._values(_checked_step(lam))[1]

    def _depth(self) -> float:
        depth = float(self._d @ (self._x - self._y))
        if depth <= 0:
            raise ValueError(f"the steps need <d, x - y> > 0, but it is {depth:g}")
        return depth

    def _values(self, lam: float) -> tuple[float, float]:
        walker = self._visit(lam)
        return float(walker.phi), float(walker.slope)

    def _visit(self, lam: float) -> "Walker":
        walker = self._walker()
        walker.lam = lam
        walk(walker)
        return walker

    def _walker(self) -> "Walker":
        walker, run, cut = Walker(), Run(), Cut()
        run.projection, run.x, run.x_next = self._C._projection(), self._x, np.empty_like(self._x)
        cut.y, cut.d = self._y, self._d
        walker.run, walker.cut = run, cut
        return walker


def _checked_step(lam: float) -> float:
    return number("lam", lam, 0, ends="[)")


@struct
class Walker:
    """A place λ on a path, with φ and φ′ there. The point itself is ``run.x_next``."""

    run: Run
    cut: Cut
    lam: float
    phi: float
    slope: float


@entry
def walk(walker: Walker) -> None:
    """Go to ``walker.lam``."""
    walker.slope = dphi(walker.run, walker.cut, walker.lam)
    walker.phi = phi(walker.run, walker.lam, walker.slope)


@entry
def walk_to_cut(walker: Walker) -> None:
    """Go to λ₃."""
    walker.slope = find_lam3(walker.run, walker.cut)
    walker.lam = walker.cut.lam3
    walker.phi = phi(walker.run, walker.lam, walker.slope)

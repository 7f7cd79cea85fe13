"""Search for two points that show that F is not monotone, or not pseudomonotone.

With a = ⟨F(x), y − x⟩ and b = ⟨F(y), y − x⟩, monotonicity fails if a > b, and
pseudomonotonicity if a > 0 > b.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.linalg import norm
from numpy.typing import ArrayLike, NDArray

from vip._engine.checks import flag, integer
from vip._engine.functions import checked_value
from vip._solve import checked_start
from vip.sets import FeasibleSet
from vip.sets._convert import as_set

_Array = NDArray[np.float64]
_MOST_POINTS = 200  # in one cloud
_MOST_NUMBERS = 4_000_000  # in one cloud, to bound the memory
_CLOSEST = 1e-5  # the least distance between two points, as a share of their length


def find_nonmonotone_pair(
    F: Callable[[Any], ArrayLike],
    C: Any,
    x0: ArrayLike | None = None,
    *,
    pseudo: bool = False,
    tries: int = 50,
    seed: int = 0,
) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
    """Search C for two points that refute the monotonicity, or pseudomonotonicity, of F.

    Each try scatters a cloud of points in C and tests all its pairs. It then fits a linear model
    of F to the cloud, and tests the direction in which the model is least monotone. A pair counts
    only if it breaks the inequality by far more than the rounding error measured at its points.

    Parameters
    ----------
    F, C
        As in `solve`. F is evaluated only at points of C, and a point where it is not finite is
        passed over.
    x0 : array_like, shape (n,), optional
        The search centres on the projection of this point, by default 0.
    pseudo : bool, default False
        Refute pseudomonotonicity, the weaker property, and not just monotonicity.
    tries : int, default 50
        The number of clouds. Each takes about 2n + 20 values of F, and at most about 220.
    seed : int, default 0
        The same seed gives the same search.

    Returns
    -------
    (x, y) or None
        Points of C with ⟨F(y) − F(x), y − x⟩ < 0. With ``pseudo=True`` they have
        ⟨F(x), y − x⟩ > 0 > ⟨F(y), y − x⟩. None proves nothing: a violation that is slight, far
        from ``x0``, or confined to a few of many hundred dimensions can be missed.

    Examples
    --------
    >>> import vip
    >>> F, C = lambda x: 1 / x, vip.Box([1], [2])
    >>> x, y = vip.find_nonmonotone_pair(F, C)
    >>> bool((F(y) - F(x)) @ (y - x) < 0)
    True
    >>> print(vip.find_nonmonotone_pair(F, C, pseudo=True))
    None
    """
    C = as_set(C)
    start = checked_start(F, C, x0)
    if not np.isfinite(start).all():
        raise ValueError("x0 must be finite")
    pseudo = flag("pseudo", pseudo)
    tries = integer("tries", tries, 1)
    search = _Search(F, C, pseudo, np.random.default_rng(integer("seed", seed, 0)))
    start = C.project(start)
    compared = False
    # The search strays far from x0, where F may overflow.
    with np.errstate(all="ignore"):
        for attempt in range(tries):
            points, values = search.cloud(start, wide=attempt > 0)
            if len(points) < 2:
                continue
            compared = True
            for x, y in search.candidates(points, values):
                if search.refutes(x, y):
                    return x.copy(), y.copy()
    if not compared:
        raise ValueError("F is not finite at the points of C that were tried: give another x0")
    return None


@dataclass
class _Search:
    F: Callable[[Any], ArrayLike]
    C: FeasibleSet
    pseudo: bool
    rng: np.random.Generator

    def value(self, x: _Array) -> _Array:
        return checked_value("F", self.F(x.copy()), x.size).copy()

    def near(self, x: _Array, radius: float) -> _Array:
        return self.C.project(x + radius * self.rng.normal(size=x.size) / np.sqrt(x.size))

    def cloud(self, start: _Array, wide: bool) -> tuple[_Array, _Array]:
        """Return points round a random centre, and F there. Wide clouds vary in size."""
        n = start.size
        reach = np.sqrt(n) * (1 + np.abs(start).max())
        radius = reach
        if wide:
            reach *= 10 ** self.rng.uniform(-2, 2)
            radius = reach * 10 ** self.rng.uniform(-2, 0)
        centre = self.near(start, reach)
        count = max(4, min(2 * n + 10, _MOST_POINTS, _MOST_NUMBERS // n))
        points = np.array([self.near(centre, radius) for _ in range(count)])
        values = np.array([self.value(x) for x in points])
        finite = np.isfinite(np.sum(values**2, axis=1))
        return points[finite], values[finite]

    def gap(self, a: Any, b: Any) -> Any:
        """By how much the inequality is broken."""
        return np.minimum(a, -b) if self.pseudo else (a - b) / 2

    def candidates(self, points: _Array, values: _Array) -> Iterator[tuple[_Array, _Array]]:
        middle = points.mean(axis=0)
        offsets = points - middle
        products = values @ offsets.T
        ahead = products - np.diag(products)[:, np.newaxis]  # ⟨F(xᵢ), xⱼ − xᵢ⟩
        sizes = norm(values, axis=1) + np.finfo(float).tiny
        gaps = self.gap(ahead, -ahead.T) / np.add.outer(sizes, sizes)
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        yield points[i], points[j]

        direction = self.worst_direction(middle, offsets, values)
        if direction is not None:
            for length in norm(offsets, axis=1).max() * np.array([1, 0.1, 0.01, 0.001]):
                step = length * direction
                yield self.C.project(middle - step), self.C.project(middle + step)

    def worst_direction(self, middle: _Array, offsets: _Array, values: _Array) -> _Array | None:
        """Minimise ⟨Jv, v⟩ over the unit vectors in the cloud's span, for the fitted Jacobian J."""
        left, spreads, basis = np.linalg.svd(offsets, full_matrices=False)
        kept = spreads > 1e-6 * spreads[0] + 1e-9 * norm(middle)
        if not kept.any():
            return None
        basis = basis[kept]
        model = (left[:, kept] / spreads[kept]).T @ (values - values.mean(axis=0)) @ basis.T
        if self.pseudo:
            # Only along a v with ⟨F(middle), v⟩ = 0 can ⟨F, v⟩ change sign nearby.
            force = basis @ self.value(self.C.project(middle))
            if len(basis) == 1 or not np.isfinite(force).all():
                return None
            across = np.linalg.svd(force[np.newaxis]).Vh[1:]
            basis, model = across @ basis, across @ model @ across.T
        if not np.isfinite(model).all():
            return None
        slopes, directions = np.linalg.eigh(model + model.T)
        return np.asarray(directions[:, 0] @ basis) if slopes[0] < 0 else None

    def refutes(self, x: _Array, y: _Array) -> bool:
        distance = float(norm(y - x))
        if distance <= _CLOSEST * max(norm(x), norm(y)):
            return False
        Fx, Fy = self.value(x), self.value(y)
        gap = self.gap(Fx @ (y - x), Fy @ (y - x)) / distance
        rounding = 1e-6 * (norm(Fx) + norm(Fy))
        if not gap > rounding:
            return False
        return bool(gap > rounding + 100 * (self.noise(x, Fx, y) + self.noise(y, Fy, x)))

    def noise(self, x: _Array, Fx: _Array, other: _Array) -> float:
        """Return the first change of F under a growing nudge of x.

        Where F is a small difference of large terms, its size says nothing about its error.
        """
        distance = float(norm(other - x))
        radius = 1e-9 * (float(norm(x)) + distance)
        while radius < distance / 10:
            inward = x + radius / distance * (other - x)  # a corner would swallow other nudges
            nudged = [self.value(self.near(inward, radius)) for _ in range(4)]
            change = float(norm(np.array(nudged) - Fx, axis=1).max())
            if change != 0:
                return change
            radius *= 10
        return 0.0

"""What every feasible set provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vip._engine.checks import number, vector
from vip._engine.frozen import Frozen
from vip._native import Indices, Routine, Vector, bind, entry, invoke, kernel, struct

if TYPE_CHECKING:
    from vip._engine.linear.rows import Rows
    from vip.sets._users import UsersSet

_Bound = TypeVar("_Bound", Routine, Routine | None)

HOW_TO_INTERSECT = (
    "To intersect sets, give one as C and write the others as constraints=, with SciPy's "
    "LinearConstraint or NonlinearConstraint. If all are linear, make one vip.Polyhedron. "
    "Projecting onto one after the other does not project onto their intersection"
)


class FeasibleSet(Frozen, ABC):
    """A non-empty closed convex set in ℝⁿ: the base class of all sets.

    For a set of your own, use `ConvexSet`. A `Prox` derives from this class too, since it stands
    where a set does, but it has no ``project``.

    Attributes
    ----------
    n : int or None
        The dimension. It is None for a box or ball given by numbers alone, which fits any.
    """

    n: int | None
    _rank = 0  # how many terms the derivative has beside its diagonal
    _cones = _one_sided = False  # these three are facts for the default method's plan
    _projection_time = 0.0
    _mixed = False  # it is a Prox, or has one in it
    _shareable = True  # False if the routines hold state, so that each run needs its own
    _bound_projection: Routine | None = None
    _bound_derivative: Routine | None = None

    def project(self, x: ArrayLike) -> NDArray[np.float64]:
        """Return the point of the set nearest to ``x``, as a new array of shape (n,)."""
        point = vector("x", x, self.n)
        in_place(self._projection())(point)
        return point

    def prox(self, v: ArrayLike, step: float) -> NDArray[np.float64]:
        """Return the prox of step·h at ``v``. For a set, that is ``project(v)`` at any step ≥ 0."""
        point, step = vector("v", v, self.n), number("step", step, 0, ends="[)")
        job = _Job()
        job.projection = self._bind_prox(point.size)
        _prox(job, point, step)
        return point

    def __and__(self, other: Any) -> NoReturn:
        from vip.sets._convert import several_sets

        raise several_sets("sets have no operator &", [self, other])

    @abstractmethod
    def _bind_projection(self) -> Routine:
        """Bind a kernel ``(data, v: Vector)`` that replaces a finite v by its projection."""

    def _bind_prox(self, n: int) -> Routine:
        """Bind a kernel ``(data, v: Vector, step: float)``. Only a ``_mixed`` set needs its own."""
        return bind(_ignore_step, projection=self._projection())

    def _users_parts(self, n: int) -> list[tuple["UsersSet", int, int]]:
        """List the parts with a ``_users_function`` to try, each with its stretch of x."""
        return []

    def _bind_step(self) -> Routine | None:
        """Bind a kernel that shifts, projects and measures in one pass. This is optional.

        The kernel is ``(data, out: Vector, x: Vector, step: float, d: Vector)``. It sets
        out = P(x − step·d) and returns ‖out − x‖², or NaN if ‖x − step·d‖² is not finite.
        """
        return None

    def _bind_derivative(self) -> Routine | None:
        """Bind a kernel that gives the projection's derivative at u. This is optional.

        The kernel is ``(data, u: Vector, x: Vector, width: float, diagonal: Vector, rows: Block,
        weights: Vector)``, with x the projection of u. It writes all of ``diagonal``, and may fill
        the rows and the ``_rank`` weights, which start as zero, so that

            P′(u) = diag(diagonal) + Σₖ weights[k] · rₖrₖᵀ,

        where rₖ has those entries of ``rows`` that ``_owners`` marks with k. They must vanish where
        the diagonal does. At a kink either side will do. Given a positive ``width``, a kernel may
        round its kinks off: it then puts the smoothed projection in x, and differentiates that.
        Without a derivative, Newton steps use finite differences.
        """
        return None

    def _owners(self, n: int) -> Indices:
        """Say to which rₖ each entry of ``rows`` belongs. Those of separate parts share a row."""
        return np.arange(self._rank, dtype=np.int64)[:, np.newaxis].repeat(n, axis=1)

    def _linear(self, n: int) -> "Rows | None":
        """Describe a polyhedron by ``linear(n, ...)``, for the model steps. This is optional."""
        return None

    @cached_property
    def _polyhedral(self) -> bool:
        return type(self)._linear is not FeasibleSet._linear

    def _projection(self) -> Routine:
        return self._bound_projection or self._remember(
            "_bound_projection", self._bind_projection()
        )

    @cached_property
    def _step(self) -> Routine | None:
        return self._bind_step()

    def _derivative(self) -> Routine | None:
        return self._bound_derivative or self._remember(
            "_bound_derivative", self._bind_derivative()
        )

    def _remember(self, name: str, routine: _Bound) -> _Bound:
        if self._shareable:
            vars(self)[name] = routine
        return routine


def in_place(projection: Routine) -> Callable[[Vector], None]:
    """Return a function that projects a vector where it lies, and releases the GIL."""
    job = _Job()
    job.projection = projection
    return partial(_project, job)


def linear(n: int, bounds: Any = None, A: Any = None, low: Any = None, high: Any = None) -> "Rows":
    """Return the polyhedron with (lower, upper) = bounds on x, and low ≤ Ax ≤ high.

    A number stands for equal entries, and None for no limit. A is anything that SciPy's
    ``csr_array`` takes.
    """
    from vip._engine.linear.rows import Rows  # SciPy's sparse matrices are slow to import

    return Rows.of(n, bounds, A, low, high)


@struct
class _Job:
    projection: Routine


@entry
def _project(job: _Job, v: Vector) -> None:
    invoke(job.projection, v)


@entry
def _prox(job: _Job, v: Vector, step: float) -> None:
    invoke(job.projection, v, step)


@kernel
def _ignore_step(job: _Job, v: Vector, step: float) -> None:
    invoke(job.projection, v)

"""General polyhedra."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vip._engine.checks import is_sparse
from vip._engine.labels import agreed, labels_of
from vip._engine.plan import DENSE_SHARE, MOST_DENSE
from vip._engine.scaling import LEAST_GAP, unit_rows
from vip._native import Matrix, Routine, Vector
from vip.sets._base import FeasibleSet, linear
from vip.sets._bounds import as_box
from vip.sets._rows import stacked, system
from vip.sets.box import Box
from vip.sets.custom import ConvexSet

if TYPE_CHECKING:
    from vip._engine.linear.folding import Folded
    from vip._engine.linear.rows import Rows

TOO_SHARP = "the Polyhedron is too thin or too sharp to project onto"


class Polyhedron(FeasibleSet):
    """The polyhedron {x : A_ub·x ≤ b_ub, A_eq·x = b_eq, x within the bounds}.

    Its projection is a quadratic program, solved exactly, to rounding, and in Python. So prefer a
    more special set where one fits. A row with a single entry is held as a bound. A successful run
    ends at a point that meets every row to rounding. A set that is proved empty is refused, but
    rows that contradict each other only after the twelfth digit are made to agree.

    Sparse matrices stay sparse, unless the polyhedron is so small that dense ones are faster: up to
    about 500 variables. For a monotone `Affine` F on more than about 30, and for any `Affine` on a
    large sparse polyhedron, ``"auto"`` does not project unless the start is nearly a solution. It
    treats the rows as `solve` does ``constraints``, so the iterates before the last may break them.

    After `solve`, ``result.prices`` has the multipliers of ``"A_ub"``, ``"A_eq"`` and ``"bounds"``.
    They satisfy F(x) + A_ubᵀ·p_ub + A_eqᵀ·p_eq + p_bounds = 0, and are positive at an upper limit.

    Parameters
    ----------
    A_ub, A_eq : array_like or SciPy sparse matrix, shape (m, n), optional
        Rows may be zero, redundant or of any scale.
    b_ub, b_eq : float or array_like, shape (m,), optional
        A number applies to every row. An entry of ``b_ub`` may be infinite.
    bounds : (min, max), a sequence of n such pairs, `Box` or SciPy's ``Bounds``, optional
        None in a pair means no bound. Unlike in SciPy's ``linprog``, x is **free** by default.

    Examples
    --------
    >>> import vip
    >>> triangle = vip.Polyhedron(A_ub=[[1, 2]], b_ub=[2], bounds=(0, None))
    >>> triangle.project([2, 2.5])
    array([1. , 0.5])
    """

    n: int
    A_ub: Any
    b_ub: NDArray[np.float64] | None
    A_eq: Any
    b_eq: NDArray[np.float64] | None
    bounds: Box | None
    _given: "Rows"  # as the caller wrote them
    _given_lengths: Vector
    _folded: "Folded"
    _rows: "Rows"  # those that remain after folding, divided by their lengths
    _lengths: Vector
    _entries: int  # in the dense form of the bounds and rows
    _normals: Matrix | None  # the dense form of the rows, unless the polyhedron is large
    _shareable = False

    def __init__(
        self,
        A_ub: Any = None,
        b_ub: ArrayLike | None = None,
        A_eq: Any = None,
        b_eq: ArrayLike | None = None,
        bounds: Any = None,
    ) -> None:
        from vip._engine.linear.emptiness import proven_gap  # SciPy's solvers are slow to import
        from vip._engine.linear.folding import Folded

        box = None if bounds is None else as_box(bounds)
        labels = labels_of("A_ub", A_ub, 1), labels_of("A_eq", A_eq, 1), (box or Box())._labels
        A_ub, b_ub = _optional_system("A_ub", A_ub, "b_ub", b_ub, infinite=True)
        A_eq, b_eq = _optional_system("A_eq", A_eq, "b_eq", b_eq)
        n = _dimension(A_ub, A_eq, box)
        matrices = [A for A in (A_ub, A_eq) if A is not None]
        given = _as_rows(stacked(matrices or [np.empty((0, n))]), b_ub, b_eq, box or Box())
        folded, entries = Folded(given), n * (n + given.low.size)
        rows, lengths = folded.rows.with_unit_rows()
        sparse = entries > MOST_DENSE and any(map(is_sparse, matrices))
        large = sparse or (entries > MOST_DENSE and given.A.nnz < DENSE_SHARE * entries)
        self._keep(_rows=rows, _normals=None if large else rows.A.toarray())
        gap, nearly = float(folded.crossed or -np.inf in rows.high), None
        if not gap and not self._projector().finds_a_point():
            gap, nearly = proven_gap(rows)
        if nearly is not None:
            given, rows = given.admitting(nearly), rows.admitting(nearly)
        if gap:
            parts = {"A_ub x <= b_ub": A_ub, "A_eq x = b_eq": A_eq, "the bounds": box}
            listed = " and ".join(name for name, value in parts.items() if value is not None)
            raise ValueError(f"the Polyhedron is empty: no x satisfies {listed}")

        if not sparse:
            A_ub, A_eq = (A.toarray() if is_sparse(A) else A for A in (A_ub, A_eq))
        self._keep(A_ub=A_ub, b_ub=b_ub, A_eq=A_eq, b_eq=b_eq, bounds=box, n=n)
        self._keep(_given=given, _given_lengths=unit_rows(given.A)[1], _labels=agreed(*labels))
        self._keep(
            _folded=folded, _rows=rows, _lengths=lengths, _entries=entries, _rank=len(lengths)
        )
        self._keep(_projection_time=2e6 + 1000 * (n + rows.A.nnz) if large else 5e4 + 2 * entries)

    def project(self, x: ArrayLike) -> NDArray[np.float64]:
        """Return the nearest point of the set. Raise ArithmeticError if rounding prevents it."""
        if np.isnan(nearest := super().project(x)).any():
            raise ArithmeticError(TOO_SHARP)
        return nearest

    def _projector(self) -> Any:
        from vip.sets._projector import Projector

        return Projector(self._rows, self._normals)

    def _bind_projection(self) -> Routine:
        if not self._rank:
            return Box(self._rows.lower, self._rows.upper)._projection()
        return ConvexSet(self._projector(), self.n)._projection()

    def _linear(self, n: int) -> Any:
        return self._rows

    def _unfolded(self, of_rows: Vector, x: Vector, normal: Vector) -> tuple[Vector, Vector]:
        """Given the unit rows' share of a normal at x, return the given rows' and the bounds'."""
        rows = self._rows
        of_bounds = (normal - of_rows @ rows.A) * ((x == rows.lower) | (x == rows.upper))
        return self._folded.multipliers(of_rows / self._lengths, of_bounds)


def _as_rows(A: Any, b_ub: Any, b_eq: Any, box: Box) -> "Rows":
    b_ub, b_eq = (np.empty(0) if b is None else b for b in (b_ub, b_eq))
    low, high = np.r_[np.full(b_ub.size, -np.inf), b_eq], np.r_[b_ub, b_eq]
    unmet = (np.diff(A.indptr) == 0) & np.r_[b_ub < 0, np.abs(b_eq) > LEAST_GAP]
    for i in np.flatnonzero((high == -np.inf) | unmet):
        row = f"{i} of A_ub x <= b_ub" if i < b_ub.size else f"{i - b_ub.size} of A_eq x = b_eq"
        raise ValueError(f"the Polyhedron is empty: no x satisfies row {row}")
    return linear(A.shape[1], (box.lower, box.upper), A, low, high)


def _optional_system(
    matrix_name: str, A: Any, side_name: str, b: Any, *, infinite: bool = False
) -> tuple[Any, Any]:
    if A is None and b is None:
        return None, None
    if A is None or b is None:
        raise ValueError(f"{matrix_name} and {side_name} must be given together")
    return system(matrix_name, A, side_name, b, infinite=infinite, dense=False)


def _dimension(A_ub: Matrix | None, A_eq: Matrix | None, box: Box | None) -> int:
    sizes = {name: A.shape[1] for name, A in (("A_ub", A_ub), ("A_eq", A_eq)) if A is not None}
    if box is not None and box.n is not None:
        sizes["bounds"] = box.n
    if not sizes:
        raise ValueError("the dimension is unknown: give A_ub, A_eq, or bounds for each entry")
    if len(set(sizes.values())) > 1:
        listed = ", ".join(f"{name} has {size}" for name, size in sizes.items())
        raise ValueError(f"the arguments disagree on the number of variables: {listed}")
    return int(max(sizes.values()))

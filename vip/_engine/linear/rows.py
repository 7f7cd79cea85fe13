"""Linear constraints, and the multipliers that turn a problem with them into one on a box."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from vip._engine.linear.problem import BoxProblem
from vip._engine.scaling import unit_rows
from vip._native import Vector


class Sides:
    """The conditions low ≤ g ≤ high, written as signs·g ≤ levels with one multiplier w a row.

    An equation has one row and a free multiplier. Every other finite side has a row with w ≥ 0.
    Then v = signsᵀw is the multiplier of g: positive at ``high`` and negative at ``low``.
    """

    def __init__(self, low: Vector, high: Vector) -> None:
        above = np.flatnonzero(high < np.inf)
        below = np.flatnonzero((low > -np.inf) & (low < high))
        rows, signs = np.r_[above, below], np.r_[np.ones(above.size), -np.ones(below.size)]
        shape = rows.size, low.size
        self.signs = sparse.csr_array((signs, rows, np.arange(rows.size + 1)), shape=shape)
        self.levels = np.r_[high[above], -low[below]]
        self.least = np.where(low[rows] == high[rows], -np.inf, 0.0)  # the multipliers' bounds

    def divide(self, lengths: Vector) -> None:
        self.signs.data /= lengths
        self.levels = self.levels / lengths

    def multipliers(self, w: Vector) -> Vector:
        signs = self.signs
        return np.bincount(signs.indices, signs.data * w, signs.shape[1]).astype(float)


def bordered(M: Any, G: Any) -> Any:
    """Return [[M, Gᵀ], [−G, 0]], which is monotone if M is. A dense M stays so if G is short."""
    if sparse.issparse(M) or G.shape[0] > len(M):
        M, G, zeros = map(sparse.csr_array, (M, G, (G.shape[0],) * 2))
        return sparse.block_array([[M, G.T.tocsr()], [-G, zeros]], format="csr")
    G = G.toarray() if sparse.issparse(G) else G
    return np.block([[M, G.T], [-G, np.zeros((len(G), len(G)))]])


@dataclass(frozen=True)
class Rows:
    """The polyhedron lower ≤ x ≤ upper, low ≤ Ax ≤ high. A is a CSR array."""

    lower: Vector
    upper: Vector
    A: Any
    low: Vector
    high: Vector

    @staticmethod
    def of(n: int, bounds: Any, A: Any, low: Any, high: Any) -> "Rows":
        A = sparse.csr_array((0, n) if A is None else A, dtype=float)
        lower, upper = (
            np.broadcast_to(np.asarray(b, float), n) for b in bounds or (-np.inf, np.inf)
        )
        low = np.full(A.shape[0], -np.inf if low is None else low, float)
        high = np.full(A.shape[0], np.inf if high is None else high, float)
        return Rows(lower, upper, A, low, high)

    @staticmethod
    def product(parts: Sequence["Rows"]) -> "Rows":
        names = "lower", "upper", "low", "high"
        joined = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return Rows(A=sparse.csr_array(sparse.block_diag([part.A for part in parts])), **joined)

    def with_unit_rows(self) -> tuple["Rows", Vector]:
        """Return the same set with rows of length 1, and the lengths that they had."""
        A, lengths = unit_rows(self.A)
        with np.errstate(over="ignore"):
            return Rows(self.lower, self.upper, A, self.low / lengths, self.high / lengths), lengths

    @cached_property
    def sides(self) -> Sides:
        return Sides(self.low, self.high)

    def excess(self, x: Vector) -> Vector:
        """Return how far x breaks each row."""
        value = self.A @ x
        return np.maximum(np.maximum(self.low - value, value - self.high), 0.0)

    def admitting(self, x: Vector) -> "Rows":
        """Return the rows with their limits moved to where x breaks them."""
        value = self.A @ x
        shift = value - value.clip(self.low, self.high)
        return Rows(self.lower, self.upper, self.A, self.low + shift, self.high + shift)

    def terms(self, x: Vector) -> Vector:
        """Return the size of each row's terms, to which its rounding error is in proportion."""
        return np.asarray(abs(self.A) @ np.abs(x))

    def problem(self, M: Any, q: Vector, primal: int = 0) -> BoxProblem:
        """Return the problem of Mx + q on this set, as one for x and the multipliers."""
        if not self.low.size:
            return BoxProblem(M, q, self.lower, self.upper, primal or q.size)
        sides = self.sides
        upper = np.r_[self.upper, np.full(sides.least.size, np.inf)]
        K, lower = bordered(M, sides.signs @ self.A), np.r_[self.lower, sides.least]
        return BoxProblem(K, np.r_[q, sides.levels], lower, upper, primal or q.size)

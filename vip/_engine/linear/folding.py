"""A row with a single entry is really a bound. As a bound it can be held exactly."""

import numpy as np

from vip._engine.linear.rows import Rows
from vip._engine.scaling import LEAST_GAP
from vip._engine.vectors import EPSILON
from vip._native import Vector


class Folded:
    """``rows`` is the given polyhedron with such rows moved into its bounds, which may cross."""

    def __init__(self, given: Rows) -> None:
        A = given.A  # it has no stored zeros, and no entry twice
        self._given, self._single = given, np.diff(A.indptr) == 1
        places = A.indptr[:-1][self._single]
        self._columns, self._entries = A.indices[places], A.data[places]
        with np.errstate(over="ignore"):
            ends = np.array([given.low, given.high])[:, self._single] / self._entries + 0.0
        self._ends = np.where(self._entries > 0, ends, ends[::-1])
        lower, upper = given.lower.copy(), given.upper.copy()
        np.maximum.at(lower, self._columns, self._ends[0])
        np.minimum.at(upper, self._columns, self._ends[1])
        # 3x ≥ 0.3 and x ≤ 0.1 cross only by rounding, as do x = 0.1 + 0.2 − 0.3 and x ≤ 0.
        fixed = np.bincount(self._columns, ends[0] == ends[1], lower.size) > 0
        with np.errstate(invalid="ignore"):
            gap = lower - upper
            touching = (gap > 0) & (gap < 4 * EPSILON * np.abs(upper) + fixed * LEAST_GAP)
        lower[touching] = upper[touching] = np.clip(lower, given.lower, given.upper)[touching]
        kept = ~self._single
        self.rows = Rows(
            lower, upper, A if kept.all() else A[kept], given.low[kept], given.high[kept]
        )
        self.crossed = bool(((lower > upper) | (lower == np.inf) | (upper == -np.inf)).any())

    def multipliers(self, kept: Vector, on_bounds: Vector) -> tuple[Vector, Vector]:
        """Turn the multipliers of ``rows`` and of its bounds into those of the given ones."""
        given, j, push = self._given, self._columns, on_bounds[self._columns]
        at_lower = (
            (push < 0) & (self._ends[0] >= self.rows.lower[j]) & (self._ends[0] > given.lower[j])
        )
        at_upper = (
            (push > 0) & (self._ends[1] <= self.rows.upper[j]) & (self._ends[1] < given.upper[j])
        )
        binding = np.flatnonzero(at_lower | at_upper)
        binding = binding[np.unique(j[binding], return_index=True)[1]]  # one row for each bound
        of_rows, of_bounds = np.zeros(self._single.size), on_bounds.copy()
        of_rows[~self._single] = kept
        of_rows[np.flatnonzero(self._single)[binding]] = push[binding] / self._entries[binding]
        of_bounds[j[binding]] = 0.0
        return of_rows, of_bounds

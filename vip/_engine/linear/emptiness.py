"""Call a polyhedron empty only with proof: a sum of its rows that no x within its bounds meets."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from vip._engine.linear.library import by_highs, by_piqp
from vip._engine.linear.rows import Rows
from vip._engine.plan import MOST_SIMPLEX
from vip._engine.scaling import CONTRADICTION, LEAST_GAP, with_values
from vip._engine.waiting import patiently
from vip._native import Vector

_REFLECTIONS = 10
_INSIDE, _NEARLY = 3e-14, 1e-10  # misses, relative to x, of the simplex method and of the others


def proven_gap(rows: Rows) -> tuple[float, Vector | None]:
    """Return a norm that the misses of the unit rows have at each x within the bounds, or else 0.

    If the rows contradict each other by rounding alone, also return an x that misses by no more.
    """
    if not rows.excess(x := np.clip(0.0, rows.lower, rows.upper)).any():
        return 0.0, None
    largest = np.zeros(x.size)  # the units of the variables must not hide a contradiction
    np.maximum.at(largest, rows.A.indices, np.abs(rows.A.data))
    unit = np.exp2(-np.round(np.log2(np.where(largest > LEAST_GAP, largest, 1.0))))
    A = with_values(rows.A, rows.A.data * unit[rows.A.indices])
    with np.errstate(over="ignore"):  # a huge bound may become infinite
        scaled = Rows(rows.lower / unit, rows.upper / unit, A, rows.low, rows.high)
        scaled, lengths = scaled.with_unit_rows()
        gap, nearly = _search(scaled, x / unit)
    return gap * lengths.min(), None if nearly is None else unit * nearly


def _search(rows: Rows, x: Vector) -> tuple[float, Vector | None]:
    for found, share in _likely_points(rows):
        if _is_inside(rows, x := np.clip(found, rows.lower, rows.upper), share):
            return 0.0, None
    for _ in range(2):  # each pass looks more closely, since the tolerance of HiGHS is absolute
        x, weights = _least_misses(rows, x)
        if (gap := _by_farkas(rows, weights, x)) or _is_inside(rows, x, _INSIDE):
            return gap, None
    return 0.0, x if (rows.excess(x) <= 4 * _doubt(rows, x)).all() else None


def _is_inside(rows: Rows, x: Vector, share: float) -> bool:
    return bool((rows.excess(x) <= share * rows.terms(x) + 1e-15 * np.abs(x).max()).all())


def _likely_points(rows: Rows) -> Iterator[tuple[Vector, float]]:
    from scipy.optimize import milp

    n, demands, bounds = rows.lower.size, (rows.A, rows.low, rows.high), (rows.lower, rows.upper)
    if n + rows.A.nnz <= MOST_SIMPLEX:
        found = patiently(n, lambda: milp(np.zeros(n), constraints=demands, bounds=bounds))
        yield from [(found.x, _INSIDE)] if found.success else []
        return
    problem, unit = rows.problem(sparse.csr_array((n, n)), np.zeros(n)).equilibrated()
    # Douglas and Rachford's reflections find a set with room in it on one factorisation.
    y = problem.project(np.zeros(unit.size))
    y = (problem.project(y + problem.size) + problem.project(y - problem.size)) / 2
    y[n:], solve = 0.0, problem.factors(np.r_[np.ones(n), np.where(problem.lower[n:], 1e-12, 1.0)])
    for _ in range(_REFLECTIONS):
        z = y - solve(problem.F(y))
        yield unit[:n] * z[:n], _NEARLY
        y += problem.project(2 * z - y) - z
    x = problem.relaxing(lambda part, _: by_piqp(part), 0 * unit)
    yield from [] if x is None else [(unit[:n] * x[:n], _NEARLY)]


def _least_misses(rows: Rows, x: Vector) -> tuple[Vector, Vector]:
    """Minimise the sum of the misses, in units of those at x. Return x and the multipliers."""
    n, m, value = x.size, rows.low.size, rows.A @ x
    size = max(rows.excess(x).max(), 1e-6 * np.abs(x).max())  # any closer, it would chase noise
    A = sparse.hstack([rows.A, sparse.eye_array(m), -sparse.eye_array(m)], format="csr")
    lower, upper = np.r_[rows.lower - x, np.zeros(2 * m)], np.r_[rows.upper - x, [np.inf] * 2 * m]
    sides = (rows.low - value) / size, (rows.high - value) / size
    elastic, cost = Rows(lower / size, upper / size, A, *sides), np.r_[np.zeros(n), np.ones(2 * m)]
    found = by_highs(elastic.problem(sparse.csr_array((cost.size,) * 2), cost))[0]
    if found is None:
        return x, np.zeros(m)
    weights = elastic.sides.multipliers(found[cost.size :])
    return np.clip(x + size * found[:n], rows.lower, rows.upper), weights


def _by_farkas(rows: Rows, weights: Vector, x: Vector) -> float:
    """Compare the least that the weighted sum of rows can be with the most that it may be."""
    slopes, sizes = weights @ rows.A, np.abs(weights)
    slopes[np.abs(slopes) <= CONTRADICTION * (sizes @ abs(rows.A))] = 0.0
    corner = np.where(slopes > 0, rows.lower, np.where(slopes < 0, rows.upper, 0.0))
    levels = np.where(weights > 0, rows.high, np.where(weights < 0, rows.low, 0.0))
    gap = slopes @ corner - weights @ levels
    return float(gap / np.linalg.norm(weights)) if gap > sizes @ _doubt(rows, x) else 0.0


def _doubt(rows: Rows, x: Vector) -> Vector:
    return CONTRADICTION * rows.terms(x) + LEAST_GAP

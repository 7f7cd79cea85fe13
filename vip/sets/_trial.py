"""Try the user's projection or prox at a few points, to expose a function that is neither.

Let p be the image of v, and call v − p its normal. A projection has ⟨v − p, p′ − p⟩ ≤ 0 for every
other image p′, and a prox has the sum of two such inequalities. Both also map p + t(v − p) to p for
all t ≥ 0, if the step is multiplied by t. A breach of these shows how far off some image must be.

That image may be one that the answer does not rest on: an iterative projection is often exact near
the set and poor far away. So the answer on a set is refuted only by points that the function leaves
in place, which by its own account make up the set.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from vip._native import Matrix, Vector
from vip.sets._base import FeasibleSet

# An iterative projection may be off by a share of the images' spread, and by a fixed length, which
# is less in a small problem. One in single precision is off by a share of its argument.
_SHARE, _LENGTH, _LEAST_LENGTH, _ROUNDING = 1e-3, 1e-4, 1e-5, 1e-6
# An error of so many times what is excused refutes an answer: at it, or for a prox anywhere.
_CLEAR, _GROSS = 3.0, 10.0
_REPEATS = 8  # calls in which a function may settle on a point of its set


class Findings(NamedTuple):
    calls: int
    error: float = 0.0  # a length by which some image is off, if it is more than may be excused
    refutes: bool = False  # the residual at x cannot be trusted


def try_out(C: FeasibleSet, x: Vector, Fx: Vector, step: float, tol: float) -> Findings:
    """Try each of the user's functions in C round x. The calls count as those of a product do."""
    with np.errstate(all="ignore"):
        found = [
            _try_part(part, x[a:b], step * Fx[a:b], step, tol)
            for part, a, b in C._users_parts(x.size)
        ]
    return Findings(*map(max, zip(*found, strict=True)))


def _try_part(part: Any, x: Vector, push: Vector, step: float, tol: float) -> Findings:
    """Try the function in the unit 1, and again in the problem's own unit if that is smaller."""
    found, own = _try_in(1.0, part, x, push, step, tol), float(norm(x) + norm(push))
    if found.refutes or not tol < own < 1:
        return found
    closer = _try_in(own, part, x, push, step, tol)
    # A small x may just be a corner of a large set, so a slight error there is worth no remark.
    telling = closer.refutes or (part._mixed and closer.error)
    return (closer if telling else found)._replace(calls=found.calls + closer.calls)


def _try_in(unit: float, part: Any, x: Vector, push: Vector, step: float, tol: float) -> Findings:
    calls = 0

    def image(v: Vector, t: float = 1.0) -> Vector:
        """Return NaN in place of a failure: the run did not need this point."""
        nonlocal calls
        if math.isfinite(v @ v):
            calls += 1
            with suppress(Exception):
                p = np.array(part._image(v.copy(), float(t * step)), float).reshape(v.shape)
                if math.isfinite(p @ p):
                    return p
        return np.full_like(v, np.nan)

    # First the point that the residual rests on, and two far ones that show the set's size.
    size, length = unit + norm(x), min(_LENGTH, max(_LEAST_LENGTH, _SHARE * unit))
    near, far = np.random.default_rng(0).normal(size=(2, x.size)) / math.sqrt(x.size)
    first = np.array([x - push, x + 3 * size * far, x - 3 * size * far])
    images = np.array([image(v) for v in first])
    spread = _greatest(norm(images - x, axis=1))
    # Then near ones. If the normal leans away from a far image, it leans towards its mirror image.
    pushed, aside = x - push / max(1.0, float(norm(push) / size)), spread / 10 * near
    corner, steepest = x.copy(), np.argmax(abs(push * x))  # rescaling v never finds a corner
    corner[steepest] -= math.copysign(3 * size, push[steepest])
    second = [pushed + aside, pushed - aside, *(x - (images[1:] - x) / 4), corner]
    points, images = np.array([*first, *second]), np.array([*images, *map(image, second)])
    normals = points - images

    errors, along = _breaches(images - x, normals, length, part._mixed), []
    short = np.fmin(0.1, spread / 20 / norm(normals, axis=1))  # a composition is flat farther out
    stretches = [(0, short[0]), (0, 3.0), (1, short[1])]
    if part._mixed:  # a prox may send all those points to x, and then the spread is no guide
        stretches.append((0, np.fmin(0.1, size / 20 / norm(normals[0]))))
    for i, t in stretches:
        along.append(image(images[i] + t * normals[i], t))
        errors[i] = np.fmax(errors[i], norm(along[-1] - images[i]) / (1 + t))

    least = max(length, tol) + _ROUNDING * norm(points, axis=1)
    excused = _SHARE * (min(spread, size) if part._mixed else spread) + least
    error = float(_greatest(errors[errors > excused]))
    if part._mixed:  # with no values of h, no point can be shown to be better than x
        pressed = norm(normals[0]) > excused[0]  # else F(x) is 0, and h hardly matters
        refutes = errors[0] > _CLEAR * excused[0] or (pressed and any(errors > _GROSS * excused))
    else:
        rivals = np.array([*images[1:], *along])
        refutes = error > 0 and _is_beaten(image, images[0], normals[0], rivals, _CLEAR * least[0])
    image(first[0])  # a function that keeps a warm start or multipliers is left at the answer
    return Findings(calls, error, bool(refutes))


def _is_beaten(
    image: Callable[[Vector], Vector], p: Vector, normal: Vector, rivals: Matrix, margin: float
) -> bool:
    """Tell whether p is outside the set, or a point of the set lies beyond p along the normal."""
    if all(norm(image(p) - p) > margin for _ in range(_REPEATS)):  # a warm start may be stale
        return True

    def lead(u: Vector) -> float:
        return float(np.fmax(normal @ (u - p) / (norm(normal) + norm(u - p)), -np.inf))

    for u in sorted(rivals, key=lead)[-3:]:
        for stretch in 1, 4, 4:  # a slight lead grows with the distance
            u = p + stretch * (u - p)
            for _ in range(_REPEATS):
                last, u = u, image(u)
                if norm(u - last) <= _SHARE * margin:
                    if lead(u) > margin:
                        return True
                    break
    return False


def _breaches(images: Matrix, normals: Matrix, length: float, mixed: bool) -> Vector:
    """Return each point's worst breach of the inequality, as a length."""
    products = normals @ images.T
    breach, reach = products - products.diagonal()[:, np.newaxis], _distances(images) + length
    if mixed:
        return _greatest((breach + breach.T) / (reach + _distances(normals)))
    return _greatest(breach / (reach + norm(normals, axis=1, keepdims=True)))


def _distances(rows: Matrix) -> Matrix:
    products = rows @ rows.T
    half = products.diagonal() - products
    return np.sqrt(abs(half + half.T))  # type: ignore[no-any-return]


def _greatest(values: Vector | Matrix) -> Any:
    """Return the greatest value in each row, or 0, and pass over NaN."""
    return np.fmax.reduce(values, axis=-1, initial=0.0)

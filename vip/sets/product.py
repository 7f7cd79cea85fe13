"""Cartesian products of sets."""

from typing import Any

import numpy as np

from vip._native import (
    Block,
    Indices,
    Kernel,
    Routine,
    Routines,
    Vector,
    bind,
    invoke,
    kernel,
    struct,
)
from vip.sets._base import FeasibleSet
from vip.sets._convert import as_set_or_prox
from vip.sets._users import UsersSet


class Product(FeasibleSet):
    """The product C₁ × C₂ × ⋯, whose points are the parts' points laid end to end.

    Its projection projects each stretch of x onto its own part. For many simplices, `Simplices`
    is faster.

    Parameters
    ----------
    *sets
        Anything that `solve` takes as C, other products included. Each must know its dimension.
        With a `Prox` among them, the product stands for the sum of the parts' terms h.

    Examples
    --------
    >>> import vip
    >>> vip.Product(vip.Simplex(2), vip.Orthant(1)).project([1, 1, -1])
    array([0.5, 0.5, 0. ])
    """

    n: int
    sets: tuple[FeasibleSet, ...]
    _starts: Indices
    _first_rows: Indices

    def __init__(self, *sets: Any) -> None:
        if not sets:
            raise ValueError("sets is empty: a Product needs at least one set")
        parts = tuple(as_set_or_prox(part, f"sets[{k}]") for k, part in enumerate(sets))
        for k, part in enumerate(parts):
            if part.n is None:
                remedy = "give it a vector, such as np.zeros(n), in place of a number"
                raise ValueError(
                    f"sets[{k}] = {part!r} has no dimension of its own: "
                    + ("write vip.Prox(function, n)" if part._mixed else remedy)
                )
        starts = np.cumsum([0, *(part.n or 0 for part in parts)], dtype=np.int64)
        first_rows = np.cumsum([0, *(part._rank for part in parts)], dtype=np.int64)
        self._keep(sets=parts, n=int(starts[-1]), _rank=int(first_rows[-1]))
        self._keep(_starts=starts, _first_rows=first_rows)
        self._keep(_shareable=all(part._shareable for part in parts))
        self._keep(_polyhedral=all(part._polyhedral for part in parts))
        self._keep(_mixed=any(part._mixed for part in parts))
        self._keep(_cones=any(part._cones for part in parts))
        self._keep(_projection_time=sum(part._projection_time for part in parts))

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Product.__init__(self, *arguments["sets"])

    def __repr__(self) -> str:
        shown = [repr(part) for part in self.sets[:6]]
        if len(self.sets) > 6:
            shown.append(f"and {len(self.sets) - 6} more")
        return f"Product({', '.join(shown)})"

    def _bind_projection(self) -> Routine:
        return self._join(_project, [part._projection() for part in self.sets])

    def _bind_prox(self, n: int) -> Routine:
        return self._join(_prox, [part._bind_prox(part.n or 0) for part in self.sets])

    def _users_parts(self, n: int) -> list[tuple[UsersSet, int, int]]:
        return [
            (own, start + a, start + b)
            for part, start in zip(self.sets, self._starts, strict=False)
            for own, a, b in part._users_parts(part.n or 0)
        ]

    def _bind_derivative(self) -> Routine | None:
        known = [routine for part in self.sets if (routine := part._derivative())]
        return self._join(_differentiate, known) if len(known) == len(self.sets) else None

    def _owners(self, n: int) -> Indices:
        owned = [part._owners(part.n or 0) for part in self.sets]
        owners = np.zeros((max(map(len, owned)), n), dtype=np.int64)
        for own, start, first in zip(owned, self._starts, self._first_rows, strict=False):
            owners[: len(own), start : start + own.shape[1]] = first + own
        return owners

    def _linear(self, n: int) -> Any:
        known = [rows for part in self.sets if (rows := part._linear(part.n or 0))]
        return known[0].product(known) if len(known) == len(self.sets) else None

    def _join(self, function: Kernel, routines: list[Routine]) -> Routine:
        return bind(function, routines=routines, starts=self._starts, rows=self._first_rows)


@struct
class _Parts:
    routines: Routines
    starts: Indices  # where each part begins in x, and then n
    rows: Indices  # likewise in the weights of the derivative


@kernel
def _project(parts: _Parts, v: Vector) -> None:
    for k in range(len(parts.routines)):
        invoke(parts.routines[k], v[parts.starts[k] : parts.starts[k + 1]])


@kernel
def _prox(parts: _Parts, v: Vector, step: float) -> None:
    for k in range(len(parts.routines)):
        invoke(parts.routines[k], v[parts.starts[k] : parts.starts[k + 1]], step)


@kernel
def _differentiate(
    parts: _Parts,
    u: Vector,
    x: Vector,
    width: float,
    diagonal: Vector,
    rows: Block,
    weights: Vector,
) -> None:
    for k in range(len(parts.routines)):
        a, b = parts.starts[k], parts.starts[k + 1]
        own_rows, own_weights = rows[:, a:b], weights[parts.rows[k] : parts.rows[k + 1]]
        invoke(parts.routines[k], u[a:b], x[a:b], width, diagonal[a:b], own_rows, own_weights)

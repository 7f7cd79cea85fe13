"""The four examples of section 4, with their published starts."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from vip._engine.checks import integer, number
from vip.paper import _operators
from vip.paper._operators import Operator, Vector
from vip.sets import Box, FeasibleSet, PairedSums, Simplex, SumAtLeast


@dataclass(frozen=True, eq=False)
class Example:
    """One example of the paper, under one reading of its text.

    Attributes
    ----------
    name : str
        The paper's number for it, such as ``"4.1"``.
    reading : str
        Which reading of the text this is.
    F : callable
        The operator.
    C : FeasibleSet
        The feasible set.
    starts : tuple of ndarray
        The published starts, in the paper's order and read-only. Many lie outside `C`;
        `vip.solve` projects them first.
    solution : ndarray or None
        The solution, or None where there are several.
    """

    name: str
    reading: str
    F: Operator = field(repr=False)
    C: FeasibleSet
    starts: tuple[Vector, ...] = field(repr=False)
    solution: Vector | None = field(repr=False)


def _frozen(values: ArrayLike) -> Vector:
    vector = np.asarray(values, dtype=np.float64)
    vector.flags.writeable = False
    return vector


def _starts(*rows: ArrayLike) -> tuple[Vector, ...]:
    return tuple(_frozen(row) for row in rows)


def _check_reading(reading: str, *known: str) -> None:
    if reading not in known:
        raise ValueError(f"reading must be one of {', '.join(map(repr, known))}; got {reading!r}")


def example_4_1(reading: str = "printed") -> Example:
    """Return Example 4.1: a Kojima-Shindo operator on the simplex of total 4.

    Under either reading it has several isolated solutions and is not pseudomonotone.

    Parameters
    ----------
    reading : {"printed", "standard"}
        The operator as the paper prints it, or Kojima and Shindo's own, which differs from it
        in three terms.

    Returns
    -------
    Example
        With eight starts, and None for the solution.
    """
    _check_reading(reading, "printed", "standard")
    F = _operators.kojima_shindo if reading == "standard" else _operators.kojima_shindo_as_printed
    starts = _starts(
        (0, 0, 0, 0),
        (1, 0, 0, 3),
        (0, 2, 2, 3),
        (4, 4, 2, 3),
        (1, 1, 1, 1),
        (-1, 4, 2, -2),
        (10, 0, 0, 10),
        (10, 10, 10, 10),
    )
    return Example("4.1", reading, F, Simplex(4, total=4.0), starts, None)


def example_4_2(rho: float = 10.0) -> Example:
    """Return Example 4.2: Mx + rho arctan(x - 2) + q on {x >= 0, sum(x) >= 10}.

    Two starts are printed with four and six entries; we read them as (-10, 0, 0, 0, 0) and
    (-2, 0, 0, 0, 0).

    Parameters
    ----------
    rho : float
        The weight of the nonlinear term, at least 0. The paper gives no value.

    Returns
    -------
    Example
        With ten starts. The solution is (2, 2, 2, 2, 2) for every `rho`.
    """
    rho = number("rho", rho, 0, ends="[)")
    starts = _starts(
        (0, 0, 0, 0, 0),
        (10, 0, 10, 0, 10),
        (10, 0, 0, 0, 0),
        (0, 2.5, 2.5, 2.5, 2.5),
        (1, 1, 1, 1, 1),
        (10, 10, 10, 10, 10),
        (-1, -1, -1, -1, -1),
        (-10, 0, 0, 0, 0),
        (-2, 0, 0, 0, 0),
        (25, 0, 0, 0, 0),
    )
    F = _operators.arctan_operator(rho)
    return Example("4.2", f"rho = {rho:g}", F, SumAtLeast(5, 10.0), starts, _frozen([2] * 5))


def example_4_3(reading: str = "printed") -> Example:
    """Return our reconstruction of Example 4.3: traffic on a ring highway.

    The paper prints the feasible set but not the operator. The set is that of the model of
    Bertsekas and Gafni (1982), so we use the form of their travel times. The coupling 1/2 between
    links is our choice, and so are the coefficients of 1 in the delay 1 + v + v².

    Parameters
    ----------
    reading : {"printed", "feasible-start"}
        The second start as printed, or with its eighth entry 2/10 in place of 1/2, which puts
        it in the feasible set.

    Returns
    -------
    Example
        With five starts. The solution has no closed form and is given to ten decimals.
    """
    _check_reading(reading, "printed", "feasible-start")
    demand = np.arange(1, 6) / 10
    starts = _starts(
        (0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
        (0, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.5 if reading == "printed" else 0.2, 0.3, 0.4),
        (100, 0, 0, 0, 0, 0, 0, 0, 0, 0),
        (10, 0, 10, 0, 10, 0, 10, 0, 10, 0),
        (-10, 0, 0, 0, 0, 0, 0, 0, 0, 0),
    )
    outer = np.array([0.0, 0.0, 0.0141183098, 0.1441847915, 0.1036573186])
    solution = _frozen(np.concatenate([outer, demand - outer]))
    return Example("4.3", reading, _operators.ring_highway, PairedSums(demand), starts, solution)


def example_4_4(n: int, reading: str = "bidiagonal") -> Example:
    """Return Example 4.4: Dx - 1 on the unit cube, in O(n) time and memory.

    Parameters
    ----------
    n : int
        The dimension, at least 3.
    reading : {"bidiagonal", "literal", "tridiagonal"}
        D has 4 on the diagonal and -1 above it; or also the one -1 that the paper prints below
        the diagonal, in row 2; or 1, 4 and -2 on its three diagonals, as in other papers.

    Returns
    -------
    Example
        With two starts, all zeros and all ones. The solution is inside the cube.
    """
    _check_reading(reading, "bidiagonal", "literal", "tridiagonal")
    n = integer("n", n, 3)
    starts = _starts(np.zeros(n), np.ones(n))
    if reading == "tridiagonal":
        affine, solution = _operators.tridiagonal(n)
        return Example("4.4", reading, affine, Box(np.zeros(n), 1.0), starts, solution)

    # Back substitution gives x_i = (1 - 4^-(n - i + 1)) / 3, which is 1/3 to rounding
    # in all but the last 27 places.
    solution = np.full(n, 1 / 3)
    tail = min(n, 27)
    solution[-tail:] = (1 - 0.25 ** np.arange(tail, 0, -1)) / 3
    F: Operator = _operators.bidiagonal
    if reading == "literal":
        F = _operators.bidiagonal_with_stray_entry
        solution[1] = (5 + 4 * solution[2]) / 15
        solution[0] = (1 + solution[1]) / 4
    return Example("4.4", reading, F, Box(np.zeros(n), 1.0), starts, _frozen(solution))

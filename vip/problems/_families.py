"""Problems of any size: linear ones, a game, and Sun's nonlinear one."""

import numpy as np
from scipy import sparse

from vip import sets
from vip._affine import Affine
from vip._engine.checks import integer
from vip._native.cache import cached_jit
from vip.paper import _operators
from vip.problems._problem import Problem, Vector


def tridiagonal(n: int) -> Problem:
    """Return Dx − 1 on the cube [0, 1]ⁿ, from 0.

    D is sparse, with 1 below its diagonal, 4 on it and −2 above it.

    Returns
    -------
    Problem
        With its only solution, which is inside the cube and so solves Dx = 1.
    """
    n = integer("n", n, 1)
    F, solution = _operators.tridiagonal(n)
    return Problem(f"tri-{n}", F, sets.Box(np.zeros(n), 1.0), np.zeros(n), solution)


def sun(n: int) -> Problem:
    """Return Sun's (1994) nonlinear problem on the orthant, from 0.

    F is that of `tridiagonal` plus xᵢ₋₁² + xᵢ² + xᵢ₋₁xᵢ + xᵢxᵢ₊₁, where x₀ = xₙ₊₁ = 0. It is a
    jitted function, and no Jacobian comes with it.
    """
    n = integer("n", n, 1)
    return Problem(f"sun-{n}", _sun, sets.Orthant(n), np.zeros(n))


def harker_pang(n: int, seed: int = 0, *, with_solution: bool = False) -> Problem:
    """Return a dense linear complementarity problem of Harker and Pang (1990), from 0.

    F(x) = (AAᵀ + U − Uᵀ + diag d)x + q. These are drawn uniformly, in this order: A from
    (−5, 5); U, the strict upper triangle of a matrix from (−5, 5); d from (0, 0.3); q from
    (−500, 0). F is strongly monotone and badly conditioned.

    Parameters
    ----------
    n : int
        The dimension.
    seed : int, default 0
        For ``numpy.random.default_rng``.
    with_solution : bool, default False
        Find the only solution, to rounding, by pivoting. That takes a few dense solves.
    """
    n = integer("n", n, 1)
    rng = np.random.default_rng(integer("seed", seed, 0))
    A = rng.uniform(-5, 5, (n, n))
    U = np.triu(rng.uniform(-5, 5, (n, n)), 1)
    d = rng.uniform(0, 0.3, n)
    q = rng.uniform(-500, 0, n)
    F = Affine(A @ A.T + (U - U.T) + np.diag(d), q)
    solution = _by_pivoting(F.M, q) if with_solution else None
    return Problem(f"HP-{n}", F, sets.Orthant(n), np.zeros(n), solution)


def _by_pivoting(M: Vector, q: Vector) -> Vector:
    """Solve x ≥ 0, Mx + q ≥ 0, ⟨x, Mx + q⟩ = 0 for a positive definite M, with none of our solvers.

    All entries with a wrong sign change sides while that makes them fewer than ever before.
    Otherwise only the first does, which is Murty's rule, and ends.
    """
    free, fewest = np.zeros(q.size, bool), q.size + 1
    while True:
        x = np.zeros(q.size)
        x[free] = np.linalg.solve(M[np.ix_(free, free)], -q[free])
        wrong = np.flatnonzero(np.where(free, x, M @ x + q) < 0)
        if not wrong.size:
            return x
        free[wrong if wrong.size < fewest else wrong[0]] ^= True
        fewest = min(fewest, wrong.size)


def antidiagonal(n: int) -> Problem:
    """Return a quarter turn in n/2 planes, on the whole space, from all ones.

    F(x) = Ax, where the antidiagonal of A has −1 above the diagonal and 1 below it. F is monotone,
    yet a plain gradient step of any length moves away from the solution. It is the first test of
    Malitsky (2015), SIAM J. Optim. 25, 502–520 (unconfirmed).

    Parameters
    ----------
    n : int
        The dimension, which is even.

    Returns
    -------
    Problem
        With its only solution, 0.
    """
    if (n := integer("n", n, 2)) % 2:
        raise ValueError(f"n must be even, not {n}")
    rows = np.arange(n)
    A = sparse.coo_array((np.where(rows < n // 2, -1.0, 1.0), (rows, rows[::-1])))
    return Problem(f"antidiagonal-{n}", Affine(A), sets.Box(), np.ones(n), np.zeros(n))


def obstacle(m: int) -> Problem:
    """Return a loaded membrane above a floor, on an m × m grid, from 0.

    The height u is 0 on the edge of the unit square and at least −0.2 inside it. F(u) = −Δu + 10,
    where Δ is the sparse five-point Laplacian with spacing 1/(m + 1). The load presses more
    than a third of the membrane onto the floor.

    Parameters
    ----------
    m : int
        The number of inner grid points on a side. The dimension is m².
    """
    m = integer("m", m, 1)
    bands = np.repeat([[-1.0], [2.0], [-1.0]], m, axis=1) * (m + 1) ** 2
    second_difference = sparse.dia_array((bands, [1, 0, -1]), shape=(m, m))
    F = Affine(sparse.kronsum(second_difference, second_difference), 10.0)
    return Problem(f"obstacle-{m}", F, sets.Box(np.full(m * m, -0.2), np.inf), np.zeros(m * m))


def matrix_game(m: int, seed: int = 0) -> Problem:
    """Return a random zero-sum game on two simplices, from the uniform strategies.

    The row player picks u and pays uᵀAv to the column player, who picks v. With x = (u, v),
    F(x) = (Av, −Aᵀu), so A is ``F.M[:m, m:]``. Its entries are uniform on (−1, 1), as in
    the tests of Chambolle and Pock (2016), Math. Program. 159, 253–287 (unconfirmed).

    Parameters
    ----------
    m : int
        The number of moves of each player. The dimension is 2m.
    seed : int, default 0
        For ``numpy.random.default_rng``.
    """
    m = integer("m", m, 1)
    A = np.random.default_rng(integer("seed", seed, 0)).uniform(-1, 1, (m, m))
    zero = np.zeros((m, m))
    F = Affine(np.block([[zero, A], [-A.T, zero]]))
    C = sets.Product(sets.Simplex(m), sets.Simplex(m))
    return Problem(f"game-{m}", F, C, np.full(2 * m, 1 / m))


@cached_jit(inline="always")
def _sun_entry(left: float, x: float, right: float) -> float:
    return left + 4.0 * x - 2.0 * right - 1.0 + left * left + x * x + left * x + x * right


@cached_jit()
def _sun(x: Vector) -> Vector:
    n = len(x)
    out = np.empty(n)
    for i in range(n - 2):
        out[i + 1] = _sun_entry(x[i], x[i + 1], x[i + 2])
    if n > 1:
        out[0] = _sun_entry(0.0, x[0], x[1])
        out[n - 1] = _sun_entry(x[n - 2], x[n - 1], 0.0)
    elif n == 1:
        out[0] = _sun_entry(0.0, x[0], 0.0)
    return out

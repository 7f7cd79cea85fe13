"""The projection and contraction method, whose second step is longer than its first."""

from itertools import count

from numpy.linalg import norm

from vip._engine.checks import integer
from vip.baselines._steps import Iterates, LookAhead, Operator, Projection, Vector, baseline


@baseline
def projection_contraction(
    F: Operator,
    project: Projection,
    x: Vector,
    step: float | None = None,
    *,
    relaxation: float = 1.8,
    nu: float = 0.9,
) -> Iterates:
    """He (1997), Appl. Math. Optim. 35, 69–76: z = P_C(x − βF(x)), then x⁺ = P_C(x − λF(z)).

    With r = x − z and g = r − β(F(x) − F(z)), the long step is λ = relaxation·β⟨r, g⟩/‖g‖². It
    converges for F monotone on C, β = ``step`` < 1/L and 0 < ``relaxation`` < 2. With no ``step``,
    β comes from `LookAhead` with ``nu``, and a continuous pseudomonotone F is enough.
    `vip.methods.ProjectionContraction` is its compiled twin.
    """
    look_ahead = LookAhead(F, project, step, nu)
    while True:
        Fx = F(x)
        beta, z, Fz = look_ahead(x, Fx)  # z = P_C(x − βF(x))
        lam = relaxation * beta * _quotient(x - z, beta * (Fx - Fz))
        x = project(x - lam * Fz, lam)
        yield x


@baseline
def restarted_contraction(
    F: Operator,
    project: Projection,
    x: Vector,
    step: float | None = None,
    *,
    relaxation: float = 1.8,
    nu: float = 0.9,
    every: int = 20,
    gain: float = 0.2,
) -> Iterates:
    """`projection_contraction`, restarted from the λ-weighted mean of its points z.

    Where F only turns, the iterates circle the solution and their mean closes in on it. So after
    each ``every`` steps we take the better of the mean and the iterate, by ‖x − P_C(x − βF(x))‖/β.
    If that has fallen to ``gain`` times its value at the last restart, we go on from there with a
    new mean. The idea is that of Applegate, Hinder, Lu and Lubin (2023), Math. Program. 201,
    133–184, for linear programs. Either the restarts end, and the plain method's guarantee holds,
    or that residual falls to 0 along them.
    """

    def residual(u: Vector, Fu: Vector) -> float:
        return float(norm(u - project(u - beta * Fu, beta))) / beta

    look_ahead, Fx = LookAhead(F, project, step, nu), F(x)
    mean, total, first, every = x, 0.0, None, integer("every", every, 1)
    for k in count(1):
        beta, z, Fz = look_ahead(x, Fx)  # z = P_C(x − βF(x))
        first = float(norm(x - z)) / beta if first is None else first
        lam = relaxation * beta * _quotient(x - z, beta * (Fx - Fz))
        x, total = project(x - lam * Fz, lam), total + lam
        mean = mean + lam / total * (z - mean)
        yield x
        Fx = F(x)
        if k % every == 0:
            rivals = [(residual(u, Fu), u, Fu) for u, Fu in [(x, Fx), (mean, F(mean))]]
            if (best := min(rivals, key=lambda rival: rival[0]))[0] <= gain * first:
                (first, x, Fx), total = best, 0.0


def _quotient(r: Vector, change: Vector) -> float:
    """Return ⟨r, g⟩/‖g‖² for g = r − change, or 1 if that is not positive or g all but vanishes.

    At a solution r and g are only rounding, so their quotient may have any sign and size.
    """
    g = r - change
    product, square = float(r @ g), float(g @ g)
    return product / square if product > 0 and square > 1e-12 * float(r @ r) else 1.0

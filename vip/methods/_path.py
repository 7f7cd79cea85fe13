"""The path x(λ) = P_C(xᵏ − λd) with d = F(yᵏ), and the functions φ and φ′ along it."""

import math

from vip._engine.run import Run, project_step
from vip._engine.vectors import EPSILON, gap, squared_distance
from vip._native import Vector, helper, reduction, struct

ROOT_ACCURACY = 1e-12  # of φ′ at λ₃, relative to φ′(0)
_MOST_TRIALS = 200


@struct
class Cut:
    """One iteration's hyperplane Hₖ = {x : ⟨d, x − y⟩ = 0}, and the steps towards it."""

    z: Vector
    y: Vector
    d: Vector
    alpha: float
    depth: float  # ⟨d, xᵏ − y⟩
    guess: float  # where a search for a step starts
    noise: float  # the rounding error in the latest value of φ′
    lam1: float
    lam3: float
    lam: float
    phi: float  # these two describe a custom step, for the trace
    short: int


@helper
def move(run: Run, cut: Cut, lam: float) -> None:
    """Put x(λ) in run.x_next."""
    cut.lam = lam
    project_step(run, run.x_next, run.x, lam, cut.d)


@helper
def dphi(run: Run, cut: Cut, lam: float) -> float:
    """Move to x(λ) and return φ′(λ) = 2⟨d, x(λ) − y⟩, equation (3.4)."""
    move(run, cut, lam)
    height, size = _height(cut.d, run.x_next, cut.y, lam)
    cut.noise = EPSILON * size
    return 2 * height


@helper
def falls_short(cut: Cut, slope: float) -> bool:
    """Tell whether the latest φ′ is positive, so that (3.7) fails, by more than rounding.

    φ′ can stay at 0 for ever, and a search must not follow the rounding error of d along there.
    """
    return slope > ROOT_ACCURACY * 2 * cut.depth + cut.noise


@helper
def phi(run: Run, lam: float, slope: float) -> float:
    """Return φ(λ) = ‖xᵏ − x(λ)‖² + λφ′(λ), just after ``slope = dphi(run, cut, lam)``.

    This equals (3.3), and has no terms λ²‖d‖² that cancel.
    """
    return squared_distance(run.x, run.x_next) + lam * slope


@reduction
def _height(d: Vector, point: Vector, y: Vector, lam: float) -> tuple[float, float]:
    """Return ⟨d, point − y⟩, and the size of the numbers that were rounded on the way."""
    height, size = 0.0, 0.0
    for i in range(d.size):
        offset = gap(point[i], y[i])
        height += d[i] * offset
        size += abs(d[i]) * (abs(y[i]) + lam * abs(d[i])) if offset != 0.0 else 0.0
    return height, size


@helper
def find_lam3(run: Run, cut: Cut) -> float:
    """Move to x(λ₃), where the path meets Hₖ. Set cut.lam3 and return φ′ there, which is about 0.

    φ′ never rises, and on a polyhedron it is piecewise linear. So a secant step from two trials on
    the last piece is exact. A bracket catches the steps that go astray.
    """
    start = 2 * cut.depth  # φ′(0) needs no projection
    low, high, slope_low, slope_high = 0.0, math.inf, start, -math.inf
    before, slope_before, lam = 0.0, start, cut.guess
    slope, sluggish = start, 0
    for _ in range(_MOST_TRIALS):
        slope = dphi(run, cut, lam)
        run.counts[0] += 1
        # A root that is overshot a little must keep φ(λ) ≥ ‖xᵏ − x(λ)‖²/2, however large λ is.
        if not abs(slope) > ROOT_ACCURACY * start + cut.noise and not (
            slope < -cut.noise and -2 * lam * slope > squared_distance(run.x, run.x_next)
        ):
            break
        if not slope_high <= slope <= slope_low and abs(slope) < 16 * cut.noise:
            break  # φ′ seems to rise, so rounding is all that is left
        if slope > 0:
            low, slope_low = lam, slope
        else:
            high, slope_high = lam, slope
        if low >= (1 - 4 * EPSILON) * high:
            break
        secant = lam - slope * (lam - before) / (slope - slope_before)
        sluggish = sluggish + 1 if abs(slope) > abs(slope_before) / 2 else 0
        before, slope_before = lam, slope
        if high == math.inf:
            lam = secant if lam < secant < 100 * lam and sluggish < 4 else 4 * lam
        else:
            lam = secant if low < secant < high and sluggish < 3 else (low + high) / 2
    cut.lam3 = cut.lam
    return slope

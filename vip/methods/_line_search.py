"""The line search (3.1) and (3.2), which all the step rules share."""

import math

from vip._engine.run import Run, evaluate, step_length
from vip._engine.stopping import NOT_FINITE, STALLED, charge_for_z, give_up
from vip._engine.vectors import between, copy, dot_gap, squared_distance
from vip._native import helper
from vip.methods._path import Cut


@helper
def line_search(run: Run, cut: Cut, beta: float, sigma: float, gamma: float) -> bool:
    """Find z, α, y, d = F(y) and λ₁. Return False if the run has to end."""
    if beta == run.residual_step:  # the stopping test has just found z
        cut.z, run.z, r_squared = run.z, cut.z, run.residual**2
        charge_for_z(run)
    else:
        r_squared = step_length(run, cut.z, run.x, beta, run.Fx) ** 2  # r = x − z
    x, z, y, d = run.x, cut.z, cut.y, cut.d

    alpha = 1.0
    while r_squared > 0.0:
        trial = y if alpha < 1 else z
        d_squared = evaluate(run, d, trial) if r_squared < math.inf else math.nan
        if not math.isfinite(d_squared):
            break
        d_dot_r = dot_gap(d, x, z)
        if d_dot_r >= sigma * r_squared and d_dot_r > 0.0:  # (3.2)
            if alpha == 1:
                copy(y, z)
            cut.alpha, cut.depth = alpha, alpha * d_dot_r
            cut.lam1 = cut.depth / d_squared
            # Along C the path starts with a speed of about ‖r‖/β.
            cut.guess = max(cut.lam1, cut.depth * beta**2 / r_squared)
            return True
        alpha *= gamma
        between(y, x, z, alpha)  # (3.1)
        if alpha < 1e-6 and squared_distance(x, y) == 0.0:
            r_squared = 0.0
    give_up(run, STALLED if r_squared == 0.0 else NOT_FINITE)
    return False

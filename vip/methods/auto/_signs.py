"""Where F has faded, its signs still point the way back.

So these steps use signs alone, as in Riedmiller and Braun's Rprop (1993).
"""

import numpy as np

from vip._engine.rounding import spare
from vip._engine.run import Run
from vip._native import helper
from vip.methods.auto._search import (
    SIGN,
    Search,
    has_room,
    move,
    set_out,
    shorten_if_stiff,
    visit,
)

_FIRST_STEP, _LONGER, _SHORTER = 0.01, 1.5, 0.5
_WARY_STEP = 1e-8  # relative to x, as _FIRST_STEP is
_STEPS = 60


@helper
def follow_signs(run: Run, search: Search, steps: float) -> None:
    """From the base, move each entry against the sign of g: faster while that sign stays."""
    if not set_out(run, search, SIGN):
        return
    step = spare(run)[3]  # the stopping test leaves this one alone
    for i in range(step.size):
        size = _FIRST_STEP * (1 + abs(search.u[i]))
        if run.fades:  # a longer step might leap over the solution, to where F rounds to 0
            size = min(size, 1 + _WARY_STEP * abs(search.u[i]))
        step[i] = -np.sign(search.g[i]) * size
    for _ in range(int(_STEPS * steps)):
        if not has_room(run) or not visit(run, search, search.u, 1.0, step):
            return
        move(run, search)
        shorten_if_stiff(run, search, 2.0)  # the τ of a faded region would throw x out again
        for i in range(step.size):
            factor = _LONGER if step[i] * np.sign(search.g[i]) < 0 else _SHORTER
            size = abs(step[i]) * factor if step[i] else _FIRST_STEP * abs(search.g[i])
            step[i] = -np.sign(search.g[i]) * min(size, 1 + abs(search.u[i]))

"""A set that the user describes by its projection."""

from collections.abc import Callable
from inspect import getattr_static
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vip._engine.checks import flag, integer
from vip._engine.functions import function_routine
from vip._native import Routine, Vector, bind, invoke_for_number, kernel, struct
from vip._native.jitted import gives_single, is_jitted
from vip.sets._base import in_place
from vip.sets._users import UsersSet


class ConvexSet(UsersSet):
    """Any closed convex set, given by its projection.

    Parameters
    ----------
    project : callable
        Maps a vector of shape (n,) to the nearest point of the set in the Euclidean norm. It may
        be plain or ``@numba.njit``. The residual is only as true as this function, so ask for no
        smaller ``tol`` than its accuracy. Give any loop in it a limit.
    n : int
        The dimension.
    check : bool, default True
        Whether `solve` tries the function, as told below. That takes some milliseconds at least, so
        turn it off for many quick solves with a function that you trust.

    Notes
    -----
    After a success, or a long run in vain, `solve` tries the function at about two hundred points,
    and at up to about two thousand if there is a sign of a fault. They lie round x, as far out as
    a few times the longest of x, the step along F and 1. These calls count in ``nproj`` but not in
    ``work``, and an exception in one is not raised.

    **A note** in the message says that some value is off by clearly more than ``tol`` and the
    rounding of its dtype. Most tests also excuse a thousandth of the length that they try.

    **The run has stalled** if the fault is shown to spoil the answer by more than about 3e-4, or by
    less on a small set. That is so if the function leaves a better point in place, or moves its own
    answer. But three kinds of function keep their success, with the note:

    - one with a tolerance for feasibility, of up to a twentieth of the set or a thousandth of
      1 + ‖x‖;
    - an interior-point solver, which moves its answer by less than that thousandth, but gives it
      again from far outside;
    - one whose values depend on earlier calls, as with a warm start that the trial may have spoilt.

    **A call that does not return** is interrupted once it has taken five seconds longer than the
    whole run, and a note says that the function is not checked. A loop may end at every iterate,
    but not further out, where rounding is coarser. Compiled code cannot be interrupted. A jitted
    function is left running, and is not tried again meanwhile. Restart Python then: under Numba's
    ``workqueue`` threads, another parallel call would abort it. If a plain function calls a
    compiled loop that never ends, `solve` hangs. Give the loop a limit, or pass ``check=False``.

    To pass the trial proves nothing. A fault can go unseen if it is slight, or if the function is
    wrong on only a small share of the points round x. So can a set that is not convex in a few of
    many entries, or a fault that is spread thinly over hundreds of them.

    Examples
    --------
    >>> import numpy as np, vip
    >>> cube = vip.ConvexSet(lambda x: np.clip(x, -1, 1), 2)
    >>> cube.project([3, 0.5])
    array([1. , 0.5])
    """

    n: int

    def __init__(
        self, project: Callable[[Vector], ArrayLike], n: int, *, check: bool = True
    ) -> None:
        if not callable(project):
            raise TypeError(f"{_name_of(project)} must be a function, not {project!r:.60}")
        self._keep(_function=project, n=integer("n", n, 1), _on_trial=flag("check", check))

    def _arguments(self) -> dict[str, Any]:
        return self._with_check(project=self._function, n=self.n)

    def _bind_projection(self) -> Routine:
        routine = function_routine(_name_of(self._function), self._function, self.n)
        return bind(_project, function=routine)

    @property
    def _jitted(self) -> bool:
        return is_jitted(self._function)

    def _users_function(self) -> Callable[[Vector, float], ArrayLike]:
        if not self._jitted:
            return lambda v, step: self._function(v)
        project, is_single = in_place(self._projection()), gives_single(self._function)

        def without_the_gil(v: Vector, step: float) -> ArrayLike:
            project(v)
            return v.astype(np.float32) if is_single else v

        return without_the_gil


def _name_of(project: Any) -> str:
    """Name it for an error. A call of one of PyProximal's objects gives h, and not a point."""
    has_prox = callable(getattr_static(project, "prox", None))  # which runs none of its code
    return "project, which has a prox and so can itself be C," if has_prox else "project"


@struct
class _Custom:
    function: Routine


@kernel
def _project(custom: _Custom, v: Vector) -> None:
    invoke_for_number(custom.function, v, v)

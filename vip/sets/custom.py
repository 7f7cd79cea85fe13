"""A set that the user describes by its projection."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from vip._engine.checks import integer
from vip._engine.functions import function_routine
from vip._native import Routine, Vector, bind, invoke_for_number, kernel, struct
from vip.sets._base import FeasibleSet


class ConvexSet(FeasibleSet):
    """Any closed convex set, given by its projection.

    Parameters
    ----------
    project : callable
        Maps a vector of shape (n,) to the nearest point of the set in the Euclidean norm. It may
        be plain or ``@numba.njit``. The residual is only as true as this function, so ask for no
        smaller ``tol`` than its accuracy. It is also tried far from the iterates, where rounding
        can keep an iteration from meeting its stopping test, so give any loop a limit.
    n : int
        The dimension.

    Notes
    -----
    After a success, or a long run in vain, `solve` tries the function at about fifteen points for
    each of up to three lengths above ``tol``: that of x, that of the step along F, and 1. If they
    show it to be off by clearly more than ``tol``, the rounding of its dtype and a thousandth of
    that length (less on a small set, or under a long step), the message says so. It also tries
    points on the way to the origin, and on the normal at the answer. One of the latter has a
    normal much like the answer's own, and there the thousandth is divided by thirty.

    Another 32 pairs of points lie far out in random directions, and a few points look for a better
    answer. Then the calls so far are compared with one another, and as much is excused as at the
    greatest length. This leaves out any with a lengthened normal, and the first ones if n is about
    10⁴ or more.

    At any sign of a fault, the search for a better answer goes on for up to a few hundred points.
    A point that the function leaves in place, and that is better by clearly more than ``tol``, gets
    a note. The run has then ``stalled``, unless the gain is below about 3e-4 and also slight beside
    the set. The run keeps its success, with the note, in two more cases. The gain may come from the
    function's own tolerance for feasibility: just further out, the values jump back by at most a
    twentieth of the set's size, or a thousandth of 1 + ‖x‖. Or the values clearly depend on earlier
    calls, as with a warm start and few sweeps, which the trial may itself have spoilt.

    The run also stalls if a faulty function moves its own answer. An interior-point solver moves it
    a little, so the run keeps its success, with the note, if the move is below a thousandth of
    1 + ‖x‖ and the longest normal gives nearly the same answer.

    These calls count in ``nproj`` but not in ``work``, and an exception in one is not raised. To
    pass them proves nothing: a fault can go unseen, above all if it is local, if it touches only a
    few of very many entries, or if the answer is at a sharp corner.

    Examples
    --------
    >>> import numpy as np, vip
    >>> cube = vip.ConvexSet(lambda x: np.clip(x, -1, 1), 2)
    >>> cube.project([3, 0.5])
    array([1. , 0.5])
    """

    n: int
    _function: Callable[[Vector], ArrayLike]
    _shareable = False

    def __init__(self, project: Callable[[Vector], ArrayLike], n: int) -> None:
        if not callable(project):
            raise TypeError(f"project must be a function, not {project!r:.60}")
        self._keep(_function=project, n=integer("n", n, 1))

    def _arguments(self) -> dict[str, Any]:
        return {"project": self._function, "n": self.n}

    def _bind_projection(self) -> Routine:
        return bind(_project, function=function_routine("project", self._function, self.n))

    def _image(self, v: Vector, step: float) -> ArrayLike:
        return self._function(v)

    def _users_parts(self, n: int) -> list[tuple[FeasibleSet, int, int]]:
        return [(self, 0, n)]


@struct
class _Custom:
    function: Routine


@kernel
def _project(custom: _Custom, v: Vector) -> None:
    invoke_for_number(custom.function, v, v)

"""A convex term h that the user describes by its proximal map. It stands where a set does."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vip._engine.checks import flag, integer
from vip._engine.functions import function_routine
from vip._native import Routine, Vector, bind, invoke_for_number, kernel, struct
from vip.sets._users import UsersSet

# As its step tends to 0, a prox tends to the projection onto the domain of h. But 0 itself is
# often refused or divided by.
_NO_STEP = 1e-30
# A prox that sorts may fail if its step is lost in rounding. Then it gets longer ones.
_SHORT_STEPS = 1e-12, 1e-8, 1e-4  # of 1 + max |v|


class Prox(UsersSet):
    """A convex function h, given by its proximal map, to stand in place of C.

    The problem is then to find x̄ with ⟨F(x̄), x − x̄⟩ + h(x) − h(x̄) ≥ 0 for all x, and the residual
    is ‖x − prox(x − sF(x), s)‖. h may be +∞, and C stands for its domain: a set is the h that is 0
    on it and +∞ elsewhere. No value of h is needed.

    It works with ``"auto"``, ``"extragradient"``, ``"projection-contraction"``, ``"golden-ratio"``
    and any generator that calls ``project(v, step)``. Their guarantees then need a monotone F: a
    pseudomonotone one is not enough. The paper's step rules and ``constraints`` refuse it.

    Parameters
    ----------
    function : callable, or an object with a method ``prox``
        ``function(v, step)`` returns the u that minimises step·h(u) + ‖u − v‖²/2. It is called
        from Python. An object such as one of PyProximal's may also be passed as C just as it is.

        The step is positive, and is 1e-30 when only a point of the domain is wanted. That is lost
        in rounding, which can send a prox that sorts past the end of an array, so jit one with
        ``boundscheck=True``. If the call raises or is not finite, longer steps are tried, up to
        1e-4 times one plus the greatest magnitude in v.
    n : int, optional
        The dimension. A part of a `Product` needs it.
    check : bool, default True
        Whether `solve` tries the function.

    Notes
    -----
    The function is tried as that of a `ConvexSet` is, and if h seems to be that of a set, it gets
    the set's verdict. For any other h, a better point can seldom be shown, so less is excused. The
    run has ``stalled`` if the value at the answer is shown to be off by more than about 3e-4, or by
    less if x is small. One test is that if v is sent to p, so is p + t(v − p), once the step is
    multiplied by t. Give any loop a limit: a jitted prox cannot be interrupted or left running.

    The trial's steps are up to three times ``residual_step``. If they seem to make no difference,
    they grow until the value changes at all, to at most a thousand times it. A jump of over 100
    times ``tol`` and rounding then gets a note, as with hard thresholding. But an h that is not
    convex can pass if it is convex round x.

    Keep the function's errors below ``tol`` at all these steps. They include its tolerance for
    feasibility, and its rounding at any data of its own. PyProximal's ``L1Ball`` bisects to 1e-5 by
    default, and the run may then fail or get a note. So give it an ``xtol`` well below ``tol``.

    Examples
    --------
    With h(x) = ‖x‖₁, the prox is soft thresholding.

    >>> import numpy as np, vip
    >>> h = vip.Prox(lambda v, step: v - np.clip(v, -step, step))
    >>> vip.solve(vip.Affine([[1, 1], [-1, 1]], [-3, 1.5]), h).x.round(6)
    array([2., 0.])
    """

    function: Any
    _mixed = True

    def __init__(self, function: Any, n: int | None = None, *, check: bool = True) -> None:
        prox = function.prox if has_prox(function) else function
        if not _takes_a_step(prox):
            raise TypeError(
                f"function must take (v, step), or have a method prox that does, not {prox!r:.60}. "
                "A projection, which takes no step, goes in vip.ConvexSet"
            )
        self._keep(function=function, _function=prox, n=None if n is None else integer("n", n, 1))
        self._keep(_on_trial=flag("check", check))

    def _arguments(self) -> dict[str, Any]:
        return self._with_check(function=self.function, n=self.n)

    def _bind_projection(self) -> Routine:
        raise TypeError("a Prox has no projection: call prox(v, step)")

    def _bind_prox(self, n: int) -> Routine:
        step = np.zeros(1)
        at_step = function_routine("prox", lambda v: self._image(v, step.item()), n)
        return bind(_apply, function=at_step, step=step)

    def _image(self, v: Vector, step: float) -> ArrayLike:
        if step:
            return self._function(v, step)
        *first, last = _NO_STEP, *(share * float(1 + abs(v).max()) for share in _SHORT_STEPS)
        for tiny in first:
            with suppress(Exception):  # a fault of any other kind is raised by the last call
                if np.isfinite(image := self._function(v.copy(), tiny)).all():
                    return image
        return self._function(v, last)

    def _users_function(self) -> Callable[[Vector, float], ArrayLike]:
        return self._image


def has_prox(thing: Any) -> bool:
    return callable(getattr(thing, "prox", None)) and not isinstance(thing, type)


def _takes_a_step(function: Any) -> bool:
    try:
        inspect.signature(function).bind("v", "step")
    except TypeError:
        return False
    except ValueError:  # a function that is written in C may have no signature
        pass
    return not isinstance(function, type)


@struct
class _Custom:
    function: Routine
    step: Vector  # the function reads it from here


@kernel
def _apply(custom: _Custom, v: Vector, step: float) -> None:
    custom.step[0] = step
    invoke_for_number(custom.function, v, v)

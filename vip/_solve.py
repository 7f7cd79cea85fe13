"""The front door: check the arguments of `solve`, and hand them on."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vip._affine import Affine
from vip._engine.checks import integer, number, vector
from vip._engine.labels import agreed, labels_of
from vip._engine.signatures import Pair, with_arguments
from vip._native import Vector
from vip._observer import State
from vip._result import Result
from vip._running import Options, run_method
from vip.methods import Method
from vip.methods._names import as_method
from vip.sets import FeasibleSet, Polyhedron
from vip.sets._convert import as_set_or_prox, several_sets
from vip.sets.prox import has_prox

_MAX_ITER = 100_000
_FLOAT = np.dtype(np.float64)


def solve(
    F: Any,
    C: Any,
    x0: ArrayLike | None = None,
    *,
    args: Any = (),
    constraints: Any = (),
    method: str | Method | Callable[..., Any] = "auto",
    tol: float = 1e-6,
    max_iter: int | None = None,
    residual_step: float = 1.0,
    jac: Any = None,
    callback: Callable[[State], object] | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x̄ in C with ⟨F(x̄), x − x̄⟩ ≥ 0 for all x in C.

    Parameters
    ----------
    F : callable or Affine
        Maps a vector of shape (n,) to another. With ``@numba.njit`` or `Affine`, no Python runs
        in the loop, but for the dear steps of ``"auto"``. The methods of `vip.methods` evaluate F
        only at points of C: exactly within its bounds, and otherwise to rounding.
    C : FeasibleSet
        A set such as `Box`, `Simplex` or `Polyhedron`. A (low, high) pair for each entry, with None
        for no bound, will also do. So will SciPy's ``Bounds`` and ``LinearConstraint``, or a list
        of them. A `Prox`, or any object with a method ``prox(v, step)``, adds a convex term h to
        the problem. A projection below is then its prox.
    x0 : array_like, shape (n,), optional
        The start, by default 0. It is projected onto C first.
    args : tuple, optional
        Further arguments of F and ``jac``, after x. F is then called from Python.
    constraints : LinearConstraint, NonlinearConstraint or a list of them, optional
        Conditions lb ≤ g(x) ≤ ub beside C, as SciPy writes them. g must be differentiable:
        convex for an upper limit, concave for a lower one, and affine for an equation.
        They get ``result.multipliers``, and need hold only in the end: see the notes.
    method : str, vip.methods.Method or generator function, default "auto"
        An object from `vip.methods`, or its name for the default parameters. Or else a generator
        function ``(F, project, x)``, such as one of `vip.baselines` or a ``partial`` of one.
    tol : float, default 1e-6
        The run succeeds when the residual ‖x − P_C(x − s·F(x))‖₂ is at most this.
    max_iter : int, optional
        The most updates of x, by default 100 000.
    residual_step : float, default 1
        The s in the residual. The paper's stopping rule is ``residual_step=beta``.
    jac : callable or True, optional
        Maps x to the Jacobian of F there, dense or SciPy sparse. With True, F returns the pair of
        its value and its Jacobian. If it goes unused, ``result.message`` says why.
    callback : callable, optional
        Receives a `State` after each update. It stops the run by returning True or by raising
        StopIteration.
    trace : bool, default False
        Keep every iteration's quantities in ``result.trace``.
    progress : bool, default False
        Show a progress bar.

    Returns
    -------
    Result
        Check ``result.success``: a failure to converge is a status, not an exception.

    Raises
    ------
    ValueError, TypeError
        For a wrong argument. An exception in one of your own functions passes through unchanged.
        If F raises an ArithmeticError or a ValueError, it gains a note that gives the point. But
        after the start an OverflowError in F counts as an infinite value, which refuses a trial.
        And ``"auto"`` may try Newton's steps ahead of the run, and look for a tail of F once tol is
        met. There a point counts as outside the domain of your function if that raises an
        ArithmeticError, ValueError, LookupError, AssertionError or RuntimeWarning. Once tol is
        met, so does any error in compiled code. If the run then steps to such a point, the error
        reaches you after all.

    Notes
    -----
    With ``constraints`` the method runs on x and the multipliers v together, so its guarantee needs
    a monotone F. F and g are evaluated at points of C that may break the constraints, and a trace's
    vectors other than ``x`` have further entries. v starts at 0, so a start at one of many
    solutions may lead to another.

    The residual then has two parts: x − P_C(x − s·(F(x) + Σ g′(x)ᵀv)), and for each row its
    violation, or else the lesser of its slack and s times its multiplier. So ``tol`` bounds both. A
    row is measured in its own units and as a distance, and the greater counts, but a miss within
    the row's rounding error does not.

    A g with no ``jac`` is differenced, at points that keep to the bounds of C but may cross its
    other edges, and that leave a fixed entry if its price is due. That gives six to ten digits if
    g is smooth on a scale of 1. If x is much smaller, give ``jac`` or ``finite_diff_rel_step``.

    Entries are matched by position. pandas objects whose labels disagree are refused.

    Examples
    --------
    >>> import vip
    >>> result = vip.solve(lambda x: [x[1] - 1, 1 - x[0]], vip.Orthant(2), [2, 2])
    >>> result.success, result.x.round(5)
    (True, array([1., 1.]))
    """
    # A small problem takes microseconds, so each check first lets the usual case through.
    if FeasibleSet not in type(C).__mro__:
        C = as_set_or_prox(C)
    named = None
    if (type(constraints) is not tuple or constraints) and constraints is not None:
        from vip._constraints.reading import listed

        named = listed(constraints, C)
        if named and C._mixed:
            raise TypeError(
                "constraints= needs a set as C, and cannot take a Prox. Give vip.Prox the prox of "
                "h on the constrained set, or add the multipliers to x and F yourself, with "
                "C = vip.Product(vip.Prox(function, n), vip.Orthant(m))"
            )
    x = checked_start(F, C, x0, named)
    labels, affine = C._labels, type(F) is Affine
    if labels or type(x0) is not np.ndarray or (affine and F._labels):
        labels = agreed(F._labels if affine else None, labels, labels_of("x0", x0))
    method = as_method(method)
    if type(tol) is not float or not 0.0 <= tol < math.inf:
        tol = number("tol", tol, 0, ends="[)")
    if type(residual_step) is not float or not 0.0 < residual_step < math.inf:
        residual_step = number("residual_step", residual_step, 0)
    if max_iter is None:
        max_iter = _MAX_ITER
    elif type(max_iter) is not int or not 0 <= max_iter < 2**62:
        max_iter = min(integer("max_iter", max_iter, 0), 2**62)
    if jac is not None and not callable(jac) and not isinstance(jac, bool):
        raise TypeError(f"jac must be a function of x, or True, not {type(jac).__name__}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be a function, not {type(callback).__name__}")

    pair = spare_jac = None
    if jac is not None or type(args) is not tuple or args:
        spare_jac = affine and jac and not F._matrix_free
        F, jac, pair = _plain_functions(F, jac, args if isinstance(args, tuple) else (args,))
    if affine and F._matrix_free:
        F = F.__call__

    options = Options(method, tol, max_iter, residual_step, jac, callback, trace, progress, labels)
    if named or (not C._shareable and isinstance(C, Polyhedron)):
        from vip._constraints.solving import solve_with_prices

        result = solve_with_prices(F, C, x, named or {}, options)
    else:
        result = run_method(F, C, x, options)
    if spare_jac:
        result.notes += ("jac was not used: F is a vip.Affine, whose Jacobian is M.",)
    if pair:
        result.nfev += pair.extra_calls
        result.own_nfev = (result.own_nfev or 0) + pair.extra_calls
    return result


def _plain_functions(F: Any, jac: Any, args: tuple[Any, ...]) -> tuple[Any, Any, Pair | None]:
    """Return F and jac as functions of x alone."""
    if type(F) is Affine and (args or jac is True):
        wrong = "args" if args else "jac=True"
        raise TypeError(f"{wrong} is for a function F, but F is a vip.Affine")
    if args:
        F, jac = with_arguments(F, args), with_arguments(jac, args) if callable(jac) else jac
    if jac is True:
        pair = Pair(F)
        return pair.value, pair.jacobian, pair
    needless = jac is False or (type(F) is Affine and not F._matrix_free)
    return F, None if needless else jac, None


def checked_start(F: Any, C: FeasibleSet, x0: Any, constraints: Any = None) -> Vector:
    """Return a copy of the start, once F, C and x0 agree on the dimension."""
    n = C.n
    if type(F) is Affine:
        if n is not None and n != F.n:
            raise ValueError(f"F has dimension {F.n}, but C has dimension {n}")
        n = F.n
    elif not callable(F):
        raise TypeError(f"F must be a function or a vip.Affine, not {type(F).__name__}")
    if x0 is None:
        if n is None and constraints:
            n = next((part.A.shape[1] for part in constraints.values() if hasattr(part, "A")), None)
        if n is None:
            raise ValueError("x0 is needed: neither C nor F gives the dimension")
        return np.zeros(n)
    if type(x0) is np.ndarray and x0.dtype is _FLOAT and x0.ndim == 1 and len(x0) == n:
        return x0.copy()
    if has_prox(x0):
        raise several_sets("x0 must be a vector, not a second set", [C, x0])
    return vector("x0", x0, n)

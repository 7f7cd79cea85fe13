"""The plan of the default method: which steps it tries, in what order, and how long each waits.

The steps go cheapest first, and a dear one waits until those before it have spent a share of its
cost without finishing. So a wrong estimate costs a constant factor, and no size is a cliff.
``result.plan`` has the kinds of these steps, in this order.

A cost is what a step needs to solve the problem, counted in plain steps: a value of F and a
projection. It comes from sizes and never from a clock, so that a run can be repeated exactly. The
times below are rough nanoseconds. The sizes that choose a step or a solver are in this file, also
where another module acts on them. One that only tunes a routine or an estimate stands beside it.
"""

import math
from importlib.util import find_spec
from typing import NamedTuple

SHARE = 0.1  # of a dear step's cost, which must first be spent in vain
GRACE = 2e7  # nobody notices this much time, so no step waits on account of it
DEAR = 100  # plain steps. If one Newton system costs more, slower cheap steps get a turn

# Sizes that choose a step, or its linear algebra.
MOST_DIFFERENCED = 2000  # n for a Jacobian or dense factors in compiled code, which Ctrl-C awaits
MOST_MODELLED = 100  # n for a model from differences, which takes 2n values of F and n³ of work
MOST_PROBED = 20  # n for a look for a plateau at the answer, which takes n + 1 values of F
MOST_CURVED = 200  # n for a constraint's whole Hessian from differences, and not its diagonal
MOST_FILLED = 500  # n for a dense copy of a sparse M, which is made before it is known to be needed
LONGEST_CALL = 1e9  # the time that PIQP may take, since Ctrl-C cannot interrupt it
# Sizes that choose a solver within a step, in unknowns and multipliers.
MOST_PIVOTED = 200  # for Lemke's method, whose table is dense
MOST_BRANCHED = 50  # for a search through the active sets, which solves a linear program a node
MOST_SIMPLEX = 20_000  # for the simplex method, which slows with size. In entries, for emptiness
LEAST_THREADED = 500  # for factors that may take long enough to be worth a thread of their own
DENSE_SHARE = 0.1  # of a matrix's entries, above which dense factors are quicker
# Sizes of a polyhedron, in entries of its rows and bounds written densely.
MOST_DENSE = 500_000  # for dense projections. Beyond it, only rows that are well filled
MOST_SHARP = 200_000  # for a last try by least squares, which cannot be interrupted
MOST_PROJECTED = 2000  # for a monotone affine problem. Beyond it, its rows get multipliers


class Facts(NamedTuple):
    """All that the plan knows of a problem."""

    n: int
    # The set.
    polyhedral: bool  # it has no ball, cone, ConvexSet or Prox in it
    rank: int  # of P′ beyond its diagonal: 0 for a box, 1 a simplex or ball, 2 a cone, 1 a row
    projection_time: float  # 0, unless it has a Polyhedron in it
    cones: bool = False  # it has a second-order cone in it
    one_sided: bool = False  # it is a box with bounds below or above, but not both
    differentiable: bool = False  # P′ is known: it has no ConvexSet, Prox or Polyhedron in it
    # The matrix J: that of an Affine F, or else jac at the start.
    known: bool = False  # there is one
    affine: bool = False
    sparse: bool = False
    entries: int = 0  # that are stored
    zeros: float = 0.0  # the share of zeros on its diagonal
    fill: float = 0.0  # the arithmetic of sparse factors without their rows: about n·bandwidth²
    # These are looked for only in an Affine F.
    constrained: bool = False  # x ends in the multipliers of constraints, or of a Polyhedron's rows
    tridiagonal: bool = False  # and sparse, with no zero on its diagonal
    # And these only on a polyhedral set.
    symmetric: bool = False  # but for those multipliers
    linear: bool = False  # J is 0 but for them: the problem is a linear program
    laplacian: bool = False  # sparse, symmetric, diagonally dominant, and ≤ 0 off the diagonal


class Step(NamedTuple):
    kind: str
    cost: float
    wait: float = 0.0  # the work that must have been done before it runs
    patience: float = math.inf  # the most iterations in which to halve the merit


def plan(p: Facts) -> list[Step]:
    """Return the steps in order. The fallback and sign steps follow each round of those before."""
    plain = _plain_time(p)
    system, factors = newton_solver(p)[1] / plain, _factor_time(p) / plain

    cheap = {}  # values of F and projections alone
    if not p.affine or (system > DEAR and not p.polyhedral):
        cheap["leapfrog"] = 14.0  # for a game. It steps aside at once unless F only turns
    cheap["anderson"] = 15.0
    if system > DEAR:
        cheap["momentum"] = 400 + 2 * math.sqrt(p.n)

    dear = {}  # linear systems
    if system < math.inf:
        dear["newton"], dear["damped"] = 5 * system, 40 * system
    if p.known and p.cones and p.differentiable:
        dear["smoothed"] = 30 * system
    if p.tridiagonal and p.one_sided:
        dear["sweep"] = 3 + 1e5 / plain
    if p.laplacian and not p.tridiagonal and not p.rank and find_spec("pyamg"):
        dear["multigrid"] = (5e7 + 4000 * p.n) / plain

    outright = {}  # the whole linear problem, by a library or by our own means
    if p.symmetric and (p.sparse or p.linear or p.n <= MOST_PIVOTED):  # PIQP is for sparse ones
        outright["program"] = 10 * (_factor_time(p, fill=False) / plain if p.linear else factors)
    if p.polyhedral and (p.known or p.n <= MOST_MODELLED):
        outright["model"] = 20 * factors if p.known else 10 * p.n + GRACE / plain
    # Multipliers slow all other steps, so these then lead unless J is hard to factor.
    delay = 0.0
    if outright and p.affine and (p.sparse or p.linear):
        by_hand = min(1, 10 * p.zeros) * 2000 * p.n  # if a tenth of x seems to be multipliers
        delay = 40 * (_factor_time(p, fill=False) if p.constrained else by_hand) / plain
    costs = {kind: cost + delay for kind, cost in (cheap | dear).items()} | outright

    steps: list[Step] = []
    for kind in (order := sorted(costs, key=costs.__getitem__)):
        if kind in cheap:
            rival = min([costs[k] for k in order[len(steps) :] if k not in cheap], default=math.inf)
            steps.append(Step(kind, costs[kind], patience=_patience(kind, rival, p.n)))
        else:
            wait = SHARE * max(costs[kind] - GRACE / plain, 0) if steps else 0.0
            steps.append(Step(kind, costs[kind], wait))
    steps.append(Step("fallback", math.inf))  # extragradient steps, which carry the guarantee
    if not p.affine:
        steps.append(Step("sign", math.inf))  # for an F that fades
    if p.affine or outright:  # an exact solve at the end is a luxury, unless it is cheap
        steps.append(Step("polish", system, 0.0 if system <= DEAR else system / SHARE))
    return steps


def _patience(kind: str, rival: float, n: int) -> float:
    """A cheap step gives way once its pace is worse than that of the next dear one."""
    if kind == "anderson":  # its pace is steady, over some 20 halvings
        return min(20, max(6, rival / 20))
    return min(50 + 4 * math.sqrt(n), rival / 3)  # news takes √n steps to cross a grid


def newton_solver(p: Facts) -> tuple[str, float]:
    """Return the quickest solver for the system of a Newton step, and its time."""
    n, plain = p.n, _plain_time(p)
    if not (p.known and p.differentiable):
        return "differences", (n + 1) * plain if n <= MOST_DIFFERENCED else math.inf
    times = {"library": _factor_time(p)}
    sides = plain * (1 + p.rank * (0.5 + p.rank / 30))  # the compiled ones have one for each rank
    if p.tridiagonal:
        times["tridiagonal"] = sides + plain
    if p.affine and n <= (MOST_FILLED if p.sparse else MOST_DIFFERENCED):
        times["dense"] = sides + 0.003 * n**3 + 2 * n**2
    return min(times.items(), key=lambda pair: pair[1])


def _plain_time(p: Facts) -> float:
    """A function may be slow to evaluate, so it counts as ten products with its matrix."""
    product = 200 + 5 * p.n + (0.7 if p.sparse else 0.2) * p.entries
    return p.projection_time + (product if p.affine else 10 * product)


def _factor_time(p: Facts, fill: bool = True) -> float:
    """The time to factor J from Python. Beside a function's values, only the fill is felt."""
    size = p.n + p.rank
    filling = 0.0 if not fill else 0.1 * p.fill if p.sparse else 0.02 * size**3
    if not p.affine:
        return filling + _plain_time(p) - p.projection_time
    return filling + (1e6 + 2000 * size if p.sparse else 1e5 + 10 * size**2)

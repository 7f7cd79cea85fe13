"""Record what a release promises: its public names, and pickles that it wrote.

Run this file with the released package on the path, and name the release::

    python tests/released/record.py 0.3.0
"""

import dataclasses
import importlib
import inspect
import json
import pickle
import re
import sys
from functools import partial
from operator import attrgetter
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import vip

PARTS = "sets methods baselines plot problems problems.traffic paper paper.study".split()
MODULES = ["vip", *(f"vip.{part}" for part in PARTS)]
M, Q = np.array([[2, 1, 0, 0], [-1, 2, 1, 0], [0, -1, 2, 1], [0, 0, -1, 2]]) / 3, [-1, 1, -2, 0.5]


def parameters(function):
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def public_names():
    """Map each public name to its parameters: [name, kind, default]."""
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = [] if value is vip.Status else parameters(value)
            if inspect.isclass(value):
                own = [vars(base) for base in value.__mro__ if base.__module__.startswith("vip")]
                members = {member for names in own for member in names if member[0] != "_"}
                if dataclasses.is_dataclass(value):
                    members -= {field.name for field in dataclasses.fields(value)}
                for member in sorted(members):
                    found[f"{path}.{member}"] = parameters(getattr(value, member))
    return found


def printed(thing):
    return re.sub(r" at 0x\w+", "", repr(thing))


def fields(result):
    """Return all that a result holds but its trace."""
    names = [field.name for field in dataclasses.fields(result) if field.name != "trace"]
    held = {name: getattr(result, name) for name in [*names, "work"]}
    return held | {"status": str(result.status), "method": printed(result.method)}


def results_with_more_to_hold(F, polyhedron, term):
    """Between them, these fill each field that a plain run leaves empty."""
    row, ball = LinearConstraint(np.ones(4), ub=1), NonlinearConstraint(np.linalg.norm, 0, 1)
    return [
        vip.solve(F, vip.Orthant(4), np.ones(4), constraints=[row, ball], trace=True),
        vip.solve(F, polyhedron),
        vip.solve(F, vip.Box(1, 2), constraints=row),  # infeasible, so it has a cause
        vip.solve(F, term, jac=lambda x: M, trace=True),  # jac goes unused, so it has a note
    ]


def problems():
    """Their F and C pickle as the names of private functions and classes."""
    library = vip.problems
    return [
        library.fractional(),
        *(make(3) for make in (library.l2_ball, library.bang_bang, library.deblurring)),
        *(make(3) for make in (library.lasso, library.sparse_logistic)),
        *(library.random_monotone(seed, n=3, nonlinear=True) for seed in range(4)),
        library.random_pseudomonotone(0, n=3, set_kind="custom"),
    ]


def objects():
    """A function in them must not come from this file, which a pickle would call __main__."""
    sets = [
        vip.AffineSubspace([[1, 1, 1, 1]], 2),
        vip.Ball([0, 1, 0, 1], 1.5),
        vip.Ball(0.5),
        vip.Box(-1, [1, 2, 3, np.inf]),
        vip.Box(),
        vip.ConvexSet(np.positive, 4),
        vip.HalfSpace([1, 2, 3, 4], 1),
        vip.Orthant(4),
        vip.PairedSums([1, 2]),
        polyhedron := vip.Polyhedron([[1, 1, 1, 1]], [2], [[1, -1, 0, 0]], [0.5], (0, None)),
        vip.Polyhedron(sparse.csr_array(M), 1),
        vip.Product(vip.Simplex(2), vip.Product(vip.Orthant(2))),
        vip.SecondOrderCone(4),
        vip.Simplex(4, 3),
        vip.Simplices([1, 3], [2, 1]),
        vip.SumAtLeast(4, 5),
    ]
    # v − step is the prox of h(x) = Σxᵢ.
    terms = [vip.Prox(np.subtract), vip.Product(vip.Prox(np.subtract, 2), vip.Orthant(2))]
    methods = [
        vip.methods.Auto(),
        vip.methods.ConvexCombination(theta=0.7),
        vip.methods.CustomMethod(vip.baselines.tseng),
        vip.methods.CustomMethod(partial(vip.baselines.golden_ratio, phi=1.4), name="mine"),
        vip.methods.CustomStep(attrgetter("lam3"), beta=0.25),
        vip.methods.Extragradient(nu=0.8),
        vip.methods.FixedStep(step=1.25),
        vip.methods.GoldenRatio(phi=1.4),
        vip.methods.IusemSvaiter(beta=0.9),
        vip.methods.ProjectionContraction(relaxation=1.5),
        vip.methods.SafeLongStep(relaxation=1.5, keep=0.2),
        vip.methods.SolodovSvaiter(sigma=0.2),
        vip.methods.Wang(gamma=0.4),
    ]
    operators = [vip.Affine(M, Q), vip.Affine(sparse.coo_matrix(M), Q)]
    results = [
        vip.solve(operators[0], vip.Box(), method=method, max_iter=3, trace=True)
        for method in methods
    ]
    results.append(vip.solve(operators[1], vip.Orthant(4)))
    results += results_with_more_to_hold(operators[0], polyhedron, terms[0])
    examples = problems()
    return {
        "sets": sets,
        "terms": terms,
        "methods": methods,
        "operators": operators,
        "results": results,
        "problems": examples,
        # What they held, in types that are not ours.
        "printed": [printed(thing) for thing in sets + terms + methods + operators],
        "projections": [C.project([3, -1, 2, 0.5]) for C in sets],
        "proxes": [h.prox([3, -1, 2, 0.5], 0.25) for h in terms],
        "values": [(p.F(p.x0 + 1), p.C.prox(p.x0 + 1, 0.25)) for p in examples],
        "held": [fields(r) for r in results],
        "traces": [r.trace and dict(vars(r.trace)) for r in results],
    }


if __name__ == "__main__":
    folder, release = Path(__file__).parent, sys.argv[1]
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in public_names().items())
    (folder / f"{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    (folder / f"{release}.pickle").write_bytes(pickle.dumps(objects()))

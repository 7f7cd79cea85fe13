"""Affine problems with linear constraints, solved by linear algebra in NumPy and SciPy.

- ``rows`` describes a polyhedron, and gives each of its rows a multiplier;
- ``folding`` turns rows with one entry into bounds, and ``emptiness`` proves that there is no x;
- ``problem`` is what then remains: an affine problem on a box;
- ``outright`` solves it: a program by a ``library``, a monotone one by ``interior``, and a small
  one of any kind by ``pivoting`` or ``branching``. ``sweeps`` and ``multigrid`` suit special ones;
- ``active_set`` takes a rough answer to full accuracy, and ``factors`` does the factoring.

SciPy's solvers are slow to import, so these modules are imported only when they are needed.
"""

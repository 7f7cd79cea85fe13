"""The benchmark of vip against its peers. Run ``python -m benchmarks --help`` at the repo's root.

PETSc's worker imports this package under the system's Python, which has no vip. So `case`,
`worker`, `solvers` and `solvers.petsc` must not import it.
"""

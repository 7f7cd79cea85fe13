"""SciPy sorts a sparse matrix in place, which must not disturb the one that it was scaled from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import LinearConstraint

import vip
from vip._engine.functions import checked_matrix
from vip._engine.linear.emptiness import proven_gap
from vip._engine.linear.problem import BoxProblem
from vip._engine.linear.rows import Rows
from vip._engine.scaling import unit_rows

DENSE, FREE = [[2e3, 1e3], [4, 3]], np.full(2, np.inf)
SCALED = {
    "rows": lambda M: unit_rows(M)[0],
    "problem": lambda M: BoxProblem(M, np.ones(2), -FREE, FREE, 2).equilibrated()[0].M,
}


def unsorted():
    return sparse.csr_array(([1e3, 2e3, 3, 4], [1, 0, 1, 0], [0, 2, 4]))


@pytest.mark.parametrize("name", SCALED)
def test_sorting_a_scaled_matrix_leaves_the_original(name):
    SCALED[name](M := unsorted()).sort_indices()
    assert_array_equal(M.toarray(), DENSE)


def test_a_test_for_emptiness_leaves_the_rows():
    rows = Rows(np.zeros(2), np.ones(2), unsorted(), np.array([1e4, 0]), FREE)
    assert proven_gap(rows)[0] > 0
    assert_array_equal(rows.A.toarray(), DENSE)


def test_entries_that_a_jacobian_stores_twice_are_added_before_rows_are_measured():
    twice = sparse.csr_array(([1.0, 4, 2], [0, 1, 0], [0, 3]))
    assert_allclose(unit_rows(checked_matrix("jac", twice, (1, 2)))[1], 5)
    assert twice.nnz == 3


@pytest.mark.parametrize("seed", range(8))
def test_a_sparse_jacobian_gives_the_run_of_a_dense_one(seed):
    rng = np.random.default_rng(seed)
    mix, row = 1e3 * (np.eye(3) + 0.2 * rng.normal(size=(3, 3))), rng.uniform(0.5, 2, (1, 3))

    @np.errstate(all="ignore")
    def F(x):
        return mix @ (np.exp(-x) - 0.2)

    @np.errstate(all="ignore")
    def jac(x):
        return -mix * np.exp(-x)

    given = {"constraints": LinearConstraint(row, 3, 3), "max_iter": 200}
    dense = vip.solve(F, vip.Box(), np.zeros(3), jac=jac, **given)
    stored = vip.solve(F, vip.Box(), np.zeros(3), jac=lambda x: sparse.csr_array(jac(x)), **given)
    assert stored.success and stored.info == dense.info
    assert_allclose(stored.x, dense.x, atol=1e-6)

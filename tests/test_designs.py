import itertools

import numpy as np
import pytest
from scipy.stats import qmc

from pswarm import designs, uniform_design
from pswarm.report.notebooks import borrow
from pswarm.searches.column_swaps import compiled_discrepancy


@pytest.mark.parametrize("size", [(1, 1), (5, 3), (40, 12)])
def test_the_discrepancy_is_scipys(size):
    points = np.random.default_rng(0).random(size)
    assert designs.discrepancy(points) == pytest.approx(compiled_discrepancy(points))


@pytest.mark.parametrize(("n", "s"), [(1, 3), (5, 1), (2, 2), (3, 9), (100, 6)])
def test_each_column_takes_each_level_once(n, s):
    design = uniform_design(n, s, rng=0, effort=0.05)
    np.testing.assert_allclose(np.sort(design.T), [(2 * np.arange(1, n + 1) - 1) / (2 * n)] * s)
    np.testing.assert_array_equal(design, uniform_design(n, s, rng=0, effort=0.05))


def test_the_search_finds_the_exhaustive_optimum(any_seed):
    levels = (np.arange(7) + 0.5) / 7
    best = min(qmc.discrepancy(np.c_[levels, order]) for order in itertools.permutations(levels))
    assert qmc.discrepancy(uniform_design(7, 2, rng=any_seed)) == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "record"), borrow("uniform/designs").RECORDS.items())
def test_the_search_reaches_the_published_records(size, record, any_seed):
    found = qmc.discrepancy(uniform_design(*size, rng=any_seed))
    assert found < 1.02 * record
    if round(found, 8) > record:
        assert round(qmc.discrepancy(uniform_design(*size, rng=any_seed, effort=8)), 8) <= record


def test_lattice_tables():
    assert designs.lattice_table(6).tolist() == [[1, 5], [2, 4], [3, 3], [4, 2], [5, 1], [6, 6]]
    np.testing.assert_array_equal(
        designs.lattice_table(6, star=True), designs.lattice_table(7)[:-1]
    )
    assert np.linalg.matrix_rank(designs.lattice_design(30, 29) - 0.5) == 15


def test_the_best_columns_are_chosen():
    table = (designs.lattice_table(10, star=True) - 0.5) / 10
    best = min(qmc.discrepancy(table[:, list(c)]) for c in itertools.combinations(range(10), 3))
    assert qmc.discrepancy(designs.lattice_design(10, 3)) == pytest.approx(best)
    one, a, square = designs.power_design(10, 3)[0] * 10 + 0.5
    assert (one, round(a) ** 2 % 11) == pytest.approx((1, square))


@pytest.mark.parametrize("size", [(10**9, 2), (30, 10**6), (2000, 1000), (0, 2), (2.5, 2)])
def test_absurd_sizes_are_refused(size):
    with pytest.raises(ValueError, match="must be"):
        uniform_design(*size)

import numpy as np
import pytest
import sympy as sp

from pswarm import stability
from pswarm.chapters.gradient import theory
from pswarm.chapters.gradient.theory import phi, w

GENERATOR = np.random.default_rng(0)
WS, PHIS = GENERATOR.uniform([[-1.5], [-1]], [[1.5], [5]], (2, 3000))
RADII = np.array([np.abs(np.roots([1, f - 1 - a, a])).max() for a, f in zip(WS, PHIS, strict=True)])


def test_the_matrix_has_the_eigenvalues_of_the_recurrence():
    matrix = sp.lambdify((w, phi), theory.iteration_matrix())
    ours = [np.abs(np.linalg.eigvals(matrix(*point))).max() for point in zip(WS, PHIS, strict=True)]
    np.testing.assert_allclose(ours, RADII)
    np.testing.assert_allclose(theory.radius_by_eigenvalues(WS, PHIS), RADII)


def test_the_region_is_where_the_radius_is_below_one():
    np.testing.assert_array_equal(sp.lambdify((w, phi), theory.region())(WS, PHIS), RADII < 1)


def test_the_five_pieces_are_the_radius():
    piece, radius = theory.piece_and_radius(WS[RADII < 1], PHIS[RADII < 1])
    assert set(piece) == {1, 2, 3, 4, 5}
    np.testing.assert_allclose(radius, RADII[RADII < 1])


def test_the_mean_square_limit_is_the_known_one():
    assert sp.simplify(theory.mean_square_limit() - 24 * (1 - w**2) / (7 - 5 * w)) == 0


def test_stability_agrees_with_the_derived_moment_matrix():
    matrix = sp.lambdify((w, theory.c1, theory.c2), theory.moment_matrix())
    for point in np.random.default_rng(1).uniform([-1.2, -0.5, -0.5], [1.2, 3, 3], (500, 3)):
        found, radius = stability(*point), np.abs(np.linalg.eigvals(matrix(*point))).max()
        assert found.radius2 == pytest.approx(radius)
        assert (found.order1, found.order2) == (found.radius1 < 1, radius < 1)


def test_the_moment_matrix_predicts_a_simulation():
    pulls = np.random.default_rng(2).random((2, 4, 400_000))
    simulated = (theory.trajectory(0.6, 1.2 * pulls[0] + 0.7 * pulls[1])[-1] ** 2).mean()
    matrix = theory.moment_matrix().subs({w: 0.6, theory.c1: 1.2, theory.c2: 0.7})
    assert simulated == pytest.approx(float((matrix**4)[2, 2]), rel=0.02)


def test_the_counter_example_passes_the_papers_test_and_diverges():
    found = stability(0.9, 1.9, 1.9)
    assert found.paper and found.order1 and not found.order2
    rate = theory.growth_rate(np.full(200, 0.9), 1.9, 2000, np.random.default_rng(3)).mean()
    assert rate == pytest.approx(0.023, abs=0.003)
    assert (
        stability(-0.15, 1.49445, 1.49445).order2 and not stability(-0.15, 1.49445, 1.49445).paper
    )

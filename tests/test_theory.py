"""The derivation in the notebook's own cells, against numerical roots and closed forms."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

from pswarm import stability
from pswarm.chapters.gradient import randomness, theory
from pswarm.chapters.gradient.theory import phi, w
from pswarm.report.book import book_root


def derive(old="", new=""):
    notebook = json.loads((book_root() / "book/gradient/theory.ipynb").read_text("utf-8"))
    names = {"sp": sp, "theory": theory, "Math": str}
    for cell in notebook["cells"]:
        if "derivation" in cell["metadata"].get("tags", ()):
            exec("".join(cell["source"]).replace(old, new), names)
    return SimpleNamespace(**names)


@pytest.fixture(scope="module")
def derived():
    return derive()


GENERATOR = np.random.default_rng(0)
WS, PHIS = GENERATOR.uniform([[-1.5], [-1]], [[1.5], [5]], (2, 3000))
RADII = np.array([np.abs(np.roots([1, f - 1 - a, a])).max() for a, f in zip(WS, PHIS, strict=True)])


def test_the_matrix_has_the_eigenvalues_of_the_recurrence(derived):
    matrix = sp.lambdify((w, phi), derived.A)
    ours = [np.abs(np.linalg.eigvals(matrix(*point))).max() for point in zip(WS, PHIS, strict=True)]
    np.testing.assert_allclose(ours, RADII)
    np.testing.assert_allclose(theory.radius(derived.A, (w, phi), WS, PHIS), RADII)


def test_the_region_is_where_the_radius_is_below_one(derived):
    np.testing.assert_array_equal(sp.lambdify((w, phi), derived.region)(WS, PHIS), RADII < 1)


def test_the_five_pieces_are_the_radius(derived):
    piece, radius = theory.piece_and_radius(derived.pieces, WS[RADII < 1], PHIS[RADII < 1])
    assert set(piece) == {1, 2, 3, 4, 5}
    np.testing.assert_allclose(radius, RADII[RADII < 1])


def test_the_mean_square_limit_is_the_known_one(derived):
    assert sp.simplify(derived.limit - 24 * (1 - w**2) / (7 - 5 * w)) == 0


def test_stability_agrees_with_the_derived_moment_matrix(derived):
    matrix = sp.lambdify((w, derived.c1, derived.c2), derived.M)
    for point in np.random.default_rng(1).uniform([-1.2, -0.5, -0.5], [1.2, 3, 3], (500, 3)):
        found, radius = stability(*point), np.abs(np.linalg.eigvals(matrix(*point))).max()
        assert found.radius2 == pytest.approx(radius)
        assert (found.order1, found.order2) == (found.radius1 < 1, radius < 1)


def test_the_moment_matrix_predicts_a_simulation(derived):
    pulls = np.random.default_rng(2).random((2, 4, 400_000))
    v, x = 0, 1
    for pull in 1.2 * pulls[0] + 0.7 * pulls[1]:
        v = 0.6 * v - pull * x
        x = x + v
    simulated = (x**2).mean()
    matrix = derived.M.subs({w: 0.6, derived.c1: 1.2, derived.c2: 0.7})
    assert simulated == pytest.approx(float((matrix**4)[2, 2]), rel=0.02)


def test_the_counter_example_passes_the_papers_test_and_diverges():
    found = stability(0.9, 1.9, 1.9)
    assert found.paper and found.order1 and not found.order2
    rate = randomness.growth_rate(np.full(200, 0.9), 1.9, 2000, np.random.default_rng(3)).mean()
    assert rate == pytest.approx(0.023, abs=0.003)
    assert (
        stability(-0.15, 1.49445, 1.49445).order2 and not stability(-0.15, 1.49445, 1.49445).paper
    )


def test_another_update_rule_gives_another_region():
    half = derive("x + new_v", "x + new_v / 2")  # the same as half the pull
    np.testing.assert_array_equal(sp.lambdify((w, phi), half.region)(WS, 2 * PHIS), RADII < 1)
    assert sp.simplify(half.limit - 48 * (1 - w**2) / (7 - 5 * w)) == 0 and len(half.pieces) == 5

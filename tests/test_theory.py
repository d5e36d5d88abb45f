"""The derivation in the notebooks' own cells, against numerical eigenvalues and simulation."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from derivation import (
    CHI,
    EDITS,
    edit,
    matrix,
    passes_the_papers_test,
    radius,
    run,
    variance_radius,
)
from matplotlib.figure import Figure

from pswarm import stability
from pswarm.chapters.gradient.stability_maps import mean_square_edge

each_edit = pytest.mark.parametrize("name", EDITS)


@pytest.fixture(scope="module")
def derived(tmp_path_factory):
    return cache(lambda name: run(tmp_path_factory.mktemp("theory"), EDITS[name].lines))


def points(plane, count=300):
    """Random points of a map."""
    corners = np.array([plane.inertias[[0, -1]], plane.pulls[[0, -1]]]).T
    return np.random.default_rng(0).uniform(*corners, (count, 2))


def piece(square):
    """The paper's numeral, from the eigenvalues alone."""
    smaller, larger = sorted(np.linalg.eigvals(square), key=abs)
    if abs(larger) >= 1:
        return "VI"
    if larger.imag != 0:
        return "IV"
    if (smaller * larger).real < -1e-12:
        return "I" if larger > 0 else "II"
    return "III" if larger > 0 else "V"


def simulated_growth(name, total, count=5000, steps=300):
    """The growth of the log of the variance at ω = 0.

    Rare particles carry the variance, so each step redraws them by their squared distance.
    """
    rng = np.random.default_rng(1)
    v, x, growth = np.zeros(count), np.ones(count), 0
    for _ in range(steps):
        v, move = EDITS[name].step(0, v, -total / 2 * rng.random((2, count)).sum(axis=0) * x)
        x = x + move
        squares = v**2 + x**2
        growth += np.log(squares.mean())
        v, x = (np.array([v, x]) / np.sqrt(squares))[
            :, rng.choice(count, count, p=squares / squares.sum())
        ]
    return growth / steps


@each_edit
def test_the_pieces_and_their_formulas_agree_with_eigenvalues(derived, name):
    page = derived(name)
    where = sp.lambdify((page.w, page.phi), list(page.pieces.values()))
    speeds = {
        k: sp.lambdify((page.w, page.phi), rho) for k, (_, rho) in page.speeds(page.A).items()
    }
    for point in points(page.plane):
        true = matrix(name, *point)
        (numeral,) = np.compress(where(*point), list(page.pieces))
        assert numeral == piece(true)
        if numeral != "VI":
            assert speeds[numeral](*point) == pytest.approx(radius(true))


@each_edit
def test_each_numeral_is_written_in_its_own_piece(derived, name):
    page = derived(name)
    assert np.mean([radius(matrix(name, *point)) < 1 for point in points(page.plane)]) > 0.1
    written = {text.get_text(): text.get_position() for text in page.drew[1].axes[0].texts}
    assert {piece(matrix(name, *point)) for point in points(page.plane)} <= set(written)
    titles = [ax.get_title() for ax in page.drew[2].axes if ax.get_visible()]
    for (numeral, point), title in zip(written.items(), titles, strict=True):
        assert piece(matrix(name, *point)) == numeral == title.split()[0]
        assert title.endswith(f"{radius(matrix(name, *point)):.2f}")


@pytest.mark.parametrize(
    ("name", "left", "right", "top"),
    [
        ("paper", -1, 1, 4),
        ("half step", -1, 1, 8),
        ("old velocity", -3, 1, 4),
        ("constriction", -1 / 0.729, 1 / 0.729, 4 / 0.729),
        ("long step", -1, 1, 4 / 20.5),
    ],
)
def test_the_maps_hold_the_whole_region_and_little_else(derived, name, left, right, top):
    for figure in derived(name).drew[:2]:
        low, high = figure.axes[0].get_xlim()
        assert low < left and right < high and high - low < 1.2 * (right - left)
        assert top < figure.axes[0].get_ylim()[1] < 1.2 * top


@pytest.mark.parametrize("name", ["paper", "half step", "old velocity", "constriction"])
def test_nothing_passes_on_the_frame_of_the_variances_map(derived, name):
    ax = derived(name).drew[3].axes[0]
    (left, right), (_, top) = ax.get_xlim(), ax.get_ylim()
    frame = [(w, top) for w in np.linspace(left, right, 100)]
    frame += [(w, total) for w in (left, right) for total in np.linspace(0.01, top, 100)]
    assert min(variance_radius(name, *point) for point in frame) > 1
    assert not any(passes_the_papers_test(name, *point) for point in frame)


@each_edit
def test_both_tests_and_the_limit_agree_with_eigenvalues(derived, name):
    page = derived(name)
    ws, totals = points(page.totals).T
    true = np.vectorize(variance_radius)(name, ws, totals)
    np.testing.assert_allclose(page.totals.radii(page.M, ws, totals), true)
    np.testing.assert_array_equal(page.totals.values(page.tests["variance"], ws, totals), true < 1)
    np.testing.assert_array_equal(
        page.totals.values(page.tests["paper"], ws, totals),
        np.vectorize(passes_the_papers_test)(name, ws, totals),
    )
    assert (true < 1).sum() > 20  # the map is not mostly empty
    for w in ws[true < 1]:
        limit = float(page.limit.subs(page.w, w))
        assert (
            variance_radius(name, w, 0.9999 * limit) < 1 < variance_radius(name, w, 1.0001 * limit)
        )


@pytest.mark.parametrize(
    ("name", "limit"),
    [("paper", "3.43"), ("half step", "6.86"), ("old velocity", "1.80"), ("constriction", "4.70")],
)
def test_the_limit_without_inertia_is_printed_and_a_simulation_turns_there(derived, name, limit):
    page = derived(name)
    assert page.wrote[0].endswith(f" is {limit}.")
    assert f"{float(page.limit.subs(page.w, 0)):.2f}" == limit

    assert simulated_growth(name, 0.97 * float(limit)) < 0
    assert simulated_growth(name, 1.03 * float(limit)) > 0


@each_edit
def test_the_paper_is_judged_on_its_own_rule(derived, name):
    page, unedited = derived(name), derived("paper")
    assert page.recorded == unedited.recorded and not page.recorded["unmet"]
    assert [claim["verdict"] for claim in page.recorded["claims"]] == ["reproduced"] * 10
    assert page.wrote[-1] == unedited.wrote[-1]


@pytest.mark.parametrize(
    ("lines", "complaint"),
    [
        (edit("chi * (w * v + pull)", symbols=CHI), "give chi a number"),
        (edit("chi * (w * v + pull)"), "'chi' is not defined. Make it with sp.Symbol"),
        (edit("np.clip(w * v + pull, -1, 1)"), "it must be linear"),
        (edit("w * v + pull if v > 0 else pull"), "it must be linear"),
        (edit("np.tanh(w * v + pull)"), "it must be linear"),
        (edit("sp.Min(w * v + pull, 1)"), "new_v is not linear"),
        (edit("w * v - v**2 + pull"), "new_v is not linear"),
        (edit(new_x="x + sp.tanh(new_v)"), "new_x is not linear"),
        (edit(new_x="0.9 * x + new_v"), "new_x moves a particle that is at rest"),
        (edit("w * v + pull + r1"), "new_v moves a particle that is at rest"),
        (edit("w * v + c2 * r2 * (g - x)"), "only as their sum"),
        (edit("w * v + c1 * r1 * (p - x) + c2 * r1 * (g - x)"), "only as their sum"),
        (edit("w * r1 * v + pull"), r"factor omega\*r_1 in new_v"),
        (edit("v / w + pull"), "factor 1/omega in new_v"),
        (edit(symbols="w = 0.7"), "must stay symbols"),
        (edit("w * v - pull"), "never settles"),
        (edit("v + pull"), "never settles"),
        (edit(new_x="x"), "never settles"),
    ],
)
def test_another_kind_of_edit_is_refused_with_its_reason(tmp_path, lines, complaint):
    with pytest.raises(ValueError, match=complaint):
        run(tmp_path, lines)


def test_the_opening_map_shows_the_derived_regions(derived):
    page = derived("paper")
    assert page.usual_step == page.A.subs(page.phi, page.mean_pull)
    ws, totals = points(page.totals).T
    for name, stated in page.stated.items():
        passes = page.totals.values(stated, ws, totals)
        np.testing.assert_array_equal(passes, page.totals.values(page.tests[name], ws, totals))


@each_edit
def test_only_an_edited_rule_gets_a_second_map_to_drag(derived, name):
    maps = derived(name).maps
    assert len(maps) == (1 if name == "paper" else 2)


def test_the_exercises_answer_is_what_the_edit_gives(derived):
    page = derived("paper")
    assert page.half == derived("half step").A and page.top == 4 + 4 * page.w


def test_the_curve_drawn_on_other_pages_is_the_derived_limit(derived):
    page, ax = derived("paper"), Figure().subplots()
    mean_square_edge(ax)
    ws, drawn = ax.lines[1].get_data()
    np.testing.assert_allclose(drawn, sp.lambdify(page.w, page.limit)(ws), atol=1e-12)


def test_stability_agrees_with_the_averaged_step_for_unequal_pulls():
    nodes = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    for w, c1, c2 in np.random.default_rng(1).uniform([-1.2, -0.5, -0.5], [1.2, 3, 3], (500, 3)):
        steps = [matrix("paper", w, c1 * r1 + c2 * r2) for r1 in nodes for r2 in nodes]
        true = radius(np.mean([np.kron(each, each) for each in steps], axis=0))
        found = stability(w, c1, c2)
        assert found.radius2 == pytest.approx(true)
        assert (found.order1, found.order2) == (found.radius1 < 1, true < 1)


def test_the_counter_example_passes_the_papers_test_and_diverges(tmp_path):
    page = run(tmp_path, notebook="randomness")
    found = stability(0.9, 1.9, 1.9)
    assert found.paper and found.order1 and not found.order2
    rate = page.growth_rate(np.full(200, 0.9), 1.9, 2000, np.random.default_rng(3)).mean()
    assert rate == pytest.approx(0.023, abs=0.003)
    assert page.standard[0] == pytest.approx(rate, abs=0.003)  # the engine, against plain NumPy
    assert not page.recorded["unmet"]

    reversal = stability(-0.15, 1.49445, 1.49445)
    assert reversal.order2 and not reversal.paper
    usual = np.full(500, 0.729), 1.49445, 500, np.random.default_rng(4)
    assert page.growth_rate(*usual).mean() + 0.01 < page.one_number(*usual).mean() < 0
    assert page.counter_example(0.01, 0.02, passes=True).reason  # an unclear escape decides nothing

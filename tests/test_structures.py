import numpy as np
import pytest
from scipy import linalg, optimize

import pswarm
from pswarm.chapters.fuzzy.girder import kkt
from pswarm.report.book import sample
from pswarm.structures import Frame, Girder, Modes, Updating, mac, read_frame, read_modes

GIRDER_BOX = [(10, 150), (10, 80), (0.1, 3), (0.1, 3)]


def paper_frame():
    frame = read_frame(sample("quadratic", "frame.csv"))
    return frame, read_modes(sample("quadratic", "modes.csv"), frame.storeys)


@pytest.mark.parametrize("n", [1, 2, 5, 40, 200])
def test_a_uniform_frame_matches_the_closed_form(n):
    modes = Frame([2.0] * n, [18.0] * n).modes()
    angles = (2 * np.arange(1, n + 1) - 1) * np.pi / (2 * n + 1)
    np.testing.assert_allclose(modes.frequencies, 6 * np.sin(angles / 2))
    np.testing.assert_allclose(mac(modes.shapes, np.sin(np.outer(angles, np.arange(1, n + 1)))), 1)


def test_a_few_modes_of_many_tall_frames_match_scipy():
    masses, stiffnesses = np.random.default_rng(0).uniform(1, 2, (2, 3, 60))
    modes = Frame(masses, stiffnesses).modes(4)
    for k in range(3):
        one = Frame(masses[k], stiffnesses[k])
        squares, shapes = linalg.eigh(one.stiffness_matrix(), one.mass_matrix())
        np.testing.assert_allclose(modes.frequencies[k] ** 2, squares[:4])
        np.testing.assert_allclose(mac(modes.shapes[k], shapes.T[:4]), 1)


def test_the_misfit_skips_floors_without_sensors():
    frame = Frame([1, 1, 1], [1, 1, 1])
    true = frame.modes(2)
    shapes = np.array([true.shapes[0] * [3, np.nan, 3], [np.nan] * 3])
    assert Updating(frame, Modes(1.1 * true.frequencies, shapes, true.numbers), ["k"])(
        [0, 0, 0]
    ) == pytest.approx(0.1)


def test_the_papers_frame_matches_scipy():
    frame, _ = paper_frame()
    squares, shapes = linalg.eigh(frame.stiffness_matrix(), frame.mass_matrix())
    np.testing.assert_allclose(mac(frame.modes().shapes, shapes.T), 1)
    for found in frame.modes().frequencies, squares**0.5:
        assert found == pytest.approx([11.717, 35.174, 59.161, 71.779, 85.686], abs=5e-4)


def test_the_misfit_by_hand():
    # Two equal storeys have ω₁ = (√5 − 1)/2 and the shape (ω₁, 1).
    golden = (5**0.5 - 1) / 2
    measured = Modes(np.array([1.1 * golden]), np.array([[0.0, 7]]), np.array([1]))
    misfit = Updating(Frame([1, 1], [1, 1]), measured, ["k1", "k2"], [2])
    unlike = 1 - 1 / (1 + golden**2)
    assert misfit([0, 0]) == pytest.approx(2 * (0.1 + unlike))
    assert misfit([[0.21, -1], [0.21, 0]]) == pytest.approx([2 * unlike, np.inf])


def test_an_absurd_change_has_infinite_misfit():
    misfit = Updating(*paper_frame(), ["k1"])
    assert misfit([[1e305, np.nan, -2]]).tolist() == [np.inf] * 3


def test_known_damage_is_recovered():
    frame, damaged = Frame([3, 2, 2, 1], [9, 8, 7, 5]), Frame([3, 2, 2, 1.1], [9, 5.6, 7, 5])
    misfit = Updating(frame, damaged.modes().first(2), ["k1", "K2", "m4"])
    found = pswarm.minimize(misfit, misfit.bounds(), vectorized=True, rng=0, maxfun=4000)
    assert found.x == pytest.approx([0, -0.3, 0.1], abs=1e-3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda f, m: Updating(f, m, ["m6"]), "m1 to m5"),
        (lambda f, m: Updating(f, m, ["m1", "M1"]), "different names"),
        (lambda f, m: Updating(f, m, ["m1"], [1, 1]), "5 numbers"),
        (lambda f, m: Updating(f, m, ["m1"]).bounds([-1, 1]), "relative changes"),
        (lambda f, m: Updating(f, m, ["m1"]).bounds([0, 1, 2]), "pair"),
        (lambda f, m: Frame([-1], [1]), "mass must be positive"),
        (lambda f, m: Girder(span=0), "span"),
        (lambda f, m: Girder(side_load=-1), "side_load must be at least 0"),
        (lambda f, m: Girder(largest=(70, 50, 1, 1)), r"outer sizes.* at least \[70.5, 30.5,"),
    ],
)
def test_bad_models_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make(*paper_frame())


def test_the_girder_agrees_with_beam_theory():
    height, width, web, flange = x = 76, 34, 0.5, 0.7
    inertia = 2 * web * height**3 / 12 + 2 * width * flange * (height / 2) ** 2
    sideways = 2 * flange * width**3 / 12 + 2 * height * web * (width / 2) ** 2
    load = 12_000 + 0.0078 * 61.8 * 1050
    stress = 1050 / 4 * (load * height / 2 / inertia + 1200 * width / 2 / sideways)
    deflection = 12_000 * 1050**3 / (48 * 2.1e6 * inertia)
    expected = [stress - 1400, deflection - 1.5, 34 / 0.7 - 60, -8, 0, -0.2, -6, -4]
    assert Girder().g(x) == pytest.approx(expected)


def test_the_girders_optimum_is_a_vertex_that_meets_the_kkt_conditions():
    girder = Girder()
    width = optimize.brentq(lambda b: girder.g([80, b, 0.5, b / 60])[0], 30, 50)
    found = pswarm.minimize(girder.area, GIRDER_BOX, constraints=girder.constraints, rng=0)
    assert found.success and found.x == pytest.approx([80, width, 0.5, width / 60], rel=1e-6)
    multipliers, residual = kkt(girder, found.x)
    assert np.flatnonzero(multipliers).tolist() == [0, 2, 3, 4] and residual < 1e-9
    assert kkt(girder, np.array([76, 34, 0.5, 0.7]))[1] > 0.1


@pytest.mark.parametrize("outer", [False, True])
def test_the_plates_build_the_section_that_the_formulas_assume(outer):
    girder = Girder(outer_fibre=outer)
    x = pswarm.minimize(girder.area, GIRDER_BOX, constraints=girder.constraints, rng=0).x
    (height, width), (depth, web), (breadth, flange) = girder.plates(x).values()
    assert depth * web + breadth * flange == pytest.approx(girder.area(x))
    upright = (width * height**3 - (width - 2 * web) * depth**3) / 12
    sideways = (height * width**3 - depth * (width - 2 * web) ** 3) / 12
    load = 12_000 + girder.own_weight(x) * 1000 / 9.80665
    stress = 1050 / 4 * (load * height / 2 / upright + 1200 * width / 2 / sideways)
    assert stress / 1400 == pytest.approx(1 if outer else 1.008, abs=5e-4)


def test_the_readers_limits_replace_the_papers():
    own = Girder(least=[40, 20, 0.4, 0.6], slenderness=[30, 80], deflection_limit=1400)
    x = [76, 34, 0.5, 0.7]
    ratios = [1, 2, 2, 2, 0.8, 1.2, 4 / 7, 2 / 3]
    assert own.use(x) / Girder().use(x) == pytest.approx(ratios) and "0.6 cm" in own.labels[5]

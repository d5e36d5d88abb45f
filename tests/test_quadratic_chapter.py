"""The quadratic chapter: its plain swarm and frame, Table 3's claims, and its measures."""

import json
from dataclasses import replace
from functools import partial

import lockstep
import numpy as np
import pytest

import pswarm
from pswarm.engine.kernels.motion import BOUNDARIES
from pswarm.functions import sphere
from pswarm.methods import Quadratic, Standard
from pswarm.report import claims
from pswarm.report.book import book_root, sample
from pswarm.report.notebooks import as_module, borrow
from pswarm.structures import read_frame, read_modes

model = borrow("quadratic/frame")
plain = borrow("quadratic/method")
paper = borrow("quadratic/swarm")
PARTICLES, GENERATIONS = 30, 100


def factor(half):
    """The engine draws φ₁ and φ₂ together, as the two halves of one stream."""
    both = lockstep.named("phi")
    return lambda keys, t, count: both(keys, t, 2 * count).reshape(2, count)[half]


def same_points(search, method, seed, generations=GENERATIONS):
    """The engine is given generations, as in the experiment, so that ω follows equation 2."""
    bowl = sphere.shifted([0.2, -0.1, 0.3, -0.25])
    maxfun = PARTICLES * (generations + 1)
    streams = {"phi1": factor(0), "phi2": factor(1)}
    points = lockstep.plain_points(search, bowl, paper.BOX, maxfun, seed, streams)
    engine = []
    how = {"particles": PARTICLES, "maxiter": generations, "polish": False, "rng": seed}
    pswarm.minimize(lockstep.recording(bowl, engine, maxfun), paper.BOX, method=method, **how)
    return lockstep.same(points, np.array(engine))


def agree(code, seed, **changes):
    """Whether the notebook's code and the engine, on the literal settings, search alike."""
    method = replace(paper.entrants(paper.SPACE.first)[paper.NEW], **changes)
    return same_points(code.saqpso, method, seed)


@pytest.mark.parametrize("seed", range(5))
def test_the_notebooks_method_and_the_engine_evaluate_the_same_points(seed):
    assert agree(plain, seed)


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_they_agree_under_each_boundary_rule_and_other_constants(boundary):
    """The runs are short, since these swarms amplify rounding errors, or overflow without walls."""
    both = {"w_start": 1.5, "w_end": 0.5, "boundary": boundary}
    search = partial(plain.saqpso, phi_max=1, **both)
    assert same_points(search, Quadratic(pull=1, **both), 0, generations=4)


@pytest.mark.filterwarnings("ignore::pswarm.UnstableWarning")
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize(("w", "c", "vmax"), [(2.5, 2, None), (0.729, 1.49445, 0.2)])
def test_the_notebooks_pso_is_the_engines(boundary, w, c, vmax):
    both = {"w": w, "vmax": vmax, "boundary": boundary}
    assert same_points(partial(plain.pso, c=c, **both), Standard(c1=c, c2=c, **both), 0, 10)


@pytest.mark.parametrize(
    "change",
    [
        {"w_end": 2.5},
        {"w_start": 1.0},
        {"first_step": 0},
        {"signed": False},
        {"pull": 0.0},
        {"draws": "particle"},
        {"boundary": "reflect"},
    ],
)
def test_they_part_if_the_engine_loses_a_mechanism(change):
    assert not agree(plain, 0, **change)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("* t / T", "* 0"),
        ("w * x +", "x +"),
        ("phi1 = rng.uniform(-phi_max", "phi1 = rng.uniform(0"),
        ("phi2 = rng.uniform(-phi_max", "phi2 = rng.uniform(0"),
        ("(p - x) ** 2", "(p - x)"),
        ("(g - x) ** 2", "(g - x)"),
        ("better = value < p_value", "better = value < -np.inf"),
    ],
)
def test_they_part_if_the_notebook_loses_a_mechanism(old, new):
    assert not agree(lockstep.edited("quadratic/method", old, new), 0)


def test_the_plain_modes_of_a_uniform_frame_are_the_known_sines():
    angles = (2 * np.arange(1, 6) - 1) * np.pi / 11
    omega, shapes = model.modes(np.full(5, 2.0), np.full(5, 18.0))
    np.testing.assert_allclose(omega, 2 * 3 * np.sin(angles / 2))
    for shape, angle in zip(shapes, angles, strict=True):
        assert model.mac(shape, np.sin(angle * np.arange(1, 6))) == pytest.approx(1)


@pytest.mark.parametrize("variables", [model.VARIABLES, model.NAMES])
def test_the_plain_misfit_is_the_librarys(variables):
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (20, len(variables)))
    values = [model.misfit(x, variables) for x in points]
    np.testing.assert_allclose(values, model.fast_misfit(variables=variables)(points.T))


def test_the_experiments_misfit_is_the_frame_pages():
    points = np.random.default_rng(0).uniform(-0.9, 2, (20, 4))
    measured = model.MEASURED_OMEGA, model.MEASURED_SHAPES
    values = [model.misfit(x) for x in points]
    np.testing.assert_allclose(plain.misfit(points.T, measured), values)


@pytest.mark.parametrize("change", [-1, -3, 1e200, np.inf, np.nan])
def test_an_impossible_frame_has_an_infinite_misfit(change):
    points = np.array([[0, 0, 0, 0], [change, 0, 0, 0]]).T
    original = model.modes(model.MASSES, model.STIFFNESSES)
    assert plain.misfit(points, original) == pytest.approx([0, np.inf])


def test_the_sample_files_hold_the_notebooks_table_2():
    frame = read_frame(sample("quadratic", "frame.csv"))
    measured = read_modes(sample("quadratic", "modes.csv"), frame.storeys)
    np.testing.assert_allclose(frame.masses, model.MASSES)
    np.testing.assert_allclose(frame.stiffnesses, model.STIFFNESSES)
    np.testing.assert_allclose(measured.frequencies, model.MEASURED_OMEGA)
    np.testing.assert_allclose(measured.shapes, model.MEASURED_SHAPES)


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    """The frame page's verdicts. Its search of all sets of variables is cut to the paper's set."""
    folder = tmp_path_factory.mktemp("frame")
    cells = json.loads((book_root() / "book/quadratic/frame.ipynb").read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    code = code.replace('output_dir = ""', f"output_dir = {str(folder)!r}")
    as_module("quadratic/frame", code.replace("combinations(NAMES, 4)", "[VARIABLES]"))
    found = json.loads((folder / "results.json").read_text("utf-8"))["claims"]
    return {each["id"].removeprefix("quadratic."): each for each in found}


def test_an_approach_to_the_original_frame_holds_but_so_does_changing_nothing(judged):
    found = judged["table3-fits"]
    assert found["holds"] and found["direction"] == "a model that is never updated passes too"
    assert found["verdict"] == claims.NOT_REPRODUCED
    assert f"{np.sqrt(860 / 820) - 1:.1%}" in found["shown"]  # PSO's fourth mode is the furthest


def test_the_missing_square_root_explains_the_original_column_without_rescuing_it(judged):
    found = judged["original-column"]
    assert found["verdict"] == claims.REFUTED
    assert [each["holds"] for each in found["departures"].values()] == [True]


def test_our_own_rankings_decide_nothing_even_if_one_agrees(judged):
    found = judged["sensitivity"]
    assert "by best fit we get m1, m4, k3, k5" in found["shown"]
    assert found["verdict"] == claims.UNTESTABLE


@pytest.mark.parametrize(("aim", "answer"), [("original", [0, 0, 0, 0]), ("moved", paper.DAMAGE)])
def test_an_aim_that_we_made_has_its_minimum_where_we_say(aim, answer):
    assert paper.MISFITS[aim](answer) == pytest.approx(0, abs=1e-12)


def test_rest_is_measured_over_the_very_last_step():
    how = {"runs": 3, "rng": 0, "w_start": 1.0}
    path = pswarm.repeat(
        paper.MISFITS["original"], paper.BOX, method="quadratic", particles=30, maxiter=100,
        vectorized=True, watch=lambda swarm: swarm.x, **how,
    ).watched  # fmt: skip
    still = (np.abs(path[:, 100] - path[:, 99]) < 0.01).all(axis=2).mean(axis=1)
    assert 0 < still.mean() < 1
    found = paper.run(Quadratic(), "original", **how)
    np.testing.assert_array_equal(found["resting"], still)


BEST_FIT = paper.SPACE.first.but(paper.PAPER.nearest)
SHARED = {"vmax": None, "boundary": "reflect", "start_speed": 1}


@pytest.mark.parametrize(
    ("name", "method", "aim"),
    [
        *((name, method, "original") for name, method in paper.entrants(BEST_FIT).items()),
        (paper.STANDARD, Standard(w=0.729, c1=1.49445, c2=1.49445, **SHARED), "original"),
        (paper.EQ_3, Quadratic(signed=False, **SHARED), "original"),
        (paper.CONSTANT, Quadratic(w_start=1.75, w_end=1.75, **SHARED), "original"),
        (paper.STEADY, Quadratic(w_start=1, w_end=1, **SHARED), "original"),
        (paper.AS_PRINTED, Quadratic(**SHARED), "measured"),
        (paper.MISPRINTED, Quadratic(**SHARED), "misprinted"),
    ],
)
def test_each_arm_runs_the_method_and_the_aim_that_it_names(name, method, aim):
    arm = paper.PAPER.arms[name]
    options = {k: v for k, v in BEST_FIT.options(arm.baseline).items() if k not in arm.ignores}
    judged = arm.run(runs=2, rng=0, **options)
    np.testing.assert_array_equal(judged["fun"], paper.run(method, aim, runs=2, rng=0)["fun"])


@pytest.mark.parametrize("seed", range(3))
def test_the_search_for_a_whole_column_finds_one_that_a_real_frame_gives(seed):
    omega, _ = model.modes(*model.updated(paper.DAMAGE))
    column = (omega**2 / (2 * np.pi)).round(1)
    starts = np.random.default_rng(seed).uniform(-0.5, 0.5, (20, 4))
    assert 0 < paper.least_miss(column, starts) <= 0.05


def test_the_search_for_a_whole_column_stays_in_the_box():
    """A lighter or stiffer frame is higher in every mode, so a corner is nearest to this column."""
    omega, _ = model.modes(*model.updated([-0.5, -0.5, 0.5, 0.5]))
    column = omega**2 / (2 * np.pi) + 10
    assert paper.least_miss(column, [np.zeros(4)]) == pytest.approx(10, abs=0.01)

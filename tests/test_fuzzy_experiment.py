"""The experiment of fuzzy/method comes from the code on the page, and obeys its parameters."""

import experiments
import numpy as np
import pytest
from scipy.stats import ks_2samp

from pswarm.methods import FuzzyAnnealing, Standard
from pswarm.report import output, page
from pswarm.report.notebooks import borrow

TINY = {"runs": 3, "particles": 8, "generations": 15}
FUZZY = ("fuzzy swarm, barrier only", "fuzzy swarm, enforced")
FIXED, STANDARD = "fixed swarm, enforced", "standard PSO, enforced"
EVERY = (*FUZZY, FIXED, STANDARD, "standard PSO, barrier only")
problem = borrow("fuzzy/problem")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The notebook at a tiny size. Unless it is `drawn`, the figures are not rendered."""

    def run(edit=None, drawn=False, **parameters):
        folder = tmp_path_factory.mktemp("fuzzy")
        with pytest.MonkeyPatch.context() as patch:
            if not drawn:
                patch.setattr(page.Page, "figure", lambda _, x, *__, **___: output.plt.close(x))
                patch.setattr("pswarm.report.live.film.PIXELS", 4)
            return experiments.run("fuzzy/method", folder, edit, drawn, **TINY | parameters)

    return run


@pytest.fixture(scope="module")
def usual(run):
    return run()


def column(found, label, name="best"):
    return [row[name] for row in found.rows if row["experiment"] == label]


def changed(found, usual):
    return {label for label in EVERY if column(found, label) != column(usual, label)}


def test_a_seed_repeats_the_experiment_exactly(run, usual):
    assert run().csv == usual.csv


def test_an_edit_to_the_method_changes_the_tables_and_the_saved_runs(run, usual):
    found = run(("w * v + c * r1", "0.5 * w * v + c * r1"))
    assert changed(found, usual) >= {FUZZY[1], FIXED, STANDARD}
    assert found.tables["table"] != usual.tables["table"]
    for name, runs in found.names.printed.items():  # these end in the same corner, by another way
        assert runs.curves.tolist() != usual.names.printed[name].curves.tolist()


@pytest.mark.parametrize(
    ("name", "value", "reaches"),
    [
        ("seed", 1, EVERY),
        ("particles", 9, EVERY),
        ("generations", 2, EVERY),
        ("vmax", 0.1, EVERY),
        ("boundary", "reflect", EVERY),
        ("first_w", 0.5, (*FUZZY, FIXED)),
        ("first_c", 1, (*FUZZY, FIXED)),
        ("cooling", 0.1, FUZZY),
        ("lambda_", -1, FUZZY),
        ("gamma_w", 1000, FUZZY),
        ("gamma_c", 1000, FUZZY),
        ("step_w", 0.1, FUZZY),
        ("step_c", 0.05, FUZZY),
        ("first_r", 1000, EVERY),
        ("r_factor", 1, EVERY),
    ],
)
def test_a_parameter_acts_on_the_swarms_that_have_it(run, usual, name, value, reaches):
    found = changed(run(**{name: value}), usual)
    assert {FUZZY[1]} <= found <= set(reaches)
    assert (STANDARD in found) == (STANDARD in reaches)


def test_the_table_and_the_headline_follow_from_the_saved_runs(usual):
    shown = {name: cells for name, *cells in usual.tables["table"] + usual.tables["printed"]}
    for name, label in {
        "Ours: fuzzy swarm, barrier only": FUZZY[0],
        "Ours: standard PSO, barrier only": "standard PSO, barrier only",
        "Ours: fuzzy swarm, enforced": FUZZY[1],
        "Ours: fixed swarm, enforced": FIXED,
        "Ours: standard PSO, enforced": STANDARD,
    }.items():
        areas = [float(x) for x in column(usual, label)]
        middle = areas.index(np.median(areas))
        valid = column(usual, label, "valid")[middle] == "True"
        assert shown[name][1:] == [f"{areas[middle]:.2f}", "yes" if valid else "no"]
    assert shown["Paper: swarm"][1:] == ["36.98", "no"]
    assert shown["Paper: fmincon"][1:] == ["61.80", "yes"]
    for row in usual.rows:
        assert row["success"] == str(row["valid"] == "True" and float(row["best"]) < 61.8)
    rate = usual.results["headline"]["results"]["standard PSO, enforced"][1]
    assert rate == pytest.approx(100 * column(usual, STANDARD, "success").count("True") / 3)


def test_the_evaluations_are_counted(run, usual):
    tripled = run(("[func(point) for", "[min(func(point), func(point), func(point)) for"))
    spent = TINY["particles"] * (TINY["generations"] + 1)
    assert {int(row["evaluations"]) for row in usual.rows} == {spent}
    assert {int(row["evaluations"]) for row in tripled.rows} == {3 * spent}


def test_a_table_says_when_a_swarm_has_left_the_box(run, usual):
    rows = run(boundary="none").tables["printed"][1:]
    negative = [name for name, sizes, *_ in rows if "-" in sizes]
    assert negative and all("left the search box" in name for name in negative)
    assert "left the" not in str(usual.tables)


@pytest.mark.parametrize("value", ["Paper", 100])
def test_a_bad_velocity_limit_is_told_its_choices(run, value):
    with pytest.raises(ValueError, match=r'"paper" .* None .* share of the box'):
        run(vmax=value)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("particles", 1),
        ("generations", 0),
        ("vmax", 0),
        ("vmax", "fast"),
        ("boundary", "wrap"),
        ("first_w", 1.5),
        ("first_c", -1),
        ("cooling", 2),
        ("lambda_", "one"),
        ("gamma_w", 0),
        ("gamma_c", -1),
        ("step_w", -1),
        ("step_c", "large"),
        ("first_r", 0),
        ("r_factor", 5),
    ],
)
def test_a_bad_value_is_refused_by_name(run, name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        run(**{name: value})


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "extreme",
    [
        {"particles": 2, "generations": 1, "boundary": ""},
        {"vmax": None, "boundary": "none", "generations": 100},
        {"vmax": None, "boundary": "none", "generations": 3000, "particles": 3},
        {"cooling": 0, "r_factor": 0, "lambda_": 0, "first_c": 0, "step_c": 0},
    ],
)
def test_extreme_values_run_to_the_end(run, extreme):
    found = run(drawn=True, runs=2, **extreme)
    exercise = "fuzzy swarm, enforced, good start"
    assert all(len(column(found, label)) == 2 for label in (*EVERY, exercise))


@pytest.mark.slow
def test_the_plain_experiment_is_a_sample_of_the_large_runs(run):
    found = run(runs=50, particles=30, generations=100, seed=1)
    paper = borrow("fuzzy/girder")
    literal = paper.SPACE.first.options()
    for label, method, options in [
        (FUZZY[0], FuzzyAnnealing(), {"guarded": False}),
        (FUZZY[1], FuzzyAnnealing(), {}),
        (FIXED, Standard(), {}),
        (STANDARD, Standard(), paper.STANDARD),
    ]:
        large = paper.run(method, runs=400, rng=0, **literal | options)["area"]
        ours = np.array(column(found, label), float)
        assert ks_2samp(ours.round(6), large.round(6), method="asymp").pvalue > 0.001, label
    assert not found.results["unmet"]

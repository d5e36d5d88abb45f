"""The quadratic method's notebook: its table comes from its own code and parameters."""

import experiments
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.stats import ks_2samp

from pswarm.chapters.quadratic import RULES
from pswarm.methods import Quadratic, RandomSearch, Standard
from pswarm.report import parameters
from pswarm.report.notebooks import borrow
from pswarm.report.output import Output

SMALL = {"runs": 3, "particles": 6, "generations": 40}  # in fewer, SAQPSO may never improve
AIMS = {"original": "the original frame", "measured": "the measurements"}
NEW, REFLECTING, RANDOM = "SAQPSO", "SAQPSO, reflecting", "random search"
OLD, STANDARD, MENDED = "baseline PSO", "standard PSO", "mended SAQPSO"
ALL = {NEW, REFLECTING, OLD, STANDARD, RANDOM, MENDED}
ACTS_ON = {
    ("particles", 7): ALL,
    ("generations", 41): ALL,
    ("seed", 1): ALL,
    ("w_start", 0.5): {NEW, REFLECTING},
    ("w_end", 0.2): {NEW, REFLECTING},
    ("phi_max", 0.5): {NEW, REFLECTING, MENDED},
    ("baseline_w", 0.5): {OLD},
    ("baseline_c", 0.5): {OLD},
    ("vmax", 0.1): {OLD, STANDARD},
    ("boundary", "redraw"): {NEW, OLD, STANDARD, MENDED},
    ("boundary", ""): set(),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run the notebook at a small size. Rendering its figures would take most of the time."""

    def small(**changes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Output, "figure", lambda self, figure, *_, **__: plt.close(figure))
            folder = tmp_path_factory.mktemp("method")
            return experiments.run("quadratic/method", folder, **SMALL | changes)

    return small


@pytest.fixture(scope="module")
def usual(run):
    return run()


def column(found, name, aim, heading):
    rows = [row for row in found.rows if row["experiment"] == f"{name}, fitting {AIMS[aim]}"]
    return np.array([row[heading] for row in rows], float)


def changed(before, after):
    """The methods whose runs differ."""
    pairs = zip(before.rows, after.rows, strict=True)
    return {a["experiment"].partition(", fitting")[0] for a, b in pairs if a != b}


def test_an_edit_to_the_method_changes_its_rows_of_the_table_and_no_other(run, usual):
    edited = run(edit=("return w * x + phi1", "return g + phi1"))
    assert changed(usual, edited) == {NEW, REFLECTING}
    pairs = zip(usual.tables["table"], edited.tables["table"], strict=True)
    assert [a[0] for a, b in pairs if a != b] == [NEW, REFLECTING]


def test_an_edit_to_the_misfit_reaches_every_method(run, usual):
    edited = run(edit=("(ER + 1 - MAC)", "(1 - MAC)"))
    assert changed(usual, edited) == ALL


@pytest.mark.parametrize(("name", "value"), ACTS_ON)
def test_a_parameter_acts_on_the_methods_that_have_it(run, usual, name, value):
    assert changed(usual, run(**{name: value})) == ACTS_ON[name, value]


def test_a_seed_repeats_the_file_and_the_exercise_only_adds_to_it(run, usual):
    assert run().csv == usual.csv
    others = [row for row in usual.rows if not row["experiment"].startswith(MENDED)]
    assert run(answers=False).rows == others != usual.rows


def test_evaluations_are_counted(run):
    thrice = run(edit=("return func(x.T) if", "return [func(x.T) for _ in range(3)][0] if"))
    assert {row["evaluations"] for row in thrice.rows} == {str(3 * 6 * 41)}


def test_the_table_holds_the_papers_errors_and_the_medians_of_the_file(usual):
    papers = {NEW: "0.67%", REFLECTING: "0.67%", OLD: "3.35%", STANDARD: "–"}
    expected = [
        [name, printed, *(f"{np.median(column(usual, name, aim, 'error')):.2f}%" for aim in AIMS)]
        for name, printed in papers.items()
    ]
    assert usual.tables["table"][1:] == expected


def test_every_method_gets_the_same_runs_and_evaluations(usual):
    assert len(usual.rows) == (5 * 2 + 1) * 3  # the exercise makes only one of the fits
    assert {row["evaluations"] for row in usual.rows} == {str(6 * 41)}


def test_a_run_is_scored_as_table_3_is(usual):
    model, damage = borrow("quadratic/frame"), np.array([0.2, -0.3, 0.35, -0.15])

    def stays(func, bounds, maxfun, rng, **_):
        yield None, None, damage

    curve, frequencies, error, _ = usual.names.one_run(stays, AIMS["measured"], None)
    expected = model.modes(*model.updated(damage))[0] ** 2 / (2 * np.pi)
    assert curve == pytest.approx([model.misfit(damage)])
    assert frequencies == pytest.approx(expected)
    assert error == pytest.approx(model.weighted_error(expected, model.column["original"]), 0.02)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("particles", 1),
        ("generations", 0),
        ("vmax", 0),
        ("boundary", "bounce"),
        ("w_start", -1),
        ("w_end", "low"),
        ("phi_max", "nan"),
        ("baseline_w", 100),
        ("baseline_c", None),
    ],
)
def test_a_bad_value_is_refused_by_name(run, name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        parameters.check(name, value, rules=RULES)
    with pytest.raises((ValueError, TypeError), match=name):
        run(**{name: value})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "extreme",
    [
        {"particles": 2, "generations": 1, "w_start": 0, "w_end": 0, "phi_max": 0},
        pytest.param(
            {"generations": 400, "boundary": "none", "baseline_w": 10, "phi_max": 10},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_extreme_values_run_to_the_end(run, extreme):
    found = run(runs=2, **extreme)
    assert np.isfinite([float(row[x]) for row in found.rows for x in ("best", "error")]).all()


@pytest.mark.slow
def test_the_experiment_is_a_sample_of_the_large_one(run):
    found, paper = run(runs=40, particles=30, generations=100), borrow("quadratic/swarm")
    pso = Standard(vmax=None, start_speed=1)
    literal = paper.entrants(paper.SPACE.first)
    engine = {
        NEW: literal[paper.NEW],
        OLD: literal[paper.OLD],
        REFLECTING: Quadratic(boundary="reflect"),
        RANDOM: RandomSearch(),
    }
    for name, method in (engine | {STANDARD: pso}).items():
        rates = (0.729, 1.49445) if name == STANDARD else None
        for aim in AIMS:
            large = paper.run(method, aim, rates, runs=80, rng=1)
            for ours, theirs in ("best", "fun"), ("error", "error"):
                samples = column(found, name, aim, ours).round(7), large[theirs].round(7)
                assert ks_2samp(*samples, method="asymp").pvalue > 1e-4, (name, aim, ours)

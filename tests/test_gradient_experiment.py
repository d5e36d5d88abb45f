"""Table 1 in `gradient/method` is made by the code on that page."""

from functools import cache
from unittest import mock

import experiments
import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.stats import ks_2samp

import pswarm
from pswarm.functions import rosenbrock
from pswarm.methods import Gradient
from pswarm.report.book import book_root
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page

STANDARD, GRADIENT = "standard PSO", "gradient swarm"
SMALL = {"runs": 4, "generations": 70}
BOX = np.array([(-2.048, 2.048)] * 2)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run the notebook at a small size, without its film and its figure, which are slow."""

    def once(edit=None, **parameters):
        folder = tmp_path_factory.mktemp("method")
        with (
            mock.patch.object(Page, "figure", lambda page, figure, *_, **__: plt.close(figure)),
            mock.patch("pswarm.report.live.film.Film.html", return_value=""),
        ):
            return experiments.run("gradient/method", folder, edit, **SMALL | parameters)

    return cache(once)


def column(found, label, name):
    cells = [row[name] for row in found.rows if row["experiment"] == label]
    return np.array(cells) == "True" if name == "success" else np.array(cells, float)


def changed(first, second, label):
    return column(first, label, "best").tolist() != column(second, label, "best").tolist()


def test_an_edit_to_the_method_changes_the_table_and_the_file(run):
    usual, edited = run(runs=16), run(("(g - x)  # equation 1", "(p - x)"), runs=16)
    assert edited.tables["table"] != usual.tables["table"]
    assert changed(usual, edited, STANDARD) and changed(usual, edited, GRADIENT)


def test_an_edit_to_the_push_changes_only_the_swarms_that_push(run):
    edited = run(("g + share * heading", "g - share * heading"))
    assert changed(run(), edited, GRADIENT) and changed(run(), edited, "push only")
    assert not changed(run(), edited, STANDARD) and not changed(run(), edited, "reversal only")


@pytest.mark.parametrize(
    ("name", "value", "reaches_the_baseline"),
    [
        ("seed", 1, True),
        ("runs", 16, True),
        ("particles", 7, True),
        ("generations", 20, True),
        ("vmax", 0.1, True),
        ("boundary", "reflect", True),
        ("alpha", 0.5, False),
        ("w_reverse", -0.5, False),
        ("c_reverse", 1.2, False),
        ("patience", 2, False),
    ],
)
def test_each_parameter_acts_where_it_applies(run, name, value, reaches_the_baseline):
    found = run(**{name: value})
    assert changed(run(), found, GRADIENT)
    assert changed(run(), found, STANDARD) == reaches_the_baseline


def test_a_seed_repeats_the_file_and_an_empty_boundary_is_the_default(run):
    assert run(boundary="").csv == run().csv


def test_the_table_and_the_headline_follow_from_the_file(run):
    found = run(runs=16)
    cells = {name: rest for name, *rest in found.tables["table"][1:]}
    for label, paper in (STANDARD, ("70%", "62.36")), (GRADIENT, ("100%", "39.80")):
        hits = column(found, label, "best") <= 1e-4
        assert hits.any() and hits.tolist() == column(found, label, "success").tolist()
        mean = column(found, label, "generations")[hits].mean()
        assert cells[f"Success, {label}"] == [paper[0], f"{hits.mean():.0%}"]
        assert cells[f"Generations, {label}"] == [paper[1], f"{mean:.1f}"]
        assert found.results["headline"]["results"][label][1] == pytest.approx(100 * hits.mean())


def test_the_file_agrees_with_a_count_of_every_evaluation(run):
    found, values = run(runs=16), []
    rng = np.random.default_rng(found.names.page.rng(GRADIENT))

    def counted(point):
        values.append(rosenbrock(point))
        return values[-1]

    for row in (row for row in found.rows if row["experiment"] == GRADIENT):
        values.clear()
        search = borrow("gradient/method").gradient_pso(counted, BOX, 20 * 71, rng)
        best = np.array([min(values) for _ in search])
        assert (float(row["best"]), int(row["evaluations"])) == (min(values), len(values))
        assert int(row["generations"]) == next(iter(np.flatnonzero(best <= 1e-4)), 70)


def test_an_edit_that_triples_the_calls_shows_in_the_file(run):
    line = "previous, value = value, evaluate(func, x)"
    edited = run((line, f"evaluate(func, x), evaluate(func, x); {line}"))
    assert set(column(edited, STANDARD, "evaluations")) == {20 + 3 * 20 * 70}


def test_a_warning_quotes_the_pages_own_words(run):
    unmet = run(runs=2, generations=1).results["unmet"]
    page = (book_root() / "book/gradient/method.ipynb").read_text("utf-8")
    assert unmet and all(page.count(words) == 2 for words in unmet)  # the guard, and the sentence


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("particles", 1),
        ("generations", 0),
        ("vmax", 0),
        ("boundary", "bounce"),
        ("boundary", None),
        ("alpha", 1.5),
        ("w_reverse", -2),
        ("c_reverse", "strong"),
        ("patience", 2.5),
    ],
)
def test_nonsense_is_refused_by_name(run, name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        run(**{name: value})


@pytest.mark.filterwarnings("error")
def test_the_smallest_experiment_runs_and_reports_no_success(run):
    found = run(runs=2, particles=2, generations=1, patience=None, vmax=1e-9)
    assert [row[2] for row in found.tables["table"][1:]] == ["0%", "0%", "none", "none"]


@pytest.mark.filterwarnings("error")
def test_an_unstable_swarm_without_bounds_runs(run):
    wild = {"alpha": 1, "w_reverse": -1, "c_reverse": 4, "boundary": "none"}
    found = run(runs=2, generations=400, **wild)
    assert np.isfinite(column(found, GRADIENT, "best")).all()


@pytest.mark.slow
def test_the_experiment_agrees_in_distribution_with_the_engine(run):
    experiment, plain, engine = run(runs=2, generations=100).names.experiment, {}, {}
    for label, changes in {STANDARD: {"alpha": 0, "patience": 0}, GRADIENT: {}}.items():
        plain[label] = experiment(label, 1000, **changes)[:, -1]
        method = Gradient(vmax=None, boundary="redraw", **changes)
        how = {"particles": 20, "maxiter": 100, "runs": 5000, "rng": 4}
        engine[label] = pswarm.repeat(rosenbrock, BOX, method=method, **how).fun
    for ours in plain:  # each is like its counterpart, and unlike the other swarm
        for theirs in engine:
            assert (ks_2samp(plain[ours], engine[theirs]).pvalue > 0.001) == (ours == theirs)

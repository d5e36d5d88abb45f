"""The runs of a reader's own code: experiment.csv, and the headline of a run or a sweep."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure

from pswarm.batch.running import headlines
from pswarm.report import parameters, results
from pswarm.report.page import Page

EXPERIMENT = """
import numpy as np
from pswarm.report.page import Page
page = Page("toy/a", seed=seed, small=small, output_dir=output_dir)
page.headline("runs that succeed (%)", {"new": np.arange(10) < small, "old": np.zeros(10, bool)})
page.expect(small < 5, "Most runs fail.")
page.finish()
"""


@pytest.fixture
def page(tmp_path):
    return Page("toy/a", seed=0, output_dir=str(tmp_path))


def finished(page):
    page.finish()
    return results.read(page.folder / "results.json")


def test_recorded_runs_are_saved_and_a_label_recorded_again_replaces_its_runs(page):
    page.record("new", best=[9, 9, 9])
    page.record("old", best=np.array([0.1, 2.0]), success=np.array([True, False]))
    page.record("new", best=[1.5])
    page.finish()
    assert (page.folder / "experiment.csv").read_text().splitlines() == [
        "experiment,run,best,success",
        "new,0,1.5,",
        "old,0,0.1,True",
        "old,1,2.0,False",
    ]


def test_columns_of_unequal_length_are_refused(page):
    with pytest.raises(ValueError, match=r"'new' must be equally long.*'best': 2, 'success': 1"):
        page.record("new", best=[1, 2], success=[True])


def test_a_rate_has_its_exact_interval(page):
    page.headline("success", {"all": [True] * 10})
    low = 100 * 0.005 ** (1 / 10)  # at which ten successes in ten have a chance of 0.5%
    assert finished(page)["headline"]["results"]["all"] == pytest.approx([low, 100, 100])


def test_a_median_has_its_quartiles_and_a_failed_run_ranks_last(page):
    page.headline("area", {"a": [5, 1, 3, 2, 4], "b": [np.nan, 1, 3, 2, np.inf]})
    assert finished(page)["headline"]["results"] == {"a": [2, 3, 4], "b": [2, 3, None]}


def swept(values, found):
    """Jobs and records as the runner would give them."""
    notebook = SimpleNamespace(name="toy/a")
    records = []
    for given, each in zip(values, found, strict=True):
        shown = {name: str(value) for name, value in given.items()}
        job = SimpleNamespace(notebook=notebook, parameters=given, swept=shown, folder="f")
        headline = {"measure": "area", "statistic": "median", "results": each}
        records.append((job, {"parameters": given, "headline": headline, "weak": False}))
    return records


@pytest.mark.parametrize(
    ("values", "ticks", "y", "label"),
    [
        ([{"vmax": 0.5}, {"vmax": 0.1}], ["0.1", "0.5"], [5, 2], "vmax"),
        ([{"vmax": 0.5, "n": 3}, {"vmax": 1, "n": 3}], ["0.5", "1"], [2, 5], "vmax"),
        ([{"vmax": None}, {"vmax": 0.5}], ["0.5", "None"], [5, 2], "vmax"),
        ([{"seed": 10}, {"seed": 3}], ["3", "10"], [5, 2], "seed"),
        ([{"vmax": 0.5, "n": 3}, {"vmax": 1, "n": 4}], ["0.5\n3", "1\n4"], [2, 5], "vmax\nn"),
    ],
)
def test_a_sweep_is_plotted_against_what_varies(values, ticks, y, label, tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    headlines.report(swept(values, [{"a": [1, 2, 3]}, {"a": [4, 5, 6]}]), tmp_path)
    (ax,) = drawn[0].axes
    assert [each.get_text() for each in ax.get_xticklabels()] == ticks
    assert list(ax.lines[0].get_ydata()) == y
    assert (ax.get_xlabel(), ax.get_ylabel()) == (label, "area")


def test_a_method_may_be_missing_or_have_no_value_in_part_of_a_sweep(tmp_path):
    found = [{"a": [None] * 3}, {"a": [4, 5, None], "b": [1, 2, 3]}]
    printed = headlines.report(swept([{"n": 1}, {"n": 2}], found), tmp_path)[0]
    assert "n=2  5.00 (4.00 to none)  2.00 (1.00 to 3.00)" in printed
    assert headlines.report([], tmp_path) == [] and not (tmp_path / "headlines.csv").exists()


@pytest.mark.slow
def test_a_sweep_prints_saves_and_plots_the_headline(toy):
    toy.write("a", EXPERIMENT)
    (toy.control / "s.yml").write_text(json.dumps({"small": [3, 8]}))
    printed = toy.call("toy/a", "--sweep", toy.control / "s.yml")
    assert "small=3.0  30.0 (" in printed and "small=8.0  80.0 (" in printed
    rows = toy.rows("headlines.csv")
    assert [(row["experiment"], round(float(row["value"]))) for row in rows] == [
        ("new", 30),
        ("old", 0),
        ("new", 80),
        ("old", 0),
    ]
    assert (toy.out / "sweep/toy/a/headline.png").read_bytes().startswith(b"\x89PNG")
    assert "Some of the pages' sentences fail" in printed and "Scorecard" not in printed

    (toy.control / "s.yml").write_text(json.dumps({"small": [3]}))
    toy.call("toy/a", "--sweep", toy.control / "s.yml")
    assert not (toy.out / "sweep/toy/a/headline.png").exists()
    printed = toy.call("toy/a", "-p", "small", "9")
    assert "90.0 (" in printed and "toy/a: Most runs fail." in printed


@pytest.mark.parametrize(("given", "value"), [("0.5", 0.5), (None, None), ("none", None)])
def test_a_velocity_limit_is_a_share_or_none(given, value):
    assert parameters.SWARM["vmax"]("vmax", given) == value


@pytest.mark.parametrize("given", [0, -1, "fast", True, float("nan")])
def test_any_other_velocity_limit_is_refused(given):
    with pytest.raises(ValueError, match="vmax must be"):
        parameters.SWARM["vmax"]("vmax", given)

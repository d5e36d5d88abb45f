"""The experiment in mine_clearing/mechanisms, which its own plain code makes."""

import experiments
import numpy as np
import pytest
from scipy import stats

from pswarm import repeat
from pswarm.functions import griewank
from pswarm.report.notebooks import borrow
from pswarm.report.text import number, percent

NOTEBOOK = "mine_clearing/mechanisms"
SWARMS = "mine clearing", "stochastic swarm", "baseline PSO"
TUNED = "mine clearing, tuned"
TINY = {"runs": 2, "particles": 8, "generations": 30, "jump_after": 4, "search_budget": 3}
setup = borrow("mine_clearing/calibration")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def run(edit=None, **changes):
        return experiments.run(NOTEBOOK, tmp_path_factory.mktemp("run"), edit, **TINY | changes)

    with pytest.MonkeyPatch.context() as patch:  # rendering would take most of the time
        patch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **kwargs: None)
        yield run


@pytest.fixture(scope="module")
def usual(run):
    return run()


def column(found, label, name="best"):
    return np.array([float(row[name]) for row in found.rows if row["experiment"] == label])


def changed(first, second):
    return tuple(x for x in SWARMS if (column(first, x) != column(second, x)).any())


def test_a_seed_repeats_the_runs_exactly_and_an_empty_boundary_is_the_default(run, usual):
    assert run(boundary="").csv == usual.csv


def test_an_edit_to_the_method_changes_its_row_of_the_table(run, usual):
    edited = run(("x + (farther - x) / 2", "x.copy()"))
    assert "mine clearing" in changed(edited, usual)
    assert edited.tables["table"][2] != usual.tables["table"][2]


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"particles": 9},
        {"generations": 40},
        {"vmax": 0.1},
        {"boundary": "reflect"},
        {"w_start": 0.7},
        {"w_end": 0.2},
    ],
    ids=str,
)
def test_a_setting_of_the_swarm_acts_on_the_baselines_too(run, usual, change):
    assert changed(run(**change), usual) == SWARMS


@pytest.mark.parametrize(
    "change", [{"jump_after": 2}, {"search_step": 0.3}, {"search_budget": 9}], ids=str
)
def test_a_setting_of_step_f_acts_on_the_method(run, usual, change):
    assert "mine clearing" in changed(run(**change), usual)


def test_the_tables_and_the_headline_hold_what_the_saved_runs_give(run):
    found = run(runs=5, generations=100, jump_after=20, vmax=0.5, particles=30)
    table, xmax = ({row[0]: row[1:] for row in found.tables[x]} for x in ("table", "xmax"))

    def rate(label):
        return (column(found, label) < 1e-4).mean()

    assert any(rate(name) for name in SWARMS)
    assert table[TUNED][:2] == [percent(rate(TUNED)), number(column(found, TUNED).mean())]
    for name in SWARMS:
        best, spent = column(found, name), column(found, name, "evaluations")
        assert len(best) == 5
        cells = [percent(rate(name)), number(best.mean()), f"{spent.mean():,.0f}"]
        assert table[f"{name}, ours"] == cells
        labels = (f"{name}, Vmax = Xmax, minimum {place}" for place in ("centred", "moved"))
        assert xmax[name] == [percent(rate(label)) for label in labels]
        assert found.results["headline"]["results"][name][1] == pytest.approx(100 * rate(name))


def test_the_baselines_get_the_methods_evaluations(usual):
    method, *baselines = (column(usual, name, "evaluations") for name in SWARMS)
    assert method.mean() > 8 * 32  # so the local searches are counted
    assert abs(np.array(baselines) - method.mean()).max() <= 8 / 2


def test_evaluations_are_counted_and_not_assumed(run, usual):
    wasteful = run(("    s.spent += len(s.x)\n", "    s.spent += len(func(s.x.T) + func(s.x.T))\n"))
    before, after = (column(x, "mine clearing", "evaluations") for x in (usual, wasteful))
    assert (after - before == 2 * 8 * 31).all()


def test_random_search_hunts_the_well_with_the_methods_evaluations(usual):
    method, blind = (
        column(usual, f"{name}, hidden well", "evaluations").tolist()
        for name in ("mine clearing", "random search")
    )
    assert method and method == blind


def test_the_tuned_search_has_the_best_fit_settings(usual):
    fitted, tuned = setup.SPACE.first.but(setup.BEST_FIT).options(), usual.names.TUNED
    width = np.ptp(usual.names.box[0])
    assert fitted["search_absolute"] and tuned["search_budget"] == fitted["search_budget"]
    assert tuned["search_step"] * width == pytest.approx(fitted["search_step"])


def test_the_papers_rows_are_those_of_the_evidence(usual):
    printed = setup.TABLES_1_TO_3["griewank"]
    for name, key in zip(SWARMS, (setup.MINE, "stochastic", "PSO"), strict=True):
        row = printed[key]
        assert usual.names.TABLE_2[name] == (row.rate, row.mean, row.evaluations)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("particles", 1),
        ("generations", 0),
        ("vmax", 0),
        ("boundary", "wrap"),
        ("w_start", -1),
        ("w_end", "low"),
        ("jump_after", 0),
        ("search_step", 2),
        ("search_budget", 0.5),
    ],
)
def test_a_bad_value_is_refused_by_name(run, name, value):
    with pytest.raises((ValueError, TypeError), match=name):
        run(**{name: value})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "change",
    [
        {"particles": 2, "generations": 1},
        {"jump_after": 1, "search_step": 1, "search_budget": 1, "vmax": 1e-9},
        {"vmax": None, "boundary": "none", "w_start": 2, "w_end": 2, "generations": 1200},
    ],
    ids=str,
)
def test_extreme_values_run_to_the_end(run, change):
    found = run(**{"jump_after": 200} | change)
    assert all(np.isfinite(column(found, name)).all() for name in SWARMS)


@pytest.mark.slow
def test_the_plain_runs_are_a_sample_of_the_engines(tmp_path):
    found = experiments.run(NOTEBOOK, tmp_path, answers=False, runs=30)
    swarms = setup.three_swarms(setup.SPACE.first, setup.LONG).values()
    tuned = setup.three_swarms(setup.SPACE.first.but(setup.BEST_FIT), setup.LONG)["the method"]
    for name, method in zip((*SWARMS, TUNED), (*swarms, tuned), strict=True):
        how = {"method": method, "maxiter": int(column(found, name, "generations")[0])}
        large = repeat(griewank, [(-300, 300)] * 10, particles=30, runs=300, rng=0, **how)
        assert stats.mannwhitneyu(column(found, name), large.fun).pvalue > 0.001
        assert column(found, name, "evaluations").mean() == pytest.approx(large.nfev.mean(), 0.05)

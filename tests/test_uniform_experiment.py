"""The experiment of uniform/method comes from the code on that page, and obeys its parameters."""

from unittest import mock

import experiments
import numpy as np
import pytest
from scipy.stats import mannwhitneyu, qmc

import pswarm
from pswarm.functions import rosenbrock, sphere
from pswarm.methods import LDW, Uniform
from pswarm.report.live.film import Film
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page

# In this small box, some short runs end below 1,000 and some do not.
TINY = {"runs": 6, "particles": 8, "generations": 30, "reach": 1.3}
STARTS = "random start", "uniform start"
FUNCTIONS = {"the sphere": sphere, "Rosenbrock's function": rosenbrock}


def run(folder, edit=None, answers=False, **parameters):
    """The notebook at a tiny size. Drawing would take most of the time, so nothing is drawn."""
    figure = mock.MagicMock()
    with (
        mock.patch("pswarm.report.plots.grid", return_value=(figure, [figure.ax] * 2)),
        mock.patch("pswarm.report.plots.bands"),
        mock.patch("pswarm.report.plots.legend"),
        mock.patch.object(Page, "figure"),
        mock.patch.object(Film, "html", return_value=""),
    ):
        return experiments.run("uniform/method", folder, edit, answers, **TINY | parameters)


def best(found, start, name="Rosenbrock's function"):
    rows = [row for row in found.rows if row["experiment"] == f"{start}, {FUNCTIONS[name].name}"]
    assert rows
    return [float(row["best"]) for row in rows]


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return run(tmp_path_factory.mktemp("usual"))


def test_an_edit_to_the_start_changes_the_uniform_row_alone(usual, tmp_path):
    found = run(tmp_path, ("np.hstack([u, filling])", "np.hstack([u, filling]) / 9 + 0.5"))
    _, random, uniform = found.tables["table"]
    assert random == usual.tables["table"][1] and uniform != usual.tables["table"][2]
    assert best(found, "uniform start") != best(usual, "uniform start")
    assert best(found, "random start") == best(usual, "random start")


def test_an_edit_to_the_swarm_changes_both_rows(usual, tmp_path):
    found = run(tmp_path, ("confine(x + v, v,", "confine(x / 2, v,"))
    assert [row[2] for row in found.tables["table"][1:]] == ["100% (6 of 6)"] * 2
    assert found.tables != usual.tables and found.csv != usual.csv


@pytest.mark.parametrize(
    "edit",
    [
        ("steps) % (n + 1)", "steps) % (n + 1) // 2"),
        ("return table[:, chosen]", "return table[:, :2]"),
    ],
)
def test_an_edit_to_the_lattice_changes_its_runs_alone(usual, tmp_path, edit):
    rows = zip(run(tmp_path, edit).rows, usual.rows, strict=True)
    changed = {new["experiment"] for new, old in rows if new != old}
    assert changed == {"Lattice with 8, changed settings, rosenbrock"}


def test_evaluations_are_counted(usual, tmp_path):
    found = run(tmp_path, ("value = evaluate(x)", "value = [evaluate(x) for _ in range(3)][0]"))
    once, thrice = (
        np.array([int(row["evaluations"]) for row in each.rows if row["best"]])
        for each in (usual, found)
    )
    assert set(once) == {8 * 31, 16 * 31} and (thrice == 3 * once).all()


def test_a_start_that_is_not_even_is_not_said_to_lose_its_evenness(tmp_path):
    found = run(tmp_path, scheme=4, particles=60, generations=2, runs=2)
    assert "the first move destroys what there is" in found.results["unmet"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("seed", 1),
        ("runs", 3),
        ("particles", 9),
        ("generations", 40),
        ("vmax", 0.1),
        *(("boundary", rule) for rule in ("stop", "reflect", "redraw", "none")),
        ("w_start", 0.5),
        ("w_end", 0.1),
        ("c", 1.5),
        ("reach", 2),
    ],
)
def test_each_setting_acts_on_both_starts_and_both_functions(usual, tmp_path, name, value):
    found = run(tmp_path, **{name: value})
    for start in STARTS:
        for function in FUNCTIONS:
            assert best(found, start, function) != best(usual, start, function)


@pytest.mark.parametrize("scheme", [2, 3, 4])
def test_each_scheme_starts_as_many_particles_as_the_baseline(usual, tmp_path, scheme):
    found = run(tmp_path, scheme=scheme)
    assert best(found, "uniform start") != best(usual, "uniform start")
    names = found.names
    assert names.starts["uniform start"] is getattr(names, f"scheme_{scheme}")
    for start in names.starts.values():
        calls = mock.Mock(side_effect=sphere)
        list(names.ud_pso(calls, names.box, 8 * 31, names.rng, names.tables[0], start))
        saved = {row["evaluations"] for row in found.rows if "start, rosen" in row["experiment"]}
        assert saved == {str(calls.call_count)} == {"248"}
        assert start(names.points(names.tables[0]), 30, names.rng).shape == (8, 30)


@pytest.mark.parametrize("same", [{}, {"boundary": ""}, {"vmax": "None"}])
def test_a_seed_repeats_the_experiment_exactly(usual, tmp_path, same):
    assert run(tmp_path, **same).csv == usual.csv


def test_the_table_and_the_headline_count_the_saved_runs(usual):
    counts = []
    for start, row in zip(STARTS, usual.tables["table"][1:], strict=True):
        hits = [value < 1000 for value in best(usual, start)]
        saved = [r["success"] for r in usual.rows if r["experiment"] == f"{start}, rosenbrock"]
        assert saved == list(map(str, hits))
        assert row[0].lower() == start and row[2] == f"{np.mean(hits):.0%} ({sum(hits)} of 6)"
        assert usual.results["headline"]["results"][start][1] == pytest.approx(100 * np.mean(hits))
        counts.append(sum(hits))
    assert 0 < sum(counts) < 12


def test_the_later_tables_count_saved_runs_of_the_sizes_that_they_name(tmp_path):
    with mock.patch.object(Page, "table") as table:
        found = run(tmp_path)
    _, others, favoured = (call.args[2] for call in table.call_args_list)
    assert [row[1] for row in others + favoured] == [8, 16, 16, 16, 8, 8, 16, 16]
    for rows, suffix in (others, ""), (favoured, ", changed settings"):
        for name, size, shown in rows:
            values = best(found, f"{name} with {size}{suffix}")
            assert shown == f"{np.mean(np.less(values, 1000)):.0%}"
    names = found.names
    for _, size, scheme, tables in [names.two, names.three, *names.entrants]:
        assert scheme(names.points(tables[0]), 30, names.rng).shape == (size, 30)


def test_the_changed_settings_are_the_best_fit_settings(usual):
    small, changed = borrow("uniform/small_swarms"), usual.names.changed
    fitted = small.SPACE.first.but(small.NEAREST).options()
    assert changed["box"].tolist() == [[-fitted["reach"], fitted["reach"]]] * 30
    assert changed["vmax"] == fitted["vmax"]
    assert changed["at_rest"] == (fitted["start_speed"] == 0)
    assert changed["one_draw"] == (fitted["draws"] == "particle")


def test_the_share_ahead_counts_every_pair_of_runs(usual):
    found = {
        "uniform start": np.array([[1, 5], [3, 0]]),
        "random start": np.array([[2, 1], [4, 2]]),
    }
    assert usual.names.share_ahead(found).tolist() == [0.75, 0.5]


def test_the_defaults_are_the_literal_settings_on_tables_as_even_as_the_papers(tmp_path):
    [source] = [
        code for code, tags in experiments.code_cells("uniform/method") if "parameters" in tags
    ]
    exec(source, {}, page := {})
    literal = borrow("uniform/small_swarms").SPACE.first.options()
    assert (page["reach"], page["generations"]) == (literal.pop("reach"), literal.pop("maxiter"))
    del literal["large"]
    shared = {name: page[name] for name in ("scheme", "vmax", "boundary", "w_start", "w_end")}
    assert Uniform(**shared, c1=page["c"], c2=page["c"]) == Uniform(**literal)

    names = run(tmp_path, particles=page["particles"], generations=1).names
    for table in names.tables:
        assert table.shape == (30, 29)
        assert qmc.discrepancy(names.points(table)) == pytest.approx(15.28, abs=0.07)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"scheme": 5}, "scheme"),
        ({"scheme": 4, "particles": 7}, "particles must be even"),
        ({"particles": 1}, "particles"),
        ({"particles": 501}, "particles"),
        ({"generations": 0}, "generations"),
        ({"vmax": 0}, "vmax"),
        ({"boundary": "wrap"}, "boundary"),
        ({"w_start": -1}, "w_start"),
        ({"w_end": "low"}, "w_end"),
        ({"c": "nan"}, "c must"),
        ({"reach": 0.5}, "reach"),
    ],
)
def test_nonsense_is_refused(tmp_path, bad, cause):
    with pytest.raises(ValueError, match=cause):
        run(tmp_path, **bad)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "extreme",
    [
        {"particles": 2, "generations": 1, "scheme": 4, "reach": 1e6},
        {"particles": 2, "scheme": 2, "w_start": 0, "w_end": 0, "c": 0, "reach": 1},
        {"particles": 64, "scheme": 3, "vmax": 1e-9},
        {"boundary": "none", "w_start": 1e100, "c": 1e100},
        {"boundary": "reflect", "w_start": 1e100, "c": 1e100},
    ],
)
def test_extreme_values_run_to_the_end_with_every_figure(tmp_path, extreme):
    found = experiments.run("uniform/method", tmp_path, **TINY | {"runs": 2} | extreme)
    ends = [float(row["best"]) for row in found.rows if row["best"]]
    assert len(ends) == 28 and np.isfinite(ends).all()


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "particles"), [(1, 30), (4, 60)])
def test_the_plain_runs_are_a_sample_of_the_large_runs(tmp_path, scheme, particles):
    size = {"runs": 40, "generations": 500, "reach": 32.768}
    found = run(tmp_path, scheme=scheme, particles=particles, **size)
    motion = {"vmax": None, "boundary": "clip"}
    methods = LDW(**motion), Uniform(scheme=scheme, **motion)
    how = {"particles": particles, "maxiter": 500, "runs": 150, "rng": 0, "curves": True}
    for name, func in FUNCTIONS.items():
        for start, method in zip(STARTS, methods, strict=True):
            engine = pswarm.repeat(func, [(-32.768, 32.768)] * 30, method=method, **how).curves
            plain = found.names.curves[name][start]
            for generation in 0, 250, 500:
                assert mannwhitneyu(plain[:, generation], engine[:, generation]).pvalue > 1e-4

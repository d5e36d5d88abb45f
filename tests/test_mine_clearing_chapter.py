"""The counts of mine clearing's mechanisms, and the rules by which its rows are judged."""

import json

import numpy as np
import pytest

from pswarm import methods, repeat
from pswarm.chapters.mine_clearing import long_runs, short_runs
from pswarm.chapters.mine_clearing.paper import MECHANISMS, problem, swarm_arm
from pswarm.functions import sphere
from pswarm.report import scorecard
from pswarm.report.page import Page
from pswarm.report.readings import Study

LINE = [(-10, 10)]


def flat(x):
    return 0.0


def counted(func, count, **how):
    def watch(swarm):
        return getattr(swarm.memory, count)

    return repeat(func, LINE, runs=2, particles=5, rng=0, watch=watch, **how).watched[:, -1]


def test_on_a_flat_function_every_particle_restarts_in_every_generation():
    assert counted(flat, "restarts", method="stochastic", maxiter=7).tolist() == [35, 35]
    assert not counted(flat, "restarts", method="mine-clearing", maxiter=7, restart=False).any()


@pytest.mark.parametrize(
    ("how", "escapes"), [({}, 3), ({"rearm": False}, 1), ({"patience": 0}, 0), ({"patience": 7}, 9)]
)
def test_on_a_flat_function_step_f_comes_like_clockwork(how, escapes):
    found = counted(flat, "escapes", method="mine-clearing", maxiter=65, **how)
    assert found.tolist() == [escapes] * 2


@pytest.mark.parametrize(("centre", "copies"), [(-2, 1), (2, 0)])
def test_a_copy_counts_unless_the_worst_particle_is_the_loneliest(staged, centre, copies):
    method = methods.MineClearing()
    swarm = staged(method, sphere.shifted(centre), LINE, [[-4], [1], [2], [1.5]])
    method.after(swarm)
    assert swarm.memory.copies.tolist() == [copies]


def test_an_arm_reports_the_firings_and_the_generation_of_convergence():
    method = methods.MineClearing(search_budget=0)  # so that each jump costs one evaluation
    found = swarm_arm(method, "schaffer", 30, 205).run(runs=8, rng=0)
    assert (found["cost"] == 30 * 205 + found["escapes"]).all()
    assert all(found[count].any() for count in MECHANISMS.values())
    runs = repeat(*problem("schaffer"), method=method, maxiter=205, runs=8, rng=0, curves=True)
    first = (runs.curves < 1e-4).argmax(axis=1)[found["solved"]]
    assert found["generations"][found["solved"]].tolist() == (10 * np.ceil(first / 10)).tolist()
    assert len(first) and np.isinf(found["generations"][~found["solved"]]).all()


def row_holds(name, fun, cost):
    runs = {"fun": np.full(100, fun), "solved": np.ones(100, bool), "cost": np.full(100, cost)}
    trial = {long_runs.arm(name, "mine-clearing"): runs}
    return long_runs.ROWS[name, "mine-clearing"].evidence(trial).passes


def test_a_zero_in_table_1_means_below_1e_minus_20():
    assert row_holds("schaffer", 1e-21, 15_196)
    assert not row_holds("schaffer", 1e-12, 15_196)


def test_a_row_includes_its_cost():
    assert row_holds("griewank", 1e-12, 40_000)
    assert not row_holds("griewank", 1e-12, 60_000)


def test_only_the_methods_seven_rows_choose_the_nearest_program(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=30, output_dir=tmp_path)
    arms = [row.arms for row in Study(page, long_runs.PAPER).results]
    assert len(arms) == 7
    assert all(len(each) == 1 and each[0].startswith("mine-clearing") for each in arms)


def test_a_quoted_baseline_follows_the_program_only_when_it_is_compared(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path)
    study = Study(page, short_runs.PAPER)
    first, second = (study.trial(reading) for reading in study.programs)
    quoted, alike = "SF1 with 20 on Griewank", short_runs.alike("griewank", 20, "SF1")
    assert first[quoted] is second[quoted]
    assert first[alike] is not second[alike]


def test_a_quoted_mean_is_credited_to_neither_program(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path)
    short_runs.claim_quoted(Study(page, short_runs.PAPER), "griewank", 20, "SF1", at="")
    page.finish()
    (claim,) = json.loads((tmp_path / "results.json").read_text())["claims"]
    assert claim["id"] == "mine_clearing.table6.sf1.20"
    assert "program" not in scorecard.claims_table([claim])


def test_the_nearest_program_spends_no_more_than_table_3_allows(tmp_path):
    study = Study(Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path), long_runs.PAPER)
    found = study.trial(study.nearest)[long_runs.arm("rastrigin", "mine-clearing")]
    assert found["cost"].mean() == pytest.approx(603_480, rel=0.03)

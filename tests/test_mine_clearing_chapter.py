"""The mine-clearing chapter: its plain code, its firings, and how its rows are judged."""

import json
from dataclasses import replace
from functools import partial
from itertools import islice

import lockstep
import numpy as np
import pytest

from pswarm import methods, minimize, repeat
from pswarm.engine.kernels import random
from pswarm.functions import rastrigin, rosenbrock, sphere
from pswarm.methods.stochastic import RENEW
from pswarm.report import claims, scorecard, statistics
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page
from pswarm.report.readings import Study

plain = borrow("mine_clearing/mechanisms")
long_runs = borrow("mine_clearing/long_runs")
setup = long_runs.setup
short_runs = long_runs.short
LINE = [(-10, 10)]
LANDING = setup.SPACE.first.but(setup.LANDING)


def renewal(half):
    """The engine takes a new particle's place and its velocity from two halves of one word."""

    def draw(keys, t, count):
        with np.errstate(over="ignore"):
            seed = random.stream_seed(keys[0], t, RENEW)
            words = random.mix(seed + np.arange(1, count + 1, dtype=np.uint64) * random.GOLDEN)
        return (words >> np.uint64(32), words & np.uint64(0xFFFFFFFF))[half] / 2**32

    return draw


STREAMS = {"new_x": renewal(0), "new_v": renewal(1)}


def agree(code, seed, **changes):
    """Whether the notebook's code and the engine, with literal settings, make the same search."""
    method = replace(setup.three_swarms(setup.SPACE.first, setup.LONG)["the method"], **changes)
    problem = rastrigin.off_centre(3), rastrigin.bounds(3), 9000, seed
    ours = lockstep.plain_points(code.mine_clearing, *problem, STREAMS)
    return lockstep.same(ours, lockstep.engine_points(method, *problem, particles=30))


@pytest.mark.parametrize("seed", range(5))
def test_the_notebooks_method_and_the_engine_evaluate_the_same_points(seed):
    assert agree(plain, seed)


@pytest.mark.parametrize(
    "change",
    [
        {"restart": False},
        {"keep_memory": True},
        {"patience": 0},
        {"rearm": False},
        {"jump": False},
        {"search_budget": 0},
        {"search_reset": False},
        {"clearing": "never"},
        {"copy_velocity": True},
        {"w_start": 0.9},
    ],
    ids=str,
)
def test_they_part_if_the_engine_loses_a_mechanism(change):
    assert not all(agree(plain, seed, **change) for seed in range(5))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"c" in steps', "False"),
        ('"f" in steps', "False"),
        ("x + (farther - x) / 2", "x.copy()"),
        ("search_budget * len(landing)", "1"),
        ("d = rotate(d, moved)", "pass"),
        ("ranked[-2]", "ranked[-1]"),
        ('"g" in steps', "False"),
        ("[s.x, s.low, s.high]", "[s.x]"),
        ("(w_end - w_start) * done", "0"),
    ],
)
def test_they_part_if_the_notebook_loses_a_mechanism(old, new):
    code = lockstep.edited("mine_clearing/mechanisms", old, new)
    assert not all(agree(code, seed) for seed in range(5))


@pytest.mark.parametrize(
    "change",
    [
        *({"boundary": rule} for rule in ("clip", "reflect", "redraw", "none")),
        {"vmax": 0.1},
        {"vmax": None},
        {"w_start": 0.8, "w_end": 0.3},
        {"patience": 7, "search_step": 0.03, "search_budget": 20},
    ],
    ids=str,
)
def test_they_agree_under_other_settings(change):
    method = replace(setup.three_swarms(setup.SPACE.first, setup.LONG)["the method"], **change)
    how = {"limit" if name == "vmax" else name: value for name, value in change.items()}
    problem = rastrigin.off_centre(3), rastrigin.bounds(3), 3000, 0
    ours = lockstep.plain_points(partial(plain.mine_clearing, **how), *problem, STREAMS)
    assert lockstep.same(ours, lockstep.engine_points(method, *problem, particles=30))


@pytest.mark.parametrize(
    ("steps", "name"), [("cfg", "the method"), ("c", "the stochastic swarm"), ("", setup.BASELINE)]
)
def test_the_three_swarms_agree_with_the_engine_when_generations_are_counted(steps, name):
    func, bounds, theirs = rastrigin.off_centre(3), rastrigin.bounds(3), []
    method = setup.three_swarms(setup.SPACE.first, setup.LONG)[name]
    how = {"method": method, "particles": 30, "maxiter": 150, "polish": False}
    minimize(lockstep.recording(func, theirs, np.inf), bounds, rng=0, **how)
    search = partial(plain.mine_clearing, steps=steps, generations=150)
    ours = lockstep.plain_points(search, func, bounds, np.inf, 0, STREAMS)
    assert lockstep.same(ours, np.array(theirs))
    assert (len(ours) > 30 * 151) == ("f" in steps)


def test_evaluating_the_swarm_in_one_call_changes_nothing():
    def positions(vectorized):
        problem = rastrigin, np.array(rastrigin.bounds(3)), 3000, np.random.default_rng(0)
        return [s.x.copy() for s in plain.mine_clearing(*problem, vectorized=vectorized)]

    np.testing.assert_array_equal(positions(True), positions(False))


def test_the_notebooks_rotation_is_gram_schmidt_but_for_signs():
    rng = np.random.default_rng(0)
    directions = np.linalg.qr(rng.normal(size=(5, 5))).Q
    moved = rng.normal(size=5)
    progress = np.triu(np.tile(moved, (5, 1))) @ directions
    turned = plain.rotate(directions, moved)
    np.testing.assert_allclose(abs(turned @ np.linalg.qr(progress.T).Q), np.eye(5), atol=1e-9)
    assert turned[0] @ progress[0] > 0


@pytest.mark.parametrize("moved", [[0, 2, 0], [1, 0, -1], [0, 0, 3], [1e-12, 0, 0]])
def test_the_directions_stay_perpendicular_when_some_made_no_progress(moved):
    turned = plain.rotate(np.eye(3), np.array(moved, float))
    np.testing.assert_allclose(turned @ turned.T, np.eye(3), atol=1e-12)


def test_the_notebooks_search_stops_by_itself_at_the_minimum():
    search = plain.rotating_search(rosenbrock, np.array([-1.2, 1]), -2, 2)
    trials = list(islice(search, 50_000))
    assert len(trials) < 50_000
    np.testing.assert_allclose(min(trials, key=lambda trial: trial[1])[0], 1, atol=1e-6)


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
    found = setup.swarm_arm(method, "schaffer", 30, 205).run(runs=8, rng=0)
    assert (found["cost"] == 30 * 205 + found["escapes"]).all()
    assert all(found[count].any() for count in setup.MECHANISMS.values())
    runs = repeat(
        *setup.problem("schaffer"), method=method, maxiter=205, runs=8, rng=0, curves=True
    )
    first = (runs.curves < 1e-4).argmax(axis=1)[found["solved"]]
    assert found["generations"][found["solved"]].tolist() == (10 * np.ceil(first / 10)).tolist()
    assert len(first) and np.isinf(found["generations"][~found["solved"]]).all()


def test_an_arm_reports_the_evaluations_needed_to_converge():
    method, how = methods.MineClearing(), {"maxiter": 300, "runs": 8, "rng": 0}
    found = setup.run(method, "schaffer", 30, every=1, **how)
    stopped = repeat(*setup.problem("schaffer"), method=method, target=1e-4, particles=30, **how)
    solved = found["solved"]
    assert solved.any() and np.isinf(found["needed"][~solved]).all()
    assert found["needed"][solved].tolist() == stopped.nfev[solved].tolist()
    assert found["generations"][solved].tolist() == stopped.nit[solved].tolist()


def test_stopping_a_baseline_at_zero_saves_work_and_changes_no_result():
    arm = setup.swarm_arm(setup.BASELINES["PSO"], "rastrigin", 30, 300)
    how = {"runs": 20, "rng": 0, "vmax": 0.5, "draws": "particle"}
    whole, spared = arm.run(**how), long_runs.sparing(arm).run(**how)
    assert spared["nfev"].sum() < whole["nfev"].sum() / 2
    for measure in "fun", "solved":
        assert spared[measure].tolist() == whole[measure].tolist()


@pytest.mark.parametrize(
    ("changes", "runs"), [({}, 200), (setup.BEST_FIT, 50), (setup.LANDING, 50)], ids=str
)
def test_only_the_literal_settings_get_all_the_methods_runs(changes, runs):
    arm = long_runs.sparing(setup.swarm_arm(methods.MineClearing(), "rastrigin", 30, 3))
    found = arm.run(runs=200, rng=0, **setup.SPACE.first.but(changes).options())
    assert found["nit"].tolist() == [3] * runs


def test_a_race_that_ends_before_any_jump_decides_nothing(tmp_path):
    study = Study(Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path), long_runs.PAPER)
    assert "the jump" in study.evidence(long_runs.SOONER, LANDING).set_aside
    assert not study.evidence(long_runs.SOONER).set_aside


def test_earlier_notebooks_find_the_names_that_they_look_up():
    arms = short_runs.own_arms("griewank", 20)
    controls = arms[short_runs.arm("griewank", 20)].placebos
    assert controls["plain PSO"] == "plain PSO as a placebo with 20 on Griewank"
    assert len(controls) == 2 and set(controls.values()) < set(arms)
    assert type(setup.entrants(setup.SPACE.first, setup.LONG)["plain PSO"]) is methods.LDW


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


def test_the_methods_seven_rows_and_the_baselines_six_choose_the_best_fit_settings(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=30, output_dir=tmp_path)
    swarms = [arm.split()[0] for row in Study(page, long_runs.PAPER).results for arm in row.arms]
    assert sorted(swarms) == ["PSO"] * 3 + ["mine-clearing"] * 7 + ["stochastic"] * 3


def test_the_best_fit_settings_leave_the_baselines_as_calibrated():
    first = setup.SPACE.first
    assert first.but(setup.BEST_FIT).options(shared_only=True) == first.options(shared_only=True)


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [(setup.BEST_FIT, claims.READING_DEPENDENT), (setup.LANDING, claims.NOT_REPRODUCED)],
    ids=["tuned", "landing"],
)
def test_table_2_counts_with_the_tuned_search_and_not_by_landing(changes, verdict, tmp_path):
    page = Page("mine_clearing/test", seed=1, runs=25, output_dir=tmp_path)
    asked = [each for each in long_runs.QUESTIONS if each.id == "griewank.solved"]
    Study(page, replace(long_runs.PAPER, questions=asked, nearest=changes)).confirm()
    page.finish()
    (claim,) = json.loads((tmp_path / "results.json").read_text())["claims"]
    assert claim["verdict"] == verdict


def test_a_quoted_baseline_follows_the_program_only_when_it_is_compared(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path)
    study = Study(page, short_runs.PAPER)
    first, second = study.trial(), study.trial(LANDING)
    quoted, alike = "SF1 with 20 on Griewank", short_runs.arm("griewank", 20, "our SF1")
    assert first[quoted] is second[quoted]
    assert first[alike] is not second[alike]


def test_a_quoted_mean_is_credited_to_neither_program(tmp_path):
    page = Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path)
    short_runs.claim_quoted(Study(page, short_runs.PAPER), "griewank", 20, "SF1")
    page.finish()
    (claim,) = json.loads((tmp_path / "results.json").read_text())["claims"]
    assert claim["id"] == "mine_clearing.table6.sf1.20"
    assert "program" not in scorecard.claims_table([claim])


def test_one_search_in_a_stall_spends_no_more_than_table_3_allows(tmp_path):
    study = Study(Page("mine_clearing/test", seed=0, runs=2, output_dir=tmp_path), long_runs.PAPER)
    found = study.trial(LANDING)[long_runs.arm("rastrigin", "mine-clearing")]
    assert found["cost"].mean() == pytest.approx(603_480, rel=0.03)


@pytest.mark.parametrize("name", ["rastrigin", "griewank"])
@pytest.mark.parametrize("rival", ["SF0", "SF1", "DF2", "DF3"])
@pytest.mark.parametrize("particles", [20, 40])
def test_the_published_baselines_replicate(name, rival, particles):
    method = short_runs.quoted(name)[rival]
    problem = setup.problem(name, wide=True)
    found = repeat(*problem, method=method, runs=150, particles=particles, rng=0)
    low, high = statistics.mean_interval(found.fun, 50)
    assert low <= float(short_runs.cell(name, particles, rival).target.printed) <= high

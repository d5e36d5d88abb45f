"""The gradient chapter: its plain code, its firings, its traps, and what a few runs conclude."""

from dataclasses import replace
from functools import partial

import lockstep
import numpy as np
import pytest
from scipy.ndimage import minimum_filter

import pswarm
from pswarm.functions import rastrigin, rosenbrock
from pswarm.methods import Gradient
from pswarm.report import claims
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page
from pswarm.report.readings import Study

paper = borrow("gradient/experiment")
STREAMS = {
    "heading": lockstep.named("heading"),
    "reverse": lockstep.named("reverse"),
    "share": lockstep.named("push"),
}


def agree(code, seed, both=(), **changes):
    """Whether the notebook's code and the engine make the same search.

    The settings in `both` go to both, and the `changes` to the engine alone.
    """
    method = replace(paper.entrants(paper.SPACE.first)[paper.NEW], **dict(both), **changes)
    problem = rastrigin.off_centre(3), rastrigin.bounds(3), 1200, seed
    plain = lockstep.plain_points(partial(code.gradient_pso, **dict(both)), *problem, STREAMS)
    return lockstep.same(plain, lockstep.engine_points(method, *problem, particles=20))


@pytest.mark.parametrize("seed", range(5))
def test_the_notebooks_method_and_the_engine_evaluate_the_same_points(seed):
    assert agree(borrow("gradient/method"), seed)


@pytest.mark.parametrize(
    "settings",
    [
        *({"boundary": rule} for rule in ("stop", "clip", "reflect", "none")),
        {"vmax": 0.1},
        {"vmax": 0.7, "boundary": "reflect"},
        {"alpha": 0, "patience": 0},
        {"alpha": 0.6, "patience": 1, "w_reverse": -0.5, "c_reverse": 1.2},
    ],
    ids=str,
)
def test_they_agree_under_other_settings(settings):
    assert all(agree(borrow("gradient/method"), seed, settings) for seed in range(2))


@pytest.mark.parametrize("maxfun", [20, 59, 2020])
def test_without_pushes_it_keeps_to_its_budget_and_yields_every_generation(maxfun):
    points, box, rng = [], np.array(paper.BOX), np.random.default_rng(1)
    func = lockstep.recording(rosenbrock, points, most=maxfun)
    search = borrow("gradient/method").gradient_pso(func, box, maxfun, rng, patience=0)
    swarms = [x for x, *_ in search]
    assert len(swarms) == maxfun // 20
    np.testing.assert_array_equal(np.concatenate(swarms), points)


def test_a_whole_swarm_at_once_makes_the_same_search_as_a_point_at_a_time():
    search, box = borrow("gradient/method").gradient_pso, np.array(paper.BOX)
    whole, single = (
        [x for x, *_ in search(func, box, 600, np.random.default_rng(1))]
        for func in (rosenbrock, lambda point: float(rosenbrock(point)))
    )
    np.testing.assert_array_equal(whole, single)


@pytest.mark.parametrize(
    "change", [{"alpha": 0}, {"patience": 0}, {"c_reverse": 1.49445}, {"greedy": True}]
)
def test_they_part_if_the_engine_loses_a_mechanism(change):
    assert not all(agree(borrow("gradient/method"), seed, **change) for seed in range(5))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("reverse, w_reverse, 0.729", "reverse, 0.729, 0.729"),
        ("g + share * heading", "g"),
        ("stall == patience", "0"),
    ],
)
def test_they_part_if_the_notebook_loses_a_mechanism(old, new):
    code = lockstep.edited("gradient/method", old, new)
    assert not all(agree(code, seed) for seed in range(5))


def test_each_push_is_one_evaluation_beyond_the_generations():
    found = paper.run(Gradient(), True, runs=30, rng=1)
    assert found["pushes"].any() and len(set(found["nit"])) > 1
    np.testing.assert_array_equal(found["pushes"], found["nfev"] - 20 * (found["nit"] + 1))


def test_reversals_are_the_negative_inertias_of_a_run_until_it_stops():
    found = paper.run(Gradient(), True, runs=30, rng=1)
    seen = pswarm.repeat(
        rosenbrock, paper.BOX, method="gradient", particles=20, maxiter=100, runs=30, rng=1,
        watch=lambda swarm: (swarm.w < 0).sum(axis=1),
    )  # fmt: skip
    so_far = seen.watched.cumsum(axis=1)
    assert found["reversals"].any()
    np.testing.assert_array_equal(found["reversals"], so_far[np.arange(30), found["nit"]])


def test_a_mechanism_that_is_switched_off_counts_nothing():
    found = paper.run(Gradient(alpha=0, patience=0), True, runs=5, rng=1)
    assert not found["reversals"].any() and not found["pushes"].any()


@pytest.mark.parametrize("func", paper.PITTED, ids=lambda func: func.name)
def test_only_the_true_minimum_lies_below_the_mark_for_an_escape(func):
    axis = np.linspace(-8, 8, 401)
    points = np.stack(np.meshgrid(axis, axis), axis=-1)
    values = func(points.reshape(-1, 2).T).reshape(401, 401)
    pits = np.sort(values[values == minimum_filter(values, 3)])
    assert pits[0] < paper.ESCAPED < pits[1] < 1.1


@pytest.mark.parametrize("seed", [7, 8])
def test_fifty_runs_do_not_deny_the_real_gain(seed, tmp_path):
    page = Page("gradient/experiment", seed=seed, runs=50, output_dir=tmp_path)
    Study(page, paper.PAPER).confirm()
    verdicts = {c["id"]: c["verdict"] for c in claims.judge(list(page._claims.values()))}
    for id in "gradient.more-reliable", "gradient.faster":
        assert verdicts[id] in (claims.INCONCLUSIVE, claims.REPRODUCED)

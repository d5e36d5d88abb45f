"""The quadratic chapter: Table 3's claims, and the swarms that its fair test runs."""

import numpy as np
import pytest

import pswarm
from pswarm.chapters.quadratic import paper, table_3
from pswarm.chapters.quadratic.tables import VARIABLES
from pswarm.report import claims
from pswarm.report.page import Page


@pytest.fixture(scope="module")
def judged(tmp_path_factory):
    page = Page("quadratic/frame", output_dir=tmp_path_factory.mktemp("frame"))
    table_3.claim(page, {VARIABLES: 0.0})
    found = claims.judge(list(page._claims.values()))
    return {each["id"].removeprefix("quadratic."): each for each in found}


def test_an_approach_to_the_original_frame_holds_but_so_does_changing_nothing(judged):
    found = judged["table3-fits"]
    assert found["holds"] and "not updated at all" in found["reason"]
    assert found["verdict"] == claims.INCONCLUSIVE
    assert f"{np.sqrt(860 / 820) - 1:.1%}" in found["shown"]  # PSO's fourth mode is the furthest


def test_the_missing_square_root_explains_the_original_column_without_rescuing_it(judged):
    found = judged["original-column"]
    assert found["verdict"] == claims.REFUTED
    assert [each["holds"] for each in found["departures"].values()] == [True]


def test_our_own_rankings_decide_nothing_even_if_one_agrees(judged):
    assert judged["sensitivity"]["verdict"] == claims.UNTESTABLE


def test_rest_is_measured_over_the_very_last_step():
    problem, how = paper.misfit("original"), {"runs": 3, "rng": 0, "w_start": 1.0}
    path = pswarm.repeat(
        problem, problem.bounds(), method="quadratic", maxiter=100, vectorized=True,
        watch=lambda swarm: swarm.x, **how,
    ).watched  # fmt: skip
    still = (np.abs(path[:, 100] - path[:, 99]) < 0.01).all(axis=2).mean(axis=1)
    assert 0 < still.mean() < 1
    found = paper.run(pswarm.methods.Quadratic(), "original", **how)
    np.testing.assert_array_equal(found["resting"], still)


@pytest.mark.parametrize("name", [paper.NEW, paper.OLD])
def test_the_fair_test_runs_the_same_swarms_as_the_verdicts(name):
    reading, arm = paper.SPACE.first.but(paper.PAPER.nearest), paper.PAPER.arms[name]
    options = {k: v for k, v in reading.options(arm.baseline).items() if k not in arm.ignores}
    judged = arm.run(runs=2, rng=0, **options)
    compared = paper.run(paper.entrants(reading)[name], "original", runs=2, rng=0)
    np.testing.assert_array_equal(judged["fun"], compared["fun"])

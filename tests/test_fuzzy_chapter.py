"""The fuzzy swarm's mechanisms act, and their counts are true."""

from dataclasses import replace

import numpy as np
import pytest

from pswarm import AskTell, repeat
from pswarm.chapters.fuzzy import paper
from pswarm.chapters.fuzzy.method import unstable_share
from pswarm.functions import rastrigin, sphere
from pswarm.methods import FuzzyAnnealing

LINE = [(-10, 10)]


def on_the_girder(method=None, **changes):
    options = paper.SPACE.first.options() | changes
    return paper.run(method or FuzzyAnnealing(), runs=8, rng=0, **options)


def test_by_default_a_change_beyond_the_scale_counts_as_the_largest(staged):
    method = FuzzyAnnealing(w=0.6, c=1)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array([[300.0], [200], [100]])  # Table 2 gives Z = 4
    method.coefficients(swarm)
    assert (swarm.w.item(), swarm.c1.item()) == pytest.approx((0.68, 1.8))


@pytest.mark.parametrize("undo", [False, True])
def test_the_counts_agree_with_what_the_swarm_is_seen_to_do(undo):
    def seen(watch):
        method = FuzzyAnnealing(undo=undo, boundary="reflect")
        how = {"method": method, "runs": 40, "maxiter": 20, "rng": 0, "watch": watch}
        return repeat(rastrigin, rastrigin.bounds(3), **how).watched

    still = (np.diff(seen(lambda swarm: swarm.x), axis=1) == 0).all(axis=-1).sum(axis=(1, 2))
    steered = seen(lambda swarm: np.c_[swarm.w[:, 0], swarm.c1[:, 0]])
    expected = np.c_[still, np.count_nonzero(np.diff(steered, axis=1), axis=1)]
    assert expected.any(axis=0).all()
    assert seen(lambda swarm: swarm.memory.firings)[:, -1].tolist() == expected.tolist()


def test_a_controller_that_pushes_against_its_limit_does_not_count(staged):
    method = FuzzyAnnealing(w=0.9, c=1)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array([[3.0], [2], [1]])
    method.coefficients(swarm)
    assert swarm.memory.firings.tolist() == [[0, 0, 1]]


@pytest.mark.parametrize("changes", [{}, paper.PAPER.nearest])
def test_every_mechanism_acts_on_the_girder_under_both_programs(changes):
    found = on_the_girder(**paper.SPACE.first.but(changes).options())
    assert all(found[measure].all() for measure in paper.MECHANISMS.values())


def test_silent_controllers_are_no_controllers_on_the_girder():
    silent = on_the_girder(saturate=False)
    without = on_the_girder(FuzzyAnnealing(control_w=False, control_c=False))
    assert not silent["new_w"].any() and not silent["new_c"].any()
    assert silent["answer"].tolist() == without["answer"].tolist()


def test_the_primary_program_is_the_librarys_default():
    method = paper.steered(FuzzyAnnealing(), **paper.SPACE.first.options())
    assert replace(method, vmax=FuzzyAnnealing.vmax, barrier=None) == FuzzyAnnealing()


@pytest.mark.filterwarnings("error")
def test_a_search_saved_with_silent_controllers_keeps_them(tmp_path):
    search = AskTell(LINE * 2, method="fuzzy-annealing", saturate=False, w=0.6, c=1, rng=0)
    for _ in range(8):
        points = search.ask()
        search.tell((points**2).sum(axis=1))
    search.save(tmp_path / "search.json")
    assert AskTell.load(tmp_path / "search.json").ask().tolist() == search.ask().tolist()


def test_a_swarm_with_no_pull_is_not_called_unstable():
    assert unstable_share(np.array([[0.9, 2], [0.729, 1.49445], [0.4, 0], [0.4, 0]])) == 0.25


@pytest.mark.parametrize(("ours", "passes"), [(60.6, True), (60.7, False), (np.inf, False)])
def test_only_a_run_that_reaches_the_goal_has_the_global_solution(ours, passes):
    trial = {paper.NEW: {"answer": np.full(50, ours)}, paper.FIXED: {"answer": np.full(50, 70.0)}}
    assert paper.finds_global(60.65).target.evidence(trial).passes == passes


@pytest.mark.parametrize("arm", [paper.PRINTED, "fixed, as printed"])
def test_without_the_guard_the_swarms_end_on_invalid_girders(arm):
    found = paper.PAPER.arms[arm].run(runs=20, rng=0, **paper.SPACE.first.options())
    assert (found["use"] > 1).all()

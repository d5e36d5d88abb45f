import json

import numpy as np
import pytest
from scipy.stats import qmc

import pswarm
from pswarm.chapters.uniform import paper
from pswarm.functions import sphere
from pswarm.methods import Uniform

PUBLISHED = 15.2809  # the squared discrepancy of the 30 × 29 table, as UniDOE records it


def starts(particles, dims, runs=1, rng=0, **settings):
    found = pswarm.repeat(
        sphere,
        [(0, 1)] * dims,
        method=Uniform(**settings),
        particles=particles,
        runs=runs,
        maxiter=0,
        rng=rng,
        watch=lambda swarm: swarm.x,
    )
    return found.watched[:, 0]


def test_runs_start_on_several_tables_of_the_published_quality():
    found = np.array([qmc.discrepancy(start) for start in starts(30, 29, runs=60)])
    assert np.abs(found - PUBLISHED).max() < 0.05
    assert abs(found.mean() - PUBLISHED) < 0.015
    assert len(set(found.round(8))) > 15


@pytest.mark.parametrize(("particles", "dims"), [(6, 2), (30, 5), (80, 10)])
def test_tables_of_other_sizes_are_nearly_as_even_as_a_long_search_makes_them(particles, dims):
    searched = qmc.discrepancy(pswarm.uniform_design(particles, dims, rng=0, effort=0.2))
    assert max(map(qmc.discrepancy, starts(particles, dims, runs=8))) < 1.2 * searched


def test_a_run_starts_the_same_whatever_its_batch():
    np.testing.assert_array_equal(starts(30, 30, runs=120)[:3], starts(30, 30, runs=3))


def test_the_table_is_the_same_on_every_processor():
    levels = np.rint(starts(30, 29, shuffle=False)[0] * 30 + 0.5)
    assert levels[0, :12].tolist() == [1, 15, 2, 22, 8, 30, 15, 3, 20, 25, 8, 9]


def test_a_thorough_table_is_that_of_uniform_design():
    table = pswarm.uniform_design(8, 4, rng=0)
    np.testing.assert_array_equal(starts(8, 4, thorough=True, shuffle=False)[0], table)
    shuffled = [qmc.discrepancy(start) for start in starts(8, 4, runs=9, thorough=True)]
    np.testing.assert_allclose(shuffled, qmc.discrepancy(table))


@pytest.mark.filterwarnings("error")
def test_a_search_saved_without_the_setting_replays_on_the_thorough_table(tmp_path):
    path = tmp_path / "search.json"
    search = pswarm.AskTell([(-3, 3)] * 4, method=Uniform(thorough=True), particles=8, rng=0)
    search.tell(sphere(search.ask().T))
    search.save(path)
    state = json.loads(path.read_text())
    del state["settings"]["thorough"], state["settings"]["scaling"]
    path.write_text(json.dumps(state))
    np.testing.assert_array_equal(pswarm.AskTell.load(path).ask(), search.ask())


@pytest.mark.parametrize(
    ("scaling", "in_32nds"),
    [("middle", [4, 12, 20, 28]), ("end", [8, 16, 24, 32]), ("twice", [1, 3, 5, 7])],
)
def test_the_places_of_the_levels(scaling, in_32nds):
    columns = np.sort(starts(4, 3, scaling=scaling)[0].T)
    np.testing.assert_allclose(32 * columns, [in_32nds] * 3)


def test_an_unknown_scaling_is_refused():
    with pytest.raises(ValueError, match="scaling"):
        Uniform(scaling="thrice")


def test_no_credit_comes_from_a_larger_swarm():
    options = paper.SPACE.first.options(shared_only=True)
    for question in paper.LARGE.questions:
        if question.credits:
            arms = (paper.LARGE.arms[name] for name in question.target.arms)
            assert len({arm.run(runs=1, rng=0, **options)["nfev"][0] for arm in arms}) == 1


@pytest.mark.parametrize(("spent", "passes"), [(900, True), (901, False)])
def test_the_cost_is_set_against_what_the_random_start_really_spends(spent, passes):
    [question] = [each for each in paper.SMALL.questions if each.id == "no-extra-cost"]
    trial = {paper.ONE: {"nfev": np.array([spent])}, paper.RANDOM: {"nfev": np.array([900])}}
    assert question.target.evidence(trial).passes == passes

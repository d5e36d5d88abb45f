"""The uniform chapter: its plain code, the engine's tables, and the fairness of its claims."""

import json
from dataclasses import replace

import lockstep
import numpy as np
import pytest
from scipy.stats import qmc

import pswarm
from pswarm import designs
from pswarm._driver.arguments import make_keys
from pswarm.functions import rosenbrock, sphere
from pswarm.methods import LDW, Uniform
from pswarm.report import claims
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page
from pswarm.report.readings import Study

plain = borrow("uniform/method")
small = borrow("uniform/small_swarms")
large = borrow("uniform/large_swarms")

PUBLISHED = 15.2809  # the squared discrepancy of the 30 × 29 table, as UniDOE records it
GENERATIONS = 60
STREAMS = {
    "order": lockstep.named("columns"),
    "upside_down": lockstep.named("mirror"),
    "filling": lockstep.named("fill"),
    "copied": lockstep.named("copy"),
}


def primary(scheme):
    """The engine's method and the box, as the notebook declares the literal settings."""
    options = small.SPACE.first.options()
    reach = options.pop("reach")
    del options["maxiter"], options["large"]
    return Uniform(scheme=scheme, **options), [(-reach, reach)] * 30


def levels(design):
    return np.ceil(len(design) * design)


def searched_table(seed):
    """The one of its 32 searched tables that the engine picks for a run."""
    [draw] = lockstep.named("table")(make_keys(seed, 1), 0, 1)
    return levels(pswarm.uniform_design(30, 29, rng=int(32 * draw), effort=0.005))


def agree(code, scheme, seed, method=None, **settings):
    """Whether the notebook's code, given the engine's table, makes the engine's search."""
    declared, box = primary(scheme)
    particles = 30 if scheme <= 2 else 60
    maxfun = particles * (GENERATIONS + 1)

    def search(*problem):
        start = getattr(code, f"scheme_{scheme}")
        return code.ud_pso(*problem, searched_table(seed), start, **settings)

    ours = lockstep.plain_points(search, rosenbrock, box, maxfun, seed, STREAMS)
    engines = []
    recorded = lockstep.recording(rosenbrock, engines, maxfun)
    how = {"particles": particles, "maxiter": GENERATIONS, "polish": False}
    pswarm.minimize(recorded, box, method=method or declared, rng=seed, **how)
    return len(ours) == maxfun and lockstep.same(ours, np.array(engines))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("scheme", [1, 2, 3, 4])
def test_the_notebooks_method_and_the_engine_evaluate_the_same_points(scheme, seed):
    assert agree(plain, scheme, seed)


@pytest.mark.parametrize("vmax", [None, 0.206])
@pytest.mark.parametrize("boundary", ["stop", "clip", "reflect", "redraw", "none"])
def test_they_agree_under_each_velocity_limit_and_boundary_rule(vmax, boundary):
    motion = {"vmax": vmax, "boundary": boundary}
    assert agree(plain, 1, 0, replace(primary(1)[0], **motion), **motion)


def test_they_agree_with_other_coefficients():
    method = replace(primary(1)[0], w_start=0.8, w_end=0.5, c1=1.7, c2=1.7)
    assert agree(plain, 1, 0, method, w=(0.8, 0.5), c=1.7)


@pytest.mark.parametrize(
    ("engines", "ours"), [({"start_speed": 0}, "at_rest"), ({"draws": "particle"}, "one_draw")]
)
def test_they_agree_from_rest_and_with_one_draw_for_a_particle(engines, ours):
    method = replace(primary(4)[0], vmax=0.515, **engines)
    assert agree(plain, 4, 0, method, vmax=0.515, **{ours: True})
    assert not agree(plain, 4, 0, method, vmax=0.515)


def test_evaluating_the_whole_swarm_at_once_changes_nothing():
    def positions(vectorized):
        problem = rosenbrock, np.array([(-2, 2)] * 6), 60, np.random.default_rng(0)
        return [x for x, _, _ in plain.ud_pso(*problem, plain.lattice(6), vectorized=vectorized)]

    np.testing.assert_array_equal(positions(True), positions(False))


@pytest.mark.parametrize(
    ("scheme", "change"),
    [
        (1, {"scaling": "end"}),
        (1, {"lattice": True}),
        (1, {"shuffle": False}),
        (1, {"w_start": 0.4}),
        (1, {"scheme": 2}),
        (2, {"scheme": 1}),
        (3, {"scheme": 4}),
        (4, {"scheme": 3}),
        (4, {"split_all": False}),
    ],
)
def test_they_part_if_the_engine_loses_a_mechanism(scheme, change):
    assert not agree(plain, scheme, 0, replace(primary(scheme)[0], **change))


def test_they_part_if_the_engine_loses_its_table():
    method, _ = primary(1)
    assert not agree(plain, 1, 0, LDW(vmax=method.vmax, boundary=method.boundary))


@pytest.mark.parametrize(
    ("scheme", "old", "new"),
    [
        (1, "x = low + u * (high - low)", "x = rng.uniform(low, high, u.shape)"),
        (1, "2 * table - 1", "2 * table"),
        (1, "shuffled(table, rng))", "table)"),
        (1, "(w[0] - w[1]) * t", "0 * t"),
        (1, "[u, filling]", "[u, u[:, :1]]"),
        (2, "u[:, copied]", "np.full((30, 1), 0.5)"),
        (3, "[1, 0, *range", "[0, 1, *range"),
        (4, "lower + 0.5", "lower"),
    ],
)
def test_they_part_if_the_notebook_loses_a_mechanism(scheme, old, new):
    assert not agree(lockstep.edited("uniform/method", old, new), scheme, 0)


@pytest.mark.parametrize("size", [(1, 1), (7, 3), (30, 29)])
def test_the_notebooks_discrepancy_is_scipys(size):
    points = np.random.default_rng(0).random(size)
    assert plain.discrepancy(points) == pytest.approx(qmc.discrepancy(points))


@pytest.mark.parametrize("n", [6, 8, 14, 30])
def test_the_notebooks_lattice_has_each_level_once_and_is_the_librarys(n):
    table = plain.lattice(n)
    assert (np.sort(table.T) == np.arange(1, n + 1)).all()
    np.testing.assert_array_equal(table, designs.lattice_table(n, star=True))


@pytest.mark.parametrize(("n", "dims"), [(12, 2), (30, 2), (30, 10), (30, 20)])
def test_the_notebook_chooses_columns_as_well_as_the_library(n, dims):
    table = plain.lattice(n)
    chosen = qmc.discrepancy(plain.points(plain.best_columns(table, dims)))
    assert chosen == pytest.approx(qmc.discrepancy(designs.lattice_design(n, dims)))
    assert chosen < qmc.discrepancy(plain.points(table[:, :dims]))


def test_crowding_is_measured_halfway_through_a_run():
    how = {"runs": 3, "rng": 0, "maxiter": 500}
    seen = pswarm.repeat(
        rosenbrock, [(-30, 30)] * 30, method=LDW(), every=250, watch=lambda swarm: swarm.x, **how
    )
    halfway = seen.watched[:, 1]
    distances = np.linalg.norm(halfway - halfway.mean(axis=1, keepdims=True), axis=2)
    spread = np.sqrt((distances**2).mean(axis=1))
    np.testing.assert_allclose(small.run(LDW(), 30, 30, **how)["crowding"], 1 / spread)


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
    options = small.SPACE.first.options(shared_only=True)
    spent = {
        name: arm.run(runs=1, rng=0, **options)["nfev"][0] for name, arm in large.PAPER.arms.items()
    }
    for question in large.PAPER.questions:
        if question.id != "three-like-one":  # the paper sets 60 particles beside 30 there
            assert len({spent[name] for name in question.target.arms}) == 1


def test_a_downloaded_page_on_sixty_particles_finds_what_it_borrows(tmp_path):
    page = Page("uniform/large_swarms", seed=0, runs=2, output_dir=tmp_path)
    study = Study(page, large.PAPER)
    total, *given = small.results_given(study)
    assert len(given) == 2 and max(given) <= total
    for found in small.fair_test(study, "scheme 4", scheme=4, particles=60, share=0.1).values():
        assert {"scheme 4", "the random start", "the standard swarm"} < set(found.entrants)


@pytest.mark.parametrize(
    ("name", "function", "dims", "goal"),
    [
        ("scheme 1", "rosenbrock", 30, 1000),
        ("scheme 1 on the sphere", "sphere", 30, 0.001),
        ("scheme 1 on Schaffer", "schaffer", 2, 0.001),
        ("scheme 1 on Ackley", "ackley", 30, 0.001),
        ("scheme 1 on Griewank", "griewank", 30, 0.001),
        ("scheme 1 on Rastrigin", "rastrigin", 30, 0.001),
    ],
)
def test_each_function_of_section_4_1_is_run_in_the_common_box(name, function, dims, goal):
    how = {"runs": 6, "rng": 0, "maxiter": 500}
    func, box = getattr(pswarm.functions, function), [(-30, 30)] * dims
    direct = pswarm.repeat(func, box, method=Uniform(), particles=30, curves=True, **how)
    found = small.PAPER.arms[name].run(reach=30, **how)
    np.testing.assert_array_equal(found["fun"], direct.fun)
    stalled = (direct.fun >= goal) & (direct.fun >= 0.99 * direct.curves[:, 450])
    np.testing.assert_array_equal(found["unstalled"], ~stalled)


@pytest.mark.parametrize(("scheme", "particles", "in_thirty"), [(1, 30, 1), (4, 60, -1)])
def test_the_levels_line_up_with_ackleys_ripples_in_no_declared_box(scheme, particles, in_thirty):
    def ripple(reach):
        start = reach * (2 * starts(particles, 29, scheme=scheme) - 1)
        return np.cos(2 * np.pi * start).mean()

    assert ripple(30) == pytest.approx(in_thirty)
    for reading in small.SPACE.first, small.SPACE.first.but(small.NEAREST):
        assert abs(ripple(reading.options()["reach"])) < 0.1


def made_up(on_rosenbrock, on_the_rest):
    """A trial of starts "new" and "old", with a hundred times the runs on Rosenbrock's function."""
    trial = {}
    for name in small.FUNCTIONS:
        pair, runs = (on_rosenbrock, 1000) if name == "Rosenbrock" else (on_the_rest, 10)
        for start, value in zip(("new", "old"), pair, strict=True):
            trial[small.on(start, name)] = {"fun": np.full(runs, value)}
    return trial


def test_a_function_with_more_runs_does_not_decide_a_claim_about_all_six():
    target = small.OnSix(claims.lower, "new", "old")
    wins_one = target.evidence(made_up((1.0, 2.0), (2.0, 1.0)))
    wins_five = target.evidence(made_up((2.0, 1.0), (1.0, 2.0)))
    assert wins_one.effect == pytest.approx(1 / 6) and not wins_one.passes
    assert wins_five.effect == pytest.approx(5 / 6) and wins_five.passes


def test_a_rate_on_all_six_functions_is_the_mean_of_their_rates():
    trial = made_up((False, True), (True, False))
    found = small.OnSix(claims.more_often, "new", "old").evidence(trial)
    assert found.effect == pytest.approx(5 / 6 - 1 / 6) and found.passes


@pytest.mark.parametrize(
    ("spread", "error", "passes"), [(-1, 0, True), (-1, -2, True), (-1, 2, False), (1, 0, False)]
)
def test_a_gain_counts_only_with_no_loss_of_accuracy(spread, error, passes):
    values, trial = np.linspace(0, 1, 100), {}
    for name in small.FUNCTIONS:
        trial[small.on("new", name)] = {"fun": values + error, "deviation": values + spread}
        trial[small.on("old", name)] = {"fun": values, "deviation": values}
    found = small.with_no_loss("new", "old", "deviation").evidence(trial)
    assert found.passes == passes and not found.reason


def test_variation_is_measured_in_powers_of_ten_and_one_minimum_is_a_tie():
    values = np.array([0.0, 0.01, 0.01 + 1e-12, 0.01 + 2e-12, 10.0])
    assert small.deviation(values).tolist() == [14, 0, 0, 0, 3]


@pytest.mark.parametrize(("spent", "passes"), [(900, True), (901, False)])
def test_the_cost_is_set_against_what_the_random_start_really_spends(spent, passes):
    [question] = [each for each in small.PAPER.questions if each.id == "no-extra-cost"]
    trial = {small.ONE: {"nfev": np.array([spent])}, small.RANDOM: {"nfev": np.array([900])}}
    assert question.target.evidence(trial).passes == passes

"""The contest is fair: its rivals do what their own libraries do by default, within the budget."""

import cma
import numpy as np
import pytest
from scipy import optimize

from pswarm.chapters import rivals
from pswarm.chapters.contest import bbob
from pswarm.chapters.contest.design_problems import DESIGNS

BOX = np.array([(-5.0, 5.0)] * 4)
UNIT = np.array([(0.0, 1.0)] * 4)


def valley(points):
    """Stretched along a diagonal, with a minimum of 0."""
    return np.sum((points - 1) ** 2, axis=-1) + 100 * np.sum(points - 1, axis=-1) ** 2


def test_differential_evolution_is_scipys_default_call(spy, any_seed):
    plain = spy(valley)
    optimize.differential_evolution(plain, BOX, rng=any_seed, maxiter=10)  # 660 of 700 evaluations
    counter = rivals.Counter(valley, 1000)
    counter.run(rivals.differential_evolution, BOX, any_seed)
    assert 660 < len(plain.values) <= len(counter.values) == 1000
    assert counter.values[: len(plain.values)] == pytest.approx(plain.values)


def test_its_polish_falls_within_the_budget(any_seed):
    curve = rivals.Counter(valley, 1000).run(rivals.differential_evolution, BOX, any_seed)
    assert curve[659] > 1e-4 and curve[-1] < 1e-8


def test_a_polish_that_leaves_the_box_pays_and_gains_nothing_there(monkeypatch):
    def strays(value, box, **_):
        assert value(np.full(4, -1.0)) == -4
        value(np.full(4, 0.5))

    monkeypatch.setattr(optimize, "differential_evolution", strays)
    counter = rivals.Counter(lambda points: points.sum(axis=1), 3)
    counter.run(rivals.differential_evolution, UNIT, 0, optimize.Bounds(-9, 9))
    assert counter.values == [np.inf, 2, np.inf]


def test_a_polish_that_meets_an_undefined_point_does_not_end_the_run(any_seed):
    def undefined_in_the_polish(points):
        return valley(points) * (np.nan if 160 <= len(counter.values) < 200 else 1)

    counter = rivals.Counter(undefined_in_the_polish, 240)
    loose = optimize.NonlinearConstraint(np.sum, -np.inf, 100)
    counter.run(rivals.differential_evolution, BOX, any_seed, loose, 5)
    assert len(counter.values) == 240 and np.isfinite(counter.values[200:]).all()


def test_infeasible_trial_points_are_paid_for(monkeypatch, spy, any_seed):
    monkeypatch.setattr(rivals, "POLISH", 0)
    corner = spy(lambda x: x.sum())
    counter = rivals.Counter(valley, 300)
    limits = optimize.NonlinearConstraint(corner, -np.inf, -5)
    counter.run(rivals.differential_evolution, BOX, any_seed, limits)
    assert len({point.tobytes() for point in corner.points}) == pytest.approx(300, abs=10)
    assert 0 < np.isfinite(counter.values).sum() < 250


def test_cma_es_makes_the_run_that_cmas_own_bounds_would(any_seed):
    generator = np.random.default_rng(any_seed)
    options = {"bounds": [0, 1], "verbose": -9, "seed": np.nan}
    options["randn"] = lambda *shape: generator.standard_normal(shape)
    search = cma.CMAEvolutionStrategy(generator.uniform(0.1, 0.9, 4), 0.2, options)
    expected = []
    for _ in range(15):  # the minimum is in a corner, so the bounds matter
        points = search.ask()
        values = valley(np.array(points)).tolist()
        search.tell(points, values)
        expected += values
    counter = rivals.Counter(valley, len(expected))
    counter.run(rivals.cma_es, UNIT, any_seed)
    assert counter.values == pytest.approx(expected, rel=1e-4)


def test_the_rule_at_the_bounds_is_cmas_far_outside_them_too():
    points = np.linspace(-5, 5, 1001)
    theirs = cma.transformations.BoxConstraintsLinQuadTransformation([[0, 1]])
    assert rivals.into_unit_cube(points) == pytest.approx(theirs(points))


@pytest.mark.parametrize(
    ("name", "best"),
    [("coil spring", 0.01266523), ("pressure vessel", 5885.3328), ("welded beam", 1.724852)],
)
def test_restarted_slsqp_reaches_the_known_optima_of_design_problems(name, best, any_seed):
    cost, g, box = DESIGNS[name]
    goal = best * (1 + 1e-4)
    counter = rivals.Counter(lambda x: cost(x.T), 3000, goal, lambda x: g(x.T).max(axis=0) <= 0)
    limits = optimize.NonlinearConstraint(g, -np.inf, -1e-9)
    curve = counter.run(rivals.slsqp_restarts, np.array(box, float), any_seed, limits)
    assert best * (1 - 1e-6) < curve[-1] <= goal


def test_the_margin_of_a_difference_is_exceeded_as_often_as_its_level_says(any_seed):
    generator = np.random.default_rng(any_seed)
    difficulty = generator.uniform(-6, 0, (24, 1, 1))  # the same functions in every race

    def race(instances):
        return 10 ** (difficulty + generator.normal(0, 1, (24, instances, 1)))

    pairs = ((race(3), race(9)) for _ in range(600))
    alarms = [abs(bbob.score(a) - bbob.score(b)) > bbob.margin(a, b, level=0.2) for a, b in pairs]
    assert 0.13 < np.mean(alarms) < 0.27

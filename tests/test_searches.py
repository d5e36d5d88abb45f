"""The parts of the searches, one at a time, on answers known in closed form."""

import json

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from pswarm import AskTell, minimize
from pswarm.engine.box import Box
from pswarm.engine.constraints import Constraints
from pswarm.functions import rastrigin
from pswarm.methods import Standard
from pswarm.searches.cmaes import Parameters
from pswarm.searches.descent import Descent
from pswarm.searches.quadratic_model import QuadraticModel
from pswarm.searches.scales import Scale


def test_a_scale_from_zero_reaches_zero_and_is_logarithmic_above_its_floor():
    scale = Scale(Box([(0, 1e3)]), np.arange(1), np.array([1e-9]))
    units = np.array([[0], [0.5], [1]])
    assert scale.values(units).ravel() == pytest.approx([0, 1e-3, 1e3], rel=1e-5, abs=1e-22)
    assert scale.units(scale.values(units)) == pytest.approx(units)


@pytest.mark.parametrize("x", [[4, 5, 1], [0, 9, 1], [9, 0, 20]])
def test_the_forecast_is_exact_for_a_quadratic_under_a_linear_equality(x):
    def rows(points):
        a, b, c = points.T
        return np.c_[a * b + 2 * a**2 + (b - c) ** 2, a + b + c - 10]

    model = QuadraticModel(
        Box([(0, 9), (0, 9), (-20, 20)], [True, True, False]), np.array(x, float)
    )
    model.fit(rows(model.points))
    moves = np.array([[1, -1], [3, 2], [-2, 0]])
    points, values, misses = model.predict(moves, np.array([True]))
    assert (points[:, :2] == x[:2] + moves).all() and not misses.any()
    assert rows(points) == pytest.approx(np.c_[values, misses], abs=1e-8)


def descended(staged, func, start, **how):
    swarm = staged(Standard(), func, [(-5, 5)] * len(start), [start])
    Descent(swarm, **how).run(np.array(start, float), 500)
    return swarm.ledger.x[0]


def test_wide_slopes_are_exact_for_a_parabola_even_at_a_wall(staged):
    swarm = staged(Standard(), lambda x: x @ x, [(0, 1)] * 3, [[0, 0, 0]])
    descent, x = Descent(swarm, nudge=0.1), np.array([0, 0.4, 0.97])
    descent.start, descent.last = x, 100
    assert descent.wide_slopes(x, np.array([x @ x]))[0] == pytest.approx(2 * x)


def test_narrower_nudges_follow_a_wide_one(staged):
    end = descended(staged, lambda x: np.exp(x[0]) - 2 * x[0], [3], nudge=0.1)
    assert end == pytest.approx([np.log(2)], abs=1e-5)


def test_slopes_lose_their_bias_near_the_end(staged):
    swarm = staged(Standard(), lambda x: (x[0] - 0.5) ** 2, [(0, 1)], [[0]])
    descent, x = Descent(swarm), np.array([0.5])
    descent.start, descent.last = x, 100
    first, second = descent.slopes(x), descent.slopes(x)
    assert (first.item(), second.item()) == pytest.approx((1e-9, 0), abs=1e-14)


def test_a_descent_follows_at_once_when_a_range_from_zero_proves_to_hold_small_values():
    times = np.linspace(1e5, 2e7, 30)

    def error(x):
        return ((x[0] * np.exp(-x[1] * times) - 3 * np.exp(-2e-7 * times)) ** 2).sum()

    def past_the_descents(intermediate_result):
        return intermediate_result.nit == 5  # listen, descend, look, and descend on both scales

    how = {"flight": 0, "x0": [2, 1e-6], "callback": past_the_descents, "rng": 0}
    assert minimize(error, [(0, 10), (0, 1e3)], **how).fun < 1e-15


def test_the_scan_finds_the_deepest_of_many_dips_along_each_variable():
    how = {"scan": 0.8, "clouds": False, "maxfun": 3000, "target": 1e-6, "rng": 0}
    assert minimize(rastrigin.shifted(0.7), rastrigin.bounds(6), **how).fun < 1.5


@pytest.mark.parametrize(
    ("rule", "high", "tolerance"),
    [
        (LinearConstraint([1, 1], 50, 50), 100, 1e-6),
        (LinearConstraint([1, 1], 1e-7, 1e-7), 1e-7, 1e-13),
        (NonlinearConstraint(lambda x: x.sum() - 1e-4, 0, 0), 1, 1e-10),
        (LinearConstraint([1, 1], 1e-12, 1e-12), 1, 1e-18),
        (LinearConstraint([1, 1], 1e12, 1e12), 1e12, 1e-2),
        (LinearConstraint([1, 1], 0, 1), 1, 0),
    ],
)
def test_the_default_tolerance(rule, high, tolerance):
    constraints = Constraints(rule, Box([(0, high)] * 2), False, None)
    constraints(np.zeros((1, 2)))
    assert constraints.tolerance == pytest.approx(tolerance, rel=1e-3, abs=0)


def test_a_search_that_does_not_replay_goes_on_from_its_best_point_within_its_budget(tmp_path):
    path, search = tmp_path / "s.json", AskTell([(0, 1)] * 2, method="ldw", maxfun=100, rng=0)
    search.tell(search.ask().sum(axis=1))
    search.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"key": "1"}))
    with pytest.warns(RuntimeWarning, match="does not replay"):
        resumed = AskTell.load(path)
    resumed.tell([9] * len(resumed.ask()))
    assert resumed.ask()[0].tolist() == search.result.x.tolist()
    while not resumed.done:
        resumed.tell([9] * len(resumed.ask()))
    assert resumed.result.nfev == 100


@pytest.mark.parametrize(("n", "popsize"), [(5, 8), (10, 10), (20, 25)])
def test_cma_es_has_the_constants_of_the_cma_package(n, popsize):
    import cma

    search = cma.CMAEvolutionStrategy(np.zeros(n), 1, {"popsize": popsize, "verbose": -9})
    theirs = search.sp
    ours = Parameters(n, popsize)
    assert ours.w == pytest.approx(list(theirs.weights))
    assert (ours.c_1, ours.c_mu, ours.c_c) == pytest.approx((theirs.c1, theirs.cmu, theirs.cc))
    assert ours.c_sigma == pytest.approx(search.adapt_sigma.compute_cs(n, ours.mu_eff))

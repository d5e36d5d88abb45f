"""Each part of "auto" on a problem that needs it, with an answer known in closed form."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen

from pswarm import minimize, repeat
from pswarm.searches.scan import LOG_GRID

SEEDS = pytest.mark.parametrize("rng", range(3))


@SEEDS
def test_a_descent_keeps_a_small_budget_while_it_gains(rng):
    assert minimize(rosen, [(0, 3)] * 6, maxfun=1000, rng=rng).fun < 1e-10


@SEEDS
def test_a_descent_steps_back_from_undefined_points(rng):
    def holed(x):
        return np.nan if np.abs(x).max() > 2 else np.arange(1, 4) @ (x - 1) ** 2

    assert minimize(holed, [(-3, 3)] * 3, maxfun=150, rng=rng).fun < 1e-10


@SEEDS
@pytest.mark.parametrize("descent", [0, 0.2])
def test_ranges_of_many_decades_are_searched_by_their_logarithms(rng, descent):
    truth = np.array([3e-7, 2e-3, 5e4])

    def well(x):  # all but flat more than a decade away
        return -1 / (1 + (np.log10(x / truth) ** 2).sum())

    found = minimize(well, [(1e-9, 1e6)] * 3, maxfun=1500, descent=descent, rng=rng)
    assert found.x == pytest.approx(truth, 1e-4)


@SEEDS
def test_no_slopes_are_taken_through_noise(rng):
    points, draw = [], np.random.default_rng(rng).lognormal
    found = minimize(
        lambda x: points.append(x) or x @ x * draw(), [(-5, 5)] * 4, maxfun=1000, rng=rng
    )
    assert found.x @ found.x < 0.3  # the best of 1,000 random points is near 1.2
    assert (np.abs(np.diff(points, axis=0)).max(axis=1) < 1e-7).sum() <= 1


def test_a_knapsack_is_mostly_packed_as_well_as_by_trying_everything():
    weights, worth = np.random.default_rng(0).integers(5, 40, (2, 14))
    choices = np.indices([2] * 14).reshape(14, -1)
    best = (worth @ choices)[weights @ choices <= 120].max()
    how = {"integrality": True, "constraints": LinearConstraint(weights, 0, 120), "maxfun": 4000}
    found = repeat(lambda x: -worth @ x, [(0, 1)] * 14, method="auto", runs=5, rng=0, **how)
    assert np.median(found.fun) == -best and found.fun.max() < -0.9 * best


@SEEDS
@pytest.mark.parametrize("times", [np.logspace(-2, 8, 60), np.r_[0:1:20j, 1e5:2e7:20j]])
def test_a_range_from_zero_holds_small_rates(rng, times):
    def curve(a, j, b, k):
        return a * np.exp(-j * times) + b * np.exp(-k * times)

    measured = curve(3, 2e-7, 1, 5)
    box = [(0, 10), (0, 1e3)] * 2
    found = minimize(lambda x: ((curve(*x) - measured) ** 2).sum(), box, target=1e-14, rng=rng)
    assert sorted(found.x[1::2]) == pytest.approx([2e-7, 5], 1e-5)


@SEEDS
@pytest.mark.parametrize("nearest", [0, -1e-10])
def test_a_range_of_negative_values_holds_small_rates_too(rng, nearest):
    times = np.logspace(-2, 8, 60)

    def curve(j, k):
        return 3 * np.exp(j * times) + np.exp(k * times)

    measured, box = curve(-2e-7, -5), [(-1e3, nearest)] * 2
    found = minimize(lambda x: ((curve(*x) - measured) ** 2).sum(), box, target=1e-14, rng=rng)
    assert found.x == pytest.approx([-2e-7, -5], 1e-5)


@SEEDS
def test_a_small_rate_is_found_though_most_of_its_range_is_flat(rng):
    times = np.linspace(1e5, 2e7, 30)

    def error(x):
        return ((x[0] * np.exp(-x[1] * times) - 3 * np.exp(-2e-7 * times)) ** 2).sum()

    found = minimize(error, [(0, 10), (0, 1e3)], boundary="reflect", target=1e-14, rng=rng)
    assert found.x == pytest.approx([3, 2e-7], 1e-5)


def test_an_ordinary_range_from_zero_is_not_searched_for_small_values(spy):
    func = spy(lambda x: 5 + ((x - 1) ** 2).sum())
    minimize(func, [(0, 3)] * 2, maxfun=1000, rng=0)
    assert not np.isin(func.points, 3 * LOG_GRID[-1]).any()


@pytest.mark.parametrize("constraints", [(), LinearConstraint([1, 1, 1], -np.inf, 20)])
def test_descents_start_from_fresh_points(spy, constraints):
    """A descent begins with a nudge along each axis. After the first, the best point is known."""
    func = spy(lambda x: np.log1p(((x - 1) ** 2).sum()))
    minimize(func, [(-5, 5)] * 3, maxfun=3000, constraints=constraints, rng=0)
    points, values = np.array(func.points), np.array(func.values)
    nudged = np.abs(np.diff(points, axis=0)).max(axis=1) < 1e-7
    solved = np.minimum.accumulate(values) < 1e-9
    far = (nudged & solved[1:] & (values[1:] > 1)).nonzero()[0]
    assert len(np.unique(points[far].round(3), axis=0)) >= 5

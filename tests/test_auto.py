"""Each part of "auto" on a problem that needs it, with an answer known in closed form."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen

from pswarm import minimize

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
    assert found.x @ found.x < 0.01
    assert (np.abs(np.diff(points, axis=0)).max(axis=1) < 1e-7).sum() <= 1


@SEEDS
def test_a_knapsack_is_packed_as_well_as_by_trying_everything(rng):
    weights, worth = np.random.default_rng(0).integers(5, 40, (2, 14))
    choices = np.indices([2] * 14).reshape(14, -1)
    best = (worth @ choices)[weights @ choices <= 120].max()
    how = {"integrality": True, "constraints": LinearConstraint(weights, 0, 120), "maxfun": 4000}
    assert minimize(lambda x: -worth @ x, [(0, 1)] * 14, rng=rng, **how).fun == -best

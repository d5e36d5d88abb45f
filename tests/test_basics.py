"""The opening notebook's swarm is the engine's standard PSO."""

import lockstep
import numpy as np
import pytest

from pswarm.engine.kernels.motion import BOUNDARIES
from pswarm.functions import rastrigin
from pswarm.methods import Standard
from pswarm.report.notebooks import borrow


@pytest.mark.parametrize(
    ("change", "same"), [({}, True), ({"boundary": "clip"}, False), ({"c1": 0}, False)]
)
def test_both_evaluate_the_same_points(change, same):
    problem = rastrigin.off_centre(3), rastrigin.bounds(3), 1000, 0
    plain = lockstep.plain_points(borrow("basics/swarm").pso, *problem)
    engine = lockstep.engine_points(Standard(vmax=0.515, **change), *problem, particles=20)
    assert lockstep.same(plain, engine) == same


@pytest.mark.parametrize(
    ("rule", "x", "v"),
    [
        ("stop", [0, 4, 10, 10], [0, 2, 0, 0]),
        ("clip", [0, 4, 10, 10], [-3, 2, 5, 30]),
        ("reflect", [1, 4, 8, 0], [3, 2, -5, -30]),
        ("none", [-1, 4, 12, 35], [-3, 2, 5, 30]),
    ],
)
def test_a_boundary_rule_worked_by_hand(rule, x, v):
    moved = np.array([[-1, 4, 12, 35.0]]), np.array([[-3, 2, 5, 30.0]])
    found = borrow("basics/swarm").confine(*moved, np.zeros(4), np.full(4, 10), rule, None)
    assert np.array_equal(found, [[x], [v]])


@pytest.mark.parametrize("rule", BOUNDARIES)
def test_each_boundary_rule_is_the_engines(rule):
    stop = "x = np.clip(x + v, low, high)  # the bounds\n        v[(x == low) | (x == high)] = 0"
    plain = lockstep.edited(
        "basics/swarm", stop, f"x, v = confine(x + v, v, low, high, {rule!r}, rng)"
    )
    problem = rastrigin.off_centre(3), rastrigin.bounds(3), 600, 0
    points = lockstep.plain_points(plain.pso, *problem)
    for other in BOUNDARIES:
        engine = lockstep.engine_points(Standard(vmax=0.515, boundary=other), *problem, 20)
        assert lockstep.same(points, engine) == (other == rule)

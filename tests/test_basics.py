"""The opening notebook's swarm is the engine's standard PSO."""

import lockstep
import pytest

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

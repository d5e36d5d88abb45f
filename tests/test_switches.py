"""Each setting of a paper's method does what its description says, in steps worked by hand."""

import numpy as np
import pytest
from scipy.optimize import Bounds

import pswarm
from pswarm import methods
from pswarm.functions import sphere

LINE = [(-10, 10)]
ANNEALING_ALONE = {"w": 1, "c": 0, "control_w": False, "control_c": False, "temperature": 1}
CONTROLLERS = {"scale": 1, "epsilon": 1e-4, "gamma_w": 2e-4, "gamma_c": 2e-3, "saturate": True}


@pytest.mark.parametrize(("t", "chance"), [(1, 0.4724), (2, 0.2231), (3, 0.0498)])
def test_annealing_cools(staged, t, chance):
    # The values 1, 1, 9, 9 give T = 4, 2, 1. The first two worsen by 3, which is exp(−3/T).
    method = methods.FuzzyAnnealing(**ANNEALING_ALONE, undo=True, cooling=0.5)
    draws = {"accept": [chance - 0.001, chance + 0.001, 0, 0]}
    swarm = staged(method, sphere, LINE, [[1], [1], [3], [3]], 1, draws)
    swarm.t = t
    method.step(swarm)
    assert swarm.x.ravel().tolist() == [2, 1, 4, 4]


@pytest.mark.parametrize(("halt", "speed"), [(False, 1), (True, 0)])
def test_a_refused_particle_may_be_halted(staged, halt, speed):
    method = methods.FuzzyAnnealing(**ANNEALING_ALONE, undo=True, halt=halt)
    swarm = staged(method, sphere, LINE, [[1], [3]], 1, {"accept": [0.99, 0]})
    method.step(swarm)
    assert swarm.v.ravel().tolist() == [speed, 1]


def test_annealing_judges_a_violation_before_a_value(staged):
    # The violations 0 and 2 give T = 1. Both values fall, but each violation grows by 1.
    method = methods.FuzzyAnnealing(**ANNEALING_ALONE, undo=True)
    draws = {"accept": [0.36, 0.38]}  # on either side of exp(−1)
    swarm = staged(method, sphere, LINE, [[5], [3]], -1, draws, constraints=Bounds(5, np.inf))
    method.step(swarm)
    assert swarm.x.ravel().tolist() == [4, 3]


@pytest.mark.parametrize(
    ("settings", "means", "w", "c"),
    [
        ({"w": 0.88, "c": 1.9}, [3, 2, 1], 0.9, 2),  # each stays in its range
        ({"w": 0.42, "c": 0.1}, [1, 2, 3], 0.4, 0),
        ({"epsilon": 2}, [1, 2, 3], 0.64, 1.4),  # within the dead zone, which counts as rest
        ({"scale": 5e-4}, [3, 2, 1], 0.68, 1.2),  # a quarter of γ for c
    ],
)
def test_the_controllers_ranges_dead_zone_and_scale(staged, settings, means, w, c):
    method = methods.FuzzyAnnealing(**{"w": 0.6, "c": 1} | CONTROLLERS | settings)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array(means, float)[:, None]
    method.coefficients(swarm)
    assert (swarm.w.item(), swarm.c1.item()) == pytest.approx((w, c))


def test_a_push_has_its_size_and_is_followed_by_a_new_wait(staged):
    method = methods.Gradient(patience=2, push=0.4, greedy=True)
    swarm = staged(method, sphere, LINE, [[8]], draws={"push": 0.5})
    swarm.x[:] = 3
    leaders = []
    for _ in range(5):  # one move of −5, and then each push adds 0.4 × 0.5 of it
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        method.after(swarm)
        leaders.append(swarm.g.item())
    assert leaders == [3, 3, 2, 2, 1]


@pytest.mark.parametrize(("rearm", "jumps"), [(True, 3), (False, 1)])
def test_step_f_comes_again_during_a_stall_only_if_rearmed(rearm, jumps):
    how = {"particles": 4, "maxiter": 7, "patience": 2, "search_budget": 0, "rearm": rearm}
    found = pswarm.minimize(lambda x: 1, LINE, method="mine-clearing", **how, rng=0)
    assert found.nfev == 4 * 8 + jumps


def test_step_f_jumps_from_the_best_particle_and_its_find_is_remembered(staged):
    method = methods.MineClearing(search_budget=0, clearing="never")
    swarm = staged(method, sphere.shifted(-3), LINE, [[6], [2], [8], [4]])
    swarm.stall[:] = method.patience
    method.after(swarm)  # from 2, halfway to −10
    assert swarm.x.ravel().tolist() == swarm.p.ravel().tolist() == [-4, 2, 8, 4]
    assert (swarm.g.item(), swarm.g_score[0].item()) == (-4, 1)


@pytest.mark.parametrize(
    ("settings", "place", "speed"),
    [({}, -4, 3), ({"copy_velocity": True}, -4, 1), ({"clearing": "after-jump"}, 2, 3)],
)
def test_step_g_without_a_jump(staged, settings, place, speed):
    method = methods.MineClearing(**settings)
    swarm = staged(method, sphere.shifted(-2), LINE, [[-4], [1], [2]], [[1], [2], [3]])
    method.after(swarm)
    assert (swarm.x[0, 2, 0], swarm.v[0, 2, 0]) == (place, speed)


def test_the_inertia_may_end_its_fall_early():
    how = {"method": "ldw", "runs": 1, "maxiter": 4, "watch": lambda swarm: swarm.w[:, 0]}
    found = pswarm.repeat(sphere, LINE, fall=0.5, **how)
    assert found.watched[0, 1:] == pytest.approx([0.9, 0.65, 0.4, 0.4])


def test_a_shuffled_start_takes_every_order_and_mirror_image_of_the_columns():
    def starts(shuffle):
        how = {"runs": 300, "particles": 6, "maxiter": 0, "rng": 0, "watch": lambda swarm: swarm.x}
        found = pswarm.repeat(
            sphere, [(0, 12)] * 2, method="uniform", lattice=True, shuffle=shuffle, **how
        )
        return found.watched[:, 0].round().astype(int)

    a, b = starts(shuffle=False)[0].T
    images = [(u, v) for u in (a, 12 - a) for v in (b, 12 - b)]
    expected = {np.column_stack(pair[::way]).tobytes() for pair in images for way in (1, -1)}
    assert {start.tobytes() for start in starts(shuffle=True)} == expected


def test_a_tie_does_not_replace_a_memory(staged):
    swarm = staged(methods.Standard(), sphere, LINE, [[1], [2]])
    swarm.x[:] = -swarm.x
    swarm.score = swarm.evaluate(swarm.x)
    swarm.remember()
    assert swarm.p.ravel().tolist() == [1, 2] and (swarm.g, swarm.stall) == (1, 1)

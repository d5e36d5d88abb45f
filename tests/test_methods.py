"""Each method's own steps, worked by hand."""

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen

import pswarm
from pswarm import methods
from pswarm.chapters.gradient.stand_ins import IPSO, SAPSO
from pswarm.chapters.mine_clearing.stand_ins import DE_PSO, MPSO
from pswarm.chapters.quadratic.stand_ins import GA_PSO
from pswarm.chapters.uniform.stand_ins import GLDW
from pswarm.functions import rastrigin, sphere
from pswarm.methods import fuzzy, mine_clearing
from pswarm.searches import rotating

LINE = [(-10, 10)]


def test_gradient_chooses_the_inertia_by_eq_19(staged):
    method = methods.Gradient(w=0.7, w_worse=0.5)
    swarm = staged(method, sphere, LINE, [[1], [2], [3], [4]], draws={"reverse": [0, 0, 0.05, 0.5]})
    swarm.score = swarm.evaluate(np.array([[[0.0], [-2], [5], [5]]]))  # better, tied, worse, worse
    method.coefficients(swarm)
    assert swarm.w.tolist() == [[0.7, 0.7, -0.15, 0.5]]
    assert swarm.c1.tolist() == swarm.c2.tolist() == [[1.49445, 1.49445, 0.85, 1.49445]]


@pytest.mark.parametrize(("greedy", "leader"), [(False, -1.5), (True, 1)])
def test_gradient_pushes_a_stalled_leader_along_its_last_move(staged, greedy, leader):
    method = methods.Gradient(patience=2, greedy=greedy)
    swarm = staged(method, sphere, LINE, [[6]], draws={"push": 0.5})
    swarm.x[:] = 1
    for _ in range(3):  # one improvement, of −5, and then two generations without
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        method.after(swarm)
    assert swarm.g.item() == leader and swarm.ledger.nfev == 5 and swarm.ledger.x.item() == 1


def test_gradient_can_judge_a_step_against_the_particles_best(staged):
    method = methods.Gradient(against_best=True)
    swarm = staged(method, sphere, LINE, [[1], [4]], draws={"reverse": 0})
    swarm.memory.previous = swarm.evaluate(np.array([[[5.0], [5]]]))
    swarm.score = swarm.evaluate(np.array([[[3.0], [3]]]))  # both went downhill
    swarm.remember()
    method.coefficients(swarm)
    assert swarm.w.tolist() == [[-0.15, 0.729]]


def test_gradient_can_push_along_the_difference_quotient(staged):
    method = methods.Gradient(patience=1, quotient=True)
    swarm = staged(method, sphere, LINE * 3, [[3, 2, 1]], draws={"push": 0.5})
    swarm.x[:] = 1  # the value falls by 11, so the quotient is (11/−2, 11/−1, none)
    for _ in range(2):
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        method.after(swarm)
    assert swarm.g.tolist() == [[-1.75, -4.5, 1]]


@pytest.mark.parametrize(("signed", "expected"), [(True, [4.5, 2.5]), (False, [5.375, 2.5])])
def test_quadratic_moves_by_eqs_3_and_4(staged, signed, expected):
    method, draws = (
        methods.Quadratic(signed=signed, first_step=0),
        np.array([0.75, 0.25])[:, None, None],
    )
    swarm = staged(method, sphere, LINE, [[1.5], [1]], draws={"phi": draws})
    swarm.p[0, 0] = 2.5  # 2.5·1.5 + φ₁·1² + φ₂·0.5², with φ = (1, −1) or (1.5, 0.5)
    method.move(swarm)
    assert swarm.x.ravel().tolist() == expected


def test_fuzzy_rules_are_table_2():
    assert fuzzy.RULES.tolist() == [
        [-4, -3, -3, -2, -2, -1, -1, 0, 0],
        [-3, -3, -2, -2, -1, -1, 0, 0, 1],
        [-3, -2, -2, -1, -1, 0, 0, 1, 1],
        [-2, -2, -1, -1, 0, 0, 1, 1, 2],
        [-2, -1, -1, 0, 2, 1, 1, 2, 2],
        [-1, -1, 0, 0, 1, 1, 2, 2, 3],
        [-1, 0, 0, 1, 1, 2, 2, 3, 3],
        [0, 0, 1, 1, 2, 2, 3, 3, 4],
        [0, 1, 1, 2, 2, 3, 3, 4, 4],
    ]


@pytest.mark.parametrize(
    ("means", "w", "c"),
    [
        ([3, 2, 1], 0.68, 1.8),
        ([1, 2, 3], 0.52, 0.2),
        ([1, 1, 1], 0.64, 1.4),
        ([0.001, 0.0005, 0], 0.68, 1.2),  # beyond γ for ω, but a quarter of it for c
    ],
)
def test_fuzzy_controllers_follow_eqs_5_to_8(staged, means, w, c):
    method = methods.FuzzyAnnealing(w=0.6, c=1, saturate=True)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array(means, float)[:, None]
    method.coefficients(swarm)
    assert (swarm.w.item(), swarm.c1.item(), swarm.c2.item()) == pytest.approx((w, c, c))


def test_annealing_accepts_with_the_metropolis_probability(staged):
    # The values 1, 1, 9, 9 give T = 4. The first two worsen by 3, and exp(−3/4) = 0.472.
    method, draws = methods.FuzzyAnnealing(w=1, c=0, undo=True), {"accept": [0.47, 0.48, 0.99, 0]}
    swarm = staged(method, sphere, LINE, [[1], [1], [3], [3]], [[1], [1], [-1], [1]], draws)
    method.step(swarm)
    assert swarm.x.ravel().tolist() == [2, 1, 2, 4]
    assert swarm.score[0].ravel().tolist() == [4, 1, 4, 16]


def test_literal_annealing_undoes_nothing_and_rests_after_a_loss(staged):
    # As above, but the losses of 3 and 7 are kept, and then decide who moves next.
    method = methods.FuzzyAnnealing(w=1, c=0, cooling=1, control_w=False, control_c=False)
    draws = {"accept": [0.47, 0.48, 0.99, 0.18]}
    swarm = staged(method, sphere, LINE, [[1], [1], [3], [3]], [[1], [1], [-1], [1]], draws)
    path = []
    for _ in range(3):
        method.step(swarm)
        path.append(swarm.x.ravel().tolist())
    assert path == [[2, 2, 2, 4], [3, 2, 1, 4], [3, 3, 0, 5]]


def test_a_controller_is_silent_beyond_its_scale(staged):
    method = methods.FuzzyAnnealing(w=0.6, c=1, saturate=False)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array([[0.001], [0.0005], [0]])
    method.coefficients(swarm)
    assert (swarm.w.item(), swarm.c1.item()) == pytest.approx((0.6, 1.2))


def test_the_quadratic_weight_ends_on_1():
    how = {"method": "quadratic", "runs": 1, "maxiter": 3, "watch": lambda swarm: swarm.w[:, 0]}
    assert pswarm.repeat(sphere, LINE, **how).watched[0, 1:] == pytest.approx([2, 1.5, 1])


def test_the_barrier_lures_the_swarm_out_unless_guarded():
    def run(guarded):
        how = {"method": "standard", "runs": 9, "maxiter": 80, "rng": 0, "watch": lambda s: s.g}
        barrier = pswarm.Barrier(guarded=guarded)
        return pswarm.repeat(sphere, LINE, constraints=Bounds(2, np.inf), barrier=barrier, **how)

    lured, guarded = run(False), run(True)
    assert (lured.watched[:, -1] < 2).all() and (lured.x >= 2).all()
    assert guarded.watched[:, -1] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("keep", [False, True])
def test_the_stochastic_swarm_replaces_only_the_leader(staged, keep):
    method = methods.Stochastic(w_start=0, c1=0, c2=0, keep_memory=keep)
    swarm = staged(method, sphere, LINE, [[3], [1], [2]])
    method.move(swarm)
    assert swarm.x[0, [0, 2], 0].tolist() == [3, 2] and swarm.x[0, 1] != 1 and swarm.g == 1
    assert (swarm.p[0, 1, 0], swarm.p_score[0, 0, 1]) == (
        (1, 1) if keep else (swarm.x[0, 1, 0], np.inf)
    )


def test_the_dissipative_swarm_redraws_at_its_rate(staged):
    method = methods.Dissipative(w_start=0, c1=0, c2=0, chaos=0.1)
    swarm = staged(method, sphere, [(-1, 3)] * 200, np.zeros((200, 200)))
    method.move(swarm)
    fresh = swarm.x[swarm.x != 0]
    assert (len(fresh), fresh.mean(), fresh.var()) == pytest.approx((4000, 1, 4 / 3), rel=0.06)


def test_the_jump_follows_eqs_4_and_5():
    points = np.array([[2.0, 5, 9]])
    mine_clearing.jump(points, np.zeros(3), np.full(3, 10.0))
    assert points.tolist() == [[6, 7.5, 4.5]]


@pytest.mark.parametrize("seed", range(20))
def test_the_loneliest_particle_maximises_eq_3(seed):
    low, high = np.array([-1.0, 0, 2]), np.array([1.0, 9, 3])
    x = np.random.default_rng(seed).uniform(low, high, (4, 3))
    sums = [((x - a) ** 2).sum() + ((a - low) ** 2).sum() + ((a - high) ** 2).sum() for a in x]
    assert mine_clearing.most_isolated(x, low, high, np.empty(3)) == np.argmax(sums)


def test_the_worst_particle_is_the_first_with_the_largest_violation_and_then_value():
    generator = np.random.default_rng(0)
    for _ in range(200):
        values = generator.choice([-np.inf, 1, 2, np.inf], 4)
        excesses = generator.choice([0, 1, np.inf], 4, p=[0.7, 0.2, 0.1])
        scores = list(zip(excesses, values, strict=True))
        assert mine_clearing.worst_of(values, excesses) == scores.index(max(scores))


def test_steps_f_and_g_move_the_second_worst_and_the_worst(staged):
    method = methods.MineClearing(search_budget=0)
    swarm = staged(method, sphere, LINE, [[2], [-3], [4], [3.5]])
    swarm.stall[:] = 20
    method.after(swarm)  # 3.5 takes the jump from 2 to −4; then the first worst joins the loneliest
    assert swarm.x.ravel().tolist() == [2, -3, 4, -4]
    swarm = staged(method, sphere.shifted(-2), LINE, [[-4], [1], [2], [1.5]])
    method.after(swarm)
    assert swarm.x.ravel().tolist() == [-4, 1, -4, 1.5]


def local_search(func, x0, bounds, **settings):
    alone = {"particles": 1, "start_speed": 0, "restart": False, "patience": 1, "jump": False}
    return pswarm.minimize(
        func, bounds, method="mine-clearing", x0=x0, maxiter=1, **alone, **settings
    )


@pytest.mark.parametrize(
    "step", [{"search_step": 0.05}, {"search_step": 1, "search_absolute": True}]
)
def test_the_rotating_search_triples_and_halves_its_steps(spy, step):
    func = spy(lambda x: (x[0] - 4) ** 2 + x[1] ** 2)
    local_search(func, [0, 0], LINE * 2, search_budget=3, **step)
    np.testing.assert_allclose(
        func.points[2:], [[0, 0], [1, 0], [1, 1], [4, 0], [4, -0.5], [4, 0.25]]
    )


@pytest.mark.parametrize("eager", [False, True])
def test_an_eager_search_rotates_once_each_direction_has_gained_and_failed(spy, eager):
    # In three passes x₁ gains 1 and 3 and fails at 9, while x₂ gains 1, fails at 3 and gains −1.5.
    def valley(x):
        return (x[0] - 4) ** 2 + {0: 2, 1: 1, -0.5: 0}.get(round(x[1], 9), 9)

    func = spy(valley)
    local_search(func, [0, 0], [(-50, 50)] * 2, search_step=0.01, search_eager=eager)
    move = np.array([4, -0.5])
    assert func.points[9] == pytest.approx(move + (move / np.hypot(*move) if eager else [-4.5, 0]))


@pytest.mark.parametrize("how", [{}, {"search_reset": False}, {"search_eager": True}])
def test_the_rotating_search_follows_rosenbrocks_valley(how):
    found = local_search(rosen, [-1.2, 1], [(-2, 2)] * 2, search_budget=2000, **how)
    assert found.x == pytest.approx([1, 1], abs=1e-5)


@pytest.mark.parametrize("dims", [1, 3, 10])
@pytest.mark.parametrize(
    "how",
    [
        {"search_budget": 7},
        {"search_step": 1, "search_eager": True},  # many steps leave the box
        {"search_tolerance": 1e-2, "search_absolute": True},
        {"maxfun": 77},
        {"maxfun": 78},
    ],
)
def test_looking_ahead_on_a_built_in_function_changes_no_search(spy, dims, how):
    """A Python function gets one trial at a time, and each call is counted."""
    built_in = rastrigin.off_centre(dims)
    func = spy(built_in)
    how = how | {"runs": 2, "particles": 3, "maxiter": 6, "patience": 1, "rng": dims}
    ahead, singly = (
        pswarm.repeat(f, built_in.bounds(dims), method="mine-clearing", watch=lambda s: s.x, **how)
        for f in (built_in, func)
    )
    assert ahead.nfev.sum() == len(func.points) > 2 * 3 * 7
    for name in "x", "fun", "nfev", "watched":
        np.testing.assert_array_equal(getattr(ahead, name), getattr(singly, name))


@pytest.mark.parametrize("moved", [[1, -2, 0.5, 3], [0, 1, 0, 2], [2, 1, 0, 0]])
def test_a_rotation_is_gram_schmidt(moved):
    old = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0].copy()
    new, moved = old.copy(), np.array(moved, float)
    rotating.rotate(new, moved, np.empty(4))
    np.testing.assert_allclose(new @ new.T, np.eye(4), atol=1e-14)
    np.testing.assert_allclose(new[0], moved @ old / np.linalg.norm(moved))
    if moved.all():
        expected = np.linalg.qr(np.transpose([moved[j:] @ old[j:] for j in range(4)]))[0]
        np.testing.assert_allclose(np.abs(new @ expected), np.eye(4), atol=1e-14)


def starts(dims, particles, **settings):
    how = {"method": "uniform", "runs": 1, "maxiter": 0, "rng": 0, "watch": lambda swarm: swarm.x}
    box = [(0, 1)] * dims
    return pswarm.repeat(sphere, box, particles=particles, **how | settings).watched[0]


def test_the_four_uniform_schemes():
    one, two = starts(4, 4)[0], starts(4, 4, scheme=2)[0]
    np.testing.assert_allclose(np.sort(one[:, :3].T), [[1 / 8, 3 / 8, 5 / 8, 7 / 8]] * 3)
    assert (one[:, 3] * 8 % 1 > 0).all() and (two[:, :3] == two[:, 3:]).all(axis=0).any()
    three, four = starts(3, 8, scheme=3)[0], starts(3, 8, scheme=4)[0]
    np.testing.assert_array_equal(three[4:], three[:4, [1, 0, 2]])
    np.testing.assert_allclose(four, np.r_[three[:4] / 2, three[:4] / 2 + 0.5])
    once = starts(3, 8, scheme=4, split_all=False)[0]
    np.testing.assert_allclose(once[4:] - once[:4], [[0.5, 0, 0]] * 4)


def test_an_unshuffled_start_is_the_table_itself():
    levels = starts(2, 4, lattice=True, shuffle=False)[0] * 4 + 0.5
    assert levels.tolist() == [[1, 2], [2, 4], [3, 1], [4, 3]]  # i and 2i, modulo 5


def test_reseeding_happens_at_the_key_generations():
    path = starts(2, 4, maxiter=4, reseed=3)
    assert [np.allclose(np.sort(x.T) * 8, [1, 3, 5, 7]) for x in path] == [1, 0, 0, 1, 0]


@pytest.mark.parametrize("method", [SAPSO, IPSO, GLDW, MPSO, DE_PSO, GA_PSO])
def test_the_stand_ins_work(method):
    how = {"method": method, "maxiter": 400, "rng": 0}
    found = pswarm.repeat(sphere.shifted(30), sphere.bounds(3), runs=5, **how)
    assert np.median(found.fun) < 1e-6
    assert pswarm.minimize(sphere.shifted(30), sphere.bounds(3), **how).fun == found.fun[0]

"""The fuzzy chapter: its plain code, its mechanisms, and their counts."""

from dataclasses import replace
from functools import partial
from itertools import product

import lockstep
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from pswarm import AskTell, Barrier, minimize, repeat, stability
from pswarm.functions import rastrigin, sphere
from pswarm.methods import FuzzyAnnealing, Standard, fuzzy
from pswarm.report.notebooks import borrow
from pswarm.report.page import Page
from pswarm.report.readings import Study

plain = borrow("fuzzy/method")
problem = borrow("fuzzy/problem")
paper = borrow("fuzzy/girder")
LINE = [(-10, 10)]
STREAMS = {"draw": lockstep.named("accept")}
MAXFUN = 900
SEEDS = range(3)


def literal(guarded):
    return paper.steered(FuzzyAnnealing(), guarded=guarded, **paper.SPACE.first.options())


def agree_on_the_girder(search, method, seed):
    """The notebook has its own formulas for the girder, so those are compared too."""
    search = partial(search, constraints=problem.constraints)
    ours = lockstep.plain_points(search, paper.area, paper.BOX, MAXFUN, seed, STREAMS)
    points = []
    minimize(
        lockstep.recording(paper.GIRDER.area, points, MAXFUN),
        paper.BOX,
        constraints=NonlinearConstraint(paper.GIRDER.g, -np.inf, 0),
        method=method,
        maxfun=MAXFUN,
        polish=False,
        rng=seed,
    )
    return lockstep.same(ours, np.array(points))


def shallow(x):
    """A bowl whose gains are as small as γ, so that the labels between the extremes are used."""
    return 5e-7 * ((x - 20) ** 2).sum()


def agree_on_a_shallow_bowl(search, method, seed):
    bowl = shallow, [(-100, 100)] * 3, MAXFUN, seed
    ours = lockstep.plain_points(search, *bowl, STREAMS)
    method = replace(method, vmax=0.5, barrier=None)
    return lockstep.same(ours, lockstep.engine_points(method, *bowl, particles=30))


def always_agree(code, method):
    checks = agree_on_the_girder, agree_on_a_shallow_bowl
    return all(agree(code.fuzzy_pso, method, seed) for seed in SEEDS for agree in checks)


def test_the_notebooks_method_and_the_engine_evaluate_the_same_points():
    assert always_agree(plain, literal(guarded=False))


@pytest.mark.parametrize("seed", SEEDS)
def test_they_keep_step_through_a_whole_run_on_the_sphere(seed):
    bowl = sphere.off_centre(10), sphere.bounds(10), 3030, seed
    ours = lockstep.plain_points(plain.fuzzy_pso, *bowl, STREAMS)
    assert lockstep.same(ours, lockstep.engine_points(FuzzyAnnealing(), *bowl, particles=30))


@pytest.mark.parametrize(
    "change",
    [
        {"anneal": False},
        {"cooling": 1},
        {"undo": True},
        {"halt": True},
        {"control_w": False},
        {"control_c": False},
        {"saturate": False},
        {"gamma_c": 0.0002},
        {"barrier": None},
        {"barrier": Barrier(shrink=1)},
        {"barrier": Barrier(guarded=True)},
    ],
)
def test_they_part_if_the_engine_loses_a_mechanism(change):
    assert not always_agree(plain, replace(literal(guarded=False), **change))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("draw >= P", "draw >= 1"),
        ("cooling * T_value", "T_value"),
        ("new_v[resting] = v[resting]", "pass"),
        ("w + delta_w", "w"),
        ("c + delta_c", "c"),
        ("1 - 4 * abs(scaled - PEAKS)", "1 - 4 * abs(np.sign(scaled) - PEAKS)"),
        ("f - r * (1 / g_j).sum(axis=1)", "f"),
        ("shrink * r", "r"),
    ],
)
def test_they_part_if_the_notebook_loses_a_mechanism(old, new):
    assert not always_agree(lockstep.edited("fuzzy/method", old, new), literal(guarded=False))


@pytest.mark.parametrize("gamma", [FuzzyAnnealing.gamma_w, FuzzyAnnealing.gamma_c])
def test_both_give_the_same_action_for_every_pair_of_labels_and_in_the_dead_zone(gamma):
    gains = gamma * np.linspace(-1.2, 1.2, 25) + 1e-9  # off the ties between two labels
    for earlier, later in product(gains, repeat=2):
        engines = fuzzy.control(earlier, later, gamma, FuzzyAnnealing.epsilon)
        assert plain.action(earlier, later, gamma) == engines


@pytest.mark.parametrize("seed", SEEDS)
def test_the_notebooks_guard_is_the_engines(seed):
    enforced = partial(plain.fuzzy_pso, enforce=True)
    assert agree_on_the_girder(enforced, literal(guarded=True), seed)
    assert not agree_on_the_girder(enforced, literal(guarded=False), seed)
    assert not agree_on_the_girder(plain.fuzzy_pso, literal(guarded=True), seed)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("cooling * T_violation", "T_violation"),
        ("p_score.violation[better] = now.violation[better]", "pass"),
        ("zip(scores.violation, scores.value", "zip(scores.value, scores.violation"),
    ],
)
def test_they_part_if_the_notebook_loses_part_of_its_guard(old, new):
    enforced = partial(lockstep.edited("fuzzy/method", old, new).fuzzy_pso, enforce=True)
    assert not all(agree_on_the_girder(enforced, literal(guarded=True), seed) for seed in SEEDS)


@pytest.mark.parametrize("guarded", [False, True])
@pytest.mark.parametrize(
    ("ours", "engines"),
    [
        *(({"boundary": rule},) * 2 for rule in ("clip", "reflect", "redraw", "none")),
        ({"vmax": 0.1 * np.ptp(paper.BOX, axis=1)}, {"vmax": 0.1}),
        ({"vmax": None},) * 2,
        ({"w": 0.6, "c": 1, "cooling": 0.5},) * 2,
        (
            {"lambda_": -0.01, "gamma": (1, 3)},
            {"scale": -0.01, "gamma_w": 1, "gamma_c": 3},
        ),
    ],
)
def test_they_keep_step_under_other_settings(ours, engines, guarded):
    search = partial(plain.fuzzy_pso, enforce=guarded, **ours)
    assert agree_on_the_girder(search, replace(literal(guarded), **engines), seed=0)
    assert not agree_on_the_girder(search, literal(guarded), seed=0)


@pytest.mark.parametrize("guarded", [False, True])
def test_with_its_mechanisms_off_the_notebooks_swarm_is_standard_pso(guarded):
    off = {"anneal": False, "fuzzy": False}
    search = partial(plain.fuzzy_pso, enforce=guarded, **off, **paper.STANDARD)
    method = paper.steered(Standard(), weight=1, guarded=guarded, **paper.STANDARD)
    assert agree_on_the_girder(search, method, seed=0)


def test_the_barrier_is_finite_exactly_on_a_limit():
    on_the_limit = np.array([[80, 45, 0.5, 1]])
    values = [plain.barrier(problem.area, problem.constraints, on_the_limit, r) for r in (1, 0)]
    assert 1e6 < values[0] < np.inf and values[1] == 85


def test_the_pages_shares_of_the_limits_are_the_librarys():
    x = np.random.default_rng(0).uniform(*paper.BOX.T, (20, 4)).T
    assert problem.use(x) == pytest.approx(paper.GIRDER.use(x))


def on_the_girder(method=None, **changes):
    options = paper.SPACE.first.options() | changes
    return paper.run(method or FuzzyAnnealing(), runs=8, rng=0, **options)


def test_by_default_a_change_beyond_the_scale_counts_as_the_largest(staged):
    method = FuzzyAnnealing(w=0.6, c=1)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array([[300.0], [200], [100]])  # Table 2 gives Z = 4
    method.coefficients(swarm)
    assert (swarm.w.item(), swarm.c1.item()) == pytest.approx((0.68, 1.8))


@pytest.mark.parametrize("undo", [False, True])
def test_the_counts_agree_with_what_the_swarm_is_seen_to_do(undo):
    def seen(watch):
        method = FuzzyAnnealing(undo=undo, boundary="reflect")
        how = {"method": method, "runs": 40, "maxiter": 20, "rng": 0, "watch": watch}
        return repeat(rastrigin, rastrigin.bounds(3), **how).watched

    still = (np.diff(seen(lambda swarm: swarm.x), axis=1) == 0).all(axis=-1).sum(axis=(1, 2))
    steered = seen(lambda swarm: np.c_[swarm.w[:, 0], swarm.c1[:, 0]])
    expected = np.c_[still, np.count_nonzero(np.diff(steered, axis=1), axis=1)]
    assert expected.any(axis=0).all()
    assert seen(lambda swarm: swarm.memory.firings)[:, -1].tolist() == expected.tolist()


def test_a_controller_that_pushes_against_its_limit_does_not_count(staged):
    method = FuzzyAnnealing(w=0.9, c=1)
    swarm = staged(method, sphere, LINE, [[1]])
    swarm.memory.means = np.array([[3.0], [2], [1]])
    method.coefficients(swarm)
    assert swarm.memory.firings.tolist() == [[0, 0, 1]]


@pytest.mark.parametrize("changes", [{}, paper.PAPER.nearest])
def test_every_mechanism_acts_on_the_girder_under_both_sets_of_settings(changes):
    found = on_the_girder(**paper.SPACE.first.but(changes).options())
    assert all(found[measure].all() for measure in paper.MECHANISMS.values())


def test_silent_controllers_are_no_controllers_on_the_girder():
    silent = on_the_girder(saturate=False)
    without = on_the_girder(FuzzyAnnealing(control_w=False, control_c=False))
    assert not silent["new_w"].any() and not silent["new_c"].any()
    assert silent["answer"].tolist() == without["answer"].tolist()


def test_the_literal_settings_are_the_librarys_default():
    method = literal(guarded=True)
    assert replace(method, vmax=FuzzyAnnealing.vmax, barrier=None) == FuzzyAnnealing()


@pytest.mark.filterwarnings("error")
def test_a_search_saved_with_silent_controllers_keeps_them(tmp_path):
    search = AskTell(LINE * 2, method="fuzzy-annealing", saturate=False, w=0.6, c=1, rng=0)
    for _ in range(8):
        points = search.ask()
        search.tell((points**2).sum(axis=1))
    search.save(tmp_path / "search.json")
    assert AskTell.load(tmp_path / "search.json").ask().tolist() == search.ask().tolist()


@pytest.mark.parametrize("w", [0.4, 0.729, 0.9])
def test_the_edge_of_stability_is_the_librarys_and_lies_above_a_swarm_with_no_pull(w):
    edge = plain.stable_below(w)
    assert edge > 0
    assert stability(w, 0.99 * edge, 0.99 * edge).order2
    assert not stability(w, 1.01 * edge, 1.01 * edge).order2


def test_slsqps_design_is_valid_and_has_the_area_that_it_reports():
    found = paper.PAPER.arms[paper.SLSQP].run(runs=3, rng=0)
    assert paper.area(found["design"].T).tolist() == found["answer"].tolist()
    assert paper.GIRDER.use(found["design"].T).max() <= 1


def ending_at(areas, others):
    """A trial in which all the runs of an arm have one area, early on and at the end."""
    runs = {arm: np.full(50, areas.get(arm, others)) for arm in paper.ARMS}
    return {arm: {"answer": x, "early": x} for arm, x in runs.items()}


@pytest.mark.parametrize(("ours", "passes"), [(60.6, True), (60.7, False), (np.inf, False)])
def test_only_a_run_that_reaches_the_goal_has_the_global_solution(ours, passes):
    trial = ending_at({paper.NEW: ours}, others=70.0)
    assert paper.finds_global(60.65).target.evidence(trial).passes == passes


@pytest.mark.parametrize(
    ("id", "rival"),
    [
        ("beats-fixed", paper.STABLE),
        ("converges-faster", paper.STABLE),
        ("finds-global", paper.STABLE),
        ("controllers-help", paper.STABLE_ANNEALING),
    ],
)
def test_a_claim_against_fixed_parameters_must_beat_the_standard_constants_too(id, rival):
    questions = [*paper.PAPER.questions, paper.finds_global(60.65)]
    (target,) = (each.target for each in questions if each.id == id)
    assert target.evidence(ending_at({paper.NEW: 60.6}, others=70.0)).passes
    assert not target.evidence(ending_at({paper.NEW: 60.6, rival: 60.59}, others=70.0)).passes


def test_a_fixed_swarm_that_does_well_takes_nothing_from_a_gain_by_annealing(tmp_path):
    trial = ending_at({paper.NO_ANNEALING: 70.0}, others=60.6)
    arms = {
        name: replace(arm, run=lambda found=trial[name], **_: found, mechanisms={})
        for name, arm in paper.ARMS.items()
    }
    page = Page("fuzzy/test", seed=0, runs=50, output_dir=tmp_path)
    page.keep_runs = lambda label, found: None  # these runs have only their areas
    study = Study(page, replace(paper.PAPER, arms=arms))
    (question,) = (each for each in paper.PAPER.questions if each.id == "annealing-helps")
    assert study.evidence(question).passes
    assert not study.evidence(question).unsupported
    assert study.evidence(replace(question, id="controlled", credits=True)).unsupported


@pytest.mark.parametrize(
    ("standard", "same"), [(paper.STABLE, paper.FIXED), (paper.STABLE_ANNEALING, paper.NO_CONTROL)]
)
def test_the_standard_rivals_keep_their_constants_whatever_the_start(standard, same, tmp_path):
    study = Study(Page("fuzzy/test", seed=0, runs=2, enough=2, output_dir=tmp_path), paper.PAPER)
    from_unstable = study.trial()
    from_standard = study.trial({"first ω and c": "0.729 and 1.49445"})
    assert from_unstable[standard] is from_standard[standard]

    options = from_standard.reading.options()
    expected = paper.ARMS[same].run(runs=4, rng=0, **options)["answer"]
    del options["w"], options["c"]
    assert (
        paper.ARMS[standard].run(runs=4, rng=0, **options)["answer"].tolist() == expected.tolist()
    )


@pytest.mark.parametrize("arm", [paper.PRINTED, "fixed, as printed"])
def test_without_the_guard_the_swarms_end_on_invalid_girders(arm):
    found = paper.PAPER.arms[arm].run(runs=20, rng=0, **paper.SPACE.first.options())
    assert (found["use"] > 1).all()

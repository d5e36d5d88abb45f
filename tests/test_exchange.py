"""Whole numbers that constraints tie together, against enumeration and SciPy's exact solvers."""

import itertools
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    linear_sum_assignment,
    milp,
)
from scipy.spatial.distance import cdist

from pswarm import AskTell, minimize
from pswarm.searches import repair


@pytest.fixture
def generator(any_seed):
    return np.random.default_rng(any_seed)


def reaches(best, func, bounds, constraints, generator, integrality=True, **how):
    found = minimize(
        func, bounds, constraints=constraints, integrality=integrality, rng=generator,
        target=best + 1e-6 * abs(best), **{"maxfun": 20_000} | how,
    )  # fmt: skip
    return found.stop == "target" and found.success and found.maxcv < 1e-6


def sums_to(k, n):
    ones = np.ones(n)
    return {
        "linear": LinearConstraint(ones, k, k),
        "nonlinear": NonlinearConstraint(np.sum, k, k),
        "dict": {"type": "eq", "fun": lambda x: x.sum() - k},
        "two inequalities": [LinearConstraint(ones, lb=k), LinearConstraint(ones, ub=k)],
    }


every_form = pytest.mark.parametrize("form", sums_to(1, 1))


def three_sites(n, generator):
    """The distance from 80 homes to their nearest sites, and its value for every three sites."""
    distances = cdist(generator.random((80, 2)), generator.random((n, 2)))
    every = [
        np.minimum(distances[:, [i, j]].min(axis=1)[:, None], distances[:, j + 1 :]).sum(axis=0)
        for i, j in itertools.combinations(range(n), 2)
    ]
    return lambda x: distances[:, x == 1].min(axis=1, initial=2).sum(), np.concatenate(every)


@every_form
def test_the_best_three_sites_are_found(form, generator):
    func, every = three_sites(40, generator)
    assert reaches(every.min(), func, [(0, 1)] * 40, sums_to(3, 40)[form], generator)


@pytest.mark.slow
def test_three_sites_of_200_use_the_whole_budget(generator):
    func, every = three_sites(200, generator)
    how = {"integrality": True, "constraints": sums_to(3, 200)["linear"], "rng": generator}
    found = minimize(func, [(0, 1)] * 200, maxfun=20_000, **how)
    assert found.success and found.nfev == 20_000 and found.fun < 1.01 * every.min()


def test_a_budget_below_the_number_of_variables_still_buys_a_search(generator):
    costs = generator.permutation(200)
    how = {"integrality": True, "constraints": sums_to(1, 200)["linear"], "rng": generator}
    found = minimize(lambda x: costs @ x, [(0, 1)] * 200, maxfun=180, **how)
    assert found.success and found.nfev == 180 and found.fun < 20


@pytest.mark.parametrize(("k", "n"), [(1, 150), (40, 120), (118, 120)])
def test_the_cheapest_k_of_n_are_chosen(k, n, generator):
    costs = generator.random(n)
    best = np.sort(costs)[:k].sum()
    assert reaches(best, lambda x: costs @ x, [(0, 1)] * n, sums_to(k, n)["linear"], generator)


def test_the_objective_may_be_undefined_wherever_the_equality_fails(generator):
    func, every = three_sites(30, generator)
    assert reaches(
        every.min(), lambda x: func(x) if x.sum() == 3 else np.nan, [(0, 1)] * 30,
        sums_to(3, 30)["nonlinear"], generator,
    )  # fmt: skip


@every_form
def test_a_fixed_total_is_shared_out(form, generator):
    weights = generator.uniform(1, 9, 15)
    best = np.zeros(15)
    for _ in range(200):  # for a sum of convex terms, the greedy choice is the best
        best[(weights * (2 * best + 1)).argmin()] += 1
    rule = sums_to(200, 15)[form]
    assert reaches(weights @ best**2, lambda x: weights @ x**2, [(0, 200)] * 15, rule, generator)


def test_each_group_chooses_one(generator):
    pairs = generator.random((30, 30))
    every = np.eye(6)[np.indices([6] * 5).reshape(5, -1).T].reshape(-1, 30)
    best = (every @ pairs * every).sum(axis=1).min()
    rule = LinearConstraint(np.kron(np.eye(5), np.ones(6)), 1, 1)
    assert reaches(best, lambda x: x @ pairs @ x, [(0, 1)] * 30, rule, generator)


@pytest.mark.parametrize("limits", [[(1, 1), (1, 1)], [(1, np.inf), (-np.inf, 1)]])
def test_an_assignment_agrees_with_the_hungarian_method(limits, generator):
    costs = generator.random((9, 9))
    rules = [
        LinearConstraint(np.kron(np.eye(9), np.ones(9)), *limits[0]),
        LinearConstraint(np.kron(np.ones(9), np.eye(9)), *limits[1]),
    ]
    best = costs[linear_sum_assignment(costs)].sum()
    assert reaches(best, lambda x: costs.ravel() @ x, [(0, 1)] * 81, rules, generator)


@pytest.mark.parametrize("continuous", [0, 1])
def test_a_weighted_sum_agrees_with_milp(continuous, generator):
    whole = np.arange(24) >= continuous
    costs = generator.random(24)
    rule = LinearConstraint(generator.integers(5, 30, 24), 150, 150)
    best = milp(costs, constraints=rule, integrality=whole, bounds=(0, 1)).fun
    assert reaches(best, lambda x: costs @ x, [(0, 1)] * 24, rule, generator, whole)


def test_only_the_chosen_assets_have_weight(generator):
    risks, fees = generator.uniform(1, 9, 11), generator.uniform(0, 0.3, 11)
    triples = np.array(list(itertools.combinations(range(11), 3)))
    best = (1 / (1 / risks[triples]).sum(axis=1) + fees[triples].sum(axis=1)).min()
    rules = [
        LinearConstraint(np.kron(np.eye(2), np.ones(11)), [3, 1], [3, 1]),
        LinearConstraint(np.c_[-np.eye(11), np.eye(11)], ub=1e-9),
    ]
    assert reaches(
        best, lambda x: fees @ x[:11] + risks @ x[11:] ** 2, [(0, 1)] * 22, rules, generator,
        np.arange(22) < 11,
    )  # fmt: skip


@pytest.mark.parametrize(("n", "least"), [(6, 0), (10, 0), (12, 0), (8, -3)])
def test_three_correlated_assets_are_chosen_and_weighted(n, least, generator):
    factors = generator.normal(size=(n, 3))
    risk = factors @ factors.T + np.diag(generator.uniform(0.2, 2, n))
    subsets = [s for k in (1, 2, 3) for s in itertools.combinations(range(n), k)]
    weights = [np.linalg.inv(risk[np.ix_(s, s)]).sum(axis=1) for s in subsets]
    best = min(1 / w.sum() for w in weights if w.min() >= least * w.sum())
    rules = [
        LinearConstraint(np.kron(np.eye(2), np.ones(n)), [3, 1], [3, 1]),
        LinearConstraint(np.kron([-3, 1], np.eye(n)), ub=0),
        LinearConstraint(np.kron([-least, 1], np.eye(n)), lb=0),
    ]
    bounds = [(0, 1)] * n + [(least, 3)] * n
    whole = np.arange(2 * n) < n
    assert reaches(best, lambda x: x[n:] @ risk @ x[n:], bounds, rules, generator, whole)


@pytest.mark.parametrize("most", [100, np.inf])
@pytest.mark.parametrize("just_enough", [False, True])
def test_fixed_charges_agree_with_milp(most, just_enough, generator):
    whole = np.arange(12) < 6
    costs = np.r_[generator.uniform(20, 90, 6), generator.uniform(1, 5, 6)]
    capacities = generator.uniform(20, 60, 6)
    if just_enough:  # the two cheapest sources meet the demand with nothing to spare
        capacities[:2] = 41, 59
        costs[[0, 1, 6, 7]] = 0.5
    rules = [
        LinearConstraint(np.c_[-np.diag(capacities), np.eye(6)], ub=0),
        LinearConstraint(~whole, 100, most),
    ]
    bounds = Bounds(0, np.where(whole, 1, 60))
    best = milp(costs, constraints=rules, integrality=whole, bounds=bounds).fun
    assert reaches(best, lambda x: costs @ x, bounds, rules, generator, whole)


@pytest.mark.parametrize(
    ("high", "whole", "same"), [(2000, 10, True), (20, 10, True), (1, 3, True), (4, 10, False)]
)
def test_within_inequalities_only_short_ranges_are_exchanged(high, whole, same, any_seed):
    def points(exchange):
        seen = []
        minimize(
            lambda x: seen.append(x.copy()) or np.cos(x @ np.arange(10)), [(0, high)] * 10,
            constraints=LinearConstraint(np.ones(10), ub=4 * high), maxfun=1000, rng=any_seed,
            integrality=np.arange(10) < whole, exchange=exchange,
        )  # fmt: skip
        return seen

    assert np.array_equal(points(True), points(False)) == same


@pytest.fixture
def repairs(monkeypatch):
    """The size of each batch of moves that was repaired."""
    sizes = []
    kernel = repair.repair
    monkeypatch.setattr(repair, "repair", lambda *a: sizes.append(a[0].size) or kernel(*a))
    return sizes


@pytest.mark.parametrize(("total", "success"), [(7, False), (4, True)])
def test_the_search_backs_off_when_nothing_new_is_feasible(total, success, repairs, generator):
    how = {"integrality": True, "constraints": LinearConstraint(np.full(20, 2), total, total)}
    found = minimize(lambda x: x @ np.arange(20), [(0, 1)] * 20, maxfun=5000, rng=generator, **how)
    assert (found.success, found.maxcv, found.nfev) == (success, 1 - success, 5000)
    assert 0 < len(repairs) < 1500


def test_the_time_limit_is_heard_between_small_batches_of_moves(repairs, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: sum(repairs) / 40_000)  # only repairs take time
    how = {"integrality": True, "constraints": sums_to(10, 600)["linear"], "rng": 0}
    found = minimize(np.sum, [(0, 1)] * 600, maxtime=3, maxfun=5000, **how)
    assert found.stop == "maxtime" and 3 < time.monotonic() < 4


SIX_OF_20 = sums_to(6, 20)["linear"]


def advance(search, batches):
    for _ in range(batches):
        if search.done:
            search.extend(50)
        search.tell(np.cos(search.ask() @ np.arange(20)))
    return search


@pytest.mark.filterwarnings("error")
def test_a_search_is_saved_extended_and_resumed(tmp_path):
    search = AskTell([(0, 1)] * 20, integrality=True, constraints=SIX_OF_20, maxfun=220, rng=0)
    advance(search, 25).save(tmp_path / "s.json")
    resumed = AskTell.load(tmp_path / "s.json", constraints=SIX_OF_20)
    np.testing.assert_array_equal(advance(resumed, 5).result.x, advance(search, 5).result.x)
    assert resumed.result.nfev == search.result.nfev > 220


@pytest.mark.filterwarnings("error")
def test_a_search_saved_before_the_exchanges_replays_exactly():
    path = Path(__file__).parent / "data" / "search-format-1-equality.json"
    search = AskTell.load(path, constraints=LinearConstraint(np.ones(4), 20, 20))
    assert not search.done and search.result.nfev > 60


def test_a_constraint_without_limits_changes_nothing(generator):
    rule, whole = LinearConstraint(np.ones(8)), np.arange(8) < 4
    how = {"constraints": rule, "integrality": whole, "maxfun": 1000, "rng": generator}
    found = minimize(lambda x: ((x - 0.7) ** 2).sum(), [(0, 1)] * 8, **how)
    assert found.fun == pytest.approx(4 * 0.3**2)


def from_the_dearest_three(**how):
    """Choose 3 of 200, which only the exchange search can do."""
    return minimize(
        lambda x: x @ np.arange(200), [(0, 1)] * 200, integrality=True, maxfun=300, rng=0,
        constraints=sums_to(3, 200)["linear"], **{"x0": np.arange(200) >= 197} | how,
    )  # fmt: skip


@pytest.mark.parametrize("how", [{"descent": 0}, {"exchange": False}, {"method": "ldw"}])
def test_a_doubtful_success_warns_and_owns_up_to_what_it_left_unspent(how):
    with pytest.warns(RuntimeWarning, match="far from the best") as caught:
        found = from_the_dearest_three(**how)
    assert (found.success, found.stop, caught[0].filename) == (True, "maxfun", __file__)
    assert found.message.startswith(f"The polish ended early, and left {300 - found.nfev} of")
    assert ('method="auto"' in found.message) == ("method" in how)


@pytest.mark.filterwarnings("error")
def test_auto_is_suggested_when_another_method_finds_nothing_feasible():
    failed = from_the_dearest_three(x0=None, method="ldw")
    assert not failed.success and 'method="auto"' in failed.message
    assert from_the_dearest_three(x0=None).message == "Used the evaluations allowed."


def test_a_problem_with_few_feasible_choices_is_solved_without_a_warning():
    coins = LinearConstraint([7, 11], 200, 200)  # by (27, 1), (16, 8) and (5, 15)
    with warnings.catch_warnings(action="error"):
        found = minimize(
            np.sum, [(0, 100)] * 2, integrality=True, constraints=coins, maxfun=4000, rng=0
        )
    assert found.success and found.fun == 20


@pytest.mark.slow
def test_noise_leaves_most_of_the_budget_to_a_search_that_can_average_it():
    errors = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        costs = rng.normal(size=20)
        found = minimize(
            lambda x, costs, rng: costs @ x + 0.3 * rng.normal(),
            [(0, 1)] * 20,
            (costs, rng),
            integrality=True,
            constraints=LinearConstraint(np.ones(20), 5, 5),
            maxfun=4000,
            rng=seed,
        )
        errors.append(costs @ found.x - np.sort(costs)[:5].sum())
    assert np.mean(errors) < 0.15  # about 0.06, and 0.22 if the exchanges keep their share

"""Inputs on which optimisers tend to give a wrong answer, or to lose the work done."""

import math
import time

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, linprog, rosen

import pswarm
from pswarm import AskTell, minimize, repeat
from pswarm.functions import rastrigin

BOX = [(-5, 5)] * 2


def bowl(x):
    return (x * x).sum(axis=0)


def told(func, bounds, **how):
    search = AskTell(bounds, **how)
    while not search.done:
        search.tell([func(x) for x in search.ask()])
    return search.result


def repeated(func, bounds, method="auto", **how):
    runs = repeat(func, bounds, method=method, runs=1, **how)
    return type(runs)(*(first[0] for first in list(vars(runs).values())[:6]))


every_door = pytest.mark.parametrize("solve", [minimize, repeated, told])


@every_door
def test_a_constraint_may_return_the_same_array_each_time(solve):
    kept = np.zeros(1)

    def first(x):
        kept[:] = x[0]
        return kept

    found = solve(bowl, BOX, constraints=NonlinearConstraint(first, 1, np.inf), maxfun=900, rng=0)
    assert found.x[0] >= 1
    assert found.fun == pytest.approx(1)


@every_door
def test_a_masked_value_is_undefined(solve):
    found = solve(lambda x: np.ma.log(x) ** 2 + 1, [(-5, 5)], maxfun=900, rng=0)
    assert found.fun == pytest.approx(1)


def test_masked_values_in_a_batch_or_a_constraint_are_undefined():
    found = minimize(lambda x: np.ma.log(x[0]) ** 2 + 1, [(-5, 5)], vectorized=True, rng=0)
    assert found.fun == pytest.approx(1)
    rule = NonlinearConstraint(lambda x: np.ma.sqrt(x[:1]), -np.inf, 2)
    assert minimize(lambda x: x[0], [(-5, 5)], constraints=rule, rng=0).fun >= 0


@every_door
def test_an_equality_may_be_given_twice(solve):
    twice = LinearConstraint(np.ones((2, 10)), 10, 10)
    assert solve(bowl, BOX * 5, constraints=twice, maxfun=2000, rng=0).fun == pytest.approx(
        10, 1e-5
    )


def test_a_transport_problem_agrees_with_linear_programming():
    cost, totals = np.array([4.0, 6, 9, 5, 3, 8]), [30, 40, 20, 25, 25]
    rows = np.vstack([np.kron(np.eye(2), np.ones(3)), np.kron(np.ones(2), np.eye(3))])
    rule = LinearConstraint(rows, totals, totals)
    found = minimize(cost.__matmul__, [(0, 40)] * 6, constraints=rule, maxfun=3000, rng=0)
    assert found.fun == pytest.approx(linprog(cost, A_eq=rows, b_eq=totals).fun, 1e-6)


@every_door
@pytest.mark.parametrize("method", pswarm.METHODS)
def test_every_method_slides_along_an_equality(solve, method):
    line = LinearConstraint([[1, 1]], 2, 2)
    found = solve(bowl, BOX, method=method, constraints=line, maxfun=900, rng=4)
    assert found.success
    assert found.fun == pytest.approx(2, 1e-5)


@pytest.mark.parametrize("method", ["auto", "mine-clearing"])
def test_maxiter_and_popsize_cap_the_evaluations_as_in_scipy(method):
    found = minimize(rastrigin, BOX, method=method, maxiter=100, popsize=15, polish=False, rng=0)
    assert found.nfev <= 101 * 30


@pytest.mark.parametrize("method", pswarm.METHODS)
def test_the_population_holds_evaluated_points_with_the_best_first(method):
    found = minimize(rosen, [(0, 2)] * 3, method=method, maxfun=1001, rng=0)
    assert found.population[0].tolist() == found.x.tolist()
    assert found.population_energies == pytest.approx([rosen(x) for x in found.population])
    assert (np.diff(found.population_energies) >= 0).all()


@every_door
def test_room_is_kept_for_the_polish(solve):
    found = solve(rosen, BOX, method="standard", maxfun=600, polish=True, rng=0)
    assert found.fun < 1e-9
    assert found.nfev <= 600


def test_a_polishing_function_is_refused():
    with pytest.raises(TypeError, match="polish must be"):
        minimize(bowl, BOX, polish=print)


@pytest.mark.parametrize("solve", [minimize, lambda *a, **k: repeat(*a, runs=1, **k)])
@pytest.mark.parametrize("kind", [RuntimeError, StopIteration])
@pytest.mark.parametrize("method", ["auto", "standard", "mine-clearing"])
def test_an_error_carries_every_value_before_it(solve, kind, method):
    seen = []

    def failing(x):
        if len(seen) == 899:
            raise kind("the simulation failed")
        seen.append(rosen(x))
        return seen[-1]

    with pytest.raises(kind, match="simulation") as caught:
        solve(failing, BOX * 2, method=method, rng=0)
    so_far = caught.value.partial_result
    assert (so_far.nfev, so_far.fun, so_far.success) == (899, min(seen), False)


@every_door
def test_keep_feasible_shields_the_objective(solve):
    calls = []

    def root(x):
        calls.append(x)
        return math.sqrt(x[0] - x[1]) + bowl(x)

    rule = LinearConstraint([[1, -1]], 0, np.inf, keep_feasible=True)
    found = solve(root, BOX, constraints=rule, maxfun=3000, rng=0)
    assert found.fun < 1e-3
    assert found.nfev == len(calls)


@every_door
@pytest.mark.parametrize("method", ["auto", "standard"])
def test_a_small_grid_is_soon_finished(solve, method):
    found = solve(lambda x: bowl(x - 1.2), [(0, 4)] * 2, method=method, integrality=True, rng=0)
    assert found.x.tolist() == [1, 1]
    assert found.nfev < 100
    assert getattr(found, "stop", "exhausted") == "exhausted"


def test_a_callback_is_heard_during_a_long_descent():
    heard = [0]

    def note(intermediate_result):
        heard.append(intermediate_result.nfev)

    minimize(rosen, BOX * 15, vectorized=True, maxfun=12_000, callback=note, rng=0)
    assert np.diff(heard).max() <= 1000


@pytest.mark.parametrize("method", ["auto", "standard"])
def test_the_time_limit_is_checked_after_each_call(monkeypatch, method):
    calls = []
    monkeypatch.setattr(time, "monotonic", lambda: len(calls))  # each call takes a second
    found = minimize(lambda x: calls.append(x) or rosen(x), BOX * 5, method=method, maxtime=1000.5)
    assert (found.stop, found.nfev, found.success) == ("maxtime", 1001, True)


def test_a_strategy_is_answered_with_the_word_method():
    with pytest.raises(TypeError, match=r"choose a `?method"):
        minimize(bowl, BOX, strategy="best1bin")


def test_an_array_of_args_is_unpacked_only_if_the_function_needs_it():
    how = {"args": np.array([1.0, 2.0]), "maxfun": 500, "rng": 0}
    for func in (lambda x, a, b: bowl(x - [a, b]), lambda x, centre: bowl(x - centre)):
        assert minimize(func, BOX, **how).x == pytest.approx([1, 2], abs=1e-5)


def test_constr_lists_the_violation_of_each_constraint():
    rules = [LinearConstraint(np.eye(2), [7, -9], 9), LinearConstraint([[0, 1]], -9, 9)]
    found = minimize(bowl, BOX, constraints=rules, maxfun=900, rng=0)
    assert [each.tolist() for each in found.constr] == [[7 - found.x[0], 0], [0]]


@pytest.mark.filterwarnings("ignore:.*far from the best")
@pytest.mark.parametrize(("sites", "fewest", "cautioned"), [(200, 3, True), (6, 0, False)])
def test_the_message_says_if_hardly_any_choice_was_feasible(sites, fewest, cautioned):
    found = minimize(
        lambda x: x @ np.arange(sites),
        [(0, 1)] * sites,
        integrality=True,
        constraints=LinearConstraint(np.ones(sites), fewest, 3),
        x0=np.arange(sites) >= sites - 3,
        method="random",
        maxfun=90,
        polish=False,
        rng=0,
    )
    assert (found.stop, found.maxcv) == ("maxfun", 0)
    assert ("only 1 met the constraints" in found.message) == cautioned
    assert ("far from the best" in found.message) == cautioned

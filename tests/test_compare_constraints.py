"""With constraints, an entrant of the reader's can learn all that the library's methods learn."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, differential_evolution, minimize

from pswarm import Benchmark, compare

BALL = Benchmark(
    lambda x: x @ x,
    [(-5, 5)] * 5,
    minimum=(20**0.5 - 1) ** 2,
    constraints=NonlinearConstraint(lambda x: np.linalg.norm(x - 2), -np.inf, 1),
)


def swarm(score, bounds, rng):
    """Standard PSO, which ranks points by the pairs that `score` gives."""
    x = rng.uniform(*bounds.T, (30, len(bounds)))
    v, best, scores = np.zeros_like(x), x.copy(), [score(point) for point in x]
    while True:
        leader = best[min(range(30), key=scores.__getitem__)]
        r1, r2 = 1.49445 * rng.random((2, *x.shape))
        v = 0.729 * v + r1 * (best - x) + r2 * (leader - x)
        x = np.clip(x + v, *bounds.T)
        for k, point in enumerate(x):
            if (new := score(point)) < scores[k]:
                best[k], scores[k] = point, new
        yield


def blind(func, bounds, maxfun, rng):
    return swarm(lambda x: (0, func(x)), bounds, rng)


def informed(func, bounds, maxfun, rng):
    return swarm(lambda x: (func.violation(x), func(x)), bounds, rng)


def asking(problem, *questions, maxfun=10):
    """The answers to (attribute of func, point), and the run's row."""
    answers = []

    def entrant(func, bounds, maxfun, rng):
        answers.extend(getattr(func, name)(point) for name, point in questions)

    return answers, compare(entrant, problem, maxfun=maxfun, runs=1, rng=0).rows[0]


@pytest.mark.slow
def test_the_same_swarm_does_as_well_as_ours_once_it_reads_the_violation():
    found = compare([informed, blind, "standard"], BALL, maxfun=1000, runs=12, rng=0)
    assert found.outcome("informed", "standard").wins > 0.2
    assert found.outcome("informed", "blind").wins > 0.9
    assert {row["nfev"] for row in found.rows} == {1000}
    for text in str(found), found._repr_html_(), found.table():
        assert "blind did not read the constraints of lambda" in text
        assert text.count("did not read") == 1


def test_only_an_entrant_that_met_an_infeasible_point_is_told_to_read_the_constraints():
    slack = Benchmark(lambda x: x[0], [(0, 1)], constraints=LinearConstraint([[1]], ub=2))
    text = str(compare([blind, informed], {"slack": slack, "ball": BALL}, maxfun=40, runs=2))
    assert "blind did not read the constraints of ball, so" in text
    assert text.count("did not read") == 1


def test_scipys_slsqp_can_enter_with_the_constraints():
    def slsqp(func, bounds, maxfun, rng):
        inside = {"type": "ineq", "fun": lambda x: -func.constraints(x) - 1e-7}
        start = rng.uniform(*bounds.T)
        minimize(func.objective, start, bounds=bounds, constraints=inside, tol=1e-10)

    assert np.median(compare(slsqp, BALL, runs=5, rng=0).errors("slsqp", "lambda")) < 1e-4


def test_a_point_that_only_just_breaks_a_constraint_is_explained():
    wall = Benchmark(lambda x: x[0], [(0, 2)], constraints=LinearConstraint([[1]], 1))
    entrants = {
        "rough": lambda func, *_: (func([1.5]), func([1 - 1e-8])),
        "careful": lambda func, *_: (func([1 + 1e-8]), func([1 - 1e-8])),
    }
    text = str(compare(entrants, wall, maxfun=2, runs=3))
    assert "rough broke a constraint by less than 1e-06 at its best point in 3 of 3 runs" in text
    assert text.count("broke a constraint") == 1


def test_scipys_differential_evolution_gets_as_many_points_as_its_budget():
    points = set()

    def evolution(func, bounds, maxfun, rng):
        def g(x):
            found = func.constraints(x)
            points.add(x.tobytes())
            return found

        rule = NonlinearConstraint(g, -np.inf, 0)
        differential_evolution(func.objective, bounds, constraints=rule, rng=rng, popsize=5)

    compare(evolution, BALL, maxfun=300, runs=1, rng=0)
    assert len(points) >= 298


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_answers_at_an_infeasible_point_by_hand(vectorized):
    limits = LinearConstraint([[1, 0], [1, 1]], [-np.inf, 4], [1, 4])  # x ≤ 1 and x + y = 4
    problem = Benchmark(
        lambda x: x[0] * x[1], [(0, 5)] * 2, constraints=limits, vectorized=vectorized
    )
    names = "__call__", "objective", "violation", "constraints"
    (plain, value, violation, g), row = asking(problem, *((name, [3, 2]) for name in names))
    assert (plain, value, violation) == (np.inf, 6, pytest.approx(2 + 1, abs=1e-5))
    assert g == pytest.approx([2, 1, -1], abs=1e-5)
    assert (row["nfev"], row["value"]) == (1, np.inf)
    (plain, g), row = asking(problem, ("__call__", [1, 3 + 1e-9]), ("constraints", [1, 3 + 1e-9]))
    assert plain == row["value"] == pytest.approx(3) and g.max() <= 0


def test_each_point_is_paid_for_once_and_again_for_a_repeated_value():
    here, there = np.zeros(5), np.ones(5)
    batch = [(name, point) for name in ("violation", "objective") for point in (here, there)]
    assert asking(BALL, *batch)[1]["nfev"] == 2
    assert asking(BALL, *batch, *batch)[1]["nfev"] == 4
    assert asking(BALL, *[("constraints", here), ("violation", here)] * 9)[1]["nfev"] == 1
    row = asking(BALL, *[("constraints", here)] * 99, maxfun=3)[1]  # stuck, but it ends
    assert (row["nfev"], row["overspent"]) == (3, True)


def test_an_entrant_that_reads_constraints_runs_where_there_are_none():
    (violation, g, value), row = asking(
        (lambda x: x[0], [(0, 1)]), ("violation", 0.5), ("constraints", 0.5), ("objective", 0.5)
    )
    assert (violation, len(g), value, row["value"], row["nfev"]) == (0, 0, 0.5, 0.5, 1)


def test_keep_feasible_protects_the_function_from_every_entrant():
    def root(x):
        assert x[0] >= 0
        return x[0] ** 0.5

    wall = LinearConstraint([[1]], 0, keep_feasible=True)
    found = compare(
        [blind, "standard"], Benchmark(root, [(-1, 1)], constraints=wall), maxfun=90, runs=2
    )
    assert not found.raised and not found.faulty

"""`compare`, on entrants whose truth we know."""

import csv
import io
import subprocess
import sys
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, differential_evolution

import pswarm
from pswarm import Benchmark, compare
from pswarm.functions import rastrigin, rosenbrock, sphere
from pswarm.methods import Standard

LINE = {"line": (lambda x: x[0], [(0, 1)])}
SMALL = {"maxfun": 300, "runs": 4, "dims": 2, "rng": 0}


def sampler(func, bounds, maxfun, rng):
    for point in rng.uniform(*bounds.T, (maxfun, len(bounds))):
        func(point)


def shrinker(func, bounds, maxfun, rng):
    """A search that only draws its points ever nearer to zero."""
    for k in range(maxfun):
        func(0.95**k * rng.uniform(*bounds.T))


def evolution(func, bounds, maxfun, rng):
    differential_evolution(func, bounds, rng=rng, popsize=3, tol=0, updating="deferred")


def values(found, entrant):
    return [row["value"] for row in found.rows if row["entrant"] == entrant]


@pytest.mark.parametrize("func", [sphere, rosenbrock, rastrigin])
def test_off_centre_moves_the_minimum_by_the_stated_shares(func):
    moved = func.off_centre(3, 10)
    assert moved.optimum(3) - func.optimum(3) == pytest.approx([2, -4, 6])
    assert moved(moved.optimum(3)) == pytest.approx(0) and moved(func.optimum(3)) > 1
    assert func.off_centre(3).shift[0] == pytest.approx(0.2 * func.reach)


def test_a_pull_to_the_centre_is_found_and_an_unbiased_search_is_cleared():
    entrants = {"shrinker": shrinker, "pso": "standard"}
    found = compare(entrants, maxfun=600, runs=12, rng=0, progress=False)
    assert found.favours_centre == ["shrinker"]
    assert compare("mine-clearing", maxfun=3000, rng=0).favours_centre == ["mine-clearing"]
    assert 0.2 < found.centre_ratios["pso"] < 5 and 0.5 < found.centre_ratios["random"] < 2
    assert found.outcome("pso", "shrinker").word == "better"  # though centred it loses
    assert "shrinker favours the centre" in str(found)
    assert (
        0.1 < compare(evolution, sphere, maxfun=1000, runs=6, rng=0).centre_ratios["evolution"] < 10
    )


def test_random_search_always_runs_once_and_has_its_closed_form():
    found = compare({"mine": sampler}, LINE, maxfun=9, runs=600, rng=0)
    assert found.entrants == ["mine", "random"]
    for name in found.entrants:  # the lowest of n uniform numbers has the mean 1 / (n + 1)
        assert np.mean(values(found, name)) == pytest.approx(0.1, abs=0.016)
    assert found.outcome("mine", "random").wins == pytest.approx(0.5, abs=0.07)
    assert compare({"floor": "random"}, **SMALL).entrants == ["floor"]
    assert compare({"random": "standard"}, **SMALL).entrants == ["random", "random 2"]


def test_two_runs_are_too_few_to_tell():
    found = compare([shrinker, "standard"], sphere, **SMALL | {"runs": 2})
    assert found.outcome("standard", "random").word == "too few runs to tell"
    once = compare(shrinker, sphere, **SMALL | {"runs": 1})
    assert not once.favours_centre and "shrinker may favour the centre" in str(once)


def test_only_points_within_the_bounds_and_the_budget_count():
    def cheat(func, bounds, maxfun, rng):
        bounds[:] = -9
        func([-5]), deepcopy(func)([0.5]), func([0.7])
        for _ in range(100):
            try:
                func([0.0])
            except Exception:
                continue
        return -100

    found = compare(cheat, LINE, maxfun=3, runs=2, rng=0)
    row = found.rows[1]
    assert (row["value"], row["nfev"], row["outside"], row["overspent"]) == (0.5, 3, 1, True)
    assert found.curves("cheat", "line")[1][0].tolist() == [np.inf, 0.5, 0.5]
    assert "stopped at its budget in 2 of 2 runs" in str(found) and not found.raised


@dataclass(frozen=True, kw_only=True)
class Wanderer(Standard):
    def move(self, swarm):
        swarm.x[:] -= 0.3


@pytest.mark.parametrize("method", [Standard(boundary="none"), Wanderer()])
def test_a_method_gains_nothing_outside_the_box(method):
    found = compare({"free": method}, LINE, **SMALL)
    assert 0 <= min(values(found, "free")) < 0.3 and "free left the bounds" in str(found)


@pytest.mark.parametrize("method", pswarm.METHODS)
def test_every_method_spends_the_budget_exactly(method, spy):
    func = spy(lambda x: x @ x)
    found = compare(method, (func, [(-1, 2)] * 2), maxfun=205, runs=2, rng=0)
    assert len(func.values) == 205 * len(found.rows) == sum(row["nfev"] for row in found.rows)
    assert [row["value"] for row in found.rows] == np.reshape(func.values, (-1, 205)).min(
        1
    ).tolist()


def hider(func, bounds, maxfun, rng):
    func(bounds[:, 0])
    with suppress(Exception):
        func(np.zeros((5, 2)))


def idle(func, bounds, maxfun, rng):
    pass


@pytest.mark.parametrize(
    ("entrant", "message"),
    [
        (lambda func, bounds, maxfun, rng: 1 / 0, "ZeroDivisionError"),
        (lambda func, bounds, maxfun, rng: sys.exit("gave up"), "gave up"),
        (lambda func, bounds, maxfun, rng: func(np.zeros((5, 2))), "func takes one point"),
        (hider, "func takes one point"),
        (idle, "never called func"),
        (Standard(vmax=(1, 2, 3)), "vmax has 3 entries"),
    ],
)
def test_an_entrant_that_fails_is_reported_and_the_others_are_kept(entrant, message):
    found = compare({"bad": entrant, "pso": "standard"}, **SMALL)
    assert message in found.raised["bad"] and message in str(found)
    assert values(found, "pso") == values(compare({"pso": "standard"}, **SMALL), "pso")
    assert found.outcome("pso", "random").wins > 0.5
    with pytest.raises(ValueError, match=message):
        found.outcome("bad", "pso")


def test_a_problem_that_fails_is_blamed_and_the_others_are_judged():
    found = compare("standard", LINE | {"log": (lambda x: 1 / 0, [(0, 1)])}, **SMALL)
    assert not found.raised and "log failed for every entrant" in str(found)
    assert found.outcome("standard", "random").wins == 1


@pytest.mark.parametrize(
    ("problem", "note"),
    [
        (Benchmark(lambda x: x[0] - 100, [(0, 1)], minimum=0), "the minimum 0 is wrong"),
        ((lambda x: np.nan, [(0, 1)]), "no entrant found a finite value"),
        ((lambda x: 1e9 / 7, [(0, 1)]), "standard ties with random in every run"),
    ],
)
def test_what_more_runs_would_not_mend_is_named(problem, note):
    assert note in str(compare("standard", problem, **SMALL))


def test_random_search_gets_no_polish_along_an_equality():
    line = Benchmark(lambda x: x @ x, [(-5, 5)] * 2, constraints=LinearConstraint([[1, 1]], 1, 1))
    assert min(values(compare(sampler, line, **SMALL), "random")) > 0.501


def test_ctrl_c_keeps_the_finished_runs():
    def impatient(func, bounds, maxfun, rng):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        compare(["standard", impatient], **SMALL)
    found = caught.value.partial_result
    assert len(values(found, "standard")) == 4 and "not run" in str(found)


def test_workers_change_nothing():
    entrants = {"mine": lambda *given: sampler(*given), "pso": "standard", "bad": idle}
    problems = LINE | {"sphere": sphere}
    alone, shared = (compare(entrants, problems, workers=n, **SMALL) for n in (1, 2))
    np.testing.assert_equal(alone.rows, shared.rows)
    assert len(set(values(alone, "mine"))) == 12
    assert values(compare(entrants, problems, **SMALL | {"rng": 1}), "mine") != values(
        alone, "mine"
    )


def test_problems_of_the_readers_own():
    def bowl(x):
        return (x**2).sum(axis=0)

    box, wall = [(-1, 1)] * 2, LinearConstraint([[1, 0]], 0.5)
    problems = {
        "pair": (bowl, box),
        "raised": Benchmark(
            lambda x: 7 + bowl(x), box, minimum=7, moved=lambda x: 7 + bowl(x - 0.5)
        ),
        "walled": Benchmark(bowl, box, constraints=wall, vectorized=True),
        "built in": (sphere, box),
        "shifted": (sphere.shifted(0.3), box),
        "outside": (sphere, [(1, 2)] * 2),
    }
    steered = Standard(boundary="none", barrier=pswarm.Barrier(guarded=True))
    assert (
        0.25 <= min(values(compare({"free": steered}, problems["walled"], **SMALL), "free")) < 0.5
    )
    found = compare([sampler, "standard"], problems, **SMALL | {"maxfun": 900})
    moved = [name for name in problems if found.places(name) == ["centred", "moved"]]
    assert moved == ["raised", "built in"]
    for name in found.entrants:
        for problem, least in {"pair": 0, "raised": 0, "walled": 0.25, "outside": 2}.items():
            errors = found.errors(name, problem)
            assert (least <= errors).all() and (errors < least + 0.5).all()
    assert compare("standard", [(bowl, box), (bowl, box)], **SMALL).problems == ["bowl", "bowl 2"]
    assert compare("standard", (sphere, rastrigin), **SMALL).problems == ["sphere", "rastrigin"]


def test_a_loss_on_one_problem_is_not_hidden_by_the_others():
    def lowest_corner(func, bounds, maxfun, rng):
        func(bounds[:, 0])

    problems = {f"up {k}": LINE["line"] for k in range(5)} | {"down": (lambda x: -x[0], [(0, 1)])}
    found = compare(lowest_corner, problems, maxfun=10, runs=20, rng=0)
    assert found.outcome("lowest_corner", "random").wins == pytest.approx(5 / 6)
    assert "better (worse on down)" in str(found)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"entrants": "standrad"}, "Did you mean 'standard'"),
        ({"entrants": {}}, "entrants is empty"),
        ({"entrants": {"f": lambda x: x}}, "the entrant 'f' must be"),
        ({"entrants": [3]}, "the entrant 'int' must be"),
        ({"problems": np.sum}, "a problem must be a pair"),
        ({"problems": (np.sum, [(1, 0)])}, "reversed"),
        ({"problems": []}, "problems is empty"),
        ({"runs": 0}, "runs must be at least 1"),
        ({"maxfun": 2.5}, "maxfun must be a whole number"),
        ({"rng": "x"}, "rng must be"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        compare(**{"entrants": "standard"} | given)


def test_the_result_is_shown_plotted_and_saved():
    found = compare({"<b>": "standard", "_bad": idle}, [sphere, LINE["line"]], **SMALL)
    assert "<b> is" in str(found) and "&lt;b&gt; is" in found._repr_html_()
    figure = found.plot()
    assert [ax.get_title() for ax in figure.axes] == ["sphere, centred", "sphere, moved", "lambda"]
    spent, curve = figure.axes[1].lines[0].get_data()
    assert spent[-1] == 300 and curve[-1] in found.errors("<b>", "sphere")
    writer = csv.DictWriter(file := io.StringIO(), found.rows[0])
    writer.writerows(found.rows)
    assert len(file.getvalue().splitlines()) == 3 * 3 * 4


def test_it_needs_none_of_the_books_packages():
    code = "import sys, pswarm; print(pswarm.compare('standard', maxfun=60, runs=2), *sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "ackley" in loaded and not {"matplotlib", "pandas", "IPython", "sympy"} & set(loaded)


def test_an_entrant_that_yields_runs_to_the_budget_and_is_not_blamed():
    def stepwise(func, bounds, maxfun, rng):
        while True:
            yield [func(rng.uniform(*bounds.T)) for _ in range(7)]

    def counting(func, bounds, maxfun, rng):
        for _ in range(maxfun):
            func(rng.uniform(*bounds.T))

    first, second = (
        pswarm.compare({"mine": each}, sphere, maxfun=30, runs=3, rng=0).rows
        for each in (stepwise, counting)
    )
    assert first == second and not any(row["overspent"] for row in first)


def test_after_ctrl_c_the_finished_problems_are_tested_and_the_rest_named():
    calls = iter(range(4 + 2, -1, -1))  # all runs on the first problem, and two on the second

    def impatient(func, bounds, maxfun, rng):
        if not next(calls):
            raise KeyboardInterrupt
        func([0.5])

    with pytest.raises(KeyboardInterrupt) as caught:
        compare([impatient, "standard"], LINE | {"late": LINE["line"]}, **SMALL)
    found = caught.value.partial_result
    assert found.outcome("standard", "impatient").wins == 1
    assert "On late, the runs were interrupted" in found.table() and "\nlate" not in found.table()


@pytest.mark.parametrize("func", [sphere, lambda x: x @ x])
def test_bounds_in_the_form_of_pyswarms_get_one_warning(func):
    with pytest.warns(UserWarning, match=r"looks like \(lows, highs\)") as caught:
        compare(["standard", Wanderer()], (func, (np.full(2, -5), np.full(2, 5))), **SMALL)
    assert [each.filename for each in caught] == [__file__]

"""The habits of pyswarms, pyswarm and scikit-opt either work, or are answered with advice."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds

from pswarm import AskTell, minimize, repeat

pytestmark = pytest.mark.filterwarnings("error")
BOX = [(-5, 5)] * 2
SHORT = {"method": "standard", "maxiter": 3, "rng": 0}
BOTH_FORMS = r"\[\(low, high\), \.\.\.\].*Bounds\(lows, highs\)"


def bowl(x):
    return ((x - 1) ** 2).sum(axis=0)


def repeat_once(func, bounds, *args, **how):
    return repeat(func, bounds, *args, runs=1, **how)


def ask_and_tell(func, bounds, **how):
    search = AskTell(bounds, **how)
    while not search.done:
        search.tell(func(search.ask().T))
    return search.result


every_call = pytest.mark.parametrize("solve", [minimize, repeat_once, ask_and_tell])
calls_of_func = pytest.mark.parametrize("solve", [minimize, repeat_once])


@every_call
@pytest.mark.parametrize(
    "bounds",
    [
        (np.array([-5, -5]), np.array([5, 5])),
        (np.array([-5, 0]), np.array([5, 10])),
        [np.array([-5, 0]), np.array([5, 10])],
        ([-5, 0], [5, 10]),
        [[0, 0], [5, 10]],
        ((0, 0), (5, 10)),
        [(-5, -5), (5, 5)],
        np.array([[-5, -5], [5, 5]]),
    ],
)
def test_lows_and_highs_that_also_read_as_pairs_are_warned_of(solve, bounds):
    with pytest.warns(UserWarning, match=BOTH_FORMS) as caught:
        found = solve(bowl, bounds, **SHORT)
    assert [each.filename for each in caught] == [__file__]
    as_pairs = solve(bowl, Bounds(*np.transpose(bounds)), **SHORT)
    np.testing.assert_array_equal(found.x, as_pairs.x)


@every_call
@pytest.mark.parametrize(
    "bounds",
    [
        ([-5], [5]),
        ([0, -5], [10, 5]),
        (-np.ones(3), np.ones(3)),
        (np.zeros(30), np.arange(1, 31)),
        (-5, 5),
        None,
    ],
)
def test_any_other_lows_and_highs_are_refused_with_both_forms(solve, bounds):
    with pytest.raises(ValueError, match=BOTH_FORMS):
        solve(bowl, bounds, **SHORT)


@calls_of_func
@pytest.mark.parametrize("dims", [1, 2, 3])
def test_lb_and_ub_as_two_arguments_are_refused_with_both_forms(solve, dims):
    with pytest.raises(ValueError, match=BOTH_FORMS):
        solve(bowl, [-5] * dims, [5] * dims, **SHORT)


@every_call
@pytest.mark.parametrize(
    "bounds",
    [
        [(-5, 0), (5, 10)],
        ((-5, 0), (5, 10)),
        [[-5, 0], [5, 10]],
        np.array([[-5, 0], [5, 10]]),
        [(0, 0), (5, 10)],
        ([-5, 5], [-5, 5]),
        (np.array([0, 1]), np.array([0, 10])),
        ([0, 1], [2, 3], [4, 5]),
        Bounds([-5, 0], [5, 10]),
    ],
)
def test_pairs_pass_in_silence(solve, bounds):
    assert solve(bowl, bounds, **SHORT).nfev == 120


def test_a_saved_search_with_a_fixed_variable_opens_in_silence(tmp_path):
    search = AskTell([(0, 0), (5, 10)], **SHORT)
    search.save(tmp_path / "s.json")
    np.testing.assert_array_equal(AskTell.load(tmp_path / "s.json").ask(), search.ask())


BY_ROWS = [
    lambda x: ((x - 1) ** 2).sum(axis=1),
    lambda x: (x[:, 0] - 1) ** 2 + (x[:, 1] - 1) ** 2,
    lambda x: np.array([sum((row - 1) ** 2) for row in x]),
]


@calls_of_func
@pytest.mark.parametrize("func", BY_ROWS)
@pytest.mark.parametrize("vectorized", [False, True])
def test_an_objective_by_rows_fails_at_once_with_advice_that_works(solve, func, vectorized, spy):
    watched = spy(func)
    with pytest.raises((IndexError, TypeError, ValueError)) as caught:
        solve(watched, BOX, vectorized=vectorized, **SHORT)
    assert len(watched.values) <= 1
    batch, single = re.findall("`(lambda .*?)`", caught.value.__notes__[0])
    right = solve(bowl, BOX, **SHORT).fun
    assert solve(eval(batch, {"func": func}), BOX, vectorized=True, **SHORT).fun == right
    assert solve(eval(single, {"func": func}), BOX, **SHORT).fun == right


def test_a_function_that_has_returned_a_value_gets_no_advice_on_shapes():
    values = [1.0]
    with pytest.raises(IndexError) as caught:
        minimize(lambda x: values.pop(), BOX)
    assert "pyswarms" not in "".join(caught.value.__notes__)


def test_the_advice_comes_from_workers_too():
    with pytest.raises(IndexError, match=r"func\(x\[None\]\)"):
        minimize(BY_ROWS[1], BOX, workers=map)


@calls_of_func
@pytest.mark.parametrize("dims", [2, 3, 30])
@pytest.mark.parametrize("func", [*BY_ROWS, lambda x: x @ np.ones(len(x))])
def test_a_square_batch_does_not_hide_an_objective_by_rows(solve, func, dims):
    with pytest.warns(UserWarning, match=r"square.*func\(x\.T\)") as caught:
        solve(func, [(-5, 5)] * dims, particles=dims, vectorized=True, **SHORT)
    assert [each.filename for each in caught] == [__file__]


@calls_of_func
@pytest.mark.parametrize("dims", [1, 2, 3, 30])
def test_a_square_batch_costs_a_correct_objective_no_evaluation(solve, dims, spy):
    how = {"bounds": [(-5, 5)] * dims, "particles": dims, **SHORT}
    batched, single = spy(bowl), spy(bowl)
    assert solve(batched, vectorized=True, **how).nfev == solve(single, **how).nfev
    np.testing.assert_array_equal(np.hstack(batched.points).T, single.points)


def test_a_square_batch_is_asked_whole():
    assert AskTell(BOX, particles=2, **SHORT).ask().shape == (2, 2)


@every_call
def test_every_foreign_keyword_gets_its_advice_in_one_error(solve):
    instead = {
        "options": "c1=",
        "n_particles": "write particles",
        "swarmsize": "write particles",
        "dimensions": "leave it out",
        "iters": "maxiter",
        "velocity_clamp": "vmax",
        "init_pos": "x0",
        "n_processes": "workers",
        "ftol": "tol",
        "verbose": "progress",
        "lb": "Bounds",
    }
    with pytest.raises(TypeError) as caught:
        solve(bowl, BOX, **dict.fromkeys(instead, 1), **SHORT)
    advice = dict(line.strip().split(": ", 1) for line in str(caught.value).splitlines()[1:])
    assert all(word in advice[name] for name, word in instead.items())


def test_a_keyword_meant_for_the_objective_is_sent_to_args():
    with pytest.raises(TypeError, match="go in `args`"):
        minimize(lambda x, scale: scale * bowl(x), BOX, scale=2)


def test_unpacking_the_result_fails_and_the_guide_quotes_the_error():
    with pytest.raises(ValueError, match="too many values to unpack"):
        _cost, _pos = minimize(bowl, BOX, **SHORT)
    assert "too many values to unpack" in guide()


def guide():
    return (Path(__file__).parents[1] / "book/guide/from_scipy.md").read_text("utf-8")


def test_the_guides_translation_from_pyswarms_finds_the_minimum():
    (code,) = re.findall(r"```python\n(.*?)```", guide(), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["pos"] == pytest.approx([1, 2], abs=1e-2) and names["cost"] < 1e-4

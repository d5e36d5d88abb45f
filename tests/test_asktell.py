import copy
import gc
import itertools
import json
import pickle
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import pswarm
from pswarm import AskTell

BOX = [(-3, 3)] * 2


def func(x):
    return np.nan if x[0] < -2 else (x[0] - 1) ** 2 + abs(x[1])


def advance(search, batches=10**6):
    for _ in range(batches):
        if not search.done:
            search.tell([func(x) for x in search.ask()])
    return search


@pytest.mark.parametrize("method", pswarm.METHODS)
def test_a_saved_search_resumes_into_the_run_of_minimize(method, tmp_path):
    limit = LinearConstraint([[1, 1]], -np.inf, 0.5)
    how = {"method": method, "particles": 5, "maxfun": 300, "rng": 2, "constraints": limit}
    advance(AskTell(BOX, **how), 9).save(tmp_path / "s.json")
    search = AskTell.load(tmp_path / "s.json", constraints=limit)
    while not search.done:
        advance(search, 1)
    found, direct = search.result, pswarm.minimize(func, BOX, **how)
    assert (found.fun, *found.x, found.nfev, found.stop) == (direct.fun, *direct.x, 300, "maxfun")


def test_a_wrong_tell_loses_nothing():
    search = AskTell(BOX, rng=0)
    points = search.ask()
    with pytest.raises(ValueError, match="30 points were asked, but 2"):
        search.tell([1, 2])
    np.testing.assert_array_equal(search.ask(), points)


def test_a_search_that_replays_differently_keeps_its_measurements(tmp_path):
    path, search = tmp_path / "s.json", advance(AskTell(BOX, method="ldw", maxfun=200, rng=0), 3)
    search.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"key": "1"}))
    with pytest.warns(RuntimeWarning, match="does not replay"):
        resumed = AskTell.load(path)
    assert (resumed.result.fun, resumed.result.nfev) == (search.result.fun, 90)
    np.testing.assert_array_equal(resumed.ask(), search.ask())
    advance(resumed, 2).save(path)
    assert advance(AskTell.load(path), 9).result.nfev == 200


@pytest.mark.filterwarnings("ignore:the saved search does not replay")
def test_a_stored_format_1_search_still_opens():
    path = Path(__file__).parent / "data" / "search-format-1.json"
    told = [float(v) for b in json.loads(path.read_text())["batches"] for v in b.get("values", [])]
    found = AskTell.load(path).result
    assert (found.nfev, found.fun) == (len(told), np.nanmin(told))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "name", ["auto", "quadratic", "fuzzy-annealing", "mine-clearing", "uniform"]
)
def test_a_search_saved_before_a_setting_existed_replays_exactly(name):
    path = Path(__file__).parent / "data" / f"search-format-1-{name}.json"
    batches = json.loads(path.read_text())["batches"]
    assert AskTell.load(path).ask().tolist() == batches[-1]["points"]


def test_other_files_are_refused(tmp_path):
    (tmp_path / "s.json").write_text("[1]")
    with pytest.raises(ValueError, match="not a saved search"):
        AskTell.load(tmp_path / "s.json")


def test_an_abandoned_search_ends_its_thread():
    before = set(threading.enumerate())
    search = advance(AskTell(BOX, rng=0), 2)
    (thread,) = set(threading.enumerate()) - before
    del search
    gc.collect()
    thread.join(30)
    assert not thread.is_alive()


@pytest.mark.parametrize("method", ["auto", "standard", "ldw"])
def test_a_finished_search_can_be_saved_and_given_more(tmp_path, method):
    path, search = tmp_path / "s.json", advance(AskTell(BOX, method=method, maxfun=95, rng=0), 99)
    search.save(path)
    resumed = AskTell.load(path)
    resumed.extend(200)
    advance(resumed, 2).save(path)
    again = advance(AskTell.load(path), 999).result
    assert (again.nfev, again.fun) == (295, advance(resumed, 999).result.fun)
    assert again.fun <= search.result.fun


def test_a_search_with_budget_left_is_not_extended():
    with pytest.raises(RuntimeError, match="still has budget"):
        AskTell(BOX).extend(10)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_copying_a_search_says_how_to_save_it(duplicate):
    with pytest.raises(TypeError, match=r"search\.save\(path\)"):
        duplicate(AskTell(BOX))


@pytest.mark.parametrize("kind", [ValueError, SystemExit, KeyboardInterrupt])
def test_a_failed_constraint_is_raised_each_time_and_the_measurements_can_be_saved(tmp_path, kind):
    calls = itertools.count()

    def rule(x):
        if next(calls) == 45:
            raise kind
        return x[0]

    search = AskTell(BOX, method="standard", constraints=NonlinearConstraint(rule, 0, 1), rng=0)
    for attempt in (lambda: advance(search, 2), search.ask):
        with pytest.raises(kind):
            attempt()
    search.save(tmp_path / "s.json")
    mended = NonlinearConstraint(lambda x: x[0], 0, 1)
    assert AskTell.load(tmp_path / "s.json", constraints=mended).result.nfev == 30


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "arrange",
    [
        lambda told: told.sample(frac=1, random_state=0),
        lambda told: told.sort_values().to_frame(),
        lambda told: told.set_axis(told.index.astype(float))[::-1],
        lambda told: told.set_axis(told.index.astype(np.uint8))[::-1],
        lambda told: told.set_axis(told.index.astype(str)).sort_index(),
        lambda told: told.set_axis(told.index + 100),
        lambda told: told.set_axis([f"sample {k}" for k in told.index]),
    ],
)
def test_each_value_of_a_series_goes_to_its_own_point(arrange):
    search = AskTell(BOX, method="standard", rng=0)
    search.tell(arrange(pd.Series(search.ask().sum(axis=1))))
    found = search.result
    assert found.population_energies.tolist() == found.population.sum(axis=1).tolist()


def test_an_index_that_is_out_of_order_but_cannot_be_followed_is_warned_of():
    search = AskTell(BOX, particles=3, rng=0)
    points = search.ask()
    with pytest.warns(UserWarning, match="not 0 to 2"):
        search.tell(pd.Series([1.0, 2, 3], [5, 3, 4]))
    assert search.result.x.tolist() == points[0].tolist()
    with pytest.warns(UserWarning, match="out of order"):
        pswarm.minimize(lambda x: pd.Series(x[0]).sort_values(), BOX, vectorized=True, maxiter=0)


def edited(tmp_path, edit):
    """A search of three batches and a fourth that awaits its values, after an edit of its file."""
    path = tmp_path / "s.json"
    advance(AskTell(BOX, method="ldw", maxfun=200, rng=0), 3).save(path)
    state = json.loads(path.read_text())
    edit(state)
    path.write_text(json.dumps(state))
    return path


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda s: s["batches"][1].pop("values"), "batch 2 of 4: it has no values"),
        (lambda s: s["batches"][2].update(values=None), "batch 3 of 4: it has no values"),
        (lambda s: s["batches"][0]["values"].pop(3), "30 points, but values of shape"),
        (lambda s: s["batches"][0]["points"].pop(3), "29 points, but values of shape"),
        (lambda s: s["batches"][0].update(values=[1.0]), "30 points, but values of shape"),
        (lambda s: s["batches"][0].update(values=["low"] * 30), "batch 1 of 4"),
        (lambda s: s["batches"][0]["points"][0].pop(), "batch 1 of 4"),
        (lambda s: s["batches"][3].update(points=[[0, None]]), "outside the bounds"),
        (lambda s: s["batches"][0].pop("points"), "not a saved search"),
        (lambda s: s["arguments"].update(bounds=[[0, 1]] * 2), "outside the bounds"),
        (lambda s: s["arguments"].update(bounds=BOX * 2, integrality=False), "there are 4 bounds"),
        (lambda s: s["arguments"].update(integrality=[True, False]), "fractional"),
        (lambda s: s.update(earlier=0.5), "earlier must be a whole number"),
        (lambda s: s.update(key="-1"), "not a saved search"),
    ],
)
def test_a_file_that_disagrees_with_itself_is_refused(tmp_path, edit, cause):
    with pytest.raises(ValueError, match=rf"s\.json.*{cause}"):
        AskTell.load(edited(tmp_path, edit))


@pytest.mark.filterwarnings("ignore:the saved search does not replay")
@pytest.mark.parametrize(
    ("edit", "nfev"),
    [
        (lambda s: s["batches"].pop(1), 200),
        (lambda s: s["batches"].insert(0, s["batches"].pop(2)), 200),
        (lambda s: s["batches"][0].update(values=["nan"] * 30), 200),
        (lambda s: s["arguments"].update(maxfun=40), 120),
        (lambda s: s["arguments"].update(particles=7), 200),
        (lambda s: s.update(earlier=9), 200),
        (lambda s: s.update(extensions=[50]), 250),
    ],
)
def test_after_any_other_edit_each_value_stays_with_its_point(tmp_path, edit, nfev):
    path = edited(tmp_path, edit)
    told = [float(v) for b in json.loads(path.read_text())["batches"] for v in b.get("values", [])]
    search = AskTell.load(path)
    assert (search.result.nfev, search.result.fun) == (len(told), np.nanmin(told))
    assert search.result.fun == func(search.result.x)
    assert advance(search, 99).result.nfev == nfev


def test_a_search_that_finds_no_feasible_choice_suggests_auto():
    three = LinearConstraint(np.ones(200), 3, 3)
    how = {"integrality": True, "constraints": three, "maxfun": 30, "polish": False}
    search = AskTell([(0, 1)] * 200, method="random", rng=0, **how)
    search.tell(search.ask().sum(axis=1))
    assert 'method="auto"' in search.result.message

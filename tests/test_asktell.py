import copy
import gc
import itertools
import json
import pickle
import threading
from pathlib import Path

import numpy as np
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
    assert again.fun < max(search.result.fun, 1e-8)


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

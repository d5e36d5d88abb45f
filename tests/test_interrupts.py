"""Ctrl-C, or Jupyter's stop button, stops whatever scores runs. No cut run is ever scored."""

import json
import re
import signal
import threading
from contextlib import suppress

import numpy as np
import pytest

import pswarm
from pswarm._common.interrupts import propagate_interrupts
from pswarm.chapters import rivals
from pswarm.chapters.contest import bbob
from pswarm.report.book import book_root
from pswarm.report.page import Page
from pswarm.structures import Frame, identify
from pswarm.structures.fitting.residuals import Residuals

BOX = np.array([(-5.0, 5.0)] * 2)
SMALL = {"maxfun": 200, "runs": 2, "progress": False}


@pytest.fixture(autouse=True)
def usual_handler():
    """A shell starts its background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


class Pressed:
    """A bowl, for one point or for rows of them. The button is pressed once, in its third call."""

    def __init__(self):
        self.calls = 0

    def __call__(self, x):
        self.calls += 1
        if self.calls == 3:
            signal.raise_signal(signal.SIGINT)
        return np.sum(x**2, axis=-1)


def stops_at_once(work):
    func = Pressed()
    with pytest.raises(KeyboardInterrupt):
        work(func)
    assert func.calls == 3


def calls_minimize(func, bounds, maxfun, rng):
    for _ in range(2):
        pswarm.minimize(func, bounds, maxfun=maxfun // 2, rng=rng)


def catches_everything(func, bounds, maxfun, rng):
    with suppress(BaseException):
        for _ in range(maxfun):
            func(rng.uniform(*bounds.T))


def renames_errors(func, bounds, maxfun, rng):
    try:
        for _ in range(maxfun):
            func(rng.uniform(*bounds.T))
    except BaseException as error:
        raise RuntimeError(repr(error)) from None


@pytest.mark.parametrize(
    "entrant",
    [
        bbob.ours("auto"),
        bbob.ours("standard"),
        rivals.cma_es,
        rivals.differential_evolution,
        rivals.slsqp_restarts,
    ],
)
def test_the_race_stops(entrant, monkeypatch, tmp_path):
    page = Page("test", seed=0, output_dir=str(tmp_path))

    def race(func):
        monkeypatch.setattr(bbob, "_error_function", lambda *_: func)
        bbob.race(page, "entrant", entrant, dims=2, runs=1)

    stops_at_once(race)


@pytest.mark.parametrize("rival", [rivals.slsqp, rivals.genetic])
def test_the_girders_rivals_stop(rival):
    stops_at_once(lambda func: rivals.Counter(func, 500).run(rival, BOX, 0, lambda x: x - 4))


@pytest.mark.parametrize(
    "entrant",
    [
        "auto",
        pswarm.methods.Standard(boundary="none"),
        calls_minimize,
        catches_everything,
        renames_errors,
    ],
)
def test_compare_stops_and_keeps_no_cut_run(entrant):
    func = Pressed()
    with pytest.raises(KeyboardInterrupt) as caught:
        pswarm.compare([entrant], (func, BOX), **SMALL)
    assert func.calls == 3 and caught.value.partial_result.rows == []


def test_a_page_stops_and_records_nothing(tmp_path):
    page = Page("test", enough=2, seed=0, runs=2, output_dir=str(tmp_path))
    stops_at_once(lambda func: page.repeat("cut", func, BOX, method="auto", maxfun=200))
    stops_at_once(lambda func: page.compare("cut", calls_minimize, (func, BOX), maxfun=200))
    page.finish()
    assert not list(tmp_path.glob("*.csv"))


def test_repeat_stops_when_its_objective_is_itself_a_search():
    def nested(func):
        def inner_minimum(x):
            return pswarm.minimize(func, BOX, maxfun=60, rng=0).fun

        pswarm.repeat(inner_minimum, BOX, method="standard", runs=2, maxfun=30, rng=0)

    stops_at_once(nested)


def test_a_frames_fit_stops(monkeypatch):
    frame = Frame([1.0, 1.0], [2.0, 1.0])

    def fit(func):
        monkeypatch.setattr(Residuals, "cost", lambda _, x: func(x.T))
        identify(frame, frame.modes(2), ["k"], rng=0)

    stops_at_once(fit)


def test_a_chapter_that_calls_minimize_itself_checks_that_the_run_was_whole():
    """An interrupted run has no `success`. The guide shows a user's own calls, and is left out."""
    calls = 0
    for path in book_root().glob("book/*/*.ipynb"):
        if path.parent.name != "guide":
            for cell in json.loads(path.read_text("utf-8"))["cells"]:
                code = "".join(cell["source"])
                for name in re.findall(r"(\w+) = pswarm\.minimize\(", code):
                    assert f"assert {name}.success" in code, path
                    calls += 1
    assert calls


def test_minimize_by_itself_still_returns_the_best_point_afterwards():
    stops_at_once(lambda func: pswarm.compare([calls_minimize], (func, BOX), **SMALL))
    with pytest.warns(RuntimeWarning, match="Interrupted"):
        found = pswarm.minimize(Pressed(), BOX, rng=0)
    assert (found.stop, found.success, found.nfev) == ("interrupted", False, 2)


def test_a_programs_own_handler_decides_what_ctrl_c_means():
    heard = []
    signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    found = pswarm.compare([calls_minimize], (Pressed(), BOX), **SMALL)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert heard == [signal.SIGINT] and len(found.rows) == 4 and not found.raised


def test_another_thread_can_score_runs():
    done = []
    thread = threading.Thread(target=propagate_interrupts()(lambda: done.append(True)))
    thread.start()
    thread.join()
    assert done

"""A deterministic function gives the serial answer, with all its output, on any workers."""

import copy
import logging
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from ctypes.util import find_library
from unittest.mock import patch

import cloudpickle
import numpy as np
import pytest
from toy import gone, wait_for

from pswarm import minimize
from pswarm.engine.parallel import workers
from pswarm.engine.parallel.messages import PicklableError
from pswarm.functions import sphere

BOX = [(-5, 5)] * 2
SHORT = {"method": "standard", "maxfun": 120, "rng": 0}
HEAD = f"import os, sys, time, pswarm\nBOX = {BOX}\nSHORT = {SHORT}\n"
THREADED = "sys.modules['polars'] = type(sys)('polars')\n"  # after which workers are fresh


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2


def unsendable(func):
    lock = threading.Lock()

    def locked(x):
        with lock:
            return func(x)

    return locked


@contextmanager
def dask_client(processes=False):
    from distributed import Client

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with Client(processes=processes, n_workers=1, threads_per_worker=2, **local) as client:
        yield client


@contextmanager
def on(kind, func):
    """The keywords that run `func` on this kind of workers."""
    if kind == "sent":
        with patch.object(workers, "_fork_may_hang", lambda: True):
            yield {"func": func, "workers": 2}
    elif kind == "forked":
        yield {"func": unsendable(func), "workers": 2}
    elif kind == "dask":
        with dask_client() as client:
            yield {"func": func, "workers": client.map}
    else:
        forked = multiprocessing.get_context("fork").Pool
        with (forked if kind == "processes" else ThreadPoolExecutor)(2) as pool:
            yield {"func": func, "workers": pool.map}


SENT = pytest.param("sent", marks=pytest.mark.slow)  # each fresh worker imports pswarm
every_kind = pytest.mark.parametrize("kind", [SENT, "forked", "processes", "threads", "dask"])
our_pools = pytest.mark.parametrize("kind", [SENT, "forked"])


def start_script(folder, text):
    (folder / "script.py").write_text(HEAD + text)
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with open(folder / "out", "w") as out, open(folder / "err", "w") as err:
        return subprocess.Popen(
            [sys.executable, folder / "script.py"],
            stdout=out, stderr=err, env=buffered | {"PSWARM_QUIET": "1"},
        )  # fmt: skip


def run_script(folder, text):
    """The lines that it prints. It must end well, and in silence."""
    process = start_script(folder, text)
    try:
        status = process.wait(180)
    finally:
        process.kill()
    assert (status, (folder / "err").read_text()) == (0, "")
    return (folder / "out").read_text().splitlines()


class CommonNoise:
    """The same draws at every point, from a copy of a seeded generator."""

    def __init__(self):
        self.generator = np.random.default_rng(7)

    def __call__(self, x):
        return bowl(x + copy.deepcopy(self.generator).normal(size=2))


@every_kind
def test_a_generator_that_the_function_carries_is_left_alone(kind):
    serial = minimize(CommonNoise(), BOX, **SHORT)
    with on(kind, CommonNoise()) as how:
        found = minimize(bounds=BOX, **how, **SHORT)
    assert (found.fun, *found.x, found.nfev) == (serial.fun, *serial.x, 120)


class Noisy:
    """Logs a draw from NumPy's global generator, and one from a fresh generator."""

    def __init__(self, path):
        self.path = path

    def __call__(self, x):
        time.sleep(0.002)
        with open(self.path, "a") as log:
            log.write(f"{np.random.random()} {np.random.default_rng().random()}\n")  # noqa: NPY002
        return bowl(x)


@every_kind
def test_noise_drawn_as_the_guide_says_differs_and_each_call_is_made_once(tmp_path, kind):
    with on(kind, Noisy(tmp_path / "log")) as how:
        found = minimize(bounds=BOX, **how, **SHORT)
    assert len(set((tmp_path / "log").read_text().split())) == 2 * found.nfev == 240


@pytest.mark.slow
@pytest.mark.parametrize("held", ["None", "threading.Lock()"])
def test_every_printed_line_arrives_once_without_psutil_or_pgrep(tmp_path, held):
    (tmp_path / "psutil.py").write_text("raise ImportError")
    text = f"""
import threading
os.environ["PATH"] = ""
held = {held}
def loud(x):
    print("called", held is None, *x)
    return x @ x
print("before")
pswarm.minimize(loud, BOX, workers=2, **SHORT)
print("between")
pswarm.minimize(loud, BOX, **SHORT)
"""
    lines = run_script(tmp_path, THREADED + text)
    assert (lines[0], lines[121], len(lines)) == ("before", "between", 242)
    assert sorted(lines[1:121]) == sorted(lines[122:])


@pytest.mark.slow
def test_workers_of_a_good_run_live_to_run_their_exit_handlers(tmp_path):
    text = """
import atexit
def tidy(x):
    atexit.register(print, "tidied")
    return x @ x
pswarm.minimize(tidy, BOX, workers=2, **SHORT)
"""
    assert run_script(tmp_path, THREADED + text) == ["tidied"] * 120


@our_pools
def test_every_logged_line_arrives_once(kind, caplog):
    def logs(x):
        logger = logging.getLogger("simulation")
        logger.info("at %s", x, extra={"unpicklable": threading.Lock()})
        logger.debug("too fine to be shown")
        return bowl(x)

    caplog.set_level(logging.INFO, "simulation")
    minimize(logs, BOX, **SHORT)
    serial = sorted(each for each in caplog.messages if each.startswith("at "))
    caplog.clear()
    with on(kind, logs) as how:
        minimize(bounds=BOX, **how, **SHORT)
    ours = [each.getMessage() for each in caplog.records if each.name == "simulation"]
    assert sorted(ours) == serial and len(serial) == 120


@our_pools
def test_workers_treat_warnings_and_float_errors_as_the_caller_does(kind):
    def strict(x):
        with pytest.raises(FloatingPointError):
            np.log(np.zeros(1))
        with pytest.raises(UserWarning):
            warnings.warn("an error here", stacklevel=1)
        return bowl(x)

    with np.errstate(divide="raise"), warnings.catch_warnings(), on(kind, strict) as how:
        warnings.filterwarnings("error", "an error here")
        assert minimize(bounds=BOX, **how, **SHORT).nfev == 120


MODEL = """
import functools, sys
centre = 0
def plain(x):
    return (x[0] - centre) ** 2 + 1000 * hasattr(sys, "inherited")
@functools.cache
def cached_centre():
    return centre
def cached(x):
    return (x[0] - cached_centre()) ** 2 + 1000 * hasattr(sys, "inherited")
"""


@pytest.mark.slow
def test_beside_threads_a_function_is_sent_with_its_modules_state_if_it_can_be(
    tmp_path,
):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "inner.py").write_text(MODEL.partition("@")[0])
    text = """
import functools, model, parts.inner
model.centre = parts.inner.centre = 3
sys.inherited = True  # only a fork has this, as only a fork has the state of OpenMP
@functools.cache
def only_by_name():
    return 3
for func in (
    model.plain,
    lambda x: parts.inner.plain(x),
    model.cached,
    lambda x: model.plain(x - 3 + only_by_name()),
):
    found = pswarm.minimize(func, [(0, 4)], integrality=True, workers=2, rng=0)
    print(*found.x, found.fun)
"""
    found = run_script(tmp_path, THREADED + text)
    assert found == ["3.0 0.0", "3.0 0.0", "3.0 1000.0", "3.0 1000.0"]


@pytest.mark.slow
@pytest.mark.skipif(not find_library("gomp"), reason="needs GNU OpenMP")
def test_a_function_that_has_used_openmp_does_not_hang(tmp_path):
    text = f"""
import ctypes
def parallel(x):
    work = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
    ctypes.CDLL({find_library("gomp")!r}).GOMP_parallel(work, None, 2, 0)
    return x @ x
parallel(pswarm.functions.sphere.optimum(2))
print(pswarm.minimize(parallel, BOX, workers=2, **SHORT).nfev)
"""
    assert run_script(tmp_path, text) == ["120"]


@pytest.mark.skipif(sys.platform != "linux", reason="only there are workers forked")
def test_forked_workers_have_all_of_the_callers_state_and_lose_no_output(tmp_path):
    (tmp_path / "model.py").write_text("centre = 0")
    text = f"""
import contextlib, decimal, model
model.centre, weight, names = 3, 2, set("abcdefgh")
decimal.getcontext().prec = 5
log = open({str(tmp_path / "log")!r}, "w")
print("heading", file=log)
def func(x):
    from model import centre
    print("written", file=log)
    print("redirected")
    order = [ord(name) for name in names]
    third = float(decimal.Decimal(1) / 3)
    return eval("weight") * (x[0] - centre) ** 2 + third + order[0] / order[1]
with contextlib.redirect_stdout(log):
    found = [pswarm.minimize(func, BOX, workers=n, **SHORT).fun for n in (2, 1)]
log.close()
print(found[0] == found[1])
"""
    assert run_script(tmp_path, text) == ["True"]
    lines = (tmp_path / "log").read_text().split()
    assert [lines.count(word) for word in ("heading", "written", "redirected")] == [1, 240, 240]


@pytest.mark.slow
def test_where_nothing_is_forked_a_lambda_runs_and_a_module_is_imported(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    text = """
import multiprocessing, model
multiprocessing.set_start_method("spawn")
sys.inherited = True
for func in lambda x: x[0] ** 2, model.cached:
    print(pswarm.minimize(func, [(1, 3)], integrality=True, workers=2, rng=0).fun)
"""
    assert run_script(tmp_path, text) == ["1.0", "1.0"]


@pytest.mark.skipif(sys.platform != "linux", reason="only there are workers forked")
@pytest.mark.parametrize("fixed", [None, "forkserver"])  # as any use of multiprocessing fixes it
def test_a_function_with_a_lock_is_forked_under_the_default_of_python_3_14(monkeypatch, fixed):
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["forkserver", "fork"])
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none=False: fixed)
    found = minimize(unsendable(bowl), BOX, workers=2, **SHORT)
    assert found.fun == minimize(bowl, BOX, **SHORT).fun


def test_sending_leaves_cloudpickle_as_it_was():
    with on("sent", bowl) as how:
        minimize(bounds=BOX, **how, **SHORT)
    assert not cloudpickle.list_registry_pickle_by_value()


class Diverged(Exception):
    def __init__(self, step, residual):
        super().__init__(f"step {step} left {residual}")
        self.step = step


def diverging(x):
    if x[0] > 3:
        raise Diverged(7, x[0])
    return bowl(x)


@pytest.mark.parametrize("kind", [SENT, "forked", "processes", "threads"])
def test_an_error_arrives_with_its_class_message_and_attributes(kind):
    with on(kind, diverging) as how, pytest.raises(Diverged, match=r"^step 7 left") as caught:
        minimize(bounds=BOX, **how, **SHORT)
    assert caught.value.step == 7


@our_pools
def test_the_error_is_the_one_that_a_serial_run_meets_and_earlier_values_are_kept(kind):
    points = []
    minimize(lambda x: points.append(x[0]) or bowl(x), BOX, **SHORT)

    def failing(x):
        if x[0] == points[41]:
            time.sleep(0.3)
        if x[0] in points[41:60]:
            raise Diverged(points.index(x[0]), 0)
        return bowl(x)

    with on(kind, failing) as how, pytest.raises(Diverged, match="step 41 ") as caught:
        minimize(bounds=BOX, **how, **SHORT)
    assert caught.value.partial_result.nfev == 41
    assert "in failing" in str(caught.value.__cause__)


@pytest.mark.slow
def test_a_script_can_catch_its_own_class_of_error(tmp_path):
    text = """
import threading
class Mine(Exception):
    pass
for held in threading.Lock(), None:
    def failing(x):
        if held is None or not held.locked():
            raise Mine("mine")
    try:
        pswarm.minimize(failing, BOX, workers=2)
    except Mine as error:
        print(error)
"""
    assert run_script(tmp_path, text) == ["mine", "mine"]


class Defaulted(Exception):
    def __init__(self, step, residual="nothing"):
        super().__init__(f"step {step} left {residual}")


class Holding(Exception):
    def __init__(self, message):
        super().__init__(message)
        self.lock = threading.Lock()


class Speaking(Holding):
    def __str__(self):
        return f"locked: {self.lock.locked()}"


@pytest.mark.parametrize(
    ("error", "kind", "message"),
    [
        (Defaulted(1, 2), Defaulted, "step 1 left 2"),
        (Holding("held"), Holding, "held"),
        (Speaking(""), RuntimeError, "Speaking: locked: False"),
        (FileNotFoundError(2, "gone", "a"), FileNotFoundError, "[Errno 2] gone: 'a'"),
    ],
)
def test_any_error_keeps_its_message(error, kind, message):
    back = pickle.loads(pickle.dumps(PicklableError(error)))
    assert (type(back), str(back)) == (kind, message)


@pytest.mark.parametrize("wrong", [lambda v: v[1:], lambda v: iter(v[1:]), lambda v: iter(v * 2)])
def test_a_map_must_return_one_value_for_each_point(wrong):
    with pytest.raises(ValueError, match=r"workers returned .* for 30 points"):
        minimize(bowl, BOX, workers=lambda f, xs: wrong([f(x) for x in xs]), particles=30, **SHORT)


def test_futures_that_are_no_longer_needed_are_cancelled():
    futures = [Future() for _ in range(3)]
    futures[0].set_result(1.0)
    futures[1].set_exception(KeyError("mine"))
    with pytest.raises(KeyError, match="mine") as caught:
        minimize(bowl, BOX, workers=lambda func, points: futures, particles=3, **SHORT)
    assert futures[2].cancelled() and caught.value.partial_result.nfev == 1


def nested(func):
    return minimize(func, BOX, workers=2, **SHORT).nfev


@pytest.mark.slow
def test_workers_inside_a_daemonic_process_are_named_unless_they_are_not_needed():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        with pytest.raises(ValueError, match=r"workers=2 .* Use workers=1"):
            pool.apply(nested, [bowl])
        assert pool.apply(nested, [sphere]) == 120


@pytest.mark.parametrize("kind", [SENT, "forked", "dask"])
@pytest.mark.parametrize("stuck", [slice(0, 1), slice(4, 8)], ids=["first point", "whole batch"])
def test_maxtime_does_not_wait_for_calls_that_are_under_way(tmp_path, kind, stuck):
    points = []
    how = {"bounds": BOX, "method": "random", "particles": 4, "maxiter": 1, "rng": 0}
    minimize(lambda x: points.append(x[0]) or bowl(x), **how)
    held, hold = points[stuck], tmp_path / "hold"
    hold.touch()

    def slow(x):
        if x[0] in held:
            wait_for(lambda: not hold.exists())
            return -1
        return bowl(x)

    with on(kind, slow) as running:
        found = minimize(**how, **running, maxtime=1)
        hold.unlink()
    assert (found.stop, found.success) == ("maxtime", True)
    assert found.fun == bowl(found.x) and 1 <= found.nfev <= 4


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize("how", ["terminate", "kill"])
@pytest.mark.parametrize("held", ["None", "threading.Lock()"])
def test_workers_end_with_their_parent(tmp_path, how, held):
    text = f"""
import threading
held = {held}
def endless(x):
    print(os.getpid())
    time.sleep(200)
    return held
pswarm.minimize(endless, BOX, workers=2)
"""
    process = start_script(tmp_path, text)
    try:
        wait_for(lambda: (tmp_path / "out").read_text().count("\n") == 2)
    finally:
        getattr(process, how)()
        process.wait()
    wait_for(lambda: all(gone(int(pid)) for pid in (tmp_path / "out").read_text().split()))


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_keeps_what_the_workers_have_finished(tmp_path):
    text = """
import signal, warnings
calls = []
def slow(x):
    calls.append(x)
    time.sleep(0.03)
    if len(calls) == 6:
        time.sleep(1)
        try:
            open(sent, "x").close()
            os.kill(home, signal.SIGINT)
        finally:
            time.sleep(1000)
    return x[0]
home, sent = os.getpid(), __file__ + ".sent"
signal.signal(signal.SIGINT, signal.default_int_handler)
warnings.filterwarnings("ignore", "Interrupted")
found = pswarm.minimize(slow, [(1, 2)], workers=2, particles=100)
print(found.stop, found.nfev, found.fun == found.x[0])
"""
    stop, nfev, consistent = run_script(tmp_path, text)[0].split()
    assert (stop, consistent) == ("interrupted", "True")
    assert 5 <= int(nfev) <= 10

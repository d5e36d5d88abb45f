"""SciPy's conventions, the stop reasons, and the messages for bad input."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import pswarm
from pswarm import minimize
from pswarm.chapters.contest import bbob
from pswarm.chapters.contest.design_problems import DESIGNS
from pswarm.report.page import Page

BOX = [(-2, 2)] * 2


def offset(x, a, b):
    return (x[0] - a) ** 2 + (x[1] - b) ** 2


@pytest.mark.parametrize(
    "script",
    [
        {"func": rosen, "bounds": Bounds([0] * 3, [2] * 3), "seed": 1, "popsize": 10, "tol": 1e-7},
        {"func": offset, "bounds": BOX, "args": (0.3, 1.4), "x0": [0, 0], "maxiter": 300},
        {"func": offset, "bounds": BOX, "args": [0.3, 1.4], "integrality": [False, True]},
        {"func": rosen, "bounds": BOX, "vectorized": True, "updating": "deferred", "polish": False},
        {"func": rosen, "bounds": BOX, "workers": 2, "updating": "deferred", "maxiter": 100},
        {"func": rosen, "bounds": BOX, "constraints": LinearConstraint([[1, 1]], -np.inf, 1.9)},
        {"func": rosen, "bounds": BOX, "constraints": Bounds(-1, 0.5), "polish": False},
        {"func": rosen, "bounds": BOX, "constraints": NonlinearConstraint(lambda x: x @ x, 0, 1)},
    ],
)
@pytest.mark.filterwarnings("ignore:delta_grad")
def test_a_scipy_script_gives_the_same_answer(script):
    script = script if "seed" in script else script | {"rng": 1}
    ours, theirs = minimize(**script), optimize.differential_evolution(**script)
    assert isinstance(ours, optimize.OptimizeResult) and ours.success
    assert ours.x == pytest.approx(theirs.x, abs=5e-3) and ours.fun <= theirs.fun + 1e-9


@pytest.mark.parametrize("solve", [minimize, partial(pswarm.repeat, method="auto", runs=1)])
@pytest.mark.parametrize("func", [lambda x, a, b=0: x @ a, lambda x, *more: x @ more[0]])
def test_an_array_of_args_that_could_be_read_both_ways_is_warned_of(solve, func):
    with pytest.warns(UserWarning, match="ambiguous.*one argument or as 2") as caught:
        solve(func, BOX, np.array([3, 4]), maxfun=30)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("func", "args"),
    [
        (lambda x, a: x @ a, np.array([3, 4])),
        (offset, np.array([3, 4])),
        (lambda x, a, b=0: x @ a, (np.array([3, 4]),)),
        (lambda x, a, b=0: x @ a[:2], np.arange(5)),
    ],
)
def test_args_that_can_be_read_only_one_way_pass_in_silence(func, args):
    assert minimize(func, BOX, args, maxfun=30).success


def test_vectorized_and_sparse_constraints():
    ring = NonlinearConstraint(lambda x: [x[0] ** 2 + x[1] ** 2, x[0]], [1, 0], [1, np.inf])
    side = LinearConstraint(sparse.csr_array([[0.0, 1]]), 0.6, np.inf)
    found = minimize(lambda x: -x[0], BOX, constraints=(ring, side), vectorized=True, rng=0)
    assert found.success and found.x == pytest.approx([0.8, 0.6], abs=1e-5)


@pytest.mark.filterwarnings("error")
def test_constraints_may_be_infinite_or_undefined():
    def solve(func):
        limit = NonlinearConstraint(func, 1, np.inf)
        return minimize(lambda x: x @ x, BOX, constraints=limit, maxfun=2000, rng=0)

    edge = solve(lambda x: np.inf if x[0] < 0 else x[0])  # inf meets the limit, so 1 is beaten
    assert edge.success and edge.x[0] < 0 and edge.fun < 0.01
    assert solve(lambda x: np.nan if x[0] < 0 else x[0]).fun == pytest.approx(1)
    undefined = solve(lambda x: np.nan)
    assert not undefined.success and undefined.maxcv == np.inf


def test_x0_is_evaluated_first(spy):
    func = spy(rosen)
    assert minimize(func, BOX, x0=[1, 1], maxiter=0).fun == 0 and func.points[0].tolist() == [1, 1]


def test_both_kinds_of_callback_can_stop_the_run():
    def modern(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x)
        if intermediate_result.nit == 3:
            raise StopIteration

    stopped = minimize(rosen, BOX, method="standard", callback=modern, rng=0)
    assert (stopped.stop, stopped.success, stopped.nit, stopped.nfev) == ("callback", False, 3, 120)
    stopped = minimize(rosen, BOX, callback=lambda xk, convergence: rosen(xk) < 1e-3, rng=0)
    assert stopped.stop == "callback" and stopped.fun < 1e-3


@pytest.mark.parametrize(
    ("options", "stop"),
    [
        ({"maxiter": 5}, "maxiter"),
        ({"maxfun": 50}, "maxfun"),
        ({"target": 1e-3}, "target"),
        ({"atol": 1e-3}, "converged"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "standard"])
def test_stops_are_named(options, stop, method):
    found = minimize(rosen, BOX, method=method, rng=0, **options)
    assert found.stop == stop and found.success and found.nfev < 10_000


def test_polish_finishes_a_rough_run():
    rough, fine = (minimize(rosen, BOX, method="ldw", maxiter=5, rng=0, polish=p) for p in (0, 1))
    assert fine.fun < 1e-9 < rough.fun


def test_progress_and_disp(capsys):
    minimize(rosen, BOX, method="standard", maxfun=90, progress=True, disp=True)
    printed = capsys.readouterr()
    assert "90/90" in printed.err and printed.out.count("f(x)") == 2


def test_a_dask_client_serves_as_workers():
    from distributed import Client

    how = {"method": "standard", "particles": 4, "maxiter": 3, "rng": 0}
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with Client(processes=False, n_workers=1, **local) as client:
        remote = minimize(rosen, BOX, workers=client.map, **how)
    assert remote.fun == minimize(rosen, BOX, **how).fun


def test_unstable_coefficients_are_warned_of():
    with pytest.warns(pswarm.UnstableWarning, match="0.9") as caught:
        minimize(rosen, BOX, method="standard", w=0.9, c1=2, c2=2, maxiter=1)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bounds": [(0, 1), (3, 2)]}, r"bounds\[1\].*reversed"),
        ({"bounds": []}, "empty"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": [(None, 1)]}, "finite"),
        ({"bounds": (0, 1)}, "pair"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, "pair"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no whole number"),
        ({"integrality": [True] * 3}, "integrality"),
        ({"func": lambda x: x}, "one number for each point"),
        ({"func": lambda x: None}, "real number, not None"),
        ({"func": lambda x: 1j}, "real number"),
        ({"func": lambda x: "1"}, "real number"),
        ({"func": np.sum, "vectorized": True}, "one number for each point"),
        ({"func": 3}, "callable"),
        ({"method": "standrad"}, "Did you mean 'standard'"),
        ({"boundry": "clip"}, "Did you mean 'boundary'"),
        ({"boundary": "wrap"}, "unknown boundary"),
        ({"particles": 10**12}, "GiB of memory"),
        ({"bounds": [(0, 1)] * 300_000}, "GiB of memory"),
        ({"particles": 0}, "particles must be at least 1"),
        ({"maxfun": 2.5}, "maxfun must be a whole number"),
        ({"w": np.nan}, "w must be a finite number"),
        ({"vmax": -1}, "vmax"),
        ({"vmax": (1, 1, 1)}, "3 entries"),
        ({"start_range": (1, 3)}, "within the bounds"),
        ({"x0": [0, 3]}, r"x0\[1\]"),
        ({"x0": [0]}, "x0 has shape"),
        ({"rng": -1}, "rng"),
        ({"workers": 0}, "workers"),
        ({"constraints": abs}, "NonlinearConstraint"),
        ({"constraints": {"type": "eq"}}, 'a function as "fun"'),
        ({"constraints": {"type": "<=", "fun": abs}}, '"eq" or "ineq"'),
        ({"constraints": LinearConstraint([[1, 1, 1]], 0, 1)}, "3 columns"),
        ({"constraints": NonlinearConstraint(np.sum, [0, 0], 1)}, "1 values, but has 2 limits"),
        ({"barrier": pswarm.Barrier()}, "needs constraints"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        minimize(**{"func": rosen, "bounds": BOX} | options)


def test_a_result_of_the_wrong_shape_is_caught_at_the_first_call(spy):
    func = spy(lambda x: x)
    with pytest.raises(ValueError, match=r"shape \(2,\)"):
        minimize(func, BOX)
    assert len(func.values) == 1


def test_repeat_refuses_results_too_large_to_keep():
    with pytest.raises(ValueError, match="GiB of memory"):
        pswarm.repeat(rosen, BOX, method="ldw", runs=10**6, maxiter=10**7, curves=True)


@pytest.mark.parametrize(
    ("name", "best"),
    [("coil spring", 0.01266523), ("pressure vessel", 5885.3328), ("welded beam", 1.724852)],
)
def test_auto_reaches_the_known_optima_of_design_problems(name, best):
    cost, g, box = DESIGNS[name]
    limits = NonlinearConstraint(g, -np.inf, 0)
    found = pswarm.repeat(cost, box, method="auto", runs=3, maxfun=4000, constraints=limits, rng=0)
    assert found.success.all() and found.fun == pytest.approx(best, rel=1e-5)


def test_cma_es_alone_solves_a_rotated_ellipsoid():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]
    stretch = np.logspace(0, 3, 8)[:, None] * turn
    how = {"descent": 0, "scan": 0, "target": 1e-10, "maxfun": 8000, "rng": 0}
    assert (
        minimize(lambda x: np.sum((stretch @ (x - 1)) ** 2), [(-5, 5)] * 8, **how).stop == "target"
    )


@pytest.mark.slow
def test_auto_reaches_its_share_of_bbob_targets(tmp_path):
    page = Page("test", seed=0, output_dir=str(tmp_path))
    assert bbob.share(bbob.race(page, "auto", bbob.ours("auto"), 10, 2))[..., -1].mean() >= 0.52

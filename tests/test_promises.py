"""What every method promises, as seeded property tests."""

import logging
import os

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import pswarm
from pswarm import minimize
from pswarm.functions import rastrigin

pytestmark = pytest.mark.parametrize("method", pswarm.METHODS)
WEAK = ("random", "quadratic", "fuzzy-annealing")  # these are not expected to be precise
BOX = [(-5, 5)] * 2


def bowl(x):
    return x @ x


@pytest.mark.parametrize("seed", range(12))
def test_the_accounts_are_exact(method, seed, spy):
    generator = np.random.default_rng(seed)
    dims, maxfun = int(generator.integers(1, 5)), int(generator.choice([1, 7, 31, 400, 1500]))
    low = generator.uniform(-9, 1, dims)
    high = low + generator.uniform(1, 9, dims)
    whole, cut = generator.random(dims) < 0.25, (low + high).sum() / 2 if seed % 2 else np.inf
    func = spy(lambda x: np.nan if seed % 3 == 0 and x[0] > high[0] - 0.2 else rastrigin(x))
    found = minimize(
        func, Bounds(low, high), method=method, maxfun=maxfun, rng=seed, integrality=whole,
        particles=int(generator.choice([1, 2, 3, 8])),
        boundary=str(generator.choice(["stop", "clip", "reflect", "redraw"])),
        topology=str(generator.choice(["global", "ring"])),
        constraints=NonlinearConstraint(np.sum, -np.inf, cut) if seed % 2 else (),
    )  # fmt: skip
    points, values = np.array(func.points), np.array(func.values)
    assert found.nfev == len(points) == maxfun
    assert ((low <= points) & (points <= high)).all() and not (points[:, whole] % 1).any()
    np.testing.assert_equal(func.func(found.x), found.fun)
    usable = (points.sum(axis=1) <= cut) & np.isfinite(values)
    assert found.success == usable.any()
    assert found.maxcv == max(0, found.x.sum() - cut)
    if usable.any():
        assert found.fun == values[usable].min()


@pytest.mark.filterwarnings("ignore::pswarm.UnstableWarning")
@pytest.mark.parametrize("rule", ["stop", "clip", "reflect", "redraw"])
@pytest.mark.parametrize("size", [-7, 1e300])
def test_wild_coefficients_stay_inside(method, rule, size, spy):
    names = ("w", "c1", "c2", "c", "w_start", "w_end", "pull")
    wild = {name: size for name in names if hasattr(pswarm.METHODS[method], name)}
    func = spy(bowl)
    minimize(func, BOX, method=method, maxfun=1500, rng=0, vmax=None, boundary=rule, **wild)
    assert (np.abs(func.points) <= 5).all()


def test_a_corner_is_reached(method):
    found = minimize(lambda x: x[0] - x[1], [(1, 3), (-2, 0.7)], method=method, maxfun=6000, rng=0)
    assert found.x == pytest.approx([1, 0.7], abs=0.1 if method == "random" else 1e-9)


def test_equal_bounds_fix_a_variable(method, spy):
    func = spy(bowl)
    found = minimize(func, [(2, 2), (-1, 1)], method=method, maxfun=3000, rng=0)
    assert {x[0] for x in func.points} == {2} and found.fun < 4.01
    assert minimize(bowl, [(2, 2)], method=method, maxfun=900, rng=0).fun == 4


def test_a_half_undefined_objective_is_solved(method):
    found = minimize(lambda x: np.nan if x[0] < 0 else x @ x, BOX, method=method, rng=0)
    assert found.success and found.fun < (0.05 if method in WEAK else 1e-8)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_wholly_undefined_objective_is_a_stated_failure(method, value):
    found = minimize(lambda x: value, BOX, method=method, maxfun=1500, rng=0)
    assert not found.success and "NaN or inf" in found.message and (np.abs(found.x) <= 5).all()


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration("mine")])
@pytest.mark.parametrize("after", [0, 70, 900])
def test_an_exception_reaches_the_caller(method, error, after):
    calls = iter(range(10**6))

    def func(x):
        if next(calls) == after:
            raise error
        return x @ x

    with pytest.raises(type(error)) as caught:
        minimize(func, BOX, method=method, maxfun=2000, rng=0)
    assert caught.value is error


@pytest.mark.parametrize("after", [1, 65, 911])
def test_ctrl_c_keeps_the_best_point(method, after, spy):
    def falling(x):  # each point beats all before it, so a lost part of a batch would show
        if len(func.values) == after:
            raise KeyboardInterrupt
        return -len(func.values)

    func = spy(falling)
    with pytest.warns(RuntimeWarning, match="Interrupted"):
        found = minimize(func, BOX, method=method, maxfun=2000, rng=0)
    assert (found.stop, found.success, found.nfev) == ("interrupted", False, after)
    assert found.fun == func.values[-1] and (found.x == func.points[-1]).all()


def test_an_equality_is_met_or_the_miss_is_stated(method):
    line = LinearConstraint([[1, 1]], 2, 2)
    found = minimize(bowl, BOX, method=method, constraints=line, maxfun=3000, rng=0)
    assert found.maxcv == pytest.approx(abs(found.x.sum() - 2), abs=1e-15)
    assert found.success == (found.maxcv <= 1e-6)
    assert found.success or "No feasible point" in found.message
    if method == "auto":
        assert found.success and found.x == pytest.approx([1, 1], abs=1e-3)


def test_impossible_constraints_give_the_least_violation(method):
    found = minimize(bowl, BOX, method=method, constraints=Bounds(6, 7), maxfun=3000, rng=0)
    assert not found.success and 1 <= found.maxcv < 1.4


def test_the_same_seed_gives_the_same_result_with_any_workers(method):
    def vandal(x):
        value = (x * x).sum(axis=0)
        x[:] = np.nan
        return value

    how = {"method": method, "maxfun": 400, "particles": 6}
    plain = minimize(lambda x: (x * x).sum(), BOX, rng=5, **how)
    for options in {}, {"workers": 2}, {"workers": map}, {"vectorized": True}:
        other = minimize(vandal, BOX, rng=np.random.default_rng(5), **how, **options)
        assert (other.fun, *other.x, other.nfev) == (plain.fun, *plain.x, plain.nfev)


def test_global_state_is_untouched(method, tmp_path, monkeypatch):
    def state():
        root = logging.getLogger()
        numpy = np.random.get_state()  # noqa: NPY002
        return (
            numpy[1].tolist(),
            numpy[2],
            np.geterr(),
            root.level,
            list(root.handlers),
            os.getcwd(),
        )

    monkeypatch.chdir(tmp_path)
    before = state()
    minimize(bowl, BOX, method=method, maxfun=1500)
    assert state() == before and not list(tmp_path.iterdir())

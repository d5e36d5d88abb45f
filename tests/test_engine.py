"""The loop and its kernels, against plain NumPy on the same random numbers."""

import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import pswarm
from pswarm import _repeat, functions
from pswarm._driver.arguments import make_keys
from pswarm.engine.kernels import landscapes, random
from pswarm.engine.swarm import stream
from pswarm.functions import rastrigin, sphere
from pswarm.searches import cmaes


def splitmix(seed, index):
    z = (seed + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


@pytest.mark.keeps_seed
def test_the_generator_is_splitmix64():
    assert random.run_keys(np.uint64(0), 1)[0] == 0xE220A8397B1DCDAF


def test_streams_are_uniform_and_unrelated():
    keys = make_keys(1, 2)
    draws = np.vstack([random.uniforms(keys, t, s, 20_000) for t in (0, 1) for s in (0, 1)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 1e-6
    assert np.abs(np.corrcoef(draws) - np.eye(8)).max() < 0.04  # 5.5 σ


def test_cma_es_draws_are_independent_normals():
    draws = np.array([cmaes.normals(make_keys(1, 1), t, 3, 3).ravel() for t in range(20_000)])
    assert stats.kstest(draws.ravel(), "norm").pvalue > 1e-6
    assert np.abs(np.corrcoef(np.r_[draws.T, draws.T**2]) - np.eye(18)).max() < 0.09  # 5.5 σ


def transcription(func, low, high, key, rule, ring, inertia, c, shape=(5, 3), steps=12):
    def words(t, name):
        seed = splitmix(splitmix(int(key), t), name)
        return np.array([splitmix(seed, k) for k in range(15)], np.uint64).reshape(shape)

    def uniform(t, name):
        return (words(t, name) >> 11) / 2**53

    vmax = (high - low) / 2
    x = low + uniform(0, stream("start")) * (high - low)
    v = (2 * uniform(0, stream("velocity")) - 1) * vmax
    p, path = x.copy(), [x]
    for t in range(1, steps + 1):
        near = (np.arange(5)[:, None] + [0, -1, 1]) % 5 if ring else np.tile(np.arange(5), (5, 1))
        g = p[near[np.arange(5), func(p.T)[near].argmin(axis=1)]]
        r1, r2 = (words(t, 0) >> 32) / 2**32, (words(t, 0) & 0xFFFFFFFF) / 2**32
        v = np.clip(inertia(t) * v + c * r1 * (p - x) + c * r2 * (g - x), -vmax, vmax)
        x = x + v
        wall = np.clip(x, low, high)
        out = wall != x
        x, v = {
            "stop": (wall, np.where(out, 0, v)),
            "clip": (wall, v),
            "reflect": (2 * wall - x, np.where(out, -v, v)),
            "redraw": (np.where(out, low + uniform(t, 1) * (high - low), x), v),
            "none": (x, v),
        }[rule]
        p = np.where((func(x.T) < func(p.T))[:, None], x, p)
        path.append(x)
    return path


@pytest.mark.parametrize("rule", ["stop", "clip", "reflect", "redraw", "none"])
@pytest.mark.parametrize("topology", ["global", "ring"])
@pytest.mark.parametrize(
    ("method", "inertia", "c"),
    [("standard", lambda t: 0.729, 1.49445), ("ldw", lambda t: 0.9 - 0.5 * (t - 1) / 12, 2)],
)
@pytest.mark.parametrize("box", [[(-1.0, 2), (0, 5), (-3, 1)], [(-1.0, 2)] * 3])
def test_kernels_follow_the_equations(rule, topology, method, inertia, c, box):
    box, func = np.array(box), rastrigin.shifted(0.9)
    found = pswarm.repeat(
        func, box, method=method, runs=3, particles=5, maxiter=12, rng=4,
        boundary=rule, topology=topology, watch=lambda swarm: swarm.x,
    )  # fmt: skip
    for key, path in zip(make_keys(4, 3), found.watched, strict=True):
        expected = transcription(func, *box.T, key, rule, topology == "ring", inertia, c)
        np.testing.assert_allclose(path, expected, atol=1e-11)


def test_each_particle_flies_with_its_own_coefficients():
    class Mixed(pswarm.methods.Standard):
        def coefficients(self, swarm):
            swarm.coefficients[:] = 0
            swarm.w[:] = swarm.random("w", swarm.particles).round(0)

    def state(swarm):
        return np.dstack([swarm.v, swarm.w])

    how = {"runs": 9, "particles": 3, "maxiter": 1, "boundary": "none", "rng": 0}
    seen = pswarm.repeat(sphere, sphere.bounds(2), method=Mixed(), watch=state, **how).watched
    np.testing.assert_array_equal(seen[:, 1, :, :2], seen[:, 0, :, :2] * seen[:, 1, :, 2:])


@pytest.mark.parametrize("box", [[(-9, 9)] * 3, [(-9, 9), (-8, 9), (-9, 9)]])
def test_one_draw_for_each_particle_flies_straight_at_the_leader(staged, box):
    x = np.array([[0.0, 0, 0], [1, 2, 3], [-3, 1, 2], [2, -2, 1]])
    method = pswarm.methods.Standard(c2=1, draws="particle")
    swarm = staged(method, sphere, box, x)
    swarm.fly()
    shares = swarm.x[0, 1:] / x[1:]
    assert np.ptp(shares, axis=1).max() < 1e-15 and len(set(shares[:, 0].round(9))) == 3


FORMULAS = {
    "sphere": lambda x: x @ x,
    "rosenbrock": optimize.rosen,
    "rastrigin": lambda x: np.sum(x**2 - 10 * np.cos(2 * np.pi * x) + 10),
    "griewank": lambda x: x @ x / 4000 - np.prod(np.cos(x / np.arange(1, len(x) + 1) ** 0.5)) + 1,
    "ackley": lambda x: (
        20 + np.e - 20 * np.exp(-0.2 * np.mean(x**2) ** 0.5) - np.exp(np.cos(2 * np.pi * x).mean())
    ),
    "schaffer": lambda x: 0.5 + (np.sin((x @ x) ** 0.5) ** 2 - 0.5) / (1 + 0.001 * x @ x) ** 2,
}


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("dims", [1, 2, 7, 1500])
def test_functions_match_their_formulas(name, dims):
    func, generator = getattr(functions, name), np.random.default_rng(dims)
    shift, points = generator.normal(size=dims), generator.uniform(-1, 1, (171, dims)) * func.reach
    moved = func.shifted(shift)
    expected = [FORMULAS[name](x - shift) for x in points]
    np.testing.assert_allclose(moved(points.T), expected, rtol=1e-11, atol=1e-12)
    assert moved(points.T).tolist() == [moved(x) for x in points]
    assert moved(moved.optimum(dims)) == pytest.approx(0, abs=1e-14)


def test_the_polynomial_cosine_is_accurate():
    turns = np.linspace(-1, 1, 4001)
    ours = [landscapes.cos_turns(t) for t in turns]
    np.testing.assert_allclose(ours, np.cos(2 * np.pi * turns), rtol=0, atol=3e-15)


@pytest.mark.parametrize("method", pswarm.METHODS)
@pytest.mark.parametrize("budget", [{"maxiter": 70}, {"maxfun": 1507, "target": 1.5}])
def test_a_run_ignores_batch_chunk_and_threads(method, budget, monkeypatch):
    how = {"method": method, "particles": 10, "rng": 3, **budget}
    whole = pswarm.repeat(rastrigin, rastrigin.bounds(3), runs=7, workers=1, curves=True, **how)
    monkeypatch.setattr(_repeat, "CHUNK", 60)
    split = pswarm.repeat(rastrigin, rastrigin.bounds(3), runs=5, workers=3, **how)
    alone = pswarm.minimize(lambda x: rastrigin(x), rastrigin.bounds(3), **how)
    for field in "x", "fun", "nfev", "nit":
        np.testing.assert_array_equal(getattr(whole, field)[:5], getattr(split, field))
        np.testing.assert_array_equal(getattr(whole, field)[0], alone[field])
    assert len(np.unique(whole.x, axis=0)) > 1 or method == "quadratic"
    np.testing.assert_array_equal(whole.curves[:, -1], whole.fun)
    np.testing.assert_array_equal(whole.curves_nfev[:, -1], whole.nfev)
    assert (np.diff(whole.curves) <= 0).all()


def test_thinned_curves_end_at_the_last_generation():
    how = {"method": "ldw", "runs": 2, "maxiter": 25, "rng": 0, "curves": True}
    full, thin = (pswarm.repeat(sphere, sphere.bounds(2), every=k, **how) for k in (1, 10))
    np.testing.assert_array_equal(thin.curves, full.curves[:, [0, 10, 20, 25]])


def test_the_start_keeps_to_its_range_and_speed():
    def state(swarm):
        return np.stack([swarm.x, swarm.v], axis=1)

    how = {"start_range": (20, 30), "vmax": 0.1, "start_speed": 0.5, "maxiter": 0, "rng": 0}
    seen = pswarm.repeat(sphere, sphere.bounds(9), method="ldw", runs=9, watch=state, **how).watched
    x, v = seen[:, 0].swapaxes(0, 1)
    assert [x.min(), x.max(), v.min(), v.max()] == pytest.approx([20, 30, -10, 10], abs=0.1)


def test_memory_does_not_grow_with_the_generations():
    def peak(maxiter):
        tracemalloc.start()
        pswarm.repeat(sphere, sphere.bounds(5), method="ldw", runs=4, maxiter=maxiter, rng=0)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(2)
    assert peak(10_000) < peak(100) + 20_000


def test_importing_the_library_loads_nothing_of_the_book():
    heavy = "{'matplotlib', 'sympy', 'IPython', 'jupyter_client', 'dask', 'pandas'}"
    code = f"import sys, pswarm; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.slow
def test_the_library_works_where_nothing_is_writable(tmp_path):
    package = shutil.copytree(
        Path(pswarm.__file__).parent, tmp_path / "pswarm", ignore=lambda *_: ["__pycache__"]
    )
    for module in package.rglob("__init__.py"):  # a file in the folder's place stops root too
        (module.parent / "__pycache__").touch()
    code = "import pswarm; print(pswarm.__file__, pswarm.functions.sphere([3, 4]))"
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env={"HOME": os.devnull}, text=True
    )
    assert printed.strip() == f"{package / '__init__.py'} 25.0"

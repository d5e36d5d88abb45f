"""Our speed as a ratio to pygmo's and pyswarms', measured in the same run on one core."""

import contextlib
import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pygmo
from scipy import linalg

import pswarm
from pswarm.engine.interrupts import whole_runs
from pswarm.functions import rastrigin
from pswarm.structures import Frame, identify

STANDARD = pswarm.methods.Standard()
SIZE = {"runs": 100, "particles": 30, "dims": 30, "iterations": 1000}


@whole_runs()
def fastest(tasks: dict[str, Callable[[], Any]], rounds: int = 3) -> dict[str, float]:
    """The least time of each task, taking turns so that all meet the same background load."""
    seconds = dict.fromkeys(tasks, np.inf)
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            seconds[name] = min(seconds[name], time.perf_counter() - start)
    return seconds


def ours(runs: int, particles: int, dims: int, iterations: int, workers: int = 1) -> None:
    pswarm.repeat(
        rastrigin, rastrigin.bounds(dims), method=STANDARD, runs=runs,
        particles=particles, maxiter=iterations, rng=0, workers=workers,
    )  # fmt: skip


def with_pygmo(problem: Any, runs: int) -> None:
    for seed in range(runs):  # variant 1 with neighbourhood 1 is the standard global-best swarm
        swarm = pygmo.pso(1000, STANDARD.w, STANDARD.c1, STANDARD.c2, 0.5, 1, 1, seed=seed)
        pygmo.algorithm(swarm).evolve(pygmo.population(problem, 30, seed=seed))


def with_pyswarms(runs: int) -> None:
    import pyswarms
    from pyswarms.utils.functions import single_obj

    options = {"w": STANDARD.w, "c1": STANDARD.c1, "c2": STANDARD.c2}
    box = np.full(30, -5.12), np.full(30, 5.12)
    for _ in range(runs):
        swarm = pyswarms.single.GlobalBestPSO(
            30, 30, options, box, bh_strategy="nearest", velocity_clamp=(-5.12, 5.12)
        )
        swarm.optimize(single_obj.rastrigin, 1000, verbose=False)


def compiled_objective() -> None:
    print("Rastrigin, 30 dimensions, 30 particles, 1,000 iterations, 100 runs")
    seconds = fastest(
        {
            "pswarm": partial(ours, **SIZE),
            "pygmo": partial(with_pygmo, pygmo.rastrigin(30), 100),
            "pyswarms": partial(with_pyswarms, 100),
            "pswarm, all cores": partial(ours, **SIZE, workers=-1),
        }
    )
    for name, took in seconds.items():
        each, ratio = took / np.prod(list(SIZE.values())) * 1e9, took / seconds["pswarm"]
        print(f"  {name:20}{each:7.1f} ns per coordinate update {ratio:6.1f} × pswarm's time")


def python_objective() -> None:
    print("Overhead with a plain Python objective, 30 dimensions, 30,030 evaluations")

    def sphere(x: np.ndarray) -> float:
        return x @ x

    class Problem:
        def fitness(self, x: np.ndarray) -> list[float]:
            return [x @ x]

        def get_bounds(self) -> tuple[list[float], list[float]]:
            return [-5.0] * 30, [5.0] * 30

    points = list(np.ones((30_030, 30)))
    run = partial(pswarm.minimize, sphere, [(-5, 5)] * 30, maxfun=30_030, rng=0)
    tasks = {
        "objective": lambda: [sphere(x) for x in points],
        "pygmo": partial(with_pygmo, Problem(), 1),
        "pswarm standard": partial(run, method="standard"),
        "pswarm auto": run,
    }
    seconds = fastest(tasks, rounds=15)
    alone = seconds.pop("objective")
    for name, took in seconds.items():
        each, ratio = (took - alone) / 30_030 * 1e6, (took - alone) / (seconds["pygmo"] - alone)
        print(f"  {name:20}{each:7.2f} µs per evaluation {ratio:6.2f} × pygmo's")


def scaling() -> None:
    print("Cost at ten times the size")
    larger = {name: partial(ours, **SIZE | {name: 10 * n}) for name, n in SIZE.items()}
    seconds = fastest({"base": partial(ours, **SIZE), **larger})
    for name in SIZE:
        print(f"  {name:20}{seconds[name] / seconds['base']:7.1f} × the time")


def frames() -> None:
    print("A shear frame: its four lowest modes, and a fit of every stiffness to them")
    for n in 20, 200:
        frame = Frame(np.full(n, 2e4), np.linspace(1.2e8, 4e7, n))
        damage = np.random.default_rng(0).uniform(-0.2, 0.2, n)
        test = Frame(frame.masses, frame.stiffnesses * (1 + damage)).modes(4)
        dense = partial(
            linalg.eigh, frame.stiffness_matrix(), frame.mass_matrix(), subset_by_index=(0, 3)
        )
        seconds = fastest({"ours": partial(frame.modes, 4), "dense": dense}, rounds=50)
        start, found = time.perf_counter(), identify(frame, test, ["k"], rng=0)
        took, miss = time.perf_counter() - start, np.abs(found.x - damage).max()
        print(
            f"  {n:3} storeys: modes {seconds['ours'] * 1e3:.2f} ms, "
            f"{seconds['ours'] / seconds['dense']:.2f} × SciPy's dense solver; "
            f"the fit {took:.1f} s, off by at most {miss:.0e}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms logs here
        ours(2, 30, 30, 2)  # compile
        compiled_objective()
        python_objective()
        scaling()
        frames()

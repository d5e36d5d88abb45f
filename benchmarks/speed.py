"""Our speed, mostly as ratios of times measured in the same run on one core.

Name parts to run only those, as in `python benchmarks/speed.py methods cold_start`.
Only `compiled_objective` and `python_objective` need other libraries: pygmo and pyswarms.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy import linalg

import pswarm
from pswarm._common.interrupts import propagate_interrupts
from pswarm.functions import rastrigin
from pswarm.structures import Frame, identify

STANDARD = pswarm.methods.Standard()
SIZE = {"runs": 100, "particles": 30, "dims": 30, "iterations": 1000}
PAPERS = "gradient", "uniform", "mine-clearing", "quadratic", "fuzzy-annealing"
README = Path(__file__).resolve().parents[1] / "README.md"


@propagate_interrupts()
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
    import pygmo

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
    import pygmo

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


def methods() -> None:
    """Some methods make extra evaluations in a generation, so times are for each evaluation."""
    for dims in 10, 30:
        print(f"Each method on Rastrigin, {dims} dimensions, 30 particles, 1,000 iterations")
        run = partial(
            pswarm.repeat, rastrigin, rastrigin.bounds(dims),
            runs=100, particles=30, maxiter=1000, rng=0, workers=1,
        )  # fmt: skip
        tasks = {name: partial(run, method=name) for name in ("standard", "ldw", *PAPERS)}
        spent = {name: task().nfev.sum() for name, task in tasks.items()}  # this compiles too
        each = {name: took / spent[name] * 1e9 for name, took in fastest(tasks).items()}
        for name, cost in each.items():
            ratio = cost / each["standard"]
            print(f"  {name:20}{cost:7.1f} ns per evaluation {ratio:6.2f} × standard PSO's")


def timed_in_new_process(paragraphs: list[str], cache: str) -> np.ndarray:
    """The seconds that each paragraph of a program takes, with compiled code kept in `cache`."""
    stamp = "stamps.append(time.perf_counter())"
    lines = ["import time", "stamps = []", stamp]
    for paragraph in paragraphs:
        lines += [paragraph, stamp]
    program = "\n".join([*lines, "print(*stamps)"])
    settings = os.environ | {"NUMBA_CACHE_DIR": cache, "PSWARM_QUIET": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=settings)
    return np.diff([float(word) for word in printed.splitlines()[-1].split()])


def cold_start() -> None:
    print("The README's example, paragraph by paragraph: with an empty cache, and then again")
    example = README.read_text("utf-8").split("```python\n")[1].split("```")[0]
    paragraphs = example.strip().split("\n\n")
    with tempfile.TemporaryDirectory() as cache:
        cold = timed_in_new_process(paragraphs, cache)
        warm = timed_in_new_process(paragraphs, cache)
    for paragraph, first, later in zip(paragraphs, cold, warm, strict=True):
        line = next(line for line in paragraph.splitlines() if not line.startswith("#"))
        print(f"  {line[:30]:32}{first:5.1f} s {later:5.1f} s")
    print(f"  {'the whole':32}{cold.sum():5.1f} s {warm.sum():5.1f} s")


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


EVERYTHING = compiled_objective, python_objective, methods, cold_start, scaling, frames
PARTS = {part.__name__: part for part in EVERYTHING}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    chosen = parser.parse_args().parts
    if unknown := [name for name in chosen if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}. The parts: {', '.join(PARTS)}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # pyswarms logs here
        ours(2, 30, 30, 2)  # compile
        for name in chosen:
            PARTS[name]()

"""What "auto" reaches at equal evaluations, beside its peers, each run as its users would.

Give words to choose the settings, and the names of methods to choose among those.
"""

import os
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, suppress
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cma
import numpy as np
from numpy import ndarray
from scipy.optimize import NonlinearConstraint
from suites import SETTINGS, Task

import pswarm
from pswarm._common.interrupts import propagate_interrupts
from pswarm.chapters import rivals

INSTANCES = range(1, 16)  # "auto" was tuned on 101 to 112
SLACK = 1e-4  # of an equality, as in CEC 2006


class Attempt:
    """Keeps the best feasible point that a method evaluates, and stops it at full marks."""

    def __init__(self, task: Task, budget: int) -> None:
        self.task, self.counter = task, rivals.Counter(self.measure, budget)
        self.best, self.grade = np.inf, 0.0

    def measure(self, points: ndarray) -> ndarray:
        task = self.task
        if task.whole is not None:
            points = np.where(task.whole, np.rint(points), points).clip(*task.box.T)
        values = task.func(points)
        counted = np.nan_to_num(values, nan=np.inf)
        counted[((points < task.box[:, 0]) | (points > task.box[:, 1])).any(axis=1)] = np.inf
        if task.g is not None:
            g = task.g(points)
            split = g.shape[1] - task.equalities
            feasible = (g[:, :split] <= 0).all(axis=1) & (abs(g[:, split:]) <= SLACK).all(axis=1)
            counted[~feasible] = np.inf
        if counted.min() < self.best:
            self.best, self.grade = counted.min(), task.grade(points[counted.argmin()])
        if self.grade == 1 and not task.noisy:
            raise rivals.Spent
        return values


def limits(task: Task, margin: float) -> list[NonlinearConstraint]:
    if (g := task.g) is None:
        return []
    split = g(task.box.mean(axis=1)[None]).shape[1] - task.equalities

    def part(rows: slice, x: ndarray) -> ndarray:
        return g(np.atleast_2d(x.T))[:, rows].T.reshape(-1, *x.shape[1:])

    below = [NonlinearConstraint(partial(part, slice(split)), -np.inf, -margin)] * (split > 0)
    return below + [NonlinearConstraint(partial(part, slice(split, None)), 0, 0)] * (
        task.equalities > 0
    )


def auto(func: rivals.Counter, task: Task, seed: int, adaptive: bool = True) -> None:
    pswarm.minimize(
        lambda x: func(x.T), task.box, vectorized=True, maxfun=func.budget, rng=seed,
        constraints=limits(task, 0), ctol=SLACK, integrality=task.whole, adaptive=adaptive,
    )  # fmt: skip


def widened(task: Task) -> ndarray:
    """Bounds under which rounding makes every whole number equally likely."""
    return task.box if task.whole is None else task.box + np.outer(task.whole, [-0.5, 0.5])


def inequalities(task: Task, x: ndarray) -> ndarray:
    """For a method that cannot follow an equality: each becomes a band as wide as its slack."""
    assert task.g is not None
    g = task.g(x[None])[0]
    split = len(g) - task.equalities
    return np.concatenate([g[:split], g[split:] - SLACK, -g[split:] - SLACK])


def evolution(func: rivals.Counter, task: Task, seed: int) -> None:
    """With about 30 members, which do better in the race than SciPy's 15 for each variable."""
    popsize = max(1, round(30 / len(task.box)))
    constraints = [NonlinearConstraint(partial(inequalities, task), -np.inf, 0)] if task.g else []
    polish = not task.noisy  # its finite differences would measure only the noise
    rivals.differential_evolution(func, task.box, seed, constraints, popsize, task.whole, polish)


def cma_es(func: rivals.Counter, task: Task, seed: int) -> None:
    """As in the race, and with the package's own handling of constraints and whole numbers."""
    if task.g is None and task.whole is None:
        return rivals.cma_es(func, task.box, seed, task.noisy)

    def value(x: ndarray) -> float:
        return func(x[None])[0]

    generator = np.random.default_rng(seed)
    low, high = widened(task).T
    options = {"bounds": [low, high], "CMA_stds": high - low, "verbose": -9}
    if task.whole is not None:
        options["integer_variables"] = np.flatnonzero(task.whole).tolist()
    while True:
        start = low + generator.uniform(0.1, 0.9, len(low)) * (high - low)
        options["seed"] = int(generator.integers(1, 2**31))
        objective, update = value, None
        if task.g is not None:  # an augmented Lagrangian
            objective = cma.ConstrainedFitnessAL(
                value, partial(inequalities, task), logging=0, archives=False
            )
            update = objective.update
        with warnings.catch_warnings(action="ignore"):
            _, search = cma.fmin2(objective, start, 0.2, dict(options), callback=update)
        options["popsize"] = 2 * search.popsize


def arrde(func: rivals.Counter, task: Task, seed: int) -> None:
    import minionpy

    def batch(points: list[list[float]]) -> list[float]:
        return func(np.array(points)).tolist()

    bounds = list(map(tuple, widened(task).tolist()))
    try:
        minionpy.ARRDE(batch, bounds, maxevals=func.budget, seed=seed).optimize()
    except RuntimeError as error:  # its C++ renames every exception
        if not str(error).startswith("Spent"):
            raise


METHODS: dict[str, Callable[[rivals.Counter, Task, int], None]] = {
    "auto": auto,
    "fixed shares": partial(auto, adaptive=False),
    "SLSQP": lambda func, task, seed: rivals.slsqp_restarts(
        func, task.box, seed, limits(task, 1e-9)
    ),
    "CMA-ES": cma_es,
    "DE": evolution,
    "ARRDE": arrde,
}


def grades(setting: str, method: str, instance: int) -> list[float]:
    tasks, budget = SETTINGS[setting]
    found = []
    for k, task in enumerate(tasks(instance)):
        attempt = Attempt(task, budget)
        with propagate_interrupts(), suppress(rivals.Spent):
            METHODS[method](attempt.counter, task, 100 * instance + k)
        found.append(attempt.grade)
    return found


def cell(pool: Any, setting: str, method: str) -> str:
    """The mean grade, and its standard error over the instances."""
    if method == "ARRDE" and ("CEC" in setting or "choices" in setting):  # it takes no constraints
        return ""
    instances = INSTANCES if method == "auto" else INSTANCES[:4]
    if "CEC" in setting and method in ("CMA-ES", "DE"):  # each takes a minute or more
        instances = INSTANCES[:2]
    means = np.mean(list(pool.map(partial(grades, setting, method), instances)), axis=1)
    return f"{means.mean():.3f} ± {means.std(ddof=1) / len(means) ** 0.5:.3f}"


if __name__ == "__main__":
    methods = [name for name in METHODS if name in sys.argv] or list(METHODS)
    words = [word for word in sys.argv[1:] if word not in METHODS]
    print("| Setting, evaluations |", " | ".join(methods), "|")
    # cma makes a folder for its logs wherever it runs.
    with TemporaryDirectory() as folder, chdir(folder), ProcessPoolExecutor() as workers:
        for name in SETTINGS:
            if all(word in name for word in words):
                cells = (cell(workers, name, method) for method in methods)
                print("|", name, "|", " | ".join(cells), "|", flush=True)

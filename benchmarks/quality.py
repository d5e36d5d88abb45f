"""What "auto" reaches at equal evaluations, beside its peers. Give words to choose settings."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from numpy import ndarray
from scipy.optimize import NonlinearConstraint
from suites import SETTINGS, Task

import pswarm
from pswarm.chapters import rivals
from pswarm.engine.interrupts import whole_runs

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
    "CMA-ES": lambda func, task, seed: rivals.cma_es(func, widened(task), seed),
    "ARRDE": arrde,
}
CONSTRAINED = ("auto", "fixed shares", "SLSQP")  # the others take no constraints


def grades(setting: str, method: str, instance: int) -> list[float]:
    tasks, budget = SETTINGS[setting]
    found = []
    for k, task in enumerate(tasks(instance)):
        attempt = Attempt(task, budget)
        with whole_runs(), suppress(rivals.Spent):
            METHODS[method](attempt.counter, task, 100 * instance + k)
        found.append(attempt.grade)
    return found


def cell(pool: Any, setting: str, method: str) -> str:
    """The mean grade, and its standard error over the instances."""
    if "CEC" in setting and method not in CONSTRAINED:
        return ""
    instances = INSTANCES if method == "auto" else INSTANCES[:4]
    means = np.mean(list(pool.map(partial(grades, setting, method), instances)), axis=1)
    return f"{means.mean():.3f} ± {means.std(ddof=1) / len(means) ** 0.5:.3f}"


if __name__ == "__main__":
    print("| Setting, evaluations |", " | ".join(METHODS), "|")
    with ProcessPoolExecutor() as workers:
        for name in SETTINGS:
            if all(word in name for word in sys.argv[1:]):
                cells = (cell(workers, name, method) for method in METHODS)
                print("|", name, "|", " | ".join(cells), "|", flush=True)

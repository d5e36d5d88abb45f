"""Races on the 24 BBOB functions, through the `ioh` package."""

import zlib
from collections.abc import Callable
from typing import Any

import ioh
import numpy as np
from numpy import ndarray

from ..._minimize import minimize
from ...report.page import Page
from ..rivals import Counter

TARGETS = np.logspace(2, -8, 51)
GROUPS = {
    "separable": range(1, 6),
    "mildly stretched": range(6, 10),
    "badly stretched": range(10, 15),
    "many minima, with a trend": range(15, 20),
    "many minima, little trend": range(20, 25),
}
CHECKPOINTS = np.geomspace(0.003, 1, 40)  # shares of the budget
TUNING_INSTANCES = range(101, 113)  # "auto" was tuned on these, so races leave them out

Optimiser = Callable[[Counter, ndarray, int], None]


def ours(method: str, **settings: Any) -> Optimiser:
    def optimiser(func: Counter, box: ndarray, seed: int) -> None:
        how: dict[str, Any] = {"maxfun": func.budget, "rng": seed, "vectorized": True}
        minimize(lambda x: func(x.T), box, method=method, **how, **settings)

    return optimiser


def race(page: Page, label: str, optimiser: Optimiser, dims: int, runs: int) -> ndarray:
    """Distances from the optimum, as functions × instances × checkpoints.

    Each of the first `runs` instances gets one run, of 1,000 evaluations for each dimension.
    """
    budget, box = 1000 * dims, np.array([(-5.0, 5.0)] * dims)
    instances = [k for k in range(1, runs + 13) if k not in TUNING_INSTANCES][:runs]
    seed = [page.given.seed, zlib.crc32(f"{label} {dims}".encode())]  # the same on every page
    seeds = np.random.default_rng(seed).integers(2**31, size=(runs, 24))
    errors = np.empty((24, runs, len(CHECKPOINTS)))
    for f, k in page.progress(list(np.ndindex(24, runs)), label):
        problem = ioh.get_problem(f + 1, instances[k], dims)
        counter = Counter(_errors(problem), budget, TARGETS[-1])
        curve = counter.run(optimiser, box, int(seeds[k, f]))
        errors[f, k] = curve[np.ceil(CHECKPOINTS * budget).astype(int) - 1]
    return errors.clip(TARGETS[-1])


def _errors(problem: Any) -> Callable[[ndarray], ndarray]:
    lowest = problem.optimum.y
    return lambda points: np.array(problem(points.tolist())) - lowest


def share(errors: ndarray) -> ndarray:
    """The share of the 51 targets that each error has reached."""
    return (errors[..., None] <= TARGETS).mean(axis=-1)

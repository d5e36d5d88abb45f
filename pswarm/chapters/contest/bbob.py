"""Races on the 24 BBOB functions, through the `ioh` package."""

import zlib
from collections.abc import Callable

import ioh
import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray
from scipy import stats

from ..._minimize import minimize
from ..._ranks import ALPHA
from ...methods import Method
from ...report import plots
from ...report.page import Page
from ..rivals import Counter

FUNCTIONS = 24
SEPARABLE, OTHERS = slice(0, 5), slice(5, FUNCTIONS)
TARGETS = np.logspace(2, -8, 51)
CHECKPOINTS = np.geomspace(0.003, 1, 40)  # shares of the budget
TUNING_INSTANCES = range(101, 113)  # "auto" was tuned on these, so races leave them out

Optimiser = Callable[[Counter, ndarray, int], None]  # takes the objective, the box and a seed


def ours(method: str | Method, polish: bool | None = None) -> Optimiser:
    def optimiser(func: Counter, box: ndarray, seed: int) -> None:
        minimize(
            lambda x: func(x.T), box, method=method, maxfun=func.budget, rng=seed,
            vectorized=True, polish=polish,
        )  # fmt: skip

    return optimiser


def race(page: Page, label: str, optimiser: Optimiser, dims: int, runs: int) -> ndarray:
    """Distances from the optimum, as functions × instances × checkpoints.

    Each of the first `runs` instances gets one run, of 1,000 evaluations for each dimension.
    """
    budget = 1000 * dims
    box = np.array([(-5.0, 5.0)] * dims)
    numbers = range(1, runs + len(TUNING_INSTANCES) + 1)
    instances = [k for k in numbers if k not in TUNING_INSTANCES]
    seed = [page.given.seed, zlib.crc32(f"{label} {dims}".encode())]  # the same on every page
    seeds = np.random.default_rng(seed).integers(2**31, size=(runs, FUNCTIONS))
    errors = np.empty((FUNCTIONS, runs, len(CHECKPOINTS)))
    for f, k in page.progress(list(np.ndindex(FUNCTIONS, runs)), label):
        counter = Counter(_error_function(f + 1, instances[k], dims), budget, TARGETS[-1])
        curve = counter.run(optimiser, box, int(seeds[k, f]))
        errors[f, k] = curve[np.ceil(CHECKPOINTS * budget).astype(int) - 1]
    return errors.clip(TARGETS[-1])


def _error_function(number: int, instance: int, dims: int) -> Callable[[ndarray], ndarray]:
    problem = ioh.get_problem(number, instance, dims)
    lowest = problem.optimum.y
    return lambda points: np.array(problem(points.tolist())) - lowest


def share(errors: ndarray) -> ndarray:
    """The share of the 51 targets that each error has reached."""
    return (errors[..., None] <= TARGETS).mean(axis=-1)


def score(errors: ndarray) -> float:
    """The share of the targets that a race's runs had reached by their end."""
    return float(share(errors[..., -1]).mean())


def margin(*races: ndarray, level: float = ALPHA) -> float:
    """Half the 99% interval of one race's score, or of the difference between two races' scores.

    The functions are fixed, and only their instances and the seeds are random.
    """
    finals = [share(errors[..., -1]) for errors in races]
    variance = sum(each.var(axis=1, ddof=1).mean() / each.size for each in finals)
    freedom = min(each.size - len(each) for each in finals)
    return float(stats.t.ppf(1 - level / 2, freedom) * np.sqrt(variance))


def draw(ax: Axes, errors: ndarray, label: str, style: int) -> None:
    """The progress of a race in ten dimensions, in the book's colour and dashes number `style`."""
    shares = share(errors).mean(axis=(0, 1))
    ax.semilogx(
        10_000 * CHECKPOINTS, shares, plots.DASHES[style], color=plots.COLOURS[style], label=label
    )
    ax.set(xlabel="evaluations", ylabel="share of targets reached")

"""Optimisers from other libraries, behind one counter so that all pay alike for evaluations."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy import ndarray
from scipy import optimize

from ..engine.aliases import ConstraintsLike
from ..engine.interrupts import whole_runs

ArrayFunction = Callable[[ndarray], ndarray]


class Spent(Exception):
    """The budget is used, or the target reached."""


class Counter:
    """An objective on rows of points that records each value, as inf if the point is infeasible."""

    def __init__(
        self,
        func: ArrayFunction,
        budget: int,
        target: float = -np.inf,
        feasible: ArrayFunction | None = None,
    ) -> None:
        self.func = func
        self.budget = budget
        self.target = target
        self.feasible = feasible
        self.values: list[float] = []

    def __call__(self, points: ndarray) -> ndarray:
        points = points[: self.budget - len(self.values)]
        values = np.asarray(self.func(points), dtype=float)
        if self.feasible is None:
            counted = values.tolist()
        else:
            counted = np.where(self.feasible(points), values, np.inf).tolist()
        self.values += counted
        if len(self.values) == self.budget or min(counted) <= self.target:
            raise Spent
        return values

    def run(self, optimiser: Callable[..., None], *arguments: object) -> ndarray:
        """The best value so far after each evaluation, held to the end of the budget."""
        with whole_runs(), suppress(Spent):
            optimiser(self, *arguments)
        return np.minimum.accumulate(self.values).take(np.arange(self.budget), mode="clip")


def differential_evolution(
    func: Counter, box: ndarray, seed: int, constraints: ConstraintsLike = (), popsize: int = 15
) -> None:
    """SciPy's, unpolished, a generation at a time, for as many generations as the budget allows."""
    optimize.differential_evolution(
        lambda x: func(x.T) if x.size else np.empty(0),
        box, rng=seed, popsize=popsize, maxiter=func.budget // (popsize * len(box)), tol=0,
        polish=False, vectorized=True, updating="deferred", constraints=constraints,
    )  # fmt: skip


def cma_es(func: Counter, box: ndarray, seed: int) -> None:
    """The `cma` package, restarted with a doubled population whenever it stops."""
    import cma

    generator = np.random.default_rng(seed)
    low, high = box.T
    size = 4 + int(3 * np.log(len(box)))
    while True:
        options = {
            "popsize": size,
            "verbose": -9,
            "seed": np.nan,  # leave NumPy's global generator alone
            "randn": lambda *shape: generator.standard_normal(shape),
        }
        search = cma.CMAEvolutionStrategy(generator.uniform(0.1, 0.9, len(box)), 0.2, options)
        while not search.stop():
            points = search.ask()
            mirrored = 1 - np.abs(1 - np.array(points) % 2)  # far quicker than cma's own bounds
            values = func(low + mirrored * (high - low))
            search.tell(points, values.tolist())
        size *= 2


def slsqp(func: Counter, box: ndarray, seed: int, g: ArrayFunction) -> None:
    """One descent from a random start, subject to g(x) ≤ 0."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        optimize.minimize(
            lambda x: func(x[None])[0],
            np.random.default_rng(seed).uniform(*box.T),
            method="SLSQP",
            bounds=box,
            constraints={"type": "ineq", "fun": lambda x: -g(x) - 1e-9},
            options={"ftol": 1e-12, "maxiter": 500},
        )


def slsqp_restarts(
    func: Counter, box: ndarray, seed: int, constraints: ConstraintsLike = ()
) -> None:
    """SciPy's SLSQP from one random start after another, with its own finite differences."""
    generator = np.random.default_rng(seed)
    options = {"ftol": 1e-12, "maxiter": 1000, "workers": lambda _, xs: func(np.array(list(xs)))}
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        while True:
            optimize.minimize(
                lambda x: func(x[None])[0], generator.uniform(*box.T), method="SLSQP",
                bounds=box, constraints=constraints, options=options,
            )  # fmt: skip


def genetic(func: Counter, box: ndarray, seed: int, g: ArrayFunction) -> None:
    """pymoo's genetic algorithm with 30 individuals, subject to g(x) ≤ 0."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Constrained(Problem):
        def _evaluate(
            self, points: ndarray, out: dict[str, ndarray], *_: object, **__: object
        ) -> None:
            out["F"] = func(points)
            out["G"] = g(points.T).T

    problem = Constrained(len(box), n_ieq_constr=len(g(box[:, 1])), xl=box[:, 0], xu=box[:, 1])
    minimize(problem, GA(pop_size=30), ("n_eval", func.budget), seed=seed)

"""Optimisers from other libraries, with their evaluations counted in one way for all."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy import ndarray
from scipy import optimize

from .._common.argument_types import ConstraintsLike
from .._common.interrupts import propagate_interrupts

ArrayFunction = Callable[[ndarray], ndarray]

POLISH = 0.3  # the share of differential evolution's budget that is kept for its polish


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

    def charge(self, count: int) -> None:
        """Count evaluations for points that were rejected as infeasible without one."""
        self.values += [np.inf] * min(count, self.budget - len(self.values))
        if len(self.values) == self.budget:
            raise Spent

    def run(self, optimiser: Callable[..., None], *arguments: object) -> ndarray:
        """The best value so far after each evaluation, held to the end of the budget."""
        with propagate_interrupts(), suppress(Spent):
            optimiser(self, *arguments)
        return np.minimum.accumulate(self.values).take(np.arange(self.budget), mode="clip")


def differential_evolution(
    func: Counter,
    box: ndarray,
    seed: int,
    constraints: ConstraintsLike = (),
    popsize: int = 15,
    integrality: ndarray | None = None,
    polish: bool = True,
) -> None:
    """SciPy's with its defaults, polish included, and started afresh while the budget lasts.

    `maxiter` leaves a share of the budget for the polish: L-BFGS-B, or with constraints
    trust-constr. Every trial point is counted, though SciPy evaluates only the feasible ones.
    """
    generator = np.random.default_rng(seed)
    members = max(5, popsize * len(box))
    low, high = box.T

    def value(x: ndarray) -> float:
        if constraints and ((x < low) | (x > high)).any():  # trust-constr may leave the box
            func.charge(1)
            return func.func(x[None])[0]
        return func(x[None])[0]

    def charge_for_skipped(intermediate_result: optimize.OptimizeResult) -> None:
        func.charge(start + (intermediate_result.nit + 1) * members - len(func.values))

    with warnings.catch_warnings(action="ignore"):  # about the polish's slopes and its start
        while True:
            start = len(func.values)
            generations = int((1 - POLISH * polish) * (func.budget - start)) // members
            try:
                optimize.differential_evolution(
                    value, box, rng=generator, popsize=popsize, maxiter=max(1, generations - 1),
                    constraints=constraints, integrality=integrality, polish=polish,
                    callback=charge_for_skipped,
                )  # fmt: skip
            except ValueError as error:
                if "infs or NaNs" not in str(error):  # trust-constr met an undefined point
                    raise


def cma_es(func: Counter, box: ndarray, seed: int, noisy: bool = False) -> None:
    """The `cma` package in the unit cube, restarted with a doubled population whenever it stops.

    `maxstd` and `into_unit_cube` do what its option `bounds` does, in less time. On a `noisy`
    function it starts with twice its usual population.
    """
    import cma

    generator = np.random.default_rng(seed)
    low, high = box.T
    size = (4 + int(3 * np.log(len(box)))) * (2 if noisy else 1)
    while True:
        options = {
            "popsize": size,
            "maxstd": 1 / 3,
            "verbose": -9,
            "seed": np.nan,  # leave NumPy's global generator alone
            "randn": lambda *shape: generator.standard_normal(shape),
        }
        search = cma.CMAEvolutionStrategy(generator.uniform(0.1, 0.9, len(box)), 0.2, options)
        while not search.stop():
            points = search.ask()
            values = func(low + into_unit_cube(np.array(points)) * (high - low))
            search.tell(points, values.tolist())
        size *= 2


def into_unit_cube(points: ndarray) -> ndarray:
    """cma's rule for bounds, on many points at once: mirror, then a parabola near each bound."""
    margin = 0.05
    span = 1 + 2 * margin
    mirrored = span - np.abs(span - (points + margin) % (2 * span))  # between 0 and span
    below = np.maximum(2 * margin - mirrored, 0)
    above = np.maximum(mirrored - 1, 0)
    return (mirrored - margin + (below**2 - above**2) / (4 * margin)).clip(0, 1)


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

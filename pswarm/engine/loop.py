"""The loop that every method, `minimize` and `repeat` share. `run` is the part to read."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import ndarray

from . import checks
from .box import Box
from .constraints import Constraints
from .hooks import Method
from .kernels import random
from .ledger import Problem
from .objective import Objective
from .swarm import Budget, Swarm

ARRAYS_PER_SWARM = 16  # arrays of particles × dims alive at once, temporary ones included


def run(method: Method, swarm: Swarm, pause: Callable[[], str | None]) -> str:
    """Advance a batch of runs until their budgets end, and say why they stopped.

    `pause` is called after each generation, and may give its own reason to stop.
    """
    budget, ledger = swarm.budget, swarm.ledger
    method.start(swarm)
    if ledger.problem.x0 is not None:
        swarm.x[:, 0] = ledger.problem.x0
    swarm.begin()
    method.prepare(swarm)
    while True:
        if budget.target is not None:
            ledger.close(ledger.best_feasible <= budget.target)
        if reason := pause():
            return reason
        if ledger.room <= 0 and not ledger.open.any():
            reached = budget.target is not None and (ledger.best_feasible <= budget.target).all()
            return "target" if reached else "maxfun"
        if swarm.t == budget.maxiter:
            return "maxiter"
        swarm.t += 1
        method.step(swarm)


def make_problem(
    func: Any,
    bounds: Any,
    args: Any,
    *,
    x0: Any,
    constraints: Any,
    integrality: Any,
    vectorized: bool,
    ctol: float,
) -> Problem:
    box = Box(bounds, integrality)
    rules = Constraints(() if constraints is None else constraints, box.dims, vectorized, ctol)
    return Problem(
        Objective(func, box.dims, args, vectorized),
        box,
        rules if rules.given else None,
        None if x0 is None else box.start_point(x0),
    )


def make_budget(
    method: Method, problem: Problem, particles: Any, maxiter: Any, maxfun: Any, target: Any
) -> Budget:
    """Check the budget, and that the method suits the problem."""
    dims = problem.box.dims
    usual = method.usual_budget(dims)
    if maxiter is None and maxfun is None:
        maxiter, maxfun = usual.maxiter, usual.maxfun
    budget = Budget(
        usual.particles if particles is None else checks.whole("particles", particles),
        None if maxiter is None else checks.whole("maxiter", maxiter, 0),
        None if maxfun is None else checks.whole("maxfun", maxfun),
        None if target is None else checks.number("target", target),
    )
    size = f"{budget.particles:,} particles in {dims:,} dimensions"
    checks.fits_memory(size, ARRAYS_PER_SWARM * budget.particles * dims)
    method.check(problem, budget)
    return budget


def make_keys(rng: Any, runs: int) -> ndarray:
    """A key for each run. Key k does not depend on the number of runs."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        message = f"rng must be None, a whole number from 0 up or a NumPy Generator, not {rng!r}"
        raise ValueError(message) from None
    return random.run_keys(generator.integers(2**64, dtype=np.uint64), runs)

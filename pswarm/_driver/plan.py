"""A whole run: the method's loop, an exhaustive search of a small grid, and the final polish."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import ndarray

from ..engine import loop
from ..engine.ledger import UNLIMITED, Problem
from ..engine.subclassing.checked_swarm import CheckedSwarm
from ..engine.subclassing.class_checks import is_ours
from ..engine.swarm import Budget, Swarm
from ..methods import Auto, Method
from ..searches.descent import Descent
from ..searches.precision import choose_nudge
from ..searches.walk import Walk

LARGEST_GRID = 10**6  # the largest grid of whole numbers that is ever searched exhaustively


@dataclass(frozen=True)
class Plan:
    """What to run. If `polish` is None, only a run of "auto" that has converged is polished."""

    method: Method
    problem: Problem
    budget: Budget  # without the reserve
    polish: bool | None = False
    reserve: int = 0  # evaluations kept back for the polish
    capped: bool = False  # whether `maxiter` set the limit on evaluations
    grid: int = 0  # the number of points in the box, if they are few enough to try them all

    def new_swarm(self, keys: ndarray) -> Swarm:
        kind = Swarm if is_ours(type(self.method)) else CheckedSwarm
        return kind(self.method, self.problem, self.budget, keys)

    def run(self, swarm: Swarm, pause: Callable[[], str | None]) -> str:
        """Run, or resume, until the budget ends or `pause` returns a reason. Return the reason."""
        ledger = swarm.ledger
        exhausted = np.zeros(swarm.runs, bool)

        def between_generations() -> str | None:
            if self.grid:
                exhausted[:] |= _try_every_point(swarm, self.grid)
            if reason := pause():
                return reason
            return "exhausted" if self.grid and exhausted.all() else None

        stop = loop.run(self.method, swarm, between_generations)
        if swarm.t:
            swarm.end()
        polish = self.polish
        if polish is None:
            polish = isinstance(self.method, Auto) and stop == "converged"
        if polish and stop in ("maxiter", "maxfun", "converged"):
            if self.capped:  # as in SciPy, the polish comes on top of the generations
                ledger.allow(_polish_budget(self.problem))
            elif self.reserve:
                ledger.allow(self.reserve + int(ledger.limit[0] - ledger.nfev[0]))
            _polish(swarm)
        return "maxiter" if stop == "maxfun" and self.capped else stop


def make_plan(
    method: Method, problem: Problem, budget: Budget, polish: bool | None, cap: bool = False
) -> Plan:
    """Divide the budget. With `cap`, or for "auto", `maxiter` limits the evaluations too."""
    if polish is not None and not isinstance(polish, bool | int | np.bool_ | np.integer):
        raise TypeError(f"polish must be True, False or None, not {polish!r}")
    box = problem.box
    capped = False
    if budget.maxiter is not None and (cap or isinstance(method, Auto)):
        most = (budget.maxiter + 1) * budget.particles
        capped = most + _polish_budget(problem) <= (budget.maxfun or UNLIMITED)
        budget = replace(budget, maxfun=min(most, budget.maxfun or UNLIMITED))
    continuous = ((box.width > 0) & ~box.integer).any()
    grid = 0 if continuous else math.prod(int(n) + 1 for n in box.highest - box.lowest)
    if grid > LARGEST_GRID:
        grid = 0
    exchanges = isinstance(method, Auto) and method.exchanges(problem)
    if polish is None and problem.has_equalities and not exchanges:
        polish = True  # a swarm can reach an equality, but can hardly move along it
    reserve = 0
    if polish and budget.maxfun and not capped:
        can_try_all = 0 < grid <= budget.maxfun - budget.particles
        if continuous or (problem.integers_and_equalities and not can_try_all):
            reserve = min(_polish_budget(problem), budget.maxfun // 3)
            budget = replace(budget, maxfun=budget.maxfun - reserve)
    return Plan(
        method, problem, budget, None if polish is None else bool(polish), reserve, capped, grid
    )


def _polish_budget(problem: Problem) -> int:
    """The most evaluations that a polish may take."""
    descents = 5 if problem.integers_and_equalities else 1
    return 200 * (problem.box.dims + 1) * descents


def _polish(swarm: Swarm) -> None:
    ledger = swarm.ledger
    descent = partial(Descent, swarm, None, nudge=choose_nudge(swarm))
    search = Walk(swarm, descent) if ledger.problem.integers_and_equalities else descent()
    search.run(ledger.x[0], _polish_budget(ledger.problem))


def _try_every_point(swarm: Swarm, size: int) -> ndarray:
    """Evaluate the whole grid in each run that has already spent that much, and return those runs.

    With equalities, which few points meet, this is done at once.
    """
    ledger = swarm.ledger
    box = swarm.box
    left = ledger.limit - ledger.nfev
    if swarm.last is not None:
        left = np.minimum(left, min((swarm.last - swarm.t) * swarm.particles, UNLIMITED))
    ready = ((ledger.nfev >= size) | ledger.problem.has_equalities) & (left >= size)
    if not ready.any():
        return ready
    sides = (box.highest - box.lowest + 1).astype(int)
    for first in range(0, size, 500):
        places = np.arange(first, min(first + 500, size))
        points = []
        for side in sides:
            places, step = np.divmod(places, side)
            points.append(step)
        batch = np.tile(box.lowest + np.transpose(points), (swarm.runs, 1, 1))
        ledger.evaluate(batch, ready[:, None].repeat(batch.shape[1], axis=1))
    ledger.close(ready)
    return ready

"""A whole run, as `minimize`, `repeat` and `AskTell` make it: the loop, and what may follow it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import ndarray

from ..engine import loop
from ..engine.ledger import UNLIMITED, Problem
from ..engine.swarm import Budget, Swarm
from ..methods import Auto, Method
from ..searches.descent import Descent
from ..searches.precision import choose_nudge
from ..searches.walk import Walk

MOST_LISTED = 10**6  # points of a grid of whole numbers


@dataclass(frozen=True)
class Plan:
    """`budget` is the method's own. `polish` is None if it depends on why the method stops."""

    budget: Budget
    polish: bool | None = False
    reserve: int = 0  # evaluations kept back for the polish
    capped: bool = False  # whether `maxiter` set the limit on evaluations
    grid: int = 0  # the number of points in the box, if they are few enough to try them all


def make_plan(
    method: Method, problem: Problem, budget: Budget, polish: bool | None, cap: bool = False
) -> Plan:
    """With `cap`, or for "auto", a generation counts as one evaluation for each particle."""
    if polish is not None and not isinstance(polish, bool | int | np.bool_ | np.integer):
        raise TypeError(f"polish must be True, False or None, not {polish!r}")
    box = problem.box
    capped = False
    if budget.maxiter is not None and (cap or isinstance(method, Auto)):
        most = (budget.maxiter + 1) * budget.particles
        capped = most + _allowance(problem) <= (budget.maxfun or UNLIMITED)
        budget = replace(budget, maxfun=min(most, budget.maxfun or UNLIMITED))
    smooth = ((box.width > 0) & ~box.integer).any()
    grid = 0 if smooth else math.prod(int(n) + 1 for n in box.highest - box.lowest)
    if grid > MOST_LISTED:
        grid = 0
    if polish is None and problem.has_equalities:
        polish = True  # ranking can meet an equality, but can hardly move along it
    reserve = 0
    if polish and budget.maxfun and not capped:
        listable = 0 < grid <= budget.maxfun - budget.particles
        if smooth or (problem.ties_whole_numbers and not listable):
            reserve = min(_allowance(problem), budget.maxfun // 3)
            budget = replace(budget, maxfun=budget.maxfun - reserve)
    return Plan(budget, None if polish is None else bool(polish), reserve, capped, grid)


def _allowance(problem: Problem) -> int:
    """The most evaluations that a polish may take."""
    descents = 5 if problem.ties_whole_numbers else 1
    return 200 * (problem.box.dims + 1) * descents


def _polish(swarm: Swarm) -> None:
    ledger = swarm.ledger
    descent = partial(Descent, swarm, None, nudge=choose_nudge(swarm))
    search = Walk(swarm, descent) if ledger.problem.ties_whole_numbers else descent()
    search.run(ledger.x[0], _allowance(ledger.problem))


def drive(method: Method, swarm: Swarm, plan: Plan, pause: Callable[[], str | None]) -> str:
    """Run to the end of the budget, or on from there if it has been extended."""
    ledger = swarm.ledger
    listed = np.zeros(swarm.runs, bool)

    def between_generations() -> str | None:
        if plan.grid:
            listed[:] |= _try_every_point(swarm, plan.grid)
        if reason := pause():
            return reason
        if plan.grid and listed.all():
            return "exhausted"
        return None

    stop = loop.run(method, swarm, between_generations)
    if swarm.t:
        swarm.end()
    polish = plan.polish
    if polish is None:
        polish = isinstance(method, Auto) and stop == "converged"
    if polish and stop in ("maxiter", "maxfun", "converged"):
        if plan.capped:  # as in SciPy, the polish comes on top of the generations
            ledger.allow(_allowance(ledger.problem))
        elif plan.reserve:
            ledger.allow(plan.reserve + int(ledger.limit[0] - ledger.nfev[0]))
        _polish(swarm)
    return "maxiter" if stop == "maxfun" and plan.capped else stop


def _try_every_point(swarm: Swarm, size: int) -> ndarray:
    """End those runs that have already spent as much as trying every point would cost.

    With equalities, which few points meet, there is nothing to gain by waiting.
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

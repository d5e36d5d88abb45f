"""A whole run, as `minimize`, `repeat` and `AskTell` make it: the loop, and what may follow it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy import ndarray

from .engine import loop
from .engine.ledger import UNLIMITED, Problem
from .engine.swarm import Budget, Swarm
from .methods import Auto, Method
from .searches.descent import Descent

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
    method: Method, problem: Problem, budget: Budget, polish: Any, cap: bool = False
) -> Plan:
    """With `cap`, or for "auto", a generation counts as one evaluation for each particle."""
    if polish is not None and not isinstance(polish, bool | int | np.bool_ | np.integer):
        raise TypeError(f"polish must be True, False or None, not {polish!r}")
    box, capped = problem.box, False
    if budget.maxiter is not None and (cap or isinstance(method, Auto)):
        most = (budget.maxiter + 1) * budget.particles
        capped = most + _allowance(box.dims) <= (budget.maxfun or UNLIMITED)
        budget = replace(budget, maxfun=min(most, budget.maxfun or UNLIMITED))
    smooth = ((box.width > 0) & ~box.integer).any()
    if polish is None and problem.constraints and problem.constraints.has_equalities:
        polish = True  # ranking can meet an equality, but can hardly move along it
    reserve = 0
    if polish and smooth and budget.maxfun and not capped:
        reserve = min(_allowance(box.dims), budget.maxfun // 3)
        budget = replace(budget, maxfun=budget.maxfun - reserve)
    grid = 0 if smooth else math.prod(int(n) + 1 for n in box.highest - box.lowest)
    return Plan(
        budget,
        None if polish is None else bool(polish),
        reserve,
        capped,
        grid * (grid <= MOST_LISTED),
    )


def _allowance(dims: int) -> int:
    return 200 * (dims + 1)


def drive(method: Method, swarm: Swarm, plan: Plan, pause: Callable[[], str | None]) -> str:
    """Run to the end of the budget, or on from there if it has been extended."""
    ledger, listed = swarm.ledger, np.zeros(swarm.runs, bool)

    def between_generations() -> str | None:
        if plan.grid:
            listed[:] |= _try_every_point(swarm, plan.grid)
        return pause() or ("exhausted" if plan.grid and listed.all() else None)

    stop = loop.run(method, swarm, between_generations)
    if stop in ("maxiter", "maxfun") and swarm.t:
        swarm.end()
    polish = (
        isinstance(method, Auto) and stop == "converged" if plan.polish is None else plan.polish
    )
    if polish and stop in ("maxiter", "maxfun", "converged"):
        if plan.capped:  # as in SciPy, the polish comes on top of the generations
            ledger.allow(_allowance(swarm.dims))
        elif plan.reserve:
            ledger.allow(plan.reserve + int(ledger.limit[0] - ledger.nfev[0]))
        Descent(swarm).run(ledger.x[0], _allowance(swarm.dims))
    return "maxiter" if stop == "maxfun" and plan.capped else stop


def _try_every_point(swarm: Swarm, size: int) -> ndarray:
    """End those runs that have already spent as much as trying every point would cost."""
    ledger, box = swarm.ledger, swarm.box
    left = ledger.limit - ledger.nfev
    if swarm.last is not None:
        left = np.minimum(left, min((swarm.last - swarm.t) * swarm.particles, UNLIMITED))
    ready = (ledger.nfev >= size) & (left >= size)
    sides = (box.highest - box.lowest + 1).astype(int)
    for first in range(0, size * bool(ready.any()), 500):
        places, points = np.arange(first, min(first + 500, size)), []
        for side in sides:
            places, step = np.divmod(places, side)
            points.append(step)
        batch = np.tile(box.lowest + np.transpose(points), (swarm.runs, 1, 1))
        ledger.evaluate(batch, ready[:, None].repeat(batch.shape[1], axis=1))
    ledger.close(ready)
    return ready

"""Our own combination: a short flight, a descent, a scan of each variable, then CMA-ES."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Protocol

import numpy as np
from numpy import ndarray

from ..engine import checks
from ..engine.hooks import between
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..searches.cmaes import CMAES
from ..searches.descent import descend
from ..searches.scan import scan
from .standard import Standard


class Memory(Protocol):
    plan: Iterator[Callable[[], None]]


@dataclass(frozen=True, kw_only=True)
class Auto(Standard):
    """A swarm finds a promising region, and other searches take over from there.

    The swarm's settings (`w`, `boundary` and so on) apply to its flight. The later stages always
    stay inside the bounds.

    Attributes
    ----------
    flight, descent, scan
        The shares of the budget for the swarm, at most for the descent from its best point, and
        for the scans. 0 leaves a stage out. They stop growing beyond the default budget.
    clouds
        Spend the rest on restarts of CMA-ES; if False, on restarts of the swarm.
    """

    flight: float = between(0, 1, default=0.03)
    descent: float = between(0, 1, default=0.2)
    scan: float = between(0, 1, default=0.14)
    clouds: bool = True

    batched: ClassVar[bool] = False

    def usual_budget(self, dims: int) -> Budget:
        return Budget(particles=30, maxiter=None, maxfun=max(10_000, 3000 * dims))

    def check(self, problem: Problem, budget: Budget) -> None:
        super().check(problem, budget)
        dims = problem.box.dims
        checks.fits_memory(f'the matrices of "auto" in {dims:,} dimensions', 30 * dims**2)

    def layout(self, swarm: Swarm[Memory]) -> ndarray:
        """A Latin hypercube."""
        cells = swarm.random("order", swarm.particles, swarm.dims).argsort(axis=1)
        return (cells + super().layout(swarm)) / swarm.particles

    def prepare(self, swarm: Swarm[Memory]) -> None:
        super().prepare(swarm)
        swarm.memory.plan = self.plan(swarm)

    def step(self, swarm: Swarm[Memory]) -> None:
        next(swarm.memory.plan)()

    def plan(self, swarm: Swarm[Memory]) -> Iterator[Callable[[], None]]:
        """The whole method: what to do in each generation."""
        ledger, box = swarm.ledger, swarm.box
        free = np.flatnonzero(box.width > 0)
        usual = self.usual_budget(swarm.dims).maxfun or 0
        total = min((swarm.budget.generations + 1) * swarm.particles, usual)
        fly = partial(Standard.step, self, swarm)

        def descent(start: ndarray, share: float) -> Iterator[Callable[[], None]]:
            if self.descent:
                allowance = max(int(share * total), 20 * (len(free) + 1))
                yield partial(descend, swarm, start.copy(), allowance)

        while ledger.nfev[0] < self.flight * total or len(free) == 0:
            yield fly
        yield from descent(ledger.x[0], self.descent)
        if (count := int(self.scan * total / (2 * len(free)))) >= 4:
            for d in free.tolist():
                yield partial(scan, swarm, d, count)
            yield from descent(ledger.x[0], self.scan / 4)

        while not self.clouds:
            yield partial(self.relaunch, swarm)
            while swarm.stall[0] < 10:
                yield fly
            yield from descent(swarm.g[0], self.descent)

        centre = (ledger.x[0] - box.low)[free] / box.width[free]
        size = 2 * (4 + 3 * math.log(len(free)))
        while True:
            search = CMAES(box, free, centre, 0.2, int(size))
            while not search.spent(ledger):
                yield partial(evolve, swarm, search)
            if ledger.problem.constraints:  # ranking alone seldom lands on a constraint
                yield from descent(swarm.g[0], self.descent / 4)
            centre, size = 0.1 + 0.8 * swarm.random("centre", len(free))[0], min(1.5 * size, 1000)

    def relaunch(self, swarm: Swarm[Memory]) -> None:
        self.start(swarm)
        swarm.begin()


def evolve(swarm: Swarm, search: CMAES) -> None:
    """One generation of CMA-ES, whose sample takes the place of the swarm's memories."""
    swarm.p = search.sample(swarm.keys, swarm.t)
    swarm.p_score = swarm.evaluate(swarm.p)
    swarm.g = swarm.p[:, search.learn(swarm.p_score)]

"""Our own combination: a short flight, a descent, a scan of each variable, then clouds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
from numpy import ndarray

from ..covariance import Cloud
from ..engine import checks
from ..engine.hooks import between
from ..engine.kernels import kernel
from ..engine.kernels.ranking import order_of
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..polish import polish
from .standard import Standard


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

    def layout(self, swarm: Swarm) -> ndarray:
        """A Latin hypercube."""
        cells = swarm.random("order", swarm.particles, swarm.dims).argsort(axis=1)
        return (cells + super().layout(swarm)) / swarm.particles

    def prepare(self, swarm: Swarm) -> None:
        super().prepare(swarm)
        swarm.memory.plan = self.plan(swarm)

    def step(self, swarm: Swarm) -> None:
        next(swarm.memory.plan)()

    def plan(self, swarm: Swarm) -> Iterator[Callable[[], None]]:
        """The whole method: what to do in each generation."""
        ledger, box = swarm.ledger, swarm.box
        free = np.flatnonzero(box.width > 0)
        usual = self.usual_budget(swarm.dims).maxfun or 0
        total = min((swarm.budget.generations + 1) * swarm.particles, usual)
        fly = partial(Standard.step, self, swarm)

        def descend(start: ndarray, share: float) -> Iterator[Callable[[], None]]:
            if self.descent:
                allowance = max(int(share * total), 20 * (len(free) + 1))
                yield partial(polish, swarm, start.copy(), allowance)

        while ledger.nfev[0] < self.flight * total or len(free) == 0:
            yield fly
        yield from descend(ledger.x[0], self.descent)
        if (count := int(self.scan * total / (2 * len(free)))) >= 4:
            for d in free.tolist():
                yield partial(scan, swarm, d, count)
            yield from descend(ledger.x[0], self.scan / 4)

        while not self.clouds:
            yield partial(self.relaunch, swarm)
            while swarm.stall[0] < 10:
                yield fly
            yield from descend(swarm.g[0], self.descent)

        centre = (ledger.x[0] - box.low)[free] / box.width[free]
        size = 2 * (4 + 3 * math.log(len(free)))
        while True:
            cloud = Cloud(box, free, centre, 0.2, int(size))
            while not cloud.spent(ledger):
                yield partial(drift, swarm, cloud)
            if ledger.problem.constraints:  # ranking alone seldom lands on a constraint
                yield from descend(swarm.g[0], self.descent / 4)
            centre, size = 0.1 + 0.8 * swarm.random("centre", len(free))[0], min(1.5 * size, 1000)

    def relaunch(self, swarm: Swarm) -> None:
        self.start(swarm)
        swarm.begin()


def scan(swarm: Swarm, d: int, count: int) -> None:
    """Try `count` values of one variable of the best point, then zoom in on the deepest dips."""
    base, low, high = swarm.ledger.x[None].copy(), swarm.box.low[d], swarm.box.high[d]
    gap = (high - low) / count
    trials = low + gap * (np.arange(count) + swarm.random("scan"))
    seen = np.zeros((3, 0))  # the variable, the value and the excess
    for _ in range(5):
        points = base.repeat(len(trials), axis=1)
        points[0, :, d] = trials = np.minimum(np.maximum(trials, low), high)
        seen = np.concatenate(
            [seen, np.concatenate([trials[None], swarm.evaluate(points)[:, 0]])], axis=1
        )
        deepest, gap = dips(seen)[: max(1, count // 8)], gap / 2
        trials = np.concatenate([deepest - gap, deepest + gap])


@kernel
def dips(seen: ndarray) -> ndarray:
    """The places that beat both their neighbours along the line, best first."""
    along = order_of(seen[0], np.zeros(seen.shape[1]))
    ranked = order_of(seen[1], seen[2])
    rank, position = np.empty_like(ranked), np.empty_like(along)
    for k in range(len(along)):
        rank[ranked[k]], position[along[k]] = k, k
    found, count = np.empty(len(along)), 0
    for i in ranked:
        left, right = along[max(position[i] - 1, 0)], along[min(position[i] + 1, len(along) - 1)]
        if rank[i] <= min(rank[left], rank[right]):
            found[count] = seen[0, i]
            count += 1
    return found[:count]


def drift(swarm: Swarm, cloud: Cloud) -> None:
    """One generation of a cloud, which takes the place of the swarm's memories."""
    swarm.p = cloud.sample(swarm.keys, swarm.t)
    swarm.p_score = swarm.evaluate(swarm.p)
    swarm.g = swarm.p[:, cloud.learn(swarm.p_score)]

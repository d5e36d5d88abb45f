"""Our own combination: a short swarm run, a descent, a scan of each variable, then CMA-ES."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Protocol

import numpy as np
from numpy import ndarray

from .._common import checks
from ..engine.hooks import between
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..searches.cmaes import CMAES, usual_popsize
from ..searches.descent import PlainDescent
from ..searches.exchange import has_switches, worthwhile
from ..searches.scales import Scale, floors_of
from ..searches.scan import scan
from ..searches.stages import FEW_WHOLE, Stages, Steps, cmaes_restart, cmaes_step
from .standard import Standard


class Memory(Protocol):
    plan: Steps


@dataclass(frozen=True, kw_only=True)
class Auto(Standard):
    """A swarm finds a promising region, and other searches take over from there.

    The swarm's settings (`w`, `boundary` and so on) apply to that first stage. The later ones
    always stay inside the bounds.

    Attributes
    ----------
    flight, descent, scan
        The shares of the budget for the swarm, for descents from fresh points, and at most for the
        scans. 0 leaves a stage out: `descent=0` leaves out every descent. The flight and the scans
        stop growing beyond the default budget.
    clouds
        Spend the rest on restarts of CMA-ES or, if at least half the variables are whole numbers,
        of L-SHADE, a differential evolution. If False, spend it on restarts of the swarm.
    adaptive
        A stage lasts while it is gaining. If False, each has its fixed share, with `descent` for
        one descent from the swarm's best point, and nothing depends on noise or on the scales.
    exchange
        Also search by changing several whole numbers at once, in ways that keep to the constraints.
        It needs `adaptive`, `descent` above 0, and at least three whole-number variables. With
        equalities and continuous variables it needs at least 11. Without equalities, whole numbers
        must be at least half of the variables, and have at most five values each. Three are always
        enough if a `LinearConstraint` switches continuous variables off, as x - 60·y ≤ 0 does.
    """

    flight: float = between(0, 1, default=0.03)
    descent: float = between(0, 1, default=0.2)
    scan: float = between(0, 1, default=0.14)
    clouds: bool = True
    adaptive: bool = True
    exchange: bool = True

    batched: ClassVar[bool] = False

    def usual_budget(self, dims: int) -> Budget:
        return Budget(particles=30, maxiter=None, maxfun=max(10_000, 3000 * dims))

    def check(self, problem: Problem, budget: Budget) -> None:
        super().check(problem, budget)
        dims = problem.box.dims
        checks.fits_memory(f'the matrices of "auto" in {dims:,} dimensions', 30 * dims**2)

    def exchanges(self, problem: Problem) -> bool:
        """Whether the exchange search may take part. Without equalities, `worthwhile` decides."""
        box = problem.box
        if not (self.exchange and self.adaptive and self.descent and problem.constraints):
            return False
        if problem.has_equalities and box.width[~box.integer].any() and not has_switches(problem):
            return bool(box.free_integer.sum() > FEW_WHOLE)
        return bool(box.free_integer.sum() >= 3)

    def layout(self, swarm: Swarm[Memory]) -> ndarray:
        """A Latin hypercube. Along a range of several decades, half of it is logarithmic."""
        cells = swarm.random("order", swarm.particles, swarm.dims).argsort(axis=1)
        units = (cells + super().layout(swarm)) / swarm.particles
        floors = floors_of(swarm.box) if self.adaptive else None
        scale = Scale(swarm.box, np.arange(swarm.dims), floors)
        if len(scale.logs):
            d = scale.logs
            units[:, ::2, d] = (scale.values(units[:, ::2])[..., d] - scale.low[d]) / scale.width[d]
        return units

    def prepare(self, swarm: Swarm[Memory]) -> None:
        super().prepare(swarm)
        swarm.memory.plan = self.plan(swarm)

    def step(self, swarm: Swarm[Memory]) -> None:
        next(swarm.memory.plan)()

    def plan(self, swarm: Swarm[Memory]) -> Steps:
        """The whole method: what to do in each generation."""
        usual = self.usual_budget(swarm.dims).maxfun or 0
        total = min((swarm.budget.generations + 1) * swarm.particles, usual)
        while swarm.ledger.nfev[0] < self.flight * total or not swarm.box.width.any():
            yield partial(Standard.step, self, swarm)
        exchanges = self.exchanges(swarm.ledger.problem) and worthwhile(swarm.ledger)
        stages = Stages(swarm, total, self.descent > 0, exchanges)
        if not self.adaptive:
            yield from self.fixed_shares(swarm, stages.free, total)
        yield stages.check_noise
        if stages.exchange and stages.exchange_first:
            yield from stages.exchange.from_best()
        yield from stages.descend_from_best()
        yield from stages.try_log_scales_from_zero()
        yield from stages.scans(self.scan)
        if not self.clouds:
            search = self.flights(swarm)
        elif stages.whole.mean() >= 0.5:
            search = stages.shade_restarts()
        else:
            search = stages.cmaes_restarts()
        search = stages.with_fresh_descents(search, self.descent)
        if stages.exchange:
            search = stages.with_exchanges(search, stages.exchange)
        yield from search

    def flights(self, swarm: Swarm[Memory], then: Callable[[], Steps] | None = None) -> Steps:
        """Restarts of the swarm, each flown until it stalls and then followed by `then`."""
        while True:
            yield partial(self.relaunch, swarm)
            while swarm.stall[0] < 10:
                yield partial(Standard.step, self, swarm)
            if then is not None:
                yield from then()

    def fixed_shares(self, swarm: Swarm[Memory], free: ndarray, total: int) -> Steps:
        """The stages after the flight, if they are not `adaptive`."""
        ledger = swarm.ledger
        box = swarm.box

        def descent(start: ndarray, share: float) -> Steps:
            if self.descent:
                allowance = max(int(share * total), 20 * (len(free) + 1))
                yield partial(PlainDescent(swarm).run, start.copy(), allowance)

        yield from descent(ledger.x[0], self.descent)
        count = int(self.scan * total / (2 * len(free)))
        if count >= 4:
            for d in free.tolist():
                yield partial(scan, swarm, d, count)
            yield from descent(ledger.x[0], self.scan / 4)

        if not self.clouds:
            yield from self.flights(swarm, lambda: descent(swarm.g[0], self.descent))

        mean = (ledger.x[0] - box.low)[free] / box.width[free]
        popsize = 2 * usual_popsize(len(free))
        while True:
            search = CMAES(box, free, mean, sigma=0.2, popsize=int(popsize))
            while not search.finished(ledger):
                yield partial(cmaes_step, swarm, search)
            if ledger.problem.constraints:  # CMA-ES seldom ends exactly on an active constraint
                yield from descent(swarm.g[0], self.descent / 4)
            mean, popsize = cmaes_restart(swarm, len(free), popsize)

    def relaunch(self, swarm: Swarm[Memory]) -> None:
        self.start(swarm)
        swarm.begin()

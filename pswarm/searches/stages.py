"""The stages of "auto" after its swarm. Each keeps the budget for as long as it is gaining."""

import itertools
import math
from functools import partial

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm
from .cmaes import CMAES, usual_popsize
from .descent import Descent, Mask
from .exchange import Exchange, Steps, has_switches
from .precision import NUDGE, choose_nudge
from .scales import DECADES, Scale, far_ends, floors_of
from .scan import scan, scan_decades
from .shade import LSHADE
from .walk import Walk

MISSES = 4  # variables in a row without a gain, which end a scan
FEW_WHOLE = 10  # whole numbers. On so few, a `Walk` is quicker than an `Exchange`


class Stages:
    """`total` is the number of evaluations to plan for. A run may go on beyond it.

    Where a stage takes `log`, that says whether wide ranges are searched on a logarithmic scale.
    """

    def __init__(self, swarm: Swarm, total: int, descents: bool, exchanges: bool) -> None:
        self.swarm = swarm
        self.ledger = swarm.ledger
        self.box = swarm.box
        self.total = total
        self.free = np.flatnonzero(self.box.width > 0)
        self.whole = self.box.integer[self.free]
        self.descents = descents and not self.whole.all()
        many = self.whole.sum() > FEW_WHOLE
        self.exchange_first = exchanges and (many or has_switches(self.ledger.problem))
        self.walks = (
            descents and self.ledger.problem.integers_and_equalities and not self.exchange_first
        )
        self.exchange = Exchange(swarm, partial(self.descent, True), total) if exchanges else None
        self.floors = floors_of(self.box)
        self.noisy = False
        self.nudge = NUDGE
        self.flat = np.zeros(self.box.dims, bool)  # where a descent began without a slope
        self.allowance = 250 * (len(self.free) + 1)  # of one descent

    @property
    def spent(self) -> int:
        return self.ledger.nfev.item()

    @property
    def best_score(self) -> list[float]:
        """The best point's value, and its violation of the constraints."""
        return self.ledger.score[:, 0].tolist()

    def gained(self, before: list[float], least: float = 1e-8) -> bool:
        """Whether the best score is clearly better than it was `before`."""
        value, excess = self.best_score
        value_before, excess_before = before
        if excess_before > 0:
            return excess < 0.99 * excess_before
        return value < value_before - least * abs(value)

    def floors_if(self, log: bool) -> ndarray | None:
        return self.floors if log else None

    def descent(
        self, log: bool, rival: float = np.inf, found: ndarray | None = None, held: Mask = False
    ) -> Descent:
        return Descent(self.swarm, self.floors_if(log), rival, found, self.nudge, held)

    def check_noise(self) -> None:
        """Measure the best point again. If it has changed, slopes and scans would be noise."""
        first = self.ledger.score.item(0)
        again = self.ledger.evaluate(self.ledger.x[None].copy()).item(0)
        self.noisy = 1e-6 * abs(first) < abs(again - first) < math.inf
        if self.noisy:
            self.descents = False
            self.walks = False
            if self.exchange:  # it tries each point once, and so cannot average the noise away
                self.exchange.full_share = min(self.exchange.full_share, 0.3)
        if self.descents or self.exchange:
            self.nudge = choose_nudge(self.swarm)

    def descend_from_best(self) -> Steps:
        """Descend from the best point on each kind of scale, and again while that gains."""
        if self.descents:
            scales = 2 if self.floors.any() else 1
            for turn in itertools.count(1):
                before = self.best_score
                descent = self.descent(log=turn % 2 == 1)
                yield partial(descent.run, self.ledger.x[0].copy(), self.allowance)
                if turn == 1:  # the later ones start at a minimum
                    self.flat[descent.free] = descent.flat
                cheap = self.spent < self.total / 4
                if turn >= scales and not (cheap and self.gained(before, 0.01)):
                    break
        if self.walks:
            yield partial(self.walk, self.ledger.x[0].copy(), log=True)

    def try_log_scales_from_zero(self) -> Steps:
        """A bound of 0 may stand for "very small". If it seems to, look for a logarithmic scale."""
        ends = far_ends(self.box)
        from_zero = ends != 0
        tiny = np.abs(self.ledger.x[0]) < np.abs(ends) / 10**DECADES
        if self.noisy or not (from_zero & (tiny | self.flat)).any():
            return
        yield partial(self.find_floors, np.flatnonzero(from_zero))
        if self.floors[from_zero].any():
            yield from self.descend_from_best()
            others = from_zero & (self.floors == 0)  # give these a logarithmic scale too
            self.floors[others] = ends[others] / 10 ** (2 * DECADES)

    def find_floors(self, variables: ndarray) -> None:
        for d in variables.tolist():
            self.floors[d] = scan_decades(self.swarm, d)

    def walk(self, start: ndarray, log: bool) -> None:
        Walk(self.swarm, partial(self.descent, log)).run(start, max(self.total // 3, 100))

    def scans(self, share: float) -> Steps:
        """Try each variable in turn across its whole range, with at most `share` of the budget."""
        count = int(share * self.total / (2 * len(self.free)))
        if count < 4 or self.noisy:
            return
        # Whole numbers with few values need fewer trials, which leaves more for the others.
        longer = 2 * count if self.box.has_integers else count
        start = self.best_score
        misses = 0
        for d, whole in zip(self.free.tolist(), self.whole, strict=True):
            before = self.best_score
            if whole and self.box.width[d] <= count:
                yield partial(scan, self.swarm, d, int(self.box.width[d]), zooms=0)
            else:
                yield partial(scan, self.swarm, d, longer)
                misses = 0 if self.gained(before) else misses + 1
            if misses == MISSES:
                break
        if self.gained(start):
            yield from self.descend_from_best()

    def with_fresh_descents(self, search: Steps, share: float) -> Steps:
        """Interrupt `search` with descents from random points, for `share` of the evaluations.

        A descent that improves on the best point does not count towards that share.
        """
        owed = -20.0 * len(self.free)  # evaluations, to the descents
        if self.ledger.problem.constraints:  # only a descent ends exactly on an active constraint
            owed = 0.0
            share = max(share, 0.85)
        logs = itertools.cycle([True, False])
        while True:
            start = self.spent
            before = self.best_score
            if owed >= 0 and (self.walks or (self.descents and not self.whole.any())):
                yield partial(self.descend_afresh, log=next(logs))
                if not self.gained(before):
                    owed -= self.spent - start + 1
            else:
                yield next(search)
            owed += share * (self.spent - start)

    def with_exchanges(self, search: Steps, exchange: Exchange) -> Steps:
        """Let the two take turns, so that `exchange` gets its share of the evaluations."""
        exchanges = exchange.restarts()
        owed = 0.0  # evaluations, to the exchanges
        while True:
            start = self.spent
            if owed >= 0:
                yield next(exchanges)
                owed -= self.spent - start + 1
            else:
                yield next(search)
            owed += exchange.share * (self.spent - start + 1)

    def descend_afresh(self, log: bool) -> None:
        units = self.swarm.random("fresh", len(self.free))[0]
        start = self.box.low.copy()
        start[self.free] = Scale(self.box, self.free, self.floors_if(log)).values(units)
        if self.walks:
            self.walk(start, log)
        else:
            feasible = self.best_score[1] == 0
            self.descend(start, log, self.ledger.x[0] if feasible else None)

    def descend(self, start: ndarray, log: bool, found: ndarray | None = None) -> None:
        allowance = min(self.allowance, self.total // 5)
        self.descent(log, self.ledger.best_feasible.item(), found).run(start, allowance)

    def cmaes_restarts(self) -> Steps:
        """Runs of CMA-ES, the first around the best point, each larger than the last."""
        n = len(self.free)
        plenty = math.sqrt(max(self.total - self.spent, 0) / (200 * n))
        popsize = usual_popsize(n) * min(max(plenty, 1), 2)
        if self.noisy:
            popsize *= 2
        mean = None
        for log in itertools.cycle([True, False]):
            scale = Scale(self.box, self.free, self.floors_if(log))
            if mean is None:
                mean = scale.units(self.ledger.x[0, self.free])
            search = CMAES(self.box, self.free, mean, sigma=0.15, popsize=int(popsize))
            while not search.finished(self.ledger):
                yield partial(cmaes_step, self.swarm, search, scale)
            if self.descents and (self.ledger.problem.constraints or self.whole.any()):
                yield partial(self.descend, self.swarm.g[0].copy(), log)
            mean, popsize = cmaes_restart(self.swarm, n, popsize)

    def shade_restarts(self) -> Steps:
        """Runs of L-SHADE, the first leaving room for a last descent."""
        for log in itertools.cycle([True, False]):
            share = 1 - self.exchange.share if self.exchange else 1
            left = int((int(0.97 * self.total) - self.spent) * share)
            maxfun = max(left, self.total // 10, 100)
            search = LSHADE(self.swarm, self.free, maxfun, self.floors_if(log))
            before = self.best_score
            while not search.finished:
                yield search.step
            if self.gained(before):
                yield from self.descend_from_best()


def cmaes_step(swarm: Swarm, search: CMAES, scale: Scale | None = None) -> None:
    """One generation of CMA-ES, whose points take the place of the swarm's memories."""
    points = search.ask(swarm.keys, swarm.t)
    if scale is not None and len(scale.logs):
        units = (points[0][:, search.free] - scale.low) / scale.width
        points[0][:, search.free] = scale.values(units)
    score = swarm.evaluate(points)
    swarm.p = points
    swarm.p_score = score
    swarm.g = swarm.p[:, search.tell(swarm.p_score)]


def cmaes_restart(swarm: Swarm, n: int, popsize: float) -> tuple[ndarray, float]:
    """The mean and λ of the next run. λ grows by half, where IPOP-CMA-ES doubles it."""
    mean = 0.1 + 0.8 * swarm.random("centre", n)[0]
    return mean, min(1.5 * popsize, 1000)

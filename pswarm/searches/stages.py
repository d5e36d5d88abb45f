"""What "auto" does after its flight: each stage keeps the budget for as long as it is gaining."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm
from .cmaes import CMAES
from .descent import Descent
from .differential import Differential
from .precision import NUDGE, choose_nudge
from .scales import DECADES, Scale, far_ends, floors_of
from .scan import scan, scan_decades
from .walk import Walk

Steps = Iterator[Callable[[], None]]  # each is one generation

MISSES = 4  # variables in a row without a gain, which end a scan


class Stages:
    """`total` is the number of evaluations to plan for. A run may go on beyond it."""

    def __init__(self, swarm: Swarm, total: int, descents: bool) -> None:
        self.swarm, self.ledger, self.box, self.total = swarm, swarm.ledger, swarm.box, total
        self.free = np.flatnonzero(self.box.width > 0)
        self.whole = self.box.integer[self.free]
        self.descents = descents and not self.whole.all()
        self.walks = descents and self.ledger.problem.ties_whole_numbers
        self.floors, self.noisy, self.nudge = floors_of(self.box), False, NUDGE
        self.flat = np.zeros(self.box.dims, bool)  # where a descent began without a slope
        self.allowance = 250 * (len(self.free) + 1)  # of one descent

    @property
    def spent(self) -> int:
        return self.ledger.nfev.item()

    @property
    def record(self) -> list[float]:
        return self.ledger.score[:, 0].tolist()

    def gained(self, before: list[float], least: float = 1e-8) -> bool:
        value, excess = self.record
        return excess < 0.99 * before[1] if before[1] else value < before[0] - least * abs(value)

    def floors_if(self, log: bool) -> ndarray | None:
        return self.floors if log else None

    def descent(self, log: bool, rival: float = np.inf, found: ndarray | None = None) -> Descent:
        return Descent(self.swarm, self.floors_if(log), rival, found, self.nudge)

    def listen(self) -> None:
        """Measure the best point again. If it has changed, slopes and scans would be noise."""
        first = self.ledger.score.item(0)
        again = self.ledger.evaluate(self.ledger.x[None].copy()).item(0)
        self.noisy = 1e-6 * abs(first) < abs(again - first) < math.inf
        self.descents &= not self.noisy
        self.walks &= not self.noisy
        if self.descents:
            self.nudge = choose_nudge(self.swarm)

    def settle(self) -> Steps:
        """Descend from the best point on each kind of scale, and again while that pays."""
        for turn in itertools.count() if self.descents else ():
            before, descent = self.record, self.descent(log=turn % 2 == 0)
            yield partial(descent.run, self.ledger.x[0].copy(), self.allowance)
            if turn == 0:  # the later ones start at a minimum
                self.flat[descent.free] = descent.flat
            cheap = self.spent < self.total / 4
            if turn >= self.floors.any() and not (cheap and self.gained(before, 0.01)):
                break
        if self.walks:
            yield partial(self.walk, self.ledger.x[0].copy(), log=True)

    def magnify(self) -> Steps:
        """People write 0 for "small". On a sign of that, look at the decades next to 0."""
        ends = far_ends(self.box)
        from_zero = ends != 0
        tiny = np.abs(self.ledger.x[0]) < np.abs(ends) / 10**DECADES
        if self.noisy or not (from_zero & (tiny | self.flat)).any():
            return
        yield partial(self.find_floors, np.flatnonzero(from_zero))
        if self.floors[from_zero].any():
            yield from self.settle()
            others = from_zero & (self.floors == 0)  # their ranges may be as loosely meant
            self.floors[others] = ends[others] / 10 ** (2 * DECADES)

    def find_floors(self, variables: ndarray) -> None:
        for d in variables.tolist():
            self.floors[d] = scan_decades(self.swarm, d)

    def walk(self, start: ndarray, log: bool) -> None:
        Walk(self.swarm, partial(self.descent, log)).run(start, max(self.total // 3, 100))

    def scans(self, share: float) -> Steps:
        count = int(share * self.total / (2 * len(self.free)))
        if count < 4 or self.noisy:
            return
        start, misses = self.record, 0
        for d, whole in zip(self.free.tolist(), self.whole, strict=True):
            before = self.record
            if whole and self.box.width[d] <= count:
                yield partial(scan, self.swarm, d, int(self.box.width[d]), zooms=0)
            else:  # the others inherit what short lists of whole numbers save
                yield partial(scan, self.swarm, d, count * (1 + self.box.has_integers))
                misses = 0 if self.gained(before) else misses + 1
            if misses == MISSES:
                break
        if self.gained(start):
            yield from self.settle()

    def share_out(self, search: Steps, share: float) -> Steps:
        """Give `share` to descents from fresh points, and refund each that sets a record."""
        owed, turns = -20.0 * len(self.free), itertools.count()
        if self.ledger.problem.constraints:  # ranking alone seldom lands on a constraint
            owed, share = 0, max(share, 0.85)
        while True:
            start, before = self.spent, self.record
            if owed >= 0 and (self.walks or (self.descents and not self.whole.any())):
                yield partial(self.descend_afresh, log=next(turns) % 2 == 0)
                owed -= 0 if self.gained(before) else self.spent - start + 1
            else:
                yield next(search)
            owed += share * (self.spent - start)

    def descend_afresh(self, log: bool) -> None:
        start, units = self.box.low.copy(), self.swarm.random("fresh", len(self.free))[0]
        start[self.free] = Scale(self.box, self.free, self.floors_if(log)).values(units)
        if self.walks:
            self.walk(start, log)
        else:
            self.descend(start, log, self.ledger.x[0] if self.record[1] == 0 else None)

    def descend(self, start: ndarray, log: bool, found: ndarray | None = None) -> None:
        allowance = min(self.allowance, self.total // 5)
        self.descent(log, self.ledger.best_feasible.item(), found).run(start, allowance)

    def clouds(self) -> Steps:
        """Restarts of CMA-ES, the first around the best point, each larger than the last."""
        dims, centre = len(self.free), None
        plenty = math.sqrt(max(self.total - self.spent, 0) / (200 * dims))
        size = (4 + 3 * math.log(dims)) * min(max(plenty, 1), 2) * (1 + self.noisy)
        for log in itertools.cycle([True, False]):
            scale = Scale(self.box, self.free, self.floors_if(log))
            if centre is None:
                centre = scale.units(self.ledger.x[0, self.free])
            search = CMAES(self.box, self.free, centre, 0.15, int(size))
            while not search.spent(self.ledger):
                yield partial(evolve, self.swarm, search, scale)
            if self.descents and (self.ledger.problem.constraints or self.whole.any()):
                yield partial(self.descend, self.swarm.g[0].copy(), log)
            centre, size = 0.1 + 0.8 * self.swarm.random("centre", dims)[0], min(1.5 * size, 1000)

    def populations(self) -> Steps:
        """Restarts of differential evolution, the first leaving room for a last descent."""
        for log in itertools.cycle([True, False]):
            left = int(0.97 * self.total) - self.spent
            room = max(left, self.total // 10, 100)
            search = Differential(self.swarm, self.free, room, self.floors_if(log))
            before = self.record
            while not search.spent:
                yield search.step
            if self.gained(before):
                yield from self.settle()


def evolve(swarm: Swarm, search: CMAES, scale: Scale | None = None) -> None:
    """One generation of CMA-ES, whose sample takes the place of the swarm's memories."""
    points = search.sample(swarm.keys, swarm.t)
    if scale is not None and len(scale.logs):
        points[0][:, search.free] = scale.values(
            (points[0][:, search.free] - scale.low) / scale.width
        )
    swarm.p, swarm.p_score = points, swarm.evaluate(points)
    swarm.g = swarm.p[:, search.learn(swarm.p_score)]

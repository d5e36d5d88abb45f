"""An iterated local search over whole numbers under constraints, such as "choose 3 of 200".

Under an equality or a tight inequality, no change of one variable stays feasible. So the
neighbours of a point are the moves of `Repair`, which exchange one variable against others. They
are tried in the order that a model of the problem advises.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm
from .descent import Descent, ScoredPoint
from .quadratic_model import QuadraticModel
from .repair import Repair

Steps = Iterator[Callable[[], None]]  # each is one generation

BATCH = 16  # neighbours that are evaluated together


class Exchange:
    """`descent(cutoff)` makes a `Descent`, for the continuous variables.

    `total` is the number of evaluations to plan for.
    """

    def __init__(self, swarm: Swarm, descent: Callable[[float], Descent], total: int) -> None:
        assert swarm.ledger.problem.constraints is not None
        self.constraints = swarm.ledger.problem.constraints
        self.ledger = swarm.ledger
        self.box = swarm.box
        self.descent = descent
        self.total = total
        self.rng = np.random.default_rng(swarm.keys)
        self.whole = np.flatnonzero(self.box.free_integer)
        self.n_continuous = np.count_nonzero(self.box.width[~self.box.integer])
        self.home: ScoredPoint | None = None  # where the restarts start
        self.seen: set[int] = set()  # the keys of the neighbours that were evaluated
        self.descended: set[int] = set()  # and of those from which a descent began
        self.tried: list[ScoredPoint] = []  # the neighbours tried since the latest model

    @property
    def share(self) -> float:
        """Of the budget. Without equalities, the other searches do well on a few whole numbers."""
        n = len(self.whole)
        return 0.9 if self.constraints.has_equalities else n / (n + 10)

    @property
    def best(self) -> ScoredPoint:
        value, excess = self.ledger.score[:, 0]
        return ScoredPoint(excess, value, self.ledger.x[0].copy())

    def key(self, point: ndarray) -> int:
        return hash(point[self.whole].tobytes())

    def from_best(self) -> Steps:
        """Search from the best point so far, and make the end the new `home`."""
        self.here = self.best
        yield from self.local_search()
        self.home = self.here
        self.home_model = self.model

    def restarts(self) -> Steps:
        """Search again and again, each time from a random move away from the best point."""
        while True:
            if self.home is None or self.best.beats(self.home):
                yield from self.from_best()
            changes = 1 + int(len(self.whole) ** self.rng.random())
            moves = Repair(self.home_model, self.constraints).moves(self.rng, 1, changes, greed=0)
            start = self.home_model.promising(moves[:1], self.constraints.equality, 1)[0]
            self.here = ScoredPoint(np.inf, np.inf, start.clip(self.box.lowest, self.box.highest))
            yield partial(self.evaluate, [self.here.point])
            yield from self.local_search()

    def local_search(self) -> Steps:
        """Move to better neighbours until none of those tried is better."""
        while True:
            if self.n_continuous:
                self.seen.clear()  # their values have changed with the continuous variables
                yield partial(self.descend, self.here.point)
            start = self.here
            yield self.fit_model
            yield from self.try_neighbours()
            if self.n_continuous and self.here is start:
                yield from self.descend_from_neighbours()
            if self.here is start:
                return

    def fit_model(self) -> None:
        """On a small budget, linear constraints are modelled alone, which costs no evaluations."""
        self.model = QuadraticModel(self.box, self.here.point)
        points, places = np.unique(self.model.points, axis=0, return_inverse=True)
        if self.constraints.linear and self.total < 10 * len(points):
            rows = np.c_[np.zeros(len(points)), self.constraints(points)]
        else:
            rows = self.ledger.rows(points)
        self.model.fit(rows[places])
        self.tried = []

    def try_neighbours(self) -> Steps:
        """Go through the moves until many in a row fail. After a gain, they start from there."""
        n = len(self.whole)
        count = min(200 + 10 * n, 2000) if self.here.excess == 0 else 1
        moves = Repair(self.model, self.constraints).moves(self.rng, count, 1, greed=2)
        ranked = self.model.promising(moves, self.constraints.equality, len(moves))
        start = self.here
        batch = []
        failures = 0
        for move in ranked - self.model.x:
            point = self.here.point + move
            inside = point.clip(self.box.lowest, self.box.highest)
            key = self.key(point)
            if key not in self.seen and (inside == point)[self.whole].all():
                self.seen.add(key)
                batch.append(inside)
            if len(batch) == BATCH:
                before = self.here
                yield partial(self.evaluate, batch)
                batch = []
                failures = failures + BATCH if self.here is before else 0
                stuck_at_best = self.here is start and not self.best.beats(start)
                if failures > (8 if stuck_at_best else 1) * (n + 20):
                    return
        if batch:
            yield partial(self.evaluate, batch)

    def descend_from_neighbours(self) -> Steps:
        """A neighbour may be better only once its continuous variables have caught up."""
        start = self.here
        fresh = [each for each in self.tried if self.key(each.point) not in self.descended]
        fresh.sort(key=lambda each: (each.excess, each.value))
        for neighbour in fresh[: 3 * self.n_continuous]:
            yield partial(self.descend, neighbour.point)
            if self.here is not start:
                return

    def evaluate(self, points: list[ndarray]) -> None:
        values, excesses = self.ledger.evaluate(np.array([points]))[:, 0]
        for there in map(ScoredPoint, excesses, values, points):
            self.tried.append(there)
            if there.beats(self.here):
                self.here = there

    def descend(self, point: ndarray) -> None:
        self.descended.add(self.key(point))
        descent = self.descent(self.here.value if self.here.excess == 0 else np.inf)
        descent.run(point, self.total // 10)
        if descent.end.beats(self.here):
            self.here = descent.end

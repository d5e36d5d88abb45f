"""An iterated local search over whole numbers under constraints, such as "choose 3 of 200".

Under an equality or a tight inequality, no change of one variable stays feasible. So the
neighbours of a point are the moves of `Repair`, which exchange one variable against others. They
are tried in the order that a model of the problem advises.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy import ndarray
from scipy.optimize import LinearConstraint

from ..engine.ledger import Ledger, Problem
from ..engine.swarm import Swarm
from .descent import Descent, ScoredPoint
from .quadratic_model import QuadraticModel
from .repair import Repair

Steps = Iterator[Callable[[], None]]  # each is one generation

BATCH = 16  # neighbours that are evaluated together
NARROW = 5  # values. Whole numbers with more are better searched as if they were continuous


def has_switches(problem: Problem) -> bool:
    """Whether a linear constraint such as x ≤ 60·y ties continuous variables to a binary one."""
    box = problem.box
    for each in problem.constraints.given if problem.constraints else []:
        if isinstance(each, LinearConstraint):
            uses = each.A != 0
            links = (uses @ (box.free_integer * box.width) == 2) & (uses @ ~box.integer)
            if (links & ((each.lb == 0) != (each.ub == 0))).any():
                return True
    return False


def worthwhile(ledger: Ledger) -> bool:
    """Whether exchanges should beat the other searches, which do well within inequalities."""
    problem = ledger.problem
    widths = problem.box.width[problem.box.free_integer]
    narrow = widths.max() <= NARROW and 2 * len(widths) >= np.count_nonzero(problem.box.width)
    columns = set(map(tuple, ledger.g[0].T))  # the constraints at the latest points
    opposed = any(tuple(-g) in columns for g in ledger.g[0].T if g.any())  # an equality as ≤ and ≥
    return bool(problem.has_equalities or opposed or narrow or has_switches(problem))


class Exchange:
    """`descent(cutoff, held=mask)` makes a `Descent`, for the continuous variables.

    `total` is the number of evaluations to plan for.
    """

    def __init__(self, swarm: Swarm, descent: Callable[..., Descent], total: int) -> None:
        self.problem = swarm.ledger.problem
        assert self.problem.constraints is not None
        self.constraints = self.problem.constraints
        self.ledger = swarm.ledger
        self.box = swarm.box
        self.descent = descent
        self.total = total
        self.rng = np.random.default_rng(swarm.keys)
        self.whole = np.flatnonzero(self.box.free_integer)
        n = len(self.whole)
        self.full_share = 0.9 if self.constraints.has_equalities else n / (n + 10)
        self.n_continuous = np.count_nonzero(self.box.width[~self.box.integer])
        self.home: ScoredPoint | None = None  # where the restarts start
        self.seen: set[int] = set()  # the keys of the neighbours that were evaluated
        self.descended: set[int] = set()  # and of those from which a descent began
        self.tried: list[ScoredPoint] = []  # the neighbours tried since the latest model
        self.feasible: set[int] = set()  # the keys of the feasible points that were found
        self.idle = 0  # restarts in a row that added to neither this nor `descended`

    @property
    def share(self) -> float:
        """Of the budget. It falls for as long as no new feasible point turns up."""
        return self.full_share / max(self.idle, 1) ** 2

    @property
    def best(self) -> ScoredPoint:
        value, excess = self.ledger.score[:, 0]
        return ScoredPoint(excess, value, self.ledger.x[0].copy())

    def key(self, point: ndarray) -> int:
        return hash(point[self.whole].tobytes())

    def from_best(self) -> Steps:
        """Search from the best point so far, and make the end the new `home`."""
        self.here = self.best
        if self.n_continuous and self.home is None:
            yield self.fit_model  # the first descent needs one
        yield from self.local_search()
        self.home = self.here
        self.home_model = self.model

    def restarts(self) -> Steps:
        """Search again and again, each time from a random move away from the best point."""
        while True:
            if self.home is None or self.best.beats(self.home):
                yield from self.from_best()
            changes = 1 + int(len(self.whole) ** self.rng.random())
            moves = Repair(self.home_model, self.problem).moves(self.rng, 1, changes, greed=0)
            start = self.home_model.promising(moves[:1], self.constraints.equality, 1)[0]
            self.here = ScoredPoint(np.inf, np.inf, start.clip(self.box.lowest, self.box.highest))
            known = len(self.feasible) + len(self.descended)
            yield partial(self.evaluate, [self.here.point])
            yield from self.local_search()
            self.idle = 0 if len(self.feasible) + len(self.descended) > known else self.idle + 1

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
        firsts, places = np.unique(self.model.twins, return_inverse=True)
        points = self.model.points[firsts]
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
        moves = Repair(self.model, self.problem).moves(self.rng, count, 1, greed=2)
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
                batch.append(self.hand_over(inside) if self.n_continuous else inside)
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

    def hand_over(self, point: ndarray) -> ndarray:
        """Give what the variables switched off held to those switched on, or else to the rest."""
        off = self.model.switched_off(point)
        on = ~off & ~self.box.integer & (self.box.width > 0)
        new = on & self.model.switched_off(self.here.point)
        takers = new if new.any() else on
        point = np.where(off, 0.0, point + takers * point[off].sum() / max(takers.sum(), 1))
        return point.clip(self.box.lowest, self.box.highest)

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
            self.consider(there)

    def descend(self, point: ndarray) -> None:
        self.descended.add(self.key(point))
        off = self.model.switched_off(point)  # SLSQP cannot keep to 0 ≤ x ≤ 0
        descent = self.descent(self.here.value if self.here.excess == 0 else np.inf, held=off)
        descent.run(np.where(off, 0.0, point), self.total // 10)
        self.consider(descent.end)
        if 0 < descent.end.excess < 1e-5:  # if capacities only just meet a demand, no margin fits
            self.evaluate([descent.end.point.round(4).clip(self.box.lowest, self.box.highest)])

    def consider(self, there: ScoredPoint) -> None:
        if there.excess == 0:
            self.feasible.add(self.key(there.point))
        if there.beats(self.here):
            self.here = there

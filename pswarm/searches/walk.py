"""A local search over whole numbers that equalities tie to the other variables.

Changing one such number breaks an equality. So several change at once, and after each move a
descent lets the continuous variables catch up.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm
from .descent import Descent, ScoredPoint
from .quadratic_model import QuadraticModel

MOST_MOVES = 25_000  # that are ranked at each step
LONGEST_MOVE = 100


class Walk:
    """`descent(cutoff)` makes a `Descent`, for the continuous variables."""

    def __init__(self, swarm: Swarm, descent: Callable[[float], Descent]) -> None:
        constraints = swarm.ledger.problem.constraints
        assert constraints is not None
        self.ledger = swarm.ledger
        self.box = swarm.box
        self.target = swarm.budget.target
        self.descent = descent
        self.constraints = constraints
        self.whole = np.flatnonzero(self.box.free_integer)
        self.mixed = self.box.width[~self.box.integer].any()  # with continuous variables

    def run(self, start: ndarray, allowance: int) -> None:
        """Move for as long as that gains. After a gain, try going twice as far."""
        self.last = min(self.ledger.nfev[0] + allowance, self.ledger.limit[0])
        self.seen: set[bytes] = set()
        self.here = ScoredPoint(np.inf, np.inf, self.box.snap(start))
        gained = self.attempt(self.here.point)
        while gained:
            origin = self.here.point
            gained = any(self.attempt(point) for point in self.promising_points())
            while gained and self.attempt(2 * self.here.point - origin):
                pass

    @property
    def left(self) -> int:
        if self.target is not None and self.ledger.best_feasible[0] <= self.target:
            return 0
        return int(self.last - self.ledger.nfev[0])

    def attempt(self, point: ndarray) -> bool:
        """Move to `point` if, after a descent, it is better. Returns whether it was."""
        point = point.clip(self.box.lowest, self.box.highest)
        key = point[self.whole].tobytes()
        if key in self.seen or self.left <= 0:
            return False
        self.seen.add(key)
        if self.mixed:
            descent = self.descent(self.here.value if self.here.excess == 0 else np.inf)
            descent.run(point, self.left)
            there = descent.end
        else:
            value, excess = self.ledger.evaluate(point[None, None]).ravel()
            there = ScoredPoint(excess, value, point)
        if there.beats(self.here):
            self.here = there
            return True
        return False

    def promising_points(self) -> ndarray:
        """The neighbours to try, in the order that a model of the problem advises."""
        model = QuadraticModel(self.box, self.here.point)
        if self.left <= len(model.points):
            return np.empty((0, self.box.dims))
        model.fit(self.ledger.rows(model.points))
        count = 4 * len(self.whole) + 4
        if not self.mixed:
            count *= 4  # each costs one evaluation, and not a descent
        moves = short_moves(len(self.whole))
        to = self.here.point[self.whole] + moves
        inside = (self.box.lowest[self.whole] <= to) & (to <= self.box.highest[self.whole])
        return model.promising(moves[inside.all(axis=1)], self.constraints.equality, count)


@lru_cache(maxsize=4)
def short_moves(dims: int) -> ndarray:
    """Every vector of whole numbers but 0, up to the largest L1 norm that `MOST_MOVES` allows."""

    def count(length: int) -> int:
        return sum(2**k * math.comb(dims, k) * math.comb(length, k) for k in range(length + 1))

    length = 1
    while length < LONGEST_MOVE and count(length + 1) <= MOST_MOVES:
        length += 1
    moves = np.zeros((1, 0))
    for _ in range(dims):
        room = length - np.abs(moves).sum(axis=1)
        kept = [(moves[room >= abs(step)], step) for step in range(-length, length + 1)]
        moves = np.vstack([np.c_[rows, np.full(len(rows), step)] for rows, step in kept])
    return moves[moves.any(axis=1)]

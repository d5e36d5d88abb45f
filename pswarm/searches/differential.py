"""Differential evolution that learns its two rates from its successes, and shrinks as it goes.

It keeps many different whole-number values alive, where a cloud soon settles on one of each.
"""

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm, better
from .scales import Scale

FEWEST, MEMORY = 6, 5


class Differential:
    """One run over the `free` variables, planned to last `room` evaluations."""

    def __init__(self, swarm: Swarm, free: ndarray, room: int, floors: ndarray | None) -> None:
        self.swarm, self.free, self.scale = swarm, free, Scale(swarm.box, free, floors)
        self.room, self.used, self.most = room, 0, min(max(room // 50, 12), 20 * len(free))
        self.rates = np.tile([0.5, 0.8], (MEMORY, 1))  # the step's length, and the share crossed
        self.units = self.beaten = np.empty((0, len(free)))
        self.score = np.empty((2, 0))

    @property
    def spent(self) -> bool:
        if not self.used:
            return False
        best, middle = self.score[:, [0, len(self.units) // 2]].T.tolist()
        agreed = all(
            a == b or abs(a - b) <= 1e-6 * abs(a) for a, b in zip(best, middle, strict=True)
        )
        return agreed or self.used >= self.room

    def step(self) -> None:
        """One generation. The members, best first, take the place of the swarm's memories."""
        if self.used:
            trials, rates = self._breed()
            score = self._evaluate(trials)
            won, kept = better(score, self.score), better(self.score, score)
            if won.any():
                length, crossed = rates[won].T
                learned = length @ length / length.sum(), crossed.mean()
                self.rates = np.vstack([learned, self.rates[:-1]])
            self.beaten = np.vstack([self.units[won], self.beaten])[: 2 * len(trials)]
            self.units[~kept], self.score[:, ~kept] = trials[~kept], score[:, ~kept]
        else:
            self.units = self.swarm.random("members", self.most, len(self.free))[0]
            self.score = self._evaluate(self.units)
        size = round(self.most + (FEWEST - self.most) * min(self.used / self.room, 1))
        order = np.lexsort(self.score)[:size]
        self.units, self.score = self.units[order], self.score[:, order]
        self.swarm.p, self.swarm.p_score = self._points(self.units), self.score[:, None].copy()
        self.swarm.g = self.swarm.p[:, 0]

    def _breed(self) -> tuple[ndarray, ndarray]:
        """Each member moves toward one of the best fifth, and along the gap between two others."""
        x, (size, dims) = self.units, self.units.shape
        draws, pool = self.swarm.random("breed", 7, size)[0], np.vstack([x, self.beaten])
        counts = [MEMORY, max(2, size // 5), size, len(pool), dims]
        memory, leader, one, other, forced = (draws[:5].T * counts).T.astype(int)
        rates = (self.rates[memory] + 0.1 * np.tan(np.pi * (draws[5:].T - 0.5))).clip([0.1, 0], 1)
        crossed = self.swarm.random("cross", size, dims)[0] < rates[:, 1:]
        crossed[np.arange(size), forced] = True
        trials = x + crossed * rates[:, :1] * (x[leader] - x + x[one] - pool[other])
        inside = trials.clip(0, 1)
        return np.where(trials == inside, trials, (x + inside) / 2), rates

    def _points(self, units: ndarray) -> ndarray:
        points = np.tile(self.swarm.box.low, (1, len(units), 1))
        points[0][:, self.free] = self.scale.values(units)
        return points

    def _evaluate(self, units: ndarray) -> ndarray:
        self.used += len(units)
        return self.swarm.ledger.evaluate(self._points(units))[:, 0]

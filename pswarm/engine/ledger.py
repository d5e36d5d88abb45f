"""The one door to the objective: it counts evaluations, enforces the budget and keeps the best."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from .box import Box
from .constraints import Constraints
from .kernels import ranking
from .objective import Interrupted, Objective

UNLIMITED = 2**62


@dataclass(frozen=True)
class Problem:
    objective: Objective
    box: Box
    constraints: Constraints | None = None
    x0: ndarray | None = None


class Ledger:
    """Accounts for a batch of runs."""

    def __init__(self, problem: Problem, runs: int, maxfun: int | None) -> None:
        self.problem = problem
        self.nfev = np.zeros(runs, np.int64)
        self.limit = np.full(runs, maxfun or UNLIMITED, np.int64)
        self.x = np.full((runs, problem.box.dims), np.nan)
        self.score = np.full((2, runs), np.inf)
        self.maxcv = np.zeros(runs)
        self.g = np.zeros((runs, 0, 0))  # the constraints at the latest points
        self.room = maxfun or UNLIMITED  # every run has at least this many evaluations left
        self.all = np.ones((runs, 0), bool)

    def evaluate(self, points: ndarray, where: ndarray | None = None) -> ndarray:
        """Scores (2, runs, count) of points (runs, count, dims).

        A point outside `where`, or beyond its run's budget, is not evaluated and scores infinity.
        """
        runs, count, dims = points.shape
        points = self.problem.box.snap(points)
        score = np.zeros((2, runs, count))
        if self.all.shape[1] != count:
            self.all = np.ones((runs, count), bool)
        chosen = self.all if where is None else where
        if self.room < count:
            chosen = chosen & (chosen.cumsum(axis=1) <= (self.limit - self.nfev)[:, None])
        self.room -= count
        try:
            if chosen is self.all:
                self.problem.objective(points.reshape(-1, dims), score[0].reshape(-1))
            else:
                values = np.empty(np.count_nonzero(chosen))
                if len(values):
                    self.problem.objective(points[chosen], values)
                score[0] = np.inf
                score[0][chosen] = values
        except Interrupted as partial:
            chosen = chosen & (chosen.cumsum() <= len(partial.values)).reshape(runs, count)
            score[0] = np.inf
            score[0][chosen] = partial.values
            self._enter(points, score, chosen)
            raise KeyboardInterrupt from None
        self._enter(points, score, chosen)
        return score

    def _enter(self, points: ndarray, score: ndarray, chosen: ndarray) -> None:
        constraints = self.problem.constraints
        if constraints is None or not chosen.any():
            ranking.enter(points, score, chosen, self.x, self.score, self.nfev)
            return
        g = constraints(points[chosen])
        self.g = np.full((*chosen.shape, g.shape[1]), np.nan)
        self.g[chosen] = g
        score[1][chosen] = constraints.excess(g)
        before = self.x.copy()
        ranking.enter(points, score, chosen, self.x, self.score, self.nfev)
        moved = np.flatnonzero((self.x != before).any(axis=1) & chosen.any(axis=1))
        winner = (chosen[moved] & (points[moved] == self.x[moved, None]).all(axis=2)).argmax(axis=1)
        self.maxcv[moved] = constraints.violations(self.g[moved, winner]).max(axis=1, initial=0.0)

    def enter_search(self, runs: ndarray, points: ndarray, score: ndarray, cost: ndarray) -> None:
        """Account for searches that ran on a built-in function without leaving compiled code."""
        gained = score[0] < self.score[0, runs]
        self.x[runs[gained]], self.score[:, runs[gained]] = points[gained], score[:, gained]
        self.nfev[runs] += cost.astype(np.int64)
        self.room -= int(cost.max())

    def close(self, runs: ndarray) -> None:
        """Allow these runs no more evaluations."""
        if runs.any():
            self.limit[runs], self.room = self.nfev[runs], 0

    @property
    def open(self) -> ndarray:
        return self.nfev < self.limit

    @property
    def best_feasible(self) -> ndarray:
        return np.where(self.score[1] == 0, self.score[0], np.inf)

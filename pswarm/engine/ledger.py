"""Every evaluation goes through `Ledger`, which enforces the budget and keeps the best point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from .box import Box
from .constraints import Constraints
from .kernels import ranking
from .objective import Objective, Unfinished

UNLIMITED = 2**62
FEW_CHOICES = 10  # a result may warn if fewer choices of the whole numbers were feasible


@dataclass(frozen=True)
class Problem:
    objective: Objective
    box: Box
    constraints: Constraints | None = None
    x0: ndarray | None = None

    @property
    def has_equalities(self) -> bool:
        return self.constraints is not None and self.constraints.has_equalities

    @property
    def integers_and_equalities(self) -> bool:
        """Whether there are both equalities and whole numbers that are free to move."""
        return self.has_equalities and bool(self.box.free_integer.any())


class Ledger:
    """The evaluations and the best point of each run in a batch.

    `nfev` counts the points charged to the budget, and `calls` those that reached the objective.
    """

    UNMEASURED = 1e308  # the value of a point that was skipped because of `keep_feasible`

    def __init__(self, problem: Problem, runs: int, maxfun: int | None) -> None:
        self.problem = problem
        self.nfev = np.zeros(runs, np.int64)
        self.limit = np.full(runs, maxfun or UNLIMITED, np.int64)
        self.x = np.full((runs, problem.box.dims), np.nan)
        self.score = np.full((2, runs), np.inf)
        self.maxcv = np.zeros(runs)
        self.best_g: dict[int, ndarray] = {}  # by run, the constraints at its best point
        self.choices: set[bytes] = set()  # run 0's first few feasible choices of the whole numbers
        self.skipped = np.zeros(runs, np.int64)
        self.listener: Callable[[int], None] | None = None  # told the size of each batch to come
        self.g = np.zeros((runs, 0, 0))  # the constraints at the latest points
        self.room = maxfun or UNLIMITED  # every run has at least this many evaluations left
        self.all = np.ones((runs, 0), bool)  # the mask that chooses every point, kept for reuse

    def evaluate(
        self, points: ndarray, where: ndarray | None = None, rounding: ndarray | None = None
    ) -> ndarray:
        """Scores (2, runs, count) of points (runs, count, dims).

        A point outside `where`, or beyond its run's budget, is not evaluated and scores infinity.
        `rounding` is passed on to `Constraints.excess`.
        """
        runs, count, dims = points.shape
        if self.listener:
            self.listener(count)
        points = self.problem.box.snap(points)
        score = np.zeros((2, runs, count))
        if self.all.shape[1] != count:
            self.all = np.ones((runs, count), bool)
        chosen = self.all if where is None else where
        if self.room < count:
            chosen = chosen & (chosen.cumsum(axis=1) <= (self.limit - self.nfev)[:, None])
        self.room -= count
        called = chosen
        if self.problem.constraints is not None:
            called = self._evaluate_constraints(points, score, chosen, rounding)
        failure = None
        try:
            if called is self.all:
                self.problem.objective(points.reshape(-1, dims), score[0].reshape(-1))
            else:
                values = np.empty(np.count_nonzero(called))
                if len(values):
                    self.problem.objective(points[called], values)
                score[0] = np.where(chosen, self.UNMEASURED, np.inf)
                score[0][called] = values
        except Unfinished as cut:
            failure = cut.error
            places = np.flatnonzero(called)[list(cut.values)]
            called = chosen = np.isin(np.arange(runs * count), places).reshape(runs, count)
            score[0] = np.inf
            score[0].flat[places] = list(cut.values.values())
        if called is not chosen:
            self.skipped += (chosen & ~called).sum(axis=1)
        self._count_and_keep_best(points, score, chosen)
        if failure:
            raise failure
        return score

    def rows(self, points: ndarray) -> ndarray:
        """In a batch of one run, a row for each point: its value, and then each constraint."""
        values = self.evaluate(points[None])[0].T
        return values if self.problem.constraints is None else np.hstack([values, self.g[0]])

    def record(self, points: ndarray, values: ndarray) -> None:
        """Count points whose values are already known, in a batch of one run."""
        score = np.zeros((2, 1, len(points)))
        chosen = np.ones((1, len(points)), bool)
        if self.problem.constraints:
            self._evaluate_constraints(points[None], score, chosen)
        score[0, 0] = values
        self.room -= len(points)
        self._count_and_keep_best(points[None], score, chosen)

    def _evaluate_constraints(
        self, points: ndarray, score: ndarray, chosen: ndarray, rounding: ndarray | None = None
    ) -> ndarray:
        """Fill in `g` and the scores' violations, and return where to call the objective."""
        constraints = self.problem.constraints
        if constraints is None or not chosen.any():
            return chosen
        g = constraints(points[chosen])
        self.g = np.full((*chosen.shape, g.shape[1]), np.nan)
        self.g[chosen] = g
        score[1][chosen] = constraints.excess(g, rounding)
        if not constraints.guards:
            return chosen
        return chosen & (self.g[:, :, constraints.guarded] <= 0).all(axis=2)

    def _count_and_keep_best(self, points: ndarray, score: ndarray, chosen: ndarray) -> None:
        constraints = self.problem.constraints
        if constraints is None or not chosen.any():
            ranking.enter(points, score, chosen, self.x, self.score, self.nfev)
            return
        before = self.x.copy()
        ranking.enter(points, score, chosen, self.x, self.score, self.nfev)
        if self.problem.box.has_integers and len(self.choices) < FEW_CHOICES:
            feasible = points[0, chosen[0] & (score[1, 0] == 0)]
            self.choices.update(x[self.problem.box.integer].tobytes() for x in feasible)
        moved = np.flatnonzero((self.x != before).any(axis=1) & chosen.any(axis=1))
        if len(moved):
            is_best = (points[moved] == self.x[moved, None]).all(axis=2)
            winner = (chosen[moved] & is_best).argmax(axis=1)
            g = self.g[moved, winner]
            self.maxcv[moved] = constraints.violations(g).max(axis=1, initial=0.0)
            self.best_g.update(zip(moved.tolist(), g, strict=True))

    def enter_search(self, runs: ndarray, points: ndarray, values: ndarray, cost: ndarray) -> None:
        """Account for searches that ran on a built-in function without leaving compiled code."""
        self.room -= ranking.enter_search(runs, points, values, cost, self.x, self.score, self.nfev)

    def close(self, runs: ndarray) -> None:
        """Allow these runs no more evaluations."""
        if runs.any():
            self.limit[runs] = self.nfev[runs]
            self.room = 0

    def allow(self, more: int) -> None:
        """Let every run spend this many more evaluations than it has so far."""
        self.limit[:] = self.nfev + more
        self.room = more

    @property
    def calls(self) -> ndarray:
        return self.nfev - self.skipped

    @property
    def values(self) -> ndarray:
        """The best points' values."""
        return np.where(self.score[0] == self.UNMEASURED, np.inf, self.score[0])

    @property
    def open(self) -> ndarray:
        return self.nfev < self.limit

    @property
    def best_feasible(self) -> ndarray:
        return np.where(self.score[1] == 0, self.score[0], np.inf)

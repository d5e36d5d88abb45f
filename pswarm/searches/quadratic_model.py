"""What a move of the whole numbers would lead to, by a quadratic model of the problem."""

import numpy as np
from numpy import ndarray

from ..engine.box import Box
from .precision import HUGE

MOST_PAIRED = 10  # variables. With more, the model has no cross terms
STEP = 0.01  # of a continuous variable's range. A whole number's step is 1


class QuadraticModel:
    """Measure `points`, give their rows to `fit`, and then `predict`.

    A point's *row* is its value and then each constraint, as in `Ledger.rows`.
    Lengths are in steps from `x` toward the middle of the box, along the variables that are free.
    """

    def __init__(self, box: Box, x: ndarray) -> None:
        self.x = x
        self.free = np.flatnonzero(box.highest > box.lowest)
        free = self.free
        self.whole = box.integer[free]
        step = np.where(box.integer, 1.0, STEP * box.width)
        self.step = np.where(x - box.low < box.width / 2, step, -step)[free]
        walls = (np.array([box.lowest, box.highest]) - x)[:, free] / self.step
        self.back, self.forth = np.sort(walls, axis=0)
        self.second = np.where(self.back <= -1, -1.0, np.minimum(self.forth, 2))
        paired = len(free) if len(free) <= MOST_PAIRED else 0
        self.pairs = np.triu_indices(paired, 1)
        i, j = self.pairs
        axes = np.eye(len(free))
        lengths = np.vstack([np.zeros(len(free)), axes, axes * self.second, axes[i] + axes[j]])
        self.points = self.place(lengths).clip(box.lowest, box.highest)
        self.twins = np.arange(len(lengths))  # for each point, the first that is the same
        self.twins[1 + len(free) + np.flatnonzero(self.second == 1)] -= len(free)

    def place(self, lengths: ndarray) -> ndarray:
        points = np.tile(self.x, (len(lengths), 1))
        all_free = len(self.free) == len(self.x)  # then a slice is several times faster
        points[:, slice(None) if all_free else self.free] += lengths * self.step
        return points

    def fit(self, rows: ndarray) -> None:
        rows = np.where(np.abs(rows) < HUGE, rows, np.nan)
        dims = len(self.step)
        i, j = self.pairs
        second = self.second[:, None]
        first, other, paired = np.split(np.nan_to_num(rows[1:] - rows[0]), [dims, 2 * dims])
        self.here = np.nan_to_num(rows[0])
        self.curvatures = (other / second - first) / np.where(second == 1, np.inf, second - 1)
        self.slopes = first - self.curvatures
        self.cross_terms = paired - first[i] - first[j]

    def rows(self, lengths: ndarray) -> ndarray:
        i, j = self.pairs
        separate = self.here + lengths @ self.slopes + lengths**2 @ self.curvatures
        return separate + (lengths[:, i] * lengths[:, j]) @ self.cross_terms

    def reach(self) -> ndarray:
        """The most that the continuous variables can lower each entry of a row, and raise it."""
        smooth = ~self.whole
        ends = np.array([self.back, self.forth])[:, smooth, None] * self.slopes[smooth]
        return np.sort(ends, axis=0).sum(axis=1)

    def switched_off(self, point: ndarray) -> ndarray:
        """The continuous variables that the whole numbers of `point` force to be 0."""
        lengths = (point - self.x)[self.free] / self.step * self.whole
        slack = -(self.rows(lengths[None])[0] + self.reach()[0])[1:]
        slopes = self.slopes[:, 1:]
        leeway = slack / np.where(slopes == 0, np.nan, slopes)
        back = self.forth + leeway.max(axis=1, where=slopes < 0, initial=-np.inf)
        forth = self.back + leeway.min(axis=1, where=slopes > 0, initial=np.inf)
        ends = self.place(np.array([back, forth]).clip(self.back, self.forth))[:, self.free]
        off = np.zeros(len(point), bool)
        off[self.free] = (np.abs(ends / self.step) < 1e-6).all(axis=0) & ~self.whole
        return off

    def promising(self, moves: ndarray, equality: ndarray, count: int) -> ndarray:
        """Of the moves that should meet the constraints, the best and the shortest in turn."""
        points, value, miss = self.predict(moves, equality)
        shortest = np.lexsort([value, np.abs(moves).sum(axis=1), miss])[:count]
        best = np.lexsort([value, miss])[:count]
        return points[np.c_[best, shortest].ravel()]

    def predict(self, moves: ndarray, equality: ndarray) -> tuple[ndarray, ndarray, ndarray]:
        """For each move and its descent: the point, its value, and its miss of the constraints."""
        smooth = ~self.whole
        equality = np.r_[False, equality]
        lengths = np.zeros((len(moves), len(self.step)))
        lengths[:, self.whole] = moves * self.step[self.whole]
        rows = self.rows(lengths)

        least, most = rows + self.reach()[:, None]
        misses = np.maximum(least, np.where(equality, -most, 0)).clip(0)
        sizes = np.abs(self.slopes).max(axis=0)
        miss = (misses / np.where(sizes > 0, sizes, np.inf))[:, 1:].sum(axis=1)

        # The continuous variables mend the equalities, those at a bound only if all are.
        off_walls = smooth & (self.back < -1e-6)
        movers = off_walls if off_walls.any() else smooth
        if movers.any():
            slopes = self.slopes[movers][:, equality]
            lengths[:, movers] = -rows[:, equality] @ np.linalg.pinv(slopes)
            rows = self.rows(lengths)
        return self.place(lengths), rows[:, 0], miss.round(4)

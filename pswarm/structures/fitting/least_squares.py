"""Least squares from many starts. Everything is in θ = log(1 + relative change)."""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray
from scipy import optimize, stats

from .residuals import Residuals

POOR = 0.01  # a fit is poor if the stated errors would leave so large a χ² less often than this
WIDEST = np.log(100)  # with its limits lifted, a variable may grow or shrink a hundredfold


class Fit:
    """The best θ within a box, for one numbering of the modes.

    `minima` holds (χ², θ) from each start. `inflation` is the factor by which the errors must grow
    to explain a poor fit.
    """

    def __init__(self, residuals: Residuals, box: ndarray, starts: Sequence[ndarray]) -> None:
        self.residuals = residuals
        self.box = box
        self.free = box[:, 0] < box[:, 1]
        self.minima: list[tuple[float, ndarray]] = []
        self.descend(starts)

    def descend(self, starts: Sequence[ndarray]) -> None:
        """Run least squares from each start, and update the best fit."""
        for start in starts:
            theta = self._solve(np.clip(start, *self.box.T))
            self.minima.append((float(self.residuals.cost(theta)), theta))
        self.chi2 = min(cost for cost, _ in self.minima)
        tied = (theta for cost, theta in self.minima if cost <= self.chi2 * (1 + 1e-6) + 1e-6)
        self.best = min(tied, key=lambda theta: theta @ theta)  # the least change that will do
        inside = (np.abs(self.box - self.best[:, None]) > 1e-6).all(axis=1)
        seen = np.linalg.svd(self.residuals.slopes(self.best)[:, inside], compute_uv=False) > 1e-6
        self.freedom = self.residuals.data - int(seen.sum())
        self.poor = bool(self.chi2 > stats.chi2.isf(POOR, max(self.freedom, 1)))
        self.inflation = (self.chi2 / max(self.freedom, 1)) ** 0.5 if self.poor else 1.0

    def _solve(self, start: ndarray) -> ndarray:
        """SciPy's first step is as long as its starting point, so it is given θ + 1 and not θ."""
        if not self.free.any():
            return start

        def theta(shifted: ndarray) -> ndarray:
            whole = start.copy()
            whole[self.free] = shifted - 1
            return whole

        found = optimize.least_squares(
            lambda shifted: self.residuals(theta(shifted)),
            start[self.free] + 1,
            lambda shifted: self.slopes(theta(shifted)),
            self.box[self.free].T + 1,
            ftol=1e-12,
            xtol=1e-12,
            gtol=1e-9,
            max_nfev=100 if self.free.sum() > 50 else 300,
        )
        return theta(found.x)

    def slopes(self, theta: ndarray) -> ndarray:
        return self.residuals.slopes(theta)[:, self.free]

    def on_edge(self, theta: ndarray) -> ndarray:
        """Which free variables are at an end of their range. The solver stops just short of one."""
        return self.free & (np.abs(self.box - theta[:, None]) < 1e-4).any(axis=1)

    def lifted(self) -> "Fit":
        """The same fit with the limits of its free variables out of the way."""
        box = self.box.copy()
        box[self.free, 0] = np.minimum(box[self.free, 0], -WIDEST)
        box[self.free, 1] = np.maximum(box[self.free, 1], WIDEST)
        starts = [self.best, self.residuals.unchanged] if self.poor else [self.best]
        return Fit(self.residuals, box, starts)

    def ceiling(self, z: float) -> float:
        """The largest χ² that still counts as fitting, for intervals of `z` standard errors."""
        return self.chi2 + (z * self.inflation) ** 2

    def solutions(self, z: float) -> list[ndarray]:
        """The best minimum, and then the others that fit as well and lie beyond a ridge of χ²."""
        ceiling = self.ceiling(z)
        found = [self.best]
        for cost, theta in sorted(self.minima, key=lambda each: each[0]):
            midpoints = ((theta + other) / 2 for other in found)
            if cost <= ceiling and all(self.residuals.cost(each) > ceiling for each in midpoints):
                found.append(theta)
        return found


def wide_fit(residuals: Residuals) -> Fit:
    """Least squares from the unchanged frame, with the limits lifted."""
    box = np.tile([-WIDEST, WIDEST], (len(residuals.unchanged), 1))
    return Fit(residuals, box, [residuals.unchanged])

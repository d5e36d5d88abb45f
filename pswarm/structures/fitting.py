"""Least squares from many starts. Everything is in θ = log(1 + relative change)."""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray
from scipy import optimize, stats

from . import uncertainty
from .frame import Frame
from .residuals import Residuals

POOR = 0.01  # a fit is poor if the stated errors would leave so large a χ² less often than this
WIDEST = np.log(100)  # with its limits lifted, a variable may grow or shrink a hundredfold
MOST_FOLLOWED = 24  # the variables up to which a curved valley of χ² is followed


class Fit:
    """The best θ within a box, for one numbering of the modes.

    `stretch` is the factor by which the errors must grow to explain a poor fit.
    """

    def __init__(self, residuals: Residuals, box: ndarray, starts: Sequence[ndarray]) -> None:
        self.residuals = residuals
        self.box = box
        self.free = box[:, 0] < box[:, 1]
        self.ends: list[tuple[float, ndarray]] = []
        self.descend(starts)

    def descend(self, starts: Sequence[ndarray]) -> None:
        def whole(part: ndarray) -> ndarray:
            theta = self.box[:, 0].copy()
            theta[self.free] = part
            return theta

        low, high = self.box[self.free].T
        for start in starts:
            part = np.clip(start[self.free], low, high)
            if len(part):  # the solver's first step is as long as its start, so shift that from 0
                part = (
                    optimize.least_squares(
                        lambda z: self.residuals(whole(z - 1)),
                        part + 1,
                        lambda z: self.slopes(whole(z - 1)),
                        (low + 1, high + 1),
                        ftol=1e-12,
                        xtol=1e-12,
                        gtol=1e-9,
                        max_nfev=100 if len(part) > 50 else 300,
                    ).x
                    - 1
                )
            self.ends.append((float(self.residuals.cost(whole(part))), whole(part)))
        self.chi2 = min(cost for cost, _ in self.ends)
        tied = (theta for cost, theta in self.ends if cost <= self.chi2 * (1 + 1e-6) + 1e-6)
        self.best = min(tied, key=lambda theta: theta @ theta)  # the least change that will do
        inside = (np.abs(self.box - self.best[:, None]) > 1e-6).all(axis=1)
        seen = np.linalg.svd(self.residuals.slopes(self.best)[:, inside], compute_uv=False) > 1e-6
        self.freedom = self.residuals.data - int(seen.sum())
        self.poor = bool(self.chi2 > stats.chi2.isf(POOR, max(self.freedom, 1)))
        self.stretch = (self.chi2 / max(self.freedom, 1)) ** 0.5 if self.poor else 1.0

    def slopes(self, theta: ndarray) -> ndarray:
        return self.residuals.slopes(theta)[:, self.free]

    def frame(self) -> Frame:
        return self.residuals.problem.updated(np.expm1(self.best))

    def on_edge(self, theta: ndarray) -> ndarray:
        """Which free variables are at an end of their range. The solver stops just short of one."""
        return self.free & (np.abs(self.box - theta[:, None]) < 1e-4).any(axis=1)

    def lifted(self) -> "Fit":
        """The same fit with the limits of its free variables out of the way."""
        box = self.box.copy()
        box[self.free, 0] = np.minimum(box[self.free, 0], -WIDEST)
        box[self.free, 1] = np.maximum(box[self.free, 1], WIDEST)
        starts = [self.best]
        if self.poor:
            starts.append(np.zeros(len(box)))
        return Fit(self.residuals, box, starts)

    def ceiling(self, z: float) -> float:
        """The largest χ² that still counts as fitting, for intervals of `z` standard errors."""
        return self.chi2 + (z * self.stretch) ** 2

    def solutions(self, z: float) -> list[ndarray]:
        """The best end, and then the others that fit as well and lie beyond a ridge."""
        ceiling = self.ceiling(z)
        found = [self.best]
        for cost, theta in sorted(self.ends, key=lambda end: end[0]):
            midpoints = ((theta + other) / 2 for other in found)
            if cost <= ceiling and all(self.residuals.cost(each) > ceiling for each in midpoints):
                found.append(theta)
        return found

    def intervals(self, z: float) -> tuple[ndarray, ndarray]:
        """Each variable's lowest and highest value over all the solutions, whatever its range.

        The slopes at a solution give the interval if χ² is a round bowl. Frequencies alone can make
        it a curved valley, with two exact solutions on its floor. So unless there are shapes enough
        to fix the variables, the valley is followed for each one that would be called determined
        or changed.
        """
        if not self.free.any():
            return self.best, self.best
        solutions = np.array(self.solutions(z))
        margins = np.zeros_like(solutions)
        for theta, row in zip(solutions, margins, strict=True):
            row[self.free] = z * uncertainty.standard_errors(
                self.slopes(theta) / self.stretch, self.residuals.model_errors(theta) / self.stretch
            )
        low = (solutions - margins).min(axis=0)
        high = (solutions + margins).max(axis=0)
        if self.residuals.shape_data < self.free.sum() <= MOST_FOLLOWED:
            claimed = (high - low <= uncertainty.DETERMINED) | (low > 0) | (high < 0)
            reached = [theta for cost, theta in self.ends if cost <= self.ceiling(z)]
            for theta in solutions:
                for k in np.flatnonzero(claimed & self.free).tolist():
                    reached += [self._furthest(theta, k, side, z) for side in (-1, 1)]
            low = np.min([low, *reached], axis=0)
            high = np.max([high, *reached], axis=0)
        return low, high

    def _furthest(self, theta: ndarray, k: int, side: int, z: float) -> ndarray:
        """The point that takes variable k furthest to one side of `theta`, and still fits.

        This is an end of the profile-likelihood interval. It may lie a little beyond the ranges.
        """
        axes = np.zeros((len(theta), self.free.sum()))  # a unit step along each adds about 1 to χ²
        axes[self.free] = uncertainty.axes(self.slopes(theta) / self.stretch)
        outward = side * axes[k] / np.linalg.norm(axes[k])
        low, high = (self.box + uncertainty.DETERMINED * np.outer(self.free, [-1, 1])).T
        fitting = [theta]

        def room(step: ndarray) -> float:
            point = np.clip(theta + axes @ step, low, high)
            left = (self.ceiling(z) - self.residuals.cost(point)) / self.stretch**2
            if left > -0.01:
                fitting.append(point)
            return float(left)

        def room_slope(step: ndarray) -> ndarray:
            point = np.clip(theta + axes @ step, low, high)
            return (
                -2 * self.residuals(point) @ self.residuals.slopes(point) @ axes / self.stretch**2
            )

        optimize.minimize(
            lambda step: -outward @ step,
            z * outward,
            jac=lambda step: -outward,
            method="SLSQP",
            constraints=[
                {"type": "ineq", "fun": room, "jac": room_slope},
                optimize.LinearConstraint(
                    axes[self.free], (low - theta)[self.free], (high - theta)[self.free]
                ),
            ],
            options={"ftol": 1e-3, "maxiter": 40},
        )
        return max(fitting, key=lambda point: side * point[k])

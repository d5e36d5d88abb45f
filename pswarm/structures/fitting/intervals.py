"""Confidence intervals, and which variables the data determine, in θ = log(1 + relative change)."""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray
from scipy import linalg, optimize, stats

from .least_squares import POOR, Fit

LEVEL = 0.95
Z = float(stats.norm.isf((1 - LEVEL) / 2))
WHOLE_FRAME = 0.01  # of the 5% of false alarms, the part left for the test of the whole frame
DETERMINED = np.log(1.5)  # the most by which an interval's ends may differ: about ±20%
MOST_PROFILED = 24  # the most variables for which profile-likelihood intervals are computed


def z_for_all(count: int) -> float:
    """The standard errors within which `count` estimates all lie at once, by Šidák's rule.

    They miss a little less often than `LEVEL` allows, to leave room for `WHOLE_FRAME`.
    """
    level_of_each = (LEVEL + WHOLE_FRAME) ** (1 / max(count, 1))
    return float(stats.norm.isf((1 - level_of_each) / 2))


def error_axes(fit: Fit, theta: ndarray) -> ndarray:
    """The axes of the ellipsoid of one standard error around `theta`, as columns.

    A change that the data cannot see is taken to be huge but finite, so that rounding error does
    not spread it to the variables that take no part in it.
    """
    count = fit.free.sum()
    slopes = np.vstack([fit.slopes(theta) / fit.inflation, np.eye(count) / (3 * count**0.5)])
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    return directions.T / strengths


class Intervals:
    """The intervals of the answer `chosen`, and what the limits of the ranges have done to them.

    The attributes are fields of `Identification`, so they are relative changes and not θ.
    """

    def __init__(self, fit: Fit, chosen: ndarray, z: float) -> None:
        low, high = _interval_ends(fit, z)
        low = np.minimum(low, chosen)
        high = np.maximum(high, chosen)
        least, most = fit.box.T
        self.lifted = np.full(len(chosen), np.nan)
        self.at_limit = np.zeros(len(chosen), dtype=bool)
        self.displaced = np.zeros(len(chosen), dtype=bool)
        self.too_few_frequencies = bool(
            fit.residuals.shape_data == 0 and fit.free.sum() >= max(fit.residuals.data, 2)
        )

        if fit.on_edge(chosen).any():
            lifted = fit.lifted()
            bottom, top = _interval_ends(lifted, z)
            low = np.minimum(low, bottom)
            high = np.maximum(high, top)
            self.at_limit, self.displaced = _held_by_limits(fit, lifted, chosen, bottom, top)
            if self.at_limit.any():
                known = (top - bottom <= DETERMINED) & (not self.too_few_frequencies)
                self.lifted[known] = np.expm1(lifted.best[known])
                # An interval may now pass its range, but only a little beyond the lifted fit.
                least = np.where(bottom < least, np.minimum(least, lifted.best - DETERMINED), least)
                most = np.where(top > most, np.maximum(most, lifted.best + DETERMINED), most)

        self.low_cut = low < least
        self.high_cut = high > most
        self.low = np.expm1(np.maximum(low, least))
        self.high = np.expm1(np.minimum(high, most))
        doubtful = self.at_limit | self.displaced | self.too_few_frequencies
        self.determined = fit.free & (high - low <= DETERMINED) & ~doubtful


def _interval_ends(fit: Fit, z: float) -> tuple[ndarray, ndarray]:
    """Each variable's lowest and highest value over all the solutions, whatever its range.

    The Jacobian at a solution gives the interval if χ² is nearly quadratic. With frequencies alone
    it can be a curved valley that joins two exact solutions. So unless there are shapes enough to
    fix the variables, those that would be called determined or changed get a profile likelihood.
    """
    if not fit.free.any():
        return fit.best, fit.best
    solutions = np.array(fit.solutions(z))
    margins = np.zeros_like(solutions)
    margins[:, fit.free] = [z * _standard_errors(fit, theta) for theta in solutions]
    low = (solutions - margins).min(axis=0)
    high = (solutions + margins).max(axis=0)
    if fit.residuals.shape_data < fit.free.sum() <= MOST_PROFILED:
        claimed = (high - low <= DETERMINED) | (low > 0) | (high < 0)
        reached = [theta for cost, theta in fit.minima if cost <= fit.ceiling(z)]
        for theta in solutions:
            for k in np.flatnonzero(claimed & fit.free).tolist():
                reached += [_profile_end(fit, theta, k, side, z) for side in (-1, 1)]
        low = np.min([low, *reached], axis=0)
        high = np.max([high, *reached], axis=0)
    return low, high


def _standard_errors(fit: Fit, theta: ndarray) -> ndarray:
    """From the noise of the data, and from the shifts of the residuals that the model may cause."""
    from_noise = error_axes(fit, theta)
    shifts = fit.slopes(theta).T @ fit.residuals.model_errors(theta) / fit.inflation**2
    from_model = from_noise @ from_noise.T @ shifts
    return np.linalg.norm(np.hstack([from_noise, from_model]), axis=1)


def _profile_end(fit: Fit, theta: ndarray, k: int, side: int, z: float) -> ndarray:
    """The point that takes variable k furthest to one side of `theta`, and still fits.

    This is an end of the profile-likelihood interval. It may lie a little beyond the ranges.
    """
    free = fit.free
    axes = np.zeros((len(theta), free.sum()))  # a unit step along each adds about 1 to χ²
    axes[free] = error_axes(fit, theta)
    outward = side * axes[k] / np.linalg.norm(axes[k])
    low, high = (fit.box + DETERMINED * np.outer(free, [-1, 1])).T
    fitting = [theta]

    def slack(step: ndarray) -> float:
        point = np.clip(theta + axes @ step, low, high)
        left = (fit.ceiling(z) - fit.residuals.cost(point)) / fit.inflation**2
        if left > -0.01:
            fitting.append(point)
        return float(left)

    def slack_slope(step: ndarray) -> ndarray:
        point = np.clip(theta + axes @ step, low, high)
        return -2 * fit.residuals(point) @ fit.residuals.slopes(point) @ axes / fit.inflation**2

    box = optimize.LinearConstraint(axes[free], (low - theta)[free], (high - theta)[free])
    optimize.minimize(
        lambda step: -outward @ step,
        z * outward,
        jac=lambda step: -outward,
        method="SLSQP",
        constraints=[{"type": "ineq", "fun": slack, "jac": slack_slope}, box],
        options={"ftol": 1e-3, "maxiter": 40},
    )
    return max(fitting, key=lambda point: side * point[k])


def _held_by_limits(
    fit: Fit, lifted: Fit, chosen: ndarray, low: ndarray, high: ndarray
) -> tuple[ndarray, ndarray]:
    """Which variables are at a limit, and which are displaced by those.

    `low` and `high` are the intervals of the fit with its limits `lifted`.
    """
    on_edge = fit.on_edge(chosen)
    # Noise alone puts half of all sound storeys against a limit of "no change".
    gain = (fit.chi2 - lifted.chi2) / lifted.inflation**2
    pressed = gain > stats.chi2.isf(POOR, on_edge.sum())
    sound = (np.abs(chosen) < 1e-3) & (high - low <= DETERMINED)
    if pressed:
        sound &= (low <= 0) & (high >= 0)
    # These leave their limits when the others are let go.
    dragged = on_edge & (fit.box[:, 0] < low) & (high < fit.box[:, 1])
    at_limit = on_edge & ~sound & ~dragged
    if not at_limit.any() and (pressed or not sound[on_edge].all()):
        at_limit = on_edge
    moved = dragged | (fit.best < low) | (fit.best > high)
    return at_limit, moved & ~at_limit & at_limit.any()


def inseparable(fit: Fit, names: Sequence[str]) -> list[dict[str, float]]:
    """Joint changes that the data cannot see, and then those that they hardly can."""
    if not names:
        return []
    slopes = np.vstack([fit.slopes(fit.best) / fit.inflation, np.zeros((len(names), len(names)))])
    _, strengths, directions = np.linalg.svd(slopes, full_matrices=False)
    unseen = strengths < 1e-6 * max(strengths[0], 1)
    faint = strengths * DETERMINED / 2 < Z * np.abs(directions).max(axis=1)
    return _sparse(directions[unseen], names) + _sparse(directions[faint & ~unseen], names)


def _sparse(weak: ndarray, names: Sequence[str]) -> list[dict[str, float]]:
    """Another basis for the rows of `weak`, with few variables in each vector."""
    if not len(weak):
        return []
    pivots = np.sort(linalg.qr(weak, mode="r", pivoting=True)[1][: len(weak)])
    sparse = np.linalg.solve(weak[:, pivots], weak)
    return [
        {name: float(x) for name, x in zip(names, row, strict=True) if abs(x) >= 0.2}
        for row in sparse / np.abs(sparse).max(axis=1, keepdims=True)
    ]

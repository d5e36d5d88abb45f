"""What a fit determines. Everything is in θ = log(1 + relative change)."""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray
from scipy import linalg, stats

LEVEL = 0.95
Z = float(stats.norm.isf((1 - LEVEL) / 2))
WHOLE_FRAME = 0.01  # of the 5% of false alarms, the part left for the test of the whole frame
DETERMINED = np.log(1.5)  # the most by which an interval's ends may differ: about ±20%


def z_for_all(count: int) -> float:
    """The standard errors within which `count` estimates all lie at once, by Šidák's rule.

    They miss a little less often than `LEVEL` allows, to leave room for `WHOLE_FRAME`.
    """
    level_of_each = (LEVEL + WHOLE_FRAME) ** (1 / max(count, 1))
    return float(stats.norm.isf((1 - level_of_each) / 2))


def axes(slopes: ndarray) -> ndarray:
    """The axes of the ellipsoid of one standard error, as columns, from the residuals' slopes.

    A change that the data cannot see is taken to be huge but finite, so that rounding error does
    not spread it to the variables that take no part in it.
    """
    count = slopes.shape[1]
    _, strengths, directions = np.linalg.svd(
        np.vstack([slopes, np.eye(count) / (3 * count**0.5)]), full_matrices=False
    )
    return directions.T / strengths


def standard_errors(slopes: ndarray, model_errors: ndarray) -> ndarray:
    """From the noise of the data, and from the shifts of the residuals that the model may cause."""
    from_noise = axes(slopes)
    from_model = from_noise @ from_noise.T @ slopes.T @ model_errors
    return np.linalg.norm(np.hstack([from_noise, from_model]), axis=1)


def inseparable(slopes: ndarray, names: Sequence[str]) -> list[dict[str, float]]:
    """Joint changes that the data cannot see, and then those that they hardly can."""
    if not names:
        return []
    count = slopes.shape[1]
    _, strengths, directions = np.linalg.svd(
        np.vstack([slopes, np.zeros((count, count))]), full_matrices=False
    )
    unseen = strengths < 1e-6 * max(strengths[0], 1)
    faint = strengths * DETERMINED / 2 < Z * np.abs(directions).max(axis=1)
    return _sparse(directions[unseen], names) + _sparse(directions[faint & ~unseen], names)


def _sparse(weak: ndarray, names: Sequence[str]) -> list[dict[str, float]]:
    if not len(weak):
        return []
    pivots = np.sort(linalg.qr(weak, mode="r", pivoting=True)[1][: len(weak)])
    sparse = np.linalg.solve(weak[:, pivots], weak)
    return [
        {name: float(x) for name, x in zip(names, row, strict=True) if abs(x) >= 0.2}
        for row in sparse / np.abs(sparse).max(axis=1, keepdims=True)
    ]

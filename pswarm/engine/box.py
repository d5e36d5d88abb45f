"""The search box: bounds, and which variables are whole numbers."""

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from .._common.argument_types import BoundsLike


class Box:
    """Checked bounds. A whole-number variable gets a cell of width 1 for each of its values."""

    def __init__(self, bounds: BoundsLike, integrality: ArrayLike | None = None) -> None:
        pairs = _pairs(bounds)
        self.dims = len(pairs)
        self.lowest, self.highest = pairs.T.copy()
        try:
            self.integer = np.broadcast_to(np.array(integrality, dtype=bool), self.dims)
        except ValueError:
            message = f"integrality needs one entry for each of the {self.dims} variables"
            raise ValueError(message) from None
        self.has_integers = bool(self.integer.any())
        self.lowest[self.integer] = np.ceil(self.lowest[self.integer])
        self.highest[self.integer] = np.floor(self.highest[self.integer])
        for d in np.flatnonzero(self.lowest > self.highest):
            raise ValueError(f"bounds[{d}] = {tuple(pairs[d].tolist())} holds no whole number")
        self.free_integer = self.integer & (self.highest > self.lowest)
        half_cell = np.where(self.integer, 0.5, 0.0)
        self.low = self.lowest - half_cell
        self.high = self.highest + half_cell
        self.width = self.high - self.low

    def place(self, unit: ndarray) -> ndarray:
        """Map points of the unit cube into the box."""
        return np.minimum(np.maximum(self.low + unit * self.width, self.low), self.high)

    def snap(self, points: ndarray) -> ndarray:
        """Round the whole-number variables."""
        if not self.has_integers:
            return points
        rounded = np.clip(np.rint(points), self.lowest, self.highest) + 0.0  # no −0.0
        return np.where(self.integer, rounded, points)

    def start_point(self, x0: ArrayLike) -> ndarray:
        x0 = np.atleast_1d(np.ma.filled(np.ma.array(x0, dtype=float, copy=True), np.nan))
        if x0.shape != (self.dims,):
            raise ValueError(f"x0 has shape {x0.shape}, but bounds has {self.dims} variables")
        for d in np.flatnonzero(~((self.low <= x0) & (x0 <= self.high))):
            raise ValueError(f"x0[{d}] = {x0[d]} lies outside its bounds")
        return x0


def _pairs(bounds: BoundsLike) -> ndarray:
    if isinstance(bounds, Bounds):
        bounds = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub), axis=-1)
    wanted = "bounds must be one (low, high) pair of numbers for each variable"
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{wanted}: {error}") from None
    if pairs.size == 0:
        raise ValueError(f"bounds is empty: {wanted}")
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{wanted}, such as [(0, 1), (-5, 5)], not of shape {pairs.shape}")
    for d in np.flatnonzero(~(np.abs(pairs) < 1e300).all(axis=1)):
        raise ValueError(f"bounds[{d}] = {tuple(pairs[d].tolist())} must be finite (within ±1e300)")
    for d in np.flatnonzero(pairs[:, 0] > pairs[:, 1]):
        raise ValueError(f"bounds[{d}] = {tuple(pairs[d].tolist())} is reversed: low is above high")
    return pairs

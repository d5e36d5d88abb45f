"""Coordinates from 0 to 1 for some of the variables, on a linear or a logarithmic scale."""

import numpy as np
from numpy import ndarray

from ..engine.box import Box

DECADES = 3  # a range of one sign at least this wide is also searched on a logarithmic scale


def floors_of(box: Box) -> ndarray:
    """For each variable, where its logarithmic scale begins, or 0 if it has none."""
    positive = (box.low > 0) & (box.high / 10**DECADES >= box.low)
    negative = (box.high < 0) & (box.low / 10**DECADES <= box.high)
    return np.select([positive, negative], [box.low, box.high], 0.0)


def far_ends(box: Box) -> ndarray:
    """For each range that has 0 for one end, its other end. For any other range, 0."""
    return np.select([box.low == 0, box.high == 0], [box.high, box.low], 0.0)


class Scale:
    """Maps the `free` variables to `units` from 0 to 1, and back to their `values`.

    A variable whose floor is not 0 has a logarithmic scale, which is shifted by the floor if the
    range ends at 0. A negative floor gives the mirror image of a positive one.
    """

    def __init__(self, box: Box, free: ndarray, floors: ndarray | None = None) -> None:
        self.low = box.low[free]
        self.high = box.high[free]
        self.width = box.width[free]
        floors = np.zeros(len(free)) if floors is None else floors[free]
        self.logs = np.flatnonzero(floors)
        self.sign = np.sign(floors[self.logs])
        near, far = np.sort(np.abs([self.low[self.logs], self.high[self.logs]]), axis=0)
        self.shift = np.abs(floors[self.logs]) - near
        self.floor = np.log(np.abs(floors[self.logs]))
        self.span = np.log(far + self.shift) - self.floor

    def _outwards(self, units: ndarray) -> ndarray:
        """Units counted from the end that is nearer to 0. This is its own inverse."""
        return np.where(self.sign > 0, units, 1 - units)

    def units(self, x: ndarray) -> ndarray:
        units = (x - self.low) / self.width
        if len(self.logs):
            above = np.log(self.sign * x[..., self.logs] + self.shift) - self.floor
            units[..., self.logs] = self._outwards(above / self.span)
        return units

    def values(self, units: ndarray) -> ndarray:
        x = self.low + units * self.width
        if len(self.logs):
            above = self._outwards(units[..., self.logs].clip(0, 1)) * self.span
            x[..., self.logs] = self.sign * (np.exp(self.floor + above) - self.shift)
        return np.minimum(np.maximum(x, self.low), self.high)

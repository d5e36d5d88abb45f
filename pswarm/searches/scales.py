"""Coordinates from 0 to 1 for some of the variables, even or logarithmic."""

import numpy as np
from numpy import ndarray

from ..engine.box import Box

DECADES = 3  # a positive range at least this wide is also searched on a logarithmic scale


def floors_of(box: Box) -> ndarray:
    """For each variable, where its logarithmic scale begins, or 0 if it has none."""
    return np.where((box.low > 0) & (box.high / 10**DECADES >= box.low), box.low, 0.0)


class Scale:
    """A variable with a floor is logarithmic above it. If its range starts at 0, 0 is still met."""

    def __init__(self, box: Box, free: ndarray, floors: ndarray | None = None) -> None:
        self.low, self.high, self.width = box.low[free], box.high[free], box.width[free]
        floors = np.zeros(len(free)) if floors is None else floors[free]
        self.logs = np.flatnonzero(floors)
        self.shift = floors[self.logs] - self.low[self.logs]
        self.floor = np.log(floors[self.logs])
        self.span = np.log(self.high[self.logs] + self.shift) - self.floor

    def units(self, x: ndarray) -> ndarray:
        units = (x - self.low) / self.width
        if len(self.logs):
            above = np.log(x[..., self.logs] + self.shift) - self.floor
            units[..., self.logs] = above / self.span
        return units

    def values(self, units: ndarray) -> ndarray:
        x = self.low + units * self.width
        if len(self.logs):
            above = units[..., self.logs].clip(0, 1) * self.span
            x[..., self.logs] = np.exp(self.floor + above) - self.shift
        return np.minimum(np.maximum(x, self.low), self.high)

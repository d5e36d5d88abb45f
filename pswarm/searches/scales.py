"""Coordinates from 0 to 1 for some of the variables, even or logarithmic."""

import numpy as np
from numpy import ndarray

from ..engine.box import Box

DECADES = 3  # a positive range at least this wide is also searched on a logarithmic scale


def spans_decades(box: Box) -> ndarray:
    return (box.low > 0) & (box.high / 10**DECADES >= box.low)


class Scale:
    def __init__(self, box: Box, free: ndarray, log: bool = False) -> None:
        self.low, self.high, self.width = box.low[free], box.high[free], box.width[free]
        self.logs = np.flatnonzero(spans_decades(box)[free] & log)
        self.floor = np.log(self.low[self.logs])
        self.span = np.log(self.high[self.logs]) - self.floor

    def units(self, x: ndarray) -> ndarray:
        units = (x - self.low) / self.width
        if len(self.logs):
            units[..., self.logs] = (np.log(x[..., self.logs]) - self.floor) / self.span
        return units

    def values(self, units: ndarray) -> ndarray:
        x = self.low + units * self.width
        if len(self.logs):
            x[..., self.logs] = np.exp(self.floor + units[..., self.logs].clip(0, 1) * self.span)
        return np.minimum(np.maximum(x, self.low), self.high)

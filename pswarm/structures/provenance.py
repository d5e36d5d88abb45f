"""Where a frame or a test was read from, and in which units."""

import math
from dataclasses import dataclass

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy import constants


class FileWarning(UserWarning):
    """A file was read, but some of its data were not used, or a header had to be interpreted."""


@dataclass(frozen=True)
class Column:
    """A column of a file: its header, what it holds, its unit, and what that unit is in SI.

    A weight stands for a mass, and a period for a frequency.
    """

    header: str
    quantity: str
    unit: str
    factor: float

    @property
    def title(self) -> str:
        return f"{self.quantity} ({self.unit})"

    def to_si(self, values: ArrayLike) -> ndarray:
        """The column's numbers as masses in kg, stiffnesses in N/m or frequencies in rad/s."""
        scaled = np.multiply(values, self.factor)
        if self.quantity == "period":
            return 2 * math.pi / scaled
        if self.quantity == "weight":
            return scaled / constants.g
        return scaled

    def from_si(self, values: ArrayLike) -> ndarray:
        """The reverse of `to_si`."""
        if self.quantity == "period":
            return self.to_si(values)
        return np.divide(values, self.to_si(1))

    def text(self, value: float) -> str:
        """An SI value in the column's unit, with digits enough to show a change of 0.01%."""
        own = float(self.from_si(value))
        decimals = max(0, 4 - math.floor(math.log10(own)))
        return f"{own:,.{decimals}f}"


SI = {
    "mass": Column("mass (kg)", "mass", "kg", 1),
    "stiffness": Column("stiffness (N/m)", "stiffness", "N/m", 1),
}


@dataclass(frozen=True)
class Source:
    """A table in a file.

    Attributes
    ----------
    place
        The file, the sheet and the row of its header.
    columns
        The columns that gave the "mass" and the "stiffness", or the "frequency".
    cautions
        The data in the file that were not used, and anything that had to be assumed.
    others
        The places of the file's tables of the other kind: of modes for a frame, and the reverse.
    shapes
        The place of the table that gave the mode shapes, or "" if there are none.
    """

    place: str
    columns: dict[str, Column]
    cautions: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    shapes: str = ""

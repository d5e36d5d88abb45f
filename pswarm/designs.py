"""Uniform designs: n points whose every coordinate takes each of n levels once, spread evenly."""

import numpy as np
from numpy.typing import ArrayLike

from .searches.column_swaps import uniform_design
from .searches.lattices import lattice_design, lattice_table, power_design

__all__ = ["discrepancy", "lattice_design", "lattice_table", "power_design", "uniform_design"]


def discrepancy(points: ArrayLike) -> float:
    """The square of Hickernell's centred L2 discrepancy of points (n, s) in the unit cube."""
    from scipy.stats import qmc  # slow to import

    return float(qmc.discrepancy(np.asarray(points)))

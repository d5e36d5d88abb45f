"""The test functions as every chapter uses them."""

import numpy as np

from .. import functions
from ..engine.kernels.landscapes import NAMES
from ..functions import Function

SIX = [getattr(functions, name) for name in NAMES]


def off_centre(func: Function, reach: float, dims: int) -> Function:
    """`func` with its minimum moved by 20% to 60% of the reach, alternately up and down."""
    return func.shifted(reach * np.linspace(0.2, 0.6, dims) * (-1) ** np.arange(dims))

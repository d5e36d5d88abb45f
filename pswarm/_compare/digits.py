"""Which values differ, and how many digits show it. A large offset must hide no difference."""

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .._ranks import to_six_digits


def rounded(values: ArrayLike, tolerance: float) -> ndarray:
    """To six digits or to a multiple of `tolerance`, whichever is finer."""
    values = np.asarray(values, dtype=float)
    with np.errstate(over="ignore"):
        multiples = np.rint(values / tolerance) * tolerance
    return np.where(np.abs(values) > 1e6 * tolerance, multiples, to_six_digits(values))


def digits_needed(values: ArrayLike, tolerance: float) -> int:
    """How many significant digits show the smallest gap between the values, and at least three."""
    different = np.unique(rounded(values, tolerance))
    different = different[np.isfinite(different)]
    sizes = np.abs(different[1:]) / np.diff(different)
    return min(15, 1 + int(np.ceil(np.log10(sizes.max(initial=100)))))

"""A fit's intervals, and what the limits of the ranges have done to them."""

import numpy as np
from numpy import ndarray
from scipy import stats

from .fitting import POOR, Fit
from .uncertainty import DETERMINED


class Intervals:
    """For the answer `chosen`, at `z` standard errors, in θ = log(1 + relative change).

    The attributes are described under `Identification`.
    """

    def __init__(self, fit: Fit, chosen: ndarray, z: float) -> None:
        low, high = fit.intervals(z)
        low = np.minimum(low, chosen)
        high = np.maximum(high, chosen)
        least, most = fit.box.T
        self.lifted = np.full(len(chosen), np.nan)
        self.at_limit = np.zeros(len(chosen), dtype=bool)
        self.displaced = np.zeros(len(chosen), dtype=bool)

        if fit.on_edge(chosen).any():
            lifted = fit.lifted()
            ends = lifted.intervals(z)
            low = np.minimum(low, ends[0])
            high = np.maximum(high, ends[1])
            self.at_limit, self.displaced = _blame(fit, lifted, chosen, *ends)
            if self.at_limit.any():
                self.lifted = np.where(ends[1] - ends[0] <= DETERMINED, lifted.best, np.nan)
                # Show where the data point, even beyond the ranges, but not without end.
                least = np.where(
                    ends[0] < least, np.minimum(least, lifted.best - DETERMINED), least
                )
                most = np.where(ends[1] > most, np.maximum(most, lifted.best + DETERMINED), most)

        self.low_cut = low < least
        self.high_cut = high > most
        self.low = np.maximum(low, least)
        self.high = np.minimum(high, most)
        frequencies = len(fit.residuals.which)
        self.too_few_frequencies = bool(
            fit.residuals.shape_data == 0 and fit.free.sum() >= max(frequencies, 2)
        )
        self.determined = fit.free & (high - low <= DETERMINED) & ~self.at_limit & ~self.displaced
        if self.too_few_frequencies:
            self.determined[:] = False
            self.lifted[:] = np.nan


def _blame(
    fit: Fit, lifted: Fit, chosen: ndarray, low: ndarray, high: ndarray
) -> tuple[ndarray, ndarray]:
    """Which variables are at a limit, and which are displaced by those.

    `low` and `high` are the intervals of the fit with its limits `lifted`.
    """
    on_edge = fit.on_edge(chosen)
    # Noise alone puts half of all sound storeys against a limit of "no change".
    gain = (fit.chi2 - lifted.chi2) / lifted.stretch**2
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

"""Other ways to number measured modes, in case one was missed or misnumbered."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy import ndarray

from ..frame import Frame, Modes, mac
from .intervals import Z
from .least_squares import Fit

MOST_GAPS = 8  # a missed mode is looked for before each of this many measured ones
LARGE = np.log(1.5)  # a fitted change of this size may be making up for a missed mode


def _by_shape(frame: Frame, measured: Modes) -> ndarray:
    """The rising numbers whose shapes are most like the measured ones."""
    like = np.nan_to_num(mac(measured.shapes[:, None], frame.modes().shapes), nan=1.0)
    like -= 0.02 * np.abs(np.arange(1, frame.storeys + 1) - measured.numbers[:, None])
    for k in range(1, len(like)):  # the best total with mode k at each number
        like[k] += np.r_[-np.inf, np.maximum.accumulate(like[k - 1])[:-1]]
    numbers = [frame.storeys + 1]
    for row in like[::-1]:
        numbers.append(int(row[: numbers[-1] - 1].argmax()) + 1)
    return np.array(numbers[:0:-1])


def _numberings(frame: Frame, measured: Modes) -> Iterator[ndarray]:
    """Other numberings that are worth a fit. Each renumbers a mode that has a shape."""
    given, shaped = measured.numbers, np.isfinite(measured.shapes).sum(axis=1) > 1
    later = np.arange(len(given))
    shifts = (given + step * (later >= k) for k in later[:MOST_GAPS] for step in (1, -1))
    for each in dict.fromkeys(map(tuple, [_by_shape(frame, measured), *shifts])):
        numbers = np.array(each)
        rising = (np.diff([0, *numbers, frame.storeys + 1]) > 0).all()
        if rising and (shaped & (numbers != given)).any():
            yield numbers


def with_smaller_changes(fit: Fit) -> Modes | None:
    """The modes numbered in another way that fits, with far smaller changes than `fit` needs.

    With few sensors, wild changes can make up for a missed mode and still fit well.
    """
    if np.abs(fit.best).max() < LARGE:
        return None
    stated = fit.residuals
    for numbers in _numberings(stated.problem.frame, stated.problem.measured):
        rival = Fit(stated.renumbered(numbers), fit.box, [stated.unchanged])
        if not rival.poor and np.linalg.norm(rival.best) < np.linalg.norm(fit.best) / 2:
            return rival.residuals.problem.measured
    return None


def best_numbered(fit: Fit, starts: Sequence[ndarray]) -> Fit:
    """`fit`, unless it is poor and another numbering suits both the data and the shapes far better.

    Frequencies cannot decide alone: a frame that is much stiffer than its model has a first mode
    where the model has its second.
    """
    if not fit.poor:
        return fit
    stated = fit.residuals
    numberings = _numberings(stated.problem.frame, stated.problem.measured)
    rivals = [Fit(stated.renumbered(each), fit.box, starts[:3]) for each in numberings]
    to_beat = min(stated.shape_cost(fit.best), stated.shape_cost(stated.unchanged)) - Z**2
    better = [
        rival
        for rival in rivals
        if rival.chi2 < fit.chi2 / 4 and rival.residuals.shape_cost(rival.best) < to_beat
    ]
    if not better:
        return fit
    rival = min(better, key=lambda each: each.chi2)
    rival.descend(starts[3:])
    if rival.poor and not fit.lifted().poor:  # the ranges were at fault, and not the numbers
        return fit
    return rival

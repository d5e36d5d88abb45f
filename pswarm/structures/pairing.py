"""Other ways to number measured modes, in case one was missed or misnumbered."""

from collections.abc import Iterator

import numpy as np
from numpy import ndarray

from .frame import Frame, Modes, mac

MOST_GAPS = 8  # the modes before which a missed one is looked for


def by_shape(frame: Frame, measured: Modes) -> ndarray:
    """The rising numbers whose shapes are most like the measured ones."""
    like = np.nan_to_num(mac(measured.shapes[:, None], frame.modes().shapes), nan=1.0)
    like -= 0.02 * np.abs(np.arange(1, frame.storeys + 1) - measured.numbers[:, None])
    for k in range(1, len(like)):  # the best total with mode k at each number
        like[k] += np.r_[-np.inf, np.maximum.accumulate(like[k - 1])[:-1]]
    numbers = [frame.storeys + 1]
    for row in like[::-1]:
        numbers.append(int(row[: numbers[-1] - 1].argmax()) + 1)
    return np.array(numbers[:0:-1])


def others(frame: Frame, measured: Modes) -> Iterator[ndarray]:
    """Numberings worth a fit. Only a shape can justify a change."""
    given, shaped = measured.numbers, np.isfinite(measured.shapes).sum(axis=1) > 1
    later = np.arange(len(given))
    shifts = (given + step * (later >= k) for k in later[:MOST_GAPS] for step in (1, -1))
    for each in dict.fromkeys(map(tuple, [by_shape(frame, measured), *shifts])):
        numbers = np.array(each)
        rising = (np.diff([0, *numbers, frame.storeys + 1]) > 0).all()
        if rising and (shaped & (numbers != given)).any():
            yield numbers

"""The step of the finite differences, called the nudge, for functions of limited precision."""

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm

NUDGE = 1e-9  # of the box's width: enough for a function with all the digits of a double
HUGE = 1e100  # a value beyond this counts as undefined
SPANS = (1e-4, 1e-2, 0.3)  # of the lines along which the function is tried, in widths of the box
POSITIONS = np.sqrt([0, 2, 7, 17, 31, 53, 79]) / 9  # on a line: uneven, to round differently
CUBICS = np.vander(POSITIONS, 4)


def choose_nudge(swarm: Swarm) -> float:
    """`NUDGE`, or a wider step if the values are rounded, as float32 or a printed number is.

    Finding out costs 7 to 28 evaluations. They are spent only on a sign of rounding, or if there
    are equalities, since only a descent can follow those.
    """
    ledger = swarm.ledger
    box = swarm.box
    movable = (box.width > 0) & ~box.integer
    if not movable.any() or not (ledger.problem.has_equalities or _look_rounded(swarm)):
        return NUDGE
    best = ledger.x[0].copy()
    elsewhere = box.place(swarm.random("grain", box.dims)[0])
    heading = np.where(movable, elsewhere - best, 0.0)
    resolutions = _resolutions(swarm, best + 0.03 * heading, heading)  # a minimum may sit on a kink
    if resolutions is None:
        resolutions = _resolutions(swarm, best, heading)
    if resolutions is None or resolutions.max() < 1e-3 * NUDGE:
        return NUDGE
    return min(float(resolutions.max()) ** (1 / 3), 0.1)  # the usual step of a central difference


def _look_rounded(swarm: Swarm) -> bool:
    """Whether the particles' best values all fit in a float32, or in ten digits."""
    values = swarm.p_score[0, 0]
    values = values[np.abs(values) < 1e38].tolist()
    return bool(values) and all(v in (float(np.float32(v)), float(f"{v:.10g}")) for v in values)


def _resolutions(swarm: Swarm, start: ndarray, heading: ndarray) -> ndarray | None:
    """For the value and each constraint, the step that changes it by as much as its rounding.

    The rounding is what a cubic fails to fit, along the shortest line on which the values vary.
    """
    box = swarm.box
    found = None
    for span in SPANS:
        if swarm.ledger.nfev[0] + len(POSITIONS) > swarm.ledger.limit[0]:
            break
        points = (start + span * POSITIONS[:, None] * heading).clip(box.low, box.high)
        rows = swarm.ledger.rows(points)
        if not np.abs(rows).max() < HUGE:
            break
        rows = rows - rows[0]
        misfit = rows - CUBICS @ np.linalg.lstsq(CUBICS, rows)[0]
        rise = np.ptp(rows, axis=0)
        resolution = span * np.abs(misfit).max(axis=0) / np.where(rise > 0, rise, np.nan)
        if found is None:
            found = resolution
        found = np.where(np.isnan(found), resolution, found)
        if (rise > 0).all():
            break
    return None if found is None else np.where(np.isnan(found), 0.0, found)

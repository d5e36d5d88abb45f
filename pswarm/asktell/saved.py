"""The measurements of a saved search, checked against one another and against its bounds."""

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from ..engine.box import Box

Batch = tuple[ndarray, ndarray | None]  # points, and their values once they are told


def read_batches(stored: list[dict[str, ArrayLike]], box: Box, confined: bool) -> list[Batch]:
    """Only the last batch may await its values. `confined` points lie within the bounds."""
    batches: list[Batch] = []
    for number, batch in enumerate(stored, 1):
        try:
            points = _points(batch["points"], box, confined)
            if "values" not in batch and number == len(stored):
                batches.append((points, None))
            else:
                batches.append((points, _values(batch.get("values"), len(points))))
        except ValueError as error:
            raise ValueError(f"batch {number} of {len(stored)}: {error}") from None
    return batches


def _points(stored: ArrayLike, box: Box, confined: bool) -> ndarray:
    points = np.array(stored, dtype=float)
    if points.ndim != 2 or points.shape[1] != box.dims:
        raise ValueError(f"its points have shape {points.shape}, but there are {box.dims} bounds")
    if confined and not ((box.lowest <= points) & (points <= box.highest)).all():
        raise ValueError("a point lies outside the bounds")
    if (points[:, box.integer] % 1 > 0).any():
        raise ValueError("a whole-number variable has a fractional value")
    return points


def _values(stored: ArrayLike | None, count: int) -> ndarray:
    remedy = 'To strike out a measurement, write "nan" in its place'
    if stored is None:
        raise ValueError(f"it has no values. {remedy}")
    values = np.array(stored, dtype=float)
    if values.shape != (count,):
        raise ValueError(f"it has {count} points, but values of shape {values.shape}. {remedy}")
    return values

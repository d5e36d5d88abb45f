"""Numbers from the user's code. What it returns is always copied, and a masked value is NaN."""

import numpy as np
from numpy import ndarray

from .._common import checks


def as_floats(returned: object, who: str) -> ndarray:
    """A new array of floats, or an error that says what came instead."""
    if isinstance(returned, list | tuple) and not all(isinstance(x, float) for x in returned):
        parts = [as_floats(each, who) for each in returned]
        if len({part.shape for part in parts}) == 1:
            return np.array(parts)
        return np.concatenate([part.ravel() for part in parts])  # a mixture of numbers and arrays
    values = np.asarray(returned)
    if values.dtype.kind not in "fiub":
        for value in values.ravel().tolist():
            if not hasattr(value, "__float__"):
                raise ValueError(f"{who} must return a real number, not {value!r}")
    if isinstance(returned, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(returned), np.nan, values.astype(float))
    return values.astype(float)


def as_values(returned: object, count: int) -> ndarray:
    """Exactly `count` values of the objective."""
    values = as_floats(returned, "func")
    if values.size != count:
        points = "1 point" if count == 1 else f"{count} points"
        raise ValueError(
            f"func must return one number for each point, but for {points} "
            f"the results have shape {values.shape}"
        )
    if count > 1 and shuffled_index(returned, count) is not None:
        checks.warn(
            "func returned values whose index is out of order. They are taken in the order given: "
            "return .sort_index() or .to_numpy() to say which is meant"
        )
    return values.reshape(count)


def shuffled_index(values: object, count: int) -> ndarray | None:
    """The index of a pandas Series or column, if it is `count` numbers that are out of order."""
    if not (hasattr(values, "iloc") and hasattr(values, "index")):
        return None
    index = np.array(list(values.index))
    if index.dtype.kind == "U" and np.char.isdecimal(index).all():  # as when read from a file
        index = index.astype(int)
    if index.shape == (count,) and index.dtype.kind in "iuf" and (index[1:] < index[:-1]).any():
        return index
    return None


def as_value(returned: object) -> float:
    return returned if isinstance(returned, float) else as_values(returned, 1).item()

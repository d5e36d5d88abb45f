"""Calling the user's function: point by point, vectorised, on workers, or compiled."""

import inspect
import time
from abc import ABC, abstractmethod
from collections.abc import Sized
from contextlib import suppress
from functools import partial

import numpy as np
from numpy import ndarray

from .._common import checks
from .._common.argument_types import Func
from .kernels import landscapes
from .parallel.pool import MapWorkers, PoolWorkers
from .values import as_value, as_values

BY_ROWS = (
    "If func takes a row for each point, as in pyswarms, pass `lambda x: func(x.T)` with "
    "vectorized=True, or `lambda x: func(x[None])` without"
)


class BuiltIn(ABC):
    """A function that the kernels can evaluate without calling Python."""

    @abstractmethod
    def compiled(self, dims: int) -> tuple[int, ndarray]:
        """Its index in `landscapes.NAMES`, and its shift."""


class Stop(BaseException):
    """Ends a run in the middle of a generation. Its argument is the reason."""


class Unfinished(BaseException):
    """A batch was cut short by `error`. `values` has the finished ones, by index."""

    def __init__(self, error: BaseException, values: dict[int, float]) -> None:
        self.error = error
        self.values = values


def _call_with(func: Func, args: tuple[object, ...], x: ndarray) -> object:
    return func(x, *args)


def _as_tuple(args: object, func: Func) -> tuple[object, ...]:
    """An array is one argument, unless `func` needs several: then it is unpacked, as by SciPy."""
    if args is None or isinstance(args, tuple | list):
        return tuple(args or ())
    if hasattr(args, "__array__") and getattr(args, "shape", ()) != ():
        if isinstance(args, ndarray) and _takes(func, 1) is False:
            return tuple(args)
        count = len(args) if isinstance(args, Sized) else 1
        if count > 1 and _takes(func, 1) and _takes(func, count):
            checks.warn(
                f"args is ambiguous: func could take it as one argument or as {count}. It is "
                "passed as one, where SciPy would unpack it. Write args=(a,) or args=tuple(a)"
            )
    return (args,)


def _takes(func: Func, count: int) -> bool | None:
    """Whether `func` takes a point and `count` more arguments. None if it has no signature."""
    try:
        inspect.signature(func).bind(*range(1 + count))
    except TypeError:
        return False
    except ValueError:
        return None
    return True


class Objective:
    """Evaluates rows of points. The user's function only ever receives copies."""

    def __init__(self, func: Func, dims: int, args: object = (), vectorized: bool = False) -> None:
        if not callable(func):
            raise TypeError(f"func must be callable, not {type(func).__name__}")
        args = _as_tuple(args, func)
        self.func = partial(_call_with, func, args) if args else func  # a lambda would not pickle
        self.vectorized = vectorized
        self.workers: MapWorkers | PoolWorkers | None = None
        self.answered = False  # whether a batch has been finished
        self.deadline: float | None = None  # by time.monotonic
        self.compiled = self.func.compiled(dims) if isinstance(self.func, BuiltIn) else None

    def check_time(self) -> None:
        if self.deadline is not None and time.monotonic() > self.deadline:
            raise Stop("maxtime")

    def __call__(self, points: ndarray, out: ndarray) -> None:
        if self.compiled:
            landscapes.evaluate(self.compiled[0], points, self.compiled[1], out)
        elif self.answered:
            out[:] = self._values(points)
        else:
            out[:] = self._first_values(points)
            self.answered = True

    def _values(self, points: ndarray) -> ndarray | list[float]:
        if self.workers:
            return self._on_workers(self.workers, points.copy())
        if self.vectorized:
            return as_values(self.func(points.T.copy()), len(points))
        return self._one_by_one(points.copy())

    def _first_values(self, points: ndarray) -> ndarray | list[float]:
        """Like `_values`, but tell the user if `func` seems to expect another shape.

        A square batch would hide swapped axes, so it is first tried in two halves.
        """
        square = self.vectorized and len(points) == points.shape[1] > 1
        if square:
            with suppress(Exception):
                return np.concatenate([self._values(half) for half in np.array_split(points, 2)])
        try:
            values = self._values(points)
        except (Exception, Unfinished) as caught:
            error = caught.error if isinstance(caught, Unfinished) and not caught.values else caught
            if isinstance(error, IndexError | TypeError | ValueError):
                shape = points.T.shape if self.vectorized else points[0].shape
                with suppress(AttributeError):  # a frozen exception
                    error.add_note(f"pswarm: func was given x of shape {shape}. {BY_ROWS}")
            raise
        if square:
            checks.warn(f"func gets (variables, points), but works only if x is square. {BY_ROWS}")
        return values

    def _on_workers(self, workers: MapWorkers | PoolWorkers, points: ndarray) -> list[float]:
        found: dict[int, float] = {}

        def check() -> None:
            if found or self.answered:  # a run needs at least one value to return
                self.check_time()

        try:
            workers(points, found.__setitem__, check)
        except BaseException as error:
            raise Unfinished(error, found) from None
        return [found[place] for place in range(len(points))]

    def _one_by_one(self, points: ndarray) -> list[float]:
        func = self.func
        timed = self.deadline is not None
        values: list[float] = []
        keep = values.append
        try:
            for point in points:  # not map(), which would swallow a StopIteration
                value = func(point)
                keep(value if isinstance(value, float) else as_value(value))
                if timed:
                    self.check_time()
        except BaseException as error:
            raise Unfinished(error, dict(enumerate(values))) from None
        return values

"""Calling the user's function: point by point, vectorised, through a map, or compiled."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import ndarray

from .kernels import landscapes

Map = Callable[[Callable[..., Any], list[ndarray]], Iterable[Any]]


class BuiltIn(ABC):
    """A function that the kernels can evaluate without calling Python."""

    @abstractmethod
    def compiled(self, dims: int) -> tuple[int, ndarray]:
        """Its place in `landscapes.NAMES`, and its shift."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C part of the way through a batch, carrying the values finished so far."""

    def __init__(self, values: ndarray) -> None:
        self.values = values


@dataclass(frozen=True)
class WithArgs:
    """`func(x, *args)` as a function of x that can be pickled."""

    func: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: ndarray) -> Any:
        return self.func(x, *self.args)


class Objective:
    """Values for rows of points. The user's function only ever receives copies."""

    def __init__(self, func: Any, dims: int, args: Any = (), vectorized: bool = False) -> None:
        if not callable(func):
            raise TypeError(f"func must be callable, not {type(func).__name__}")
        args = () if args is None else tuple(args) if isinstance(args, tuple | list) else (args,)
        self.func = WithArgs(func, args) if args else func
        self.vectorized = vectorized
        self.map: Map | None = None
        self.compiled = self.func.compiled(dims) if isinstance(self.func, BuiltIn) else None
        self.proven = False  # whether it has returned a number yet

    def __call__(self, points: ndarray, out: ndarray) -> None:
        if self.compiled:
            landscapes.evaluate(self.compiled[0], points, self.compiled[1], out)
        elif self.vectorized and self.map is None:
            out[:] = as_values(self.func(points.T.copy()), len(points))
        else:
            out[:] = self._one_by_one(points.copy())

    def _one_by_one(self, points: ndarray) -> ndarray:
        func = self.func
        values: list[Any] = []
        keep = values.append
        try:
            if self.map is None:
                if not self.proven:  # a slow function need not finish a batch to learn of a fault
                    keep(func(points[0]))
                    as_values(values[0], 1)
                    self.proven = True
                # not map(), which would swallow a StopIteration
                for point in points[len(values) :]:
                    keep(func(point))
            else:
                for value in self.map(func, list(points)):  # Dask's map returns futures
                    keep(value.result() if hasattr(value, "result") else value)
        except KeyboardInterrupt:
            raise Interrupted(as_values(values, len(values))) from None
        return as_values(values, len(points))


def as_values(returned: Any, count: int) -> ndarray:
    """`count` real numbers, or an error that says what came instead."""
    try:
        values = np.asarray(returned)
    except ValueError:  # a mixture of numbers and arrays
        values = np.concatenate([np.ravel(value) for value in returned])
    if values.size != count:
        raise ValueError(
            f"func must return one number for each point, but for {count} "
            f"point{'s' * (count != 1)} the results have shape {values.shape}"
        )
    if values.dtype.kind not in "fiub":
        for value in values.ravel().tolist():
            if not hasattr(value, "__float__"):
                raise ValueError(f"func must return a real number, not {value!r}")
        values = values.astype(float)
    return values.reshape(count)


_worker_func: Any = None


def _adopt(func: Callable[..., Any]) -> None:
    global _worker_func
    _worker_func = func


def _call(point: ndarray) -> Any:
    return _worker_func(point)


@contextmanager
def process_map(func: Callable[..., Any], workers: int) -> Iterator[Map]:
    """A map over processes that receive `func` once, however much data it carries."""
    pool = ProcessPoolExecutor(workers, initializer=_adopt, initargs=(func,))
    try:
        yield lambda _, rows: pool.map(_call, rows, chunksize=max(1, len(rows) // (4 * workers)))
    finally:
        pool.shutdown(cancel_futures=True)

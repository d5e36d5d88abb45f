"""Spreading a batch over workers: through the user's map, or on a pool of our own."""

import inspect
import os
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Sized
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np
from numpy import ndarray

from ..._common.argument_types import Func
from ..values import as_value
from .messages import LogCollector, Logged, PicklableError, faithful_pickle, replay_logs
from .workers import executor

if TYPE_CHECKING:
    from loky import ProcessPoolExecutor

T = TypeVar("T")
Map = Callable[[Callable[[ndarray], float], list[ndarray]], Iterable["float | Future[float]"]]
Record = Callable[[int, float], None]  # takes a point's place in the batch, and its value
Check = Callable[[], None]  # raises if the time is up
CHUNK_SECONDS = 0.02  # quick points travel together, up to about this much work
_reseeded = 0  # the id of the last process in which NumPy's global generator was reseeded


class _MappedObjective:
    """The objective as a user's map gets it. In another process, its errors are made to pickle."""

    def __init__(self, func: Func) -> None:
        self.func = func
        self.parent = os.getpid()

    def __call__(self, point: ndarray) -> float:
        global _reseeded
        if os.getpid() == self.parent:
            return as_value(self.func(point))
        if os.getpid() != _reseeded:  # forks would all draw the same noise
            _reseeded = os.getpid()
            np.random.seed()  # noqa: NPY002
        try:
            return as_value(self.func(point))
        except Exception as error:
            if faithful_pickle(error, error):
                raise
            raise PicklableError(error) from error


def _gather(futures: dict[int, "Future[T]"], take: Callable[[int, T], None], check: Check) -> None:
    """Take each result as it comes. Of several errors, raise the one that a loop would meet first.

    Those futures that are still unfinished at the end are left in `futures`.
    """
    errors: dict[int, BaseException] = {}

    def take_finished() -> None:
        for place in [place for place, future in futures.items() if future.done()]:
            try:
                take(place, futures.pop(place).result())
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                errors[place] = error

    try:
        while needed := [place for place in futures if place < min(errors, default=np.inf)]:
            check()
            with suppress(Exception):
                futures[needed[-1]].result(timeout=0.1)
            take_finished()
    finally:
        take_finished()
    if errors:
        raise errors[min(errors)]


class MapWorkers:
    """Evaluates through a map such as `pool.map`, or Dask's `client.map`, which returns futures."""

    def __init__(self, func: Func, map: Map) -> None:
        self.call = _MappedObjective(func)
        self.map = map
        self.options = {}
        with suppress(ValueError):
            if "pure" in inspect.signature(map).parameters:  # Dask would merge equal points
                self.options["pure"] = False

    def __call__(self, points: ndarray, record: Record, check: Check) -> None:
        found = self.map(self.call, list(points), **self.options)
        if isinstance(found, Sized):  # with one missing, the rest might belong to other points
            _check_count(len(found), len(points))
        futures: dict[int, Future[float]] = {}
        count = 0
        try:
            for value in found:
                if count == len(points):
                    raise ValueError(f"workers returned too many values for {count} points")
                if hasattr(value, "result"):
                    futures[count] = cast("Future[float]", value)  # or one like it, such as Dask's
                else:
                    record(count, value)
                count += 1
                if not isinstance(found, Sized):  # a lazy map can be stopped halfway
                    check()
            _check_count(count, len(points))
            _gather(futures, record, check)
        finally:
            for future in futures.values():
                future.cancel()


def _check_count(values: int, points: int) -> None:
    if values != points:
        raise ValueError(f"workers returned {values} values for {points} points")


@dataclass
class _Chunk:
    """A worker's results for some points. After an error, it has the values that came before."""

    values: list[float] = field(default_factory=list)
    logged: list[Logged] = field(default_factory=list)
    seconds: float = 0.0
    error: BaseException | None = None
    traceback: str = ""


_func: Func  # on a worker
_logs: LogCollector


def _initialise_worker(func: Func, logs: LogCollector) -> None:
    global _func, _logs
    _func = func
    _logs = logs
    logs.install()
    np.random.seed()  # noqa: NPY002


def _evaluate_chunk(points: ndarray) -> _Chunk:
    chunk = _Chunk()
    started = time.perf_counter()
    try:
        for point in points:
            chunk.values.append(as_value(_func(point)))
    except BaseException as error:
        chunk.error = PicklableError(error)
        chunk.traceback = traceback.format_exc()
    chunk.seconds = time.perf_counter() - started
    chunk.logged = _logs.take()
    return chunk


class PoolWorkers:
    """Processes that receive `func` once, when the first batch comes."""

    def __init__(self, func: Func, workers: int) -> None:
        self.func = func
        self.workers = workers
        self.seconds = CHUNK_SECONDS  # for each point, when last measured
        self.executor: ProcessPoolExecutor | None = None
        self.unfinished: dict[int, Future[_Chunk]] = {}
        self.older_threads = threading.enumerate()

    def __call__(self, points: ndarray, record: Record, check: Check) -> None:
        def take(first: int, chunk: _Chunk) -> None:
            replay_logs(chunk.logged)
            for place, value in enumerate(chunk.values, first):
                record(place, value)
            if chunk.error is not None:
                raise chunk.error from RuntimeError(f"on a worker:\n{chunk.traceback}")
            self.seconds = max(chunk.seconds / len(chunk.values), 1e-9)

        if self.executor is None:
            self.executor = executor(self.workers, _initialise_worker, (self.func, LogCollector()))
        size = max(1, int(min(CHUNK_SECONDS / self.seconds, len(points) / (4 * self.workers))))
        for first in range(0, len(points), size):
            self.unfinished[first] = self.executor.submit(
                _evaluate_chunk, points[first : first + size]
            )
        _gather(self.unfinished, take, check)

    def close(self) -> None:
        if self.executor is None:
            return
        self.executor.shutdown(kill_workers=bool(self.unfinished))
        for thread in threading.enumerate():
            # If Python exits while this one is still tidying up, loky warns of a leak.
            if thread.name == "QueueFeederThread" and thread not in self.older_threads:
                thread.join(0.5)

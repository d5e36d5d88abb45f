"""Evaluating a batch on other processes: through the user's map, or on a pool of our own."""

import contextlib
import inspect
import io
import multiprocessing
import os
import random
import signal
import time
from collections.abc import Callable, Iterable
from concurrent import futures
from typing import Any

import numpy as np
from numpy import ndarray

from .values import as_value

Map = Callable[[Callable[..., Any], list[ndarray]], Iterable[Any]]
Record = Callable[[int, float], None]  # takes a point's place in the batch, and its value
CHUNK_SECONDS = 0.02  # quick points travel together, up to about this much work
_reseeded = 0  # the process whose global generators have been renewed


class Call:
    """The objective on a worker, which would otherwise draw the same noise as every other."""

    def __init__(self, func: Callable[..., Any]) -> None:
        self.func, self.home = func, os.getpid()

    def __call__(self, point: ndarray) -> float:
        if self.home != os.getpid():
            self.home = os.getpid()
            _reseed(self.func)
        return as_value(self.func(point))


def _reseed(func: Callable[..., Any]) -> None:
    """Renew this process's global generators, and any that `func` carries."""
    import cloudpickle

    global _reseeded
    if _reseeded != os.getpid():
        _reseeded = os.getpid()
        np.random.seed()  # noqa: NPY002
        random.seed()

    class Walker(cloudpickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, np.random.BitGenerator):
                thing.state = type(thing)().state
            elif type(thing) is random.Random:
                thing.seed()
            return super().reducer_override(thing)

    with contextlib.suppress(Exception):  # only a search: parts that cannot be pickled may remain
        Walker(io.BytesIO(), protocol=5, buffer_callback=lambda _: None).dump(func)


class Mapped:
    """Through a map such as `pool.map`, or Dask's `client.map`, which returns futures."""

    def __init__(self, func: Callable[..., Any], map: Map) -> None:
        self.call, self.map, self.options = Call(func), map, {}
        with contextlib.suppress(ValueError):
            if "pure" in inspect.signature(map).parameters:  # Dask would merge equal points
                self.options["pure"] = False

    def __call__(self, points: ndarray, record: Record, check: Callable[[], Any]) -> None:
        found, done = self.map(self.call, list(points), **self.options), 0
        try:
            for value in found:
                record(done, value.result() if hasattr(value, "result") else value)
                done += 1
                check()
        except BaseException:
            for k, value in enumerate(found[done:] if isinstance(found, list) else (), done):
                if not hasattr(value, "result"):
                    record(k, value)
                elif value.done():
                    with contextlib.suppress(Exception):
                        record(k, value.result())
                else:
                    value.cancel()
            raise
        if done != len(points):
            raise ValueError(f"workers returned {done} values for {len(points)} points")


_adopted: Any = None


def _adopt(call: Call) -> None:
    global _adopted
    _adopted = call
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on


def _work(points: ndarray) -> tuple[list[float], float]:
    started = time.perf_counter()
    return [_adopted(point) for point in points], time.perf_counter() - started


class Pool:
    """Processes that receive `func` once. Where they are not forked, loky sends even a lambda."""

    def __init__(self, func: Callable[..., Any], workers: int) -> None:
        import loky

        usual = multiprocessing.get_start_method(allow_none=True)
        forks = (usual or multiprocessing.get_all_start_methods()[0]) == "fork"
        context = multiprocessing.get_context("fork") if forks else None
        self.workers, self.seconds = workers, CHUNK_SECONDS  # for each point, when last measured
        self.executor = loky.ProcessPoolExecutor(
            workers, context=context, initializer=_adopt, initargs=(Call(func),)
        )

    def __call__(self, points: ndarray, record: Record, check: Callable[[], Any]) -> None:
        size = max(1, int(min(CHUNK_SECONDS / self.seconds, len(points) / (4 * self.workers))))
        waiting = {
            self.executor.submit(_work, points[k : k + size]): k
            for k in range(0, len(points), size)
        }

        def collect(future: Any) -> None:
            values, took = future.result()
            self.seconds = max(took / len(values), 1e-9)
            for k, value in enumerate(values, waiting[future]):
                record(k, value)

        try:
            left = set(waiting)
            while left:
                finished, left = futures.wait(left, 0.1, futures.FIRST_EXCEPTION)
                for future in finished:
                    collect(future)
                check()
        except BaseException:
            for future in waiting:
                if future.done() and not future.cancelled() and not future.exception():
                    collect(future)
            raise

    def close(self) -> None:
        self.executor.shutdown(kill_workers=True)

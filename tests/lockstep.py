"""Holding a notebook's plain method against the engine, point for point.

Both are given the same random numbers, so they must evaluate the same points in the same order.
"""

import linecache
import math
import re
import sys
from contextlib import suppress

import numpy as np

import pswarm
from pswarm._driver.arguments import make_keys
from pswarm.engine.kernels import motion, random
from pswarm.engine.swarm import stream
from pswarm.report import notebooks
from pswarm.report.book import book_root


def named(name):
    """The numbers that the engine's `swarm.random(name, ...)` gives."""
    return lambda keys, t, count: random.uniforms(keys, t, stream(name), count)[0]


def _pull(half):
    def draw(keys, t, count):
        with np.errstate(over="ignore"):
            seed = random.stream_seed(keys[0], t, motion.PULL_STREAM)
            words = random.mix(seed + np.arange(1, count + 1, dtype=np.uint64) * random.GOLDEN)
        return (words >> np.uint64(32), words & np.uint64(0xFFFFFFFF))[half] / 2**32

    return draw


def _redraw(keys, t, count):
    return random.uniforms(keys, t, motion.REDRAW_STREAM, count)[0]


USUAL = {
    "x": named("start"),
    "v": named("velocity"),
    "r1": _pull(0),
    "r2": _pull(1),
    "anywhere": _redraw,
}


class EngineDraws:
    """Stands in for a NumPy Generator.

    The engine has a stream of numbers for each purpose. The line `r1 = rng.random(...)` gets the
    stream `streams["r1"]`, a function of the run's keys, the generation and the count.
    """

    def __init__(self, seed, streams):
        self.keys, self.streams, self.t = make_keys(seed, 1), streams, 0

    def _draw(self, shape):
        caller = sys._getframe(2)
        line = linecache.getline(caller.f_code.co_filename, caller.f_lineno)
        shape = () if shape is None else tuple(np.atleast_1d(shape).astype(int))
        name = re.match(r"\s*(\w+)", line)[1]
        return self.streams[name](self.keys, self.t, math.prod(shape)).reshape(shape)[()]

    def random(self, size=None):
        return self._draw(size)

    def uniform(self, low=0.0, high=1.0, size=None):
        shape = np.broadcast(low, high).shape if size is None else size
        return low + self._draw(shape) * (high - low)

    def integers(self, high, size=None):
        return (self._draw(size) * high).astype(int)


class Spent(Exception):
    pass


def recording(func, points, most):
    def recorded(x):
        if len(points) == most:
            raise Spent
        points.append(np.array(x))
        return func(x)

    return recorded


def plain_points(search, func, bounds, maxfun, seed, streams=None):
    """What a notebook's method evaluates. It must yield once for the start and each generation."""
    points, rng = [], EngineDraws(seed, USUAL | (streams or {}))
    with suppress(Spent):
        for _ in search(recording(func, points, maxfun), np.array(bounds, float), maxfun, rng):
            rng.t += 1
    return np.array(points)


def engine_points(method, func, bounds, maxfun, seed, particles):
    points = []
    how = {"method": method, "particles": particles, "maxfun": maxfun, "polish": False}
    pswarm.minimize(recording(func, points, maxfun), bounds, rng=seed, **how)
    return np.array(points)


def same(first, second):
    """Whether two searches agree, but for rounding."""
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-6)


def edited(notebook, old, new):
    """A notebook's shared cells, with one piece of their code replaced."""
    code = notebooks.shared_code(book_root(), notebook)
    assert code.count(old) == 1, old
    return notebooks.as_module(f"{notebook}, edited", code.replace(old, new))

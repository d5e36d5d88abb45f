"""The arithmetic of CMA-ES, with negative weights for the worse half ("active" CMA).

The covariance's root is its Cholesky factor, which costs a small part of an eigendecomposition.
"""

import math

import numpy as np
from numpy import ndarray

from . import kernel
from .landscapes import cos_turns
from .random import stream_seed, uniform_pair
from .ranking import order_of

CLOUD_STREAM = 2


@kernel
def normals(keys: ndarray, t: int, count: int, n: int) -> ndarray:
    """Standard normal draws for the first run, count × n, by the Box–Muller transform."""
    seed, half = stream_seed(keys[0], t, CLOUD_STREAM), (count * n + 1) // 2
    draws = np.empty(2 * half)
    radii, turns = draws[:half], draws[half:]
    for k in range(half):
        radii[k], turns[k] = uniform_pair(seed, k)
    for k in range(half):  # the logarithm has a loop of its own, so that the others vectorise
        radii[k] = math.log(1 - radii[k])
    for k in range(half):
        radius, turn = math.sqrt(-2 * radii[k]), turns[k]
        radii[k], turns[k] = radius * cos_turns(turn), radius * cos_turns(turn - 0.25)
    return draws[: count * n].reshape(count, n)


@kernel
def scatter(
    white: ndarray, root: ndarray, centre: ndarray, size: float, free: ndarray, walls: ndarray
) -> tuple[ndarray, ndarray]:
    """Shape normal draws into steps, and take them from `centre`, mirrored into the box."""
    steps, low, high = white @ root.T, walls[0], walls[1]
    points = np.empty((1, len(steps), len(low)))
    for i in range(len(steps)):
        unit, step = points[0, i], steps[i]
        for k in range(len(free)):
            x = centre[k] + size * step[k]
            unit[k] = abs(x - 2 * np.rint(x / 2))
        if len(free) < len(low):  # spread them out past the fixed variables, whose width is 0
            unit[len(free) :] = 0.0
            for k in range(len(free) - 1, -1, -1):
                unit[free[k]] = unit[k]
        for d in range(len(low)):
            unit[d] = min(low[d] + unit[d] * (high[d] - low[d]), high[d])
    return steps, points


@kernel
def adapt(
    score: ndarray,
    steps: ndarray,
    white: ndarray,
    weights: ndarray,
    rates: ndarray,
    age: int,
    size: float,
    vectors: ndarray,
    covariance: ndarray,
) -> tuple[float, int, int]:
    """Move and reshape the cloud. Returns its new size, and its best and median points."""
    count, n = steps.shape
    mass, c_size, damping, c_path, c_one, c_many = rates
    centre, size_path, path = vectors[0], vectors[1], vectors[2]
    order = order_of(score[0, 0], score[1, 0])
    mean, mean_white, weighted = np.zeros(n), np.zeros(n), np.empty((count, n))
    for rank in range(count):
        weight, step, draw, row = weights[rank], steps[order[rank]], white[order[rank]], order[rank]
        if weight > 0:
            for d in range(n):
                mean[d] += weight * step[d]
                mean_white[d] += weight * draw[d]
        else:
            weight *= n / (draw @ draw + 1e-300)
        for d in range(n):
            weighted[row, d] = c_many * weight * step[d]

    for d in range(n):
        centre[d] += size * mean[d]
        size_path[d] *= 1 - c_size
        size_path[d] += math.sqrt(c_size * (2 - c_size) * mass) * mean_white[d]
    length = math.sqrt(size_path @ size_path / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))
    steady = length / math.sqrt(1 - (1 - c_size) ** (2 * age)) < 1.4 + 2 / (n + 1)
    for d in range(n):
        path[d] *= 1 - c_path
        path[d] += steady * math.sqrt(c_path * (2 - c_path) * mass) * mean[d]
    keep = 1 - c_one * (1 - (not steady) * c_path * (2 - c_path)) - c_many * weights.sum()
    learned = weighted.T @ steps
    for a in range(n):
        own, gained, along = covariance[a], learned[a], c_one * path[a]
        for b in range(n):
            own[b] = keep * own[b] + along * path[b] + gained[b]
    return size * math.exp(min(1.0, c_size / damping * (length - 1))), order[0], order[count // 2]

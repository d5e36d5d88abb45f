"""One run of CMA-ES, with negative weights for the worse half ("active" CMA).

The covariance's root is its Cholesky factor, which costs a small part of an eigendecomposition.
"""

import math
from statistics import median

import numpy as np
from numpy import ndarray
from scipy.linalg import lapack

from ..engine.box import Box
from ..engine.kernels import inner
from ..engine.kernels.landscapes import cos_turns
from ..engine.kernels.random import stream_seed, uniform_pair
from ..engine.ledger import Ledger

NORMAL_STREAM = 2


class CMAES:
    """`centre` and `size` are in shares of the box's width, along the variables that are `free`."""

    def __init__(self, box: Box, free: ndarray, centre: ndarray, size: float, count: int) -> None:
        n = len(free)
        self.walls, self.free = np.array([box.low, box.high]), free
        self.size, self.count = size, count
        self.vectors = np.array([centre, np.zeros(n), np.zeros(n)])  # the centre and two paths
        self.covariance, self.root = np.eye(n), np.eye(n, order="F")
        self.bests: list[float] = []
        self.broken = False

        raw = math.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
        good, bad = raw[: count // 2], raw[count // 2 :]
        mass, bad_mass = good.sum() ** 2 / (good @ good), bad.sum() ** 2 / (bad @ bad)
        c_size = (mass + 2) / (n + mass + 3)
        damping = 1 + c_size + 2 * max(0, math.sqrt((mass - 1) / (n + 1)) - 1)
        c_path = (4 + mass / n) / (n + 4 + 2 * mass / n)
        c_one = 2 / ((n + 1.3) ** 2 + mass)
        c_many = min(1 - c_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        push = min(
            1 + c_one / c_many, 1 + 2 * bad_mass / (mass + 2), (1 - c_one - c_many) / (n * c_many)
        )
        self.weights = np.concatenate([good / good.sum(), -push * bad / bad.sum()])
        self.rates = tuple(map(float, (mass, c_size, damping, c_path, c_one, c_many)))
        self.refresh = max(1, int(1.5 / (n * (c_one + c_many))))  # generations for each new root

    def sample(self, keys: ndarray, t: int) -> ndarray:
        """Points, as 1 × count × dims."""
        self.white = normals(keys, t, self.count, len(self.free))
        self.steps = self.white @ self.root.T
        points = np.empty((1, self.count, self.walls.shape[1]))
        scatter(self.steps, self.vectors[0], self.size, self.free, self.walls, points)
        return points

    def learn(self, score: ndarray) -> int:
        """Take the scores of the latest sample. Returns the index of its best point."""
        age = len(self.bests) + 1
        order = np.lexsort(score[:, 0])
        best, middle = order.item(0), order.item(self.count // 2)
        weighted, means = np.empty_like(self.steps), np.zeros((2, len(self.free)))
        self.size = adapt(
            order, self.steps, self.white, self.weights, self.rates,
            age, self.size, self.vectors, self.covariance, weighted, means,
        )  # fmt: skip
        self.covariance += weighted.T @ self.steps
        self.feasible = score.item(1, 0, best) == 0
        kind = 0 if self.feasible else 1  # follow the violation until a point is feasible
        self.bests.append(score.item(kind, 0, best))
        self.median = score.item(kind, 0, middle)
        if age % self.refresh == 0:
            self.root, self.broken = lapack.dpotrf(self.covariance.T, lower=True)
        return best

    def spent(self, ledger: Ledger) -> bool:
        """Whether to give up. Only every fifth generation is looked at, to save time."""
        age = len(self.bests)
        if self.broken or age % 5:
            return bool(self.broken)
        axes = self.root.diagonal().tolist()
        if not (1e-15 < self.size * max(axes) < 1e3 and max(axes) < 1e7 * min(axes)):
            return True  # collapsed, exploded, or too thin to compute with
        span = 10 + 30 * len(self.free) // self.count
        if age <= span:
            return False
        recent = self.bests[-span:]
        lowest, spread = min(recent), max(*recent, self.median) - min(recent)
        behind = lowest - ledger.score.item(0) if self.feasible else 0.0
        if not spread > max(1e-13 * abs(lowest), 1e-3 * behind):
            return True  # flat, or settling above the best value known
        return age > 4 * span and median(recent) >= median(self.bests[-4 * span : -3 * span])


def normals(keys: ndarray, t: int, count: int, n: int) -> ndarray:
    """Standard normal draws for the first run, count × n."""
    draws = np.empty((2, (count * n + 1) // 2))
    box_muller(draws, keys, t)
    return draws.ravel()[: count * n].reshape(count, n)


@inner
def box_muller(draws: ndarray, keys: ndarray, t: int) -> None:
    seed, half = stream_seed(keys[0], t, NORMAL_STREAM), draws.shape[1]
    radii, turns = draws[0], draws[1]
    for k in range(half):
        radii[k], turns[k] = uniform_pair(seed, k)
    for k in range(half):  # the logarithm has a loop of its own, so that the others vectorise
        radii[k] = math.log(1 - radii[k])
    for k in range(half):
        radius, turn = math.sqrt(-2 * radii[k]), turns[k]
        radii[k], turns[k] = radius * cos_turns(turn), radius * cos_turns(turn - 0.25)


@inner
def scatter(
    steps: ndarray, centre: ndarray, size: float, free: ndarray, walls: ndarray, points: ndarray
) -> None:
    """Fill `points` with steps from `centre`, mirrored into the box."""
    low, high = walls[0], walls[1]
    for i in range(len(steps)):
        unit, step = points[0, i], steps[i]
        for k in range(len(free)):
            x = centre[k] + size * step[k]
            unit[k] = abs(x - 2 * np.rint(x / 2))
        if len(free) < len(low):  # spread them out past the fixed variables, whose width is 0
            for d in range(len(free), len(low)):
                unit[d] = 0.0
            for k in range(len(free) - 1, -1, -1):
                unit[free[k]] = unit[k]
        for d in range(len(low)):
            unit[d] = min(low[d] + unit[d] * (high[d] - low[d]), high[d])


@inner
def adapt(
    order: ndarray,
    steps: ndarray,
    white: ndarray,
    weights: ndarray,
    rates: tuple[float, ...],
    age: int,
    size: float,
    vectors: ndarray,
    covariance: ndarray,
    weighted: ndarray,
    means: ndarray,
) -> float:
    """Move and reshape the distribution. Returns its new size.

    `order` ranks the sample. The caller adds the product of `weighted` and `steps` to `covariance`.
    """
    count, n = steps.shape
    mass, c_size, damping, c_path, c_one, c_many = rates
    centre, size_path, path = vectors[0], vectors[1], vectors[2]
    mean, mean_white = means[0], means[1]
    total = 0.0
    for rank in range(count):
        total += weights[rank]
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
    keep = 1 - c_one * (1 - (not steady) * c_path * (2 - c_path)) - c_many * total
    for a in range(n):
        own, along = covariance[a], c_one * path[a]
        for b in range(n):
            own[b] = keep * own[b] + along * path[b]
    return size * math.exp(min(1.0, c_size / damping * (length - 1)))

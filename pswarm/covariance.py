"""A Gaussian cloud of points that learns its own shape: one run of CMA-ES."""

import math
from statistics import median

import numpy as np
from numpy import ndarray
from scipy.linalg import lapack

from .engine.box import Box
from .engine.kernels import covariance
from .engine.ledger import Ledger


class Cloud:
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
        self.rates = np.array([mass, c_size, damping, c_path, c_one, c_many])
        self.refresh = max(1, int(1.5 / (n * (c_one + c_many))))  # generations for each new root

    def sample(self, keys: ndarray, t: int) -> ndarray:
        """Points, as 1 × count × dims."""
        self.white = covariance.normals(keys, t, self.count, len(self.free))
        self.steps, points = covariance.scatter(
            self.white, self.root, self.vectors[0], self.size, self.free, self.walls
        )
        return points

    def learn(self, score: ndarray) -> int:
        """Take the scores of the latest sample. Returns the index of its best point."""
        age = len(self.bests) + 1
        self.size, best, middle = covariance.adapt(
            score, self.steps, self.white, self.weights, self.rates,
            age, self.size, self.vectors, self.covariance,
        )  # fmt: skip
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

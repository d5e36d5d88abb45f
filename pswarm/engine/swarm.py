"""The state of a batch of independent swarms, and the few things a method can do to it."""

import math
import zlib
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Generic, Protocol, TypeVar, cast

import numpy as np
from numpy import ndarray

from .box import Box
from .constraints import Barrier
from .kernels import motion, random, ranking
from .ledger import Ledger, Problem

M = TypeVar("M")


class Settings(Protocol):
    """What a swarm needs to know of its method."""

    @property
    def boundary(self) -> str: ...
    @property
    def topology(self) -> str: ...
    @property
    def draws(self) -> str: ...
    @property
    def barrier(self) -> Barrier | None: ...
    def speed_limit(self, box: Box) -> ndarray: ...
    def first_coefficients(self) -> tuple[float, float, float]: ...


@dataclass(frozen=True)
class Budget:
    particles: int
    maxiter: int | None
    maxfun: int | None
    target: float | None = None

    @property
    def generations(self) -> int:
        """How many generations follow the start, if each costs one evaluation per particle."""
        afforded = None if self.maxfun is None else (self.maxfun - 1) // self.particles
        return min(limit for limit in (self.maxiter, afforded) if limit is not None)


def stream(name: str) -> int:
    """The number of the random stream with this name."""
    return zlib.crc32(name.encode())


class Swarm(Generic[M]):
    """A batch of independent runs, as a method's hooks see it.

    Arrays are runs × particles × dims. A *score* is a value and a total violation of the
    constraints, stacked on the first axis, so scores are 2 × runs × particles.

    Attributes
    ----------
    x, v, score
        The particles' positions, velocities and latest scores.
    p, p_score, g, g_score
        The best of each particle, and of each run.
    w, c1, c2
        The coefficients, runs × particles. Change them in place, or assign a number or an array.
    t, stall
        The generation being made (the start is 0), and each run's generations since `g` improved.
    runs, particles, dims, box
        The sizes, and the bounds as `box.low`, `box.high` and `box.width`.
    memory
        A namespace for whatever else the method keeps. To give it types, list its attributes in a
        class and annotate the hooks' argument as ``Swarm[ThatClass]``.
    """

    def __init__(self, method: Settings, problem: Problem, budget: Budget, keys: ndarray) -> None:
        self.box = problem.box
        self.budget = budget
        self.keys = keys
        self.runs = len(keys)
        self.particles = budget.particles
        self.dims = self.box.dims
        shape = (self.runs, self.particles, self.dims)
        self.ledger = Ledger(problem, self.runs, budget.maxfun)
        self.t = 0
        self.last = budget.maxiter  # the generation at which to stop, if there is one
        self.started = False
        self.x, self.v = np.zeros(shape), np.zeros(shape)
        self.score = np.full((2, *shape[:2]), np.inf)
        self.p = np.zeros(shape)
        self.p_score = self.score.copy()
        self.g = self.p[:, 0].copy()
        self.g_score = self.score[:, :, 0].copy()
        self.stall = np.zeros(self.runs, np.int64)
        self.coefficients = np.zeros((3, *shape[:2]))
        self.coefficients.T[:] = method.first_coefficients()
        self.w, self.c1, self.c2 = self._rows = tuple(self.coefficients)
        self.memory = cast(M, SimpleNamespace())
        self._scratch = np.empty(self.particles, np.uint64)
        self.barrier = method.barrier
        self._draw_per_particle = method.draws == "particle"
        self._ring = method.topology == "ring"
        self._boundary = motion.BOUNDARIES.index(method.boundary)
        self._limits = np.tile(
            [self.box.low, self.box.high, method.speed_limit(self.box)], self.particles
        )
        self._by_generations = budget.generations == budget.maxiter

    @property
    def progress(self) -> float | ndarray:
        """The share of the run that is over, for schedules: a number, or a column of runs."""
        if self._by_generations:
            return (self.t - 1) / (self.budget.maxiter or 1)
        return self.ledger.nfev[:, None] / (self.budget.maxfun or 1)

    def random(self, name: str, *shape: int) -> ndarray:
        """Uniform numbers, runs × shape. The same name in the same generation repeats them."""
        count = math.prod(shape)
        return random.uniforms(self.keys, self.t, stream(name), count).reshape(self.runs, *shape)

    def leaders(self) -> ndarray:
        """The points that attract the swarm: one for each run, or on a ring for each particle."""
        return motion.ring_leaders(self.p, self.p_score) if self._ring else self.g[:, None]

    def fly(self) -> None:
        """The usual update of velocities and positions, with the coefficients as they stand."""
        w, c1, c2 = self._rows
        coefficients = self.coefficients
        if self.w is not w or self.c1 is not c1 or self.c2 is not c2:
            coefficients = self._assigned_coefficients()
        leaders = self.leaders() if self._ring else self.g
        motion.fly(
            self.x, self.v, self.p, leaders, coefficients,
            self._limits, self._boundary, self._draw_per_particle, self.keys, self.t,
        )  # fmt: skip

    def _assigned_coefficients(self) -> ndarray:
        """The coefficients as one array, after a hook has assigned to `w`, `c1` or `c2`."""
        coefficients = np.empty_like(self.coefficients)
        for row, name in zip(coefficients, ("w", "c1", "c2"), strict=True):
            value = np.asarray(getattr(self, name), float)
            try:
                row[:] = value
            except ValueError:
                raise ValueError(
                    f"swarm.{name} must be a number or fit runs × particles, {row.shape}, "
                    f"but has shape {value.shape}"
                ) from None
        return coefficients

    def confine(self) -> None:
        """Apply the method's `boundary` rule, after a move other than `fly`."""
        motion.confine(self.x, self.v, self._limits, self._boundary, self.keys, self.t)

    def evaluate(self, points: ndarray, where: ndarray | None = None) -> ndarray:
        """Scores of any points (runs, count, dims), charged to the budget."""
        score = self.ledger.evaluate(points, where)
        if self.barrier is not None and self.ledger.g.shape[:2] == points.shape[:2]:
            self.barrier.rescore(score, self.ledger.g, self.t)
        return score

    def remember(self) -> None:
        """Update the best points from `x` and `score`."""
        ranking.remember(
            self.x,
            self.score,
            self.p,
            self.p_score,
            self.g,
            self.g_score,
            self.stall,
            self._scratch,
        )

    def begin(self) -> None:
        """Evaluate the current positions, and forget everything before them."""
        self.p[:] = self.x
        self.g[:] = self.x[:, 0]
        self.p_score[:] = self.g_score[:] = np.inf
        self.score = self.evaluate(self.x)
        self.remember()

    def end(self) -> None:
        """Called when the budget is spent."""


def better(score: ndarray, other: ndarray) -> ndarray:
    """Where `score` is strictly better than `other`."""
    return (score[1] < other[1]) | ((score[1] == other[1]) & (score[0] < other[0]))

"""Liu and Ma (2010), A PSO algorithm based on uniform design, section 3."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy import ndarray

from ..engine import checks
from ..engine.hooks import between
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..searches.column_swaps import uniform_design
from ..searches.lattices import lattice_design
from .standard import LDW


@lru_cache(maxsize=16)
def _table(n: int, s: int, lattice: bool) -> ndarray:
    """One fixed table for each size, like the published ones that the paper looks up."""
    return lattice_design(n, s) if lattice else uniform_design(n, s, rng=0)


@dataclass(frozen=True, kw_only=True)
class Uniform(LDW):
    """An LDW swarm that starts on a uniform design instead of at random.

    A table of n rows has at most n − 1 columns.

    Attributes
    ----------
    scheme
        1: columns that the table lacks are random. 2: they are copies of its other columns.
        3: two tables of half the size, the second with two columns exchanged. 4: two tables of
        half the size, one in each half of the range.
    split_all
        Scheme 4 halves every coordinate (two boxes along the diagonal), or only the first.
    lattice
        Take the table from good lattice points instead of a search.
    shuffle
        Each run permutes and mirrors the columns at random, which leaves the discrepancy unchanged.
    reseed
        The key generations, at which the swarm is laid out afresh but keeps its memories.
    """

    scheme: int = between(1, 4, default=1)
    split_all: bool = True
    lattice: bool = False
    shuffle: bool = True
    reseed: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        keys = tuple(checks.whole("reseed", t) for t in np.ravel(self.reseed).tolist())
        object.__setattr__(self, "reseed", keys)

    def check(self, problem: Problem, budget: Budget) -> None:
        super().check(problem, budget)
        if self.scheme > 2 and budget.particles % 2:
            raise ValueError(f"scheme {self.scheme} needs an even number of particles")
        self._table(budget.particles, problem.box.dims)

    def _table(self, particles: int, dims: int) -> ndarray:
        rows = particles if self.scheme <= 2 else particles // 2
        return _table(rows, max(1, min(dims, rows - 1)), self.lattice)

    def layout(self, swarm: Swarm) -> ndarray:
        table, dims = self._table(swarm.particles, swarm.dims), swarm.dims
        rows, columns = table.shape
        unit = np.broadcast_to(table, (swarm.runs, rows, columns))
        if self.shuffle:
            unit = table.T[swarm.random("columns", columns).argsort(axis=1)].transpose(0, 2, 1)
            unit = np.where(swarm.random("mirror", 1, columns) < 0.5, 1 - unit, unit)
        if self.scheme == 2:
            source = (swarm.random("copy", 1, dims - columns) * columns).astype(int)
            extra = np.take_along_axis(unit, source, axis=2)
        else:
            extra = swarm.random("fill", rows, dims - columns)
        unit = np.concatenate([unit, extra], axis=2)
        if self.scheme == 3:
            exchanged = [1, 0, *range(2, dims)] if dims > 1 else [0]
            return np.concatenate([unit, unit[:, :, exchanged]], axis=1)
        if self.scheme == 4:
            halved = np.arange(dims) < (dims if self.split_all else 1)
            halves = [np.where(halved, (unit + half) / 2, unit) for half in (0, 1)]
            return np.concatenate(halves, axis=1)
        return unit

    def move(self, swarm: Swarm) -> None:
        if swarm.t in self.reseed:
            self.start(swarm)
        else:
            swarm.fly()

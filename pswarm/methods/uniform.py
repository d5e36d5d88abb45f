"""Liu and Ma (2010), A PSO algorithm based on uniform design, section 3."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy import ndarray

from .._common import checks
from ..engine.hooks import between
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..searches.column_swaps import swap_cost, uniform_design
from ..searches.lattices import lattice_design
from .standard import LDW

# At 30 × 29 this effort gives a squared discrepancy of 15.28, that of the table which the paper
# looks up. Tables of that quality still start a swarm differently, so the runs share out several.
EFFORT = 0.005
MOST_TABLES = 32


@lru_cache(maxsize=16)
def _build_tables(n: int, s: int, lattice: bool, thorough: bool) -> ndarray:
    """The fixed tables for one size, as tables × n × s.

    A table larger than the paper's gets as many swaps for each entry, as long as all the tables
    together take no more than one thorough search.
    """
    if lattice:
        return lattice_design(n, s)[None]
    work = n * s * swap_cost(n) / (30 * 29 * swap_cost(30))
    effort = 1.0 if thorough else min(1.0, EFFORT * max(1.0, work))
    count = min(MOST_TABLES, int(1 / effort))
    return np.array([uniform_design(n, s, rng=k, effort=effort) for k in range(count)])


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
    scaling
        Where level u of n lies in the range. "middle": at (2u − 1)/2n, as in step 3. "end": at u/n,
        as in step 5 alone. "twice": at (2u − 1)/2n², in one corner, as in both steps together.
    lattice
        Take the table from good lattice points instead of a search.
    thorough
        Use one table from a search of about a second. Otherwise there are up to 32 from short
        searches, each about as even as the published table that the paper uses.
    shuffle
        Each run picks one of the tables, and permutes and mirrors its columns at random, which
        leaves the discrepancy unchanged. Otherwise every run takes the first table as it stands.
    reseed
        The key generations, at which the swarm is laid out afresh but keeps its memories.
    """

    scheme: int = between(1, 4, default=1)
    split_all: bool = True
    scaling: str = "middle"
    lattice: bool = False
    thorough: bool = False
    shuffle: bool = True
    reseed: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("scaling", self.scaling, ("middle", "end", "twice"))
        keys = tuple(checks.whole("reseed", t) for t in np.ravel(self.reseed).tolist())
        object.__setattr__(self, "reseed", keys)

    def check(self, problem: Problem, budget: Budget) -> None:
        super().check(problem, budget)
        if self.scheme > 2 and budget.particles % 2:
            raise ValueError(f"scheme {self.scheme} needs an even number of particles")
        self._tables(budget.particles, problem.box.dims)

    def _tables(self, particles: int, dims: int) -> ndarray:
        rows = particles if self.scheme <= 2 else particles // 2
        columns = max(1, min(dims, rows - 1))
        return _build_tables(rows, columns, self.lattice, self.thorough)

    def _table_of_each_run(self, swarm: Swarm) -> ndarray:
        tables = self._tables(swarm.particles, swarm.dims)
        count, rows, columns = tables.shape
        if not self.shuffle:
            return np.broadcast_to(tables[0], (swarm.runs, rows, columns))
        picked = tables[(swarm.random("table") * count).astype(int)]
        order = swarm.random("columns", 1, columns).argsort(axis=2)
        unit = np.take_along_axis(picked, order, axis=2)
        return np.where(swarm.random("mirror", 1, columns) < 0.5, 1 - unit, unit)

    def _filled(self, unit: ndarray, swarm: Swarm) -> ndarray:
        """The table with a column for every dimension (section 3.2.1)."""
        _, rows, columns = unit.shape
        missing = swarm.dims - columns
        if self.scheme == 2:
            copied = (swarm.random("copy", 1, missing) * columns).astype(int)
            filling = np.take_along_axis(unit, copied, axis=2)
        else:
            filling = swarm.random("fill", rows, missing)
        return np.concatenate([unit, filling], axis=2)

    def _doubled(self, unit: ndarray) -> ndarray:
        """Twice the particles, from two copies of the table (section 3.2.2)."""
        first = unit.copy()
        second = unit.copy()
        if self.scheme == 3:
            second[:, :, :2] = np.flip(unit[:, :, :2], axis=2)
        else:
            halved = slice(None) if self.split_all else slice(1)
            first[:, :, halved] = unit[:, :, halved] / 2
            second[:, :, halved] = (unit[:, :, halved] + 1) / 2
        return np.concatenate([first, second], axis=1)

    def layout(self, swarm: Swarm) -> ndarray:
        unit = self._table_of_each_run(swarm)  # at the levels (2u − 1)/2n of step 3
        rows = unit.shape[1]
        if self.scaling == "end":
            unit = np.ceil(unit * rows) / rows
        elif self.scaling == "twice":
            unit = unit / rows
        unit = self._filled(unit, swarm)
        if self.scheme > 2:
            return self._doubled(unit)
        return unit

    def move(self, swarm: Swarm) -> None:
        if swarm.t in self.reseed:
            self.start(swarm)
        else:
            swarm.fly()

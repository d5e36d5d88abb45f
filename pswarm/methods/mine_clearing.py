"""Wang and Hu (2009), Modified particle swarm optimization algorithm, sections 1.2 to 1.4."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from .._common import checks
from ..engine.hooks import between
from ..engine.kernels import inner
from ..engine.kernels.motion import all_equal, repeat_into
from ..engine.kernels.ranking import beats
from ..engine.ledger import Problem
from ..engine.swarm import Budget, Swarm
from ..searches import rotating
from .stochastic import Stochastic


@inner
def jump(points: ndarray, low: ndarray, high: ndarray) -> None:
    """Eqs 4 and 5: move each point, in each coordinate, halfway to the farther wall."""
    for x in points:
        for d in range(len(x)):
            farther = high[d] if abs(x[d] - low[d]) <= abs(x[d] - high[d]) else low[d]
            x[d] += (farther - x[d]) / 2


@inner
def move_to_search_ends(
    x: ndarray, score: ndarray, p: ndarray, p_score: ndarray, g: ndarray, g_score: ndarray,
    stall: ndarray, runs: ndarray, movers: ndarray, points: ndarray, found: ndarray,
) -> None:  # fmt: skip
    """Put particle `movers[k]` of run `runs[k]` on `points[k]`, and update the best points."""
    for k in range(len(runs)):
        run, i = runs[k], movers[k]
        value, excess = found[0, k], found[1, k]
        repeat_into(x[run, i], points[k])
        score[0, run, i], score[1, run, i] = value, excess
        if beats(value, excess, p_score[0, run, i], p_score[1, run, i]):
            repeat_into(p[run, i], points[k])
            p_score[0, run, i], p_score[1, run, i] = value, excess
        if beats(value, excess, g_score[0, run], g_score[1, run]):
            repeat_into(g[run], points[k])
            g_score[0, run], g_score[1, run], stall[run] = value, excess, 0


@inner
def most_isolated(x: ndarray, low: ndarray, high: ndarray, centre: ndarray) -> int:
    """The particle that maximises eq 3, Σⱼ|xᵢ − xⱼ|² + |xᵢ − low|² + |xᵢ − high|².

    Up to a constant, that is N + 2 times the squared distance from the mean of those N + 2 points,
    which is written to `centre`.
    """
    particles, dims = x.shape
    for d in range(dims):
        total = low[d] + high[d]
        for i in range(particles):
            total += x[i, d]
        centre[d] = total / (particles + 2)

    winner = 0
    farthest = -1.0
    for i in range(particles):
        distance = 0.0
        for d in range(dims):
            distance += (x[i, d] - centre[d]) ** 2
        if distance > farthest:
            winner = i
            farthest = distance
    return winner


@inner
def worst_of(values: ndarray, excesses: ndarray) -> int:
    """The first of the worst scores."""
    worst, highest = 0, values[0]
    if all_equal(excesses):  # as without constraints; this loop is much the quicker
        for i in range(len(values)):
            if values[i] > highest:
                worst, highest = i, values[i]
    else:
        for i in range(len(values)):
            if beats(values[worst], excesses[worst], values[i], excesses[i]):
                worst = i
    return worst


@inner
def clear(
    x: ndarray,
    v: ndarray,
    score: ndarray,
    low: ndarray,
    high: ndarray,
    where: ndarray,
    copy_velocity: bool,
    copies: ndarray,
    centre: ndarray,
) -> None:
    """Step g: the worst particle takes the most isolated one's place, in the runs in `where`."""
    for run in range(len(x)):
        if not where[run]:
            continue
        values = score[0, run]
        excesses = score[1, run]
        worst = worst_of(values, excesses)
        source = most_isolated(x[run], low, high, centre)
        if worst == source:
            continue
        copies[run] += 1
        values[worst] = values[source]
        excesses[worst] = excesses[source]
        for d in range(x.shape[2]):
            x[run, worst, d] = x[run, source, d]
            if copy_velocity:
                v[run, worst, d] = v[run, source, d]


@dataclass(frozen=True, kw_only=True)
class MineClearing(Stochastic):
    """The stochastic swarm, with a distance rule, and a jump and a local search when it stalls.

    Attributes
    ----------
    restart
        Step c: replace a particle that sits on the best value.
    patience
        Step f comes after this many generations without improvement; 0 leaves it out.
    rearm
        Whether step f comes again after each further `patience` generations of the same stall.
        Its condition stays true, so that is the literal reading, though it costs more evaluations.
    jump
        Step f starts from eqs 4 and 5; if False, from the best particle itself.
    clearing, copy_velocity
        Step g runs "always", "after-jump" or "never", and may copy the velocity with the position.
    search_budget
        The most evaluations in one local search, for each dimension; 0 only evaluates its start.
    search_step, search_tolerance
        Its first step, and the move below which it stops, as shares of the box's width.
    search_absolute
        Take those two in the variables' own units instead.
    search_eager
        Rotate as soon as each direction has gained and then failed, not only after a whole pass
        without gain.
    search_grow, search_shrink, search_reset
        The factors on a step that succeeds or fails, and whether a rotation restores the first
        step. The paper gives none of the search's settings.
    """

    restart: bool = True
    patience: int = between(0, default=20)
    rearm: bool = True
    jump: bool = True
    clearing: str = "always"
    copy_velocity: bool = False
    search_budget: int = between(0, default=100)
    search_step: float = between(1e-100, default=0.1)
    search_tolerance: float = between(1e-100, default=1e-12)
    search_grow: float = between(1, 100, default=3.0)
    search_shrink: float = between(0, 0.99, default=0.5)
    search_reset: bool = True
    search_absolute: bool = False
    search_eager: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("clearing", self.clearing, ("always", "after-jump", "never"))
        if not self.search_absolute:
            checks.number("search_step", self.search_step, most=1)

    def check(self, problem: Problem, budget: Budget) -> None:
        super().check(problem, budget)
        checks.fits_memory("the local search's directions", 2 * problem.box.dims**2)

    def search_rules(self, dims: int) -> ndarray:
        factors = self.search_grow, self.search_shrink
        budget = max(1, self.search_budget * dims)
        switches = self.search_reset, self.search_absolute, self.search_eager
        return np.array([self.search_step, *factors, self.search_tolerance, budget, *switches])

    def prepare(self, swarm: Swarm) -> None:
        super().prepare(swarm)
        swarm.memory.escapes = np.zeros(swarm.runs, np.int64)  # how often step f has acted
        swarm.memory.copies = np.zeros(swarm.runs, np.int64)  # and step g

    def move(self, swarm: Swarm) -> None:
        if self.restart:
            super().move(swarm)  # steps c and d
        else:
            swarm.fly()

    def after(self, swarm: Swarm) -> None:
        stalled = swarm.stall == self.patience
        if self.patience == 0:
            stalled[:] = False
        runs = np.flatnonzero(stalled & swarm.ledger.open)
        if len(runs):
            self._escape(swarm, runs)

        if self.clearing != "never":
            where = stalled if self.clearing == "after-jump" else np.ones(swarm.runs, bool)
            clear(
                swarm.x, swarm.v, swarm.score, swarm.box.low, swarm.box.high,
                where, self.copy_velocity, swarm.memory.copies, np.empty(swarm.dims),
            )  # fmt: skip

    def _escape(self, swarm: Swarm, runs: ndarray) -> None:
        """Step f: jump from the best particle, search, and put the second worst there."""
        swarm.memory.escapes[runs] += 1
        box = swarm.box
        ranked = np.lexsort(swarm.score[:, runs])
        start = swarm.x[runs, ranked[:, 0]].clip(box.low, box.high)
        if self.jump:
            jump(start, box.low, box.high)
        points, score = rotating.search(swarm, runs, start, self.search_rules(swarm.dims))

        movers = ranked[:, max(0, swarm.particles - 2)].copy()
        move_to_search_ends(
            swarm.x, swarm.score, swarm.p, swarm.p_score, swarm.g, swarm.g_score,
            swarm.stall, runs, movers, points, score,
        )  # fmt: skip
        if self.rearm:
            swarm.stall[runs] = 0

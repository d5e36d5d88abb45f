"""L-SHADE: success-history based adaptive differential evolution, with a shrinking population.

Each member x makes a trial point u from differences between members, and gives way to it unless it
is worse. The scale factor F and the crossover rate CR of each trial are drawn near values that
succeeded lately. The population keeps many different whole-number values alive, where CMA-ES soon
settles on one of each.

The method is R. Tanabe and A. Fukunaga's, "Improving the Search Performance of SHADE Using Linear
Population Size Reduction" (2014), as cited and implemented by the NiaPy package. Ours differs from
that in these ways:

- The memory takes the Lehmer mean of the successful F and the plain mean of the successful CR.
  Neither is weighted by the gain in value: under constraints a trial may win without one.
- CR, like F, is drawn from a Cauchy distribution, and not a normal one. Its memory starts at 0.8,
  not 0.5, and is never frozen at 0. An F below 0.1 is raised to 0.1, and not drawn again.
- The members r1 and r2 may be the same as each other, or as x.
- A full archive drops its oldest points, and not random ones.
- The population ends at 6 members, not 4. Its first size and the early stop are our own.
"""

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm, better
from .scales import Scale

N_MIN = 6  # the population's last size
H = 5  # entries in the memory of F and CR
P = 0.2  # the share of the population from which x_pbest is drawn
ARCHIVE_RATE = 2  # the archive's size, as a multiple of the population's


class LSHADE:
    """One run over the `free` variables, planned to last `maxfun` evaluations.

    The members `x` are kept best first, in coordinates from 0 to 1.
    """

    def __init__(self, swarm: Swarm, free: ndarray, maxfun: int, floors: ndarray | None) -> None:
        self.swarm = swarm
        self.free = free
        self.scale = Scale(swarm.box, free, floors)
        self.maxfun = maxfun
        self.nfev = 0
        self.n_init = min(max(maxfun // 50, 12), 20 * len(free))  # the population's first size
        self.x = np.empty((0, len(free)))
        self.score = np.empty((2, 0))
        self.archive = np.empty((0, len(free)))  # members that were beaten, the latest first
        self.memory = np.tile([0.5, 0.8], (H, 1))  # rows of (M_F, M_CR), the latest first

    @property
    def finished(self) -> bool:
        """Whether its evaluations are spent, or its better half agrees to six digits."""
        if self.nfev == 0:
            return False
        best = self.score[:, 0].tolist()
        middle = self.score[:, len(self.x) // 2].tolist()
        agreed = all(
            a == b or abs(a - b) <= 1e-6 * abs(a) for a, b in zip(best, middle, strict=True)
        )
        return agreed or self.nfev >= self.maxfun

    def step(self) -> None:
        """One generation. The members then take the place of the swarm's memories."""
        if self.nfev == 0:
            self.x = self.swarm.random("members", self.n_init, len(self.free))[0]
            self.score = self._evaluate(self.x)
        else:
            u, rates = self._trials()
            self._select(u, rates)
        self._shrink()
        self.swarm.p = self._points(self.x)
        self.swarm.p_score = self.score[:, None].copy()
        self.swarm.g = self.swarm.p[:, 0]

    def _trials(self) -> tuple[ndarray, ndarray]:
        """Each member's trial point u, and the (F, CR) that made it."""
        x = self.x
        size, dims = x.shape
        with_archive = np.vstack([x, self.archive])
        draws = self.swarm.random("breed", 7, size)[0]  # five choices, F and CR for each member
        options = [H, max(2, int(P * size)), size, len(with_archive), dims]
        entry, pbest, r1, r2, j_rand = (draws[:5].T * options).T.astype(int)

        cauchy = np.tan(np.pi * (draws[5:].T - 0.5))
        rates = (self.memory[entry] + 0.1 * cauchy).clip([0.1, 0], 1)
        F, CR = rates[:, :1], rates[:, 1:]

        v = x + F * (x[pbest] - x + x[r1] - with_archive[r2])  # mutation: current-to-pbest/1

        crossed = self.swarm.random("cross", size, dims)[0] < CR  # binomial crossover
        crossed[np.arange(size), j_rand] = True
        u = np.where(crossed, v, x)

        inside = u.clip(0, 1)  # a coordinate beyond a wall goes halfway from x to that wall
        return np.where(u == inside, u, (x + inside) / 2), rates

    def _select(self, u: ndarray, rates: ndarray) -> None:
        """Keep each trial that is no worse than its member, and learn from the better ones."""
        score = self._evaluate(u)
        won = better(score, self.score)
        if won.any():
            S_F, S_CR = rates[won].T
            lehmer_mean = S_F @ S_F / S_F.sum()
            self.memory = np.vstack([(lehmer_mean, S_CR.mean()), self.memory[:-1]])
        self.archive = np.vstack([self.x[won], self.archive])[: ARCHIVE_RATE * len(u)]

        replaced = ~better(self.score, score)
        self.x[replaced] = u[replaced]
        self.score[:, replaced] = score[:, replaced]

    def _shrink(self) -> None:
        """Linear population size reduction: sort the members, and drop the worst."""
        progress = min(self.nfev / self.maxfun, 1)
        size = round(self.n_init + (N_MIN - self.n_init) * progress)
        kept = np.lexsort(self.score)[:size]
        self.x = self.x[kept]
        self.score = self.score[:, kept]

    def _points(self, units: ndarray) -> ndarray:
        points = np.tile(self.swarm.box.low, (1, len(units), 1))
        points[0][:, self.free] = self.scale.values(units)
        return points

    def _evaluate(self, units: ndarray) -> ndarray:
        self.nfev += len(units)
        return self.swarm.ledger.evaluate(self._points(units))[:, 0]

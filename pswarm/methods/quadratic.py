"""Qin, Kong and Luo, Steel frame model updating based on self-adaptive quadratic PSO, section 2."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from ..engine.hooks import Method, between
from ..engine.kernels import kernel
from ..engine.swarm import Swarm


@dataclass(frozen=True, kw_only=True)
class Quadratic(Method):
    """No velocities: the position itself is scaled by ω and nudged by squared distances.

    Attributes
    ----------
    w_start, w_end
        ω falls linearly between these.
    pull
        φ₁ and φ₂ are uniform in ±`pull` (eq 4), or in [0, `pull`] if not `signed` (eq 3).
    first_step
        The t of eq 2 in the first generation. With 1, as in the paper, ω ends on `w_end`.
    """

    w_start: float = 2.5
    w_end: float = 1.0
    pull: float = 2.0
    signed: bool = True
    first_step: int = between(0, 1, default=1)

    def move(self, swarm: Swarm) -> None:
        head_start = self.first_step / (swarm.budget.generations or 1)
        elapsed = np.minimum(swarm.progress + head_start, 1)
        swarm.w[:] = self.w_start - (self.w_start - self.w_end) * elapsed  # eq 2

        columns = swarm.dims if self.draws == "coordinate" else 1
        draws = swarm.random("phi", 2, swarm.particles, columns)
        least = -1.0 if self.signed else 0.0
        update_positions(swarm.x, swarm.p, swarm.leaders(), swarm.w, draws, float(self.pull), least)
        swarm.confine()  # this also mends any overflow


@kernel
def update_positions(
    x: ndarray, p: ndarray, g: ndarray, w: ndarray, draws: ndarray, pull: float, least: float
) -> None:
    """Equations 3 and 4, with φ₁ and φ₂ uniform between `least` × `pull` and `pull`."""
    runs, particles, dims = x.shape
    for run in range(runs):
        for i in range(particles):
            leader = g[run, min(i, g.shape[1] - 1)]  # one for each run, or for each particle
            for d in range(dims):
                column = min(d, draws.shape[3] - 1)  # likewise for each particle or coordinate
                phi1 = pull * ((1 - least) * draws[run, 0, i, column] + least)
                phi2 = pull * ((1 - least) * draws[run, 1, i, column] + least)
                here = x[run, i, d]
                own, social = (p[run, i, d] - here) ** 2, (leader[d] - here) ** 2
                x[run, i, d] = w[run, i] * here + phi1 * own + phi2 * social

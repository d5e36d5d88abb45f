"""Qin, Kong and Luo, Steel frame model updating based on self-adaptive quadratic PSO, section 2."""

from dataclasses import dataclass

import numpy as np

from ..engine.hooks import Method, between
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
        if self.signed:
            draws = 2 * draws - 1
        phi1 = self.pull * draws[:, 0]
        phi2 = self.pull * draws[:, 1]

        x = swarm.x
        with np.errstate(over="ignore", invalid="ignore"):  # the rule at the bounds mends these
            own = (swarm.p - x) ** 2
            social = (swarm.leaders() - x) ** 2
            x[:] = swarm.w[:, :, None] * x + phi1 * own + phi2 * social  # eqs 3 and 4
        swarm.confine()

"""The two usual swarms, which the papers take as their baselines."""

from dataclasses import dataclass

import numpy as np

from ..engine.hooks import Method, between
from ..engine.swarm import Swarm


@dataclass(frozen=True, kw_only=True)
class Standard(Method):
    """Constant inertia `w` and pulls `c1`, `c2`.

    The defaults are Eberhart and Shi's (2000), as cited by Xiao, Li and Wang (2009).
    """

    w: float = 0.729
    c1: float = 1.49445
    c2: float = 1.49445

    def fixed_coefficients(self) -> tuple[float, float, float] | None:
        return self.w, self.c1, self.c2

    def first_coefficients(self) -> tuple[float, float, float]:
        return self.w, self.c1, self.c2

    def prepare(self, swarm: Swarm) -> None:
        swarm.w[:], swarm.c1[:], swarm.c2[:] = self.w, self.c1, self.c2


@dataclass(frozen=True, kw_only=True)
class LDW(Method):
    """A linearly decreasing weight: inertia falls from `w_start` to `w_end` over the run.

    With `fall` below 1, it reaches `w_end` after that share of the run and stays there.
    """

    w_start: float = 0.9
    w_end: float = 0.4
    fall: float = between(1e-9, 1, default=1.0)
    c1: float = 2.0
    c2: float = 2.0

    def fixed_coefficients(self) -> tuple[float, float, float] | None:
        return (self.w_end, self.c1, self.c2) if self.w_start == self.w_end else None

    def first_coefficients(self) -> tuple[float, float, float]:
        return 0.0, self.c1, self.c2

    def prepare(self, swarm: Swarm) -> None:
        swarm.c1[:], swarm.c2[:] = self.c1, self.c2

    def coefficients(self, swarm: Swarm) -> None:
        fallen = np.minimum(swarm.progress / self.fall, 1.0)
        swarm.w[:] = self.w_start - (self.w_start - self.w_end) * fallen  # Liu and Ma, eq 3


@dataclass(frozen=True, kw_only=True)
class RandomSearch(Method):
    """Fresh random points in every generation: the floor that any method should clear."""

    def move(self, swarm: Swarm) -> None:
        swarm.x[:] = swarm.box.place(swarm.random("search", swarm.particles, swarm.dims))

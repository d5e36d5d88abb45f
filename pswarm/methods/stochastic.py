"""Zeng and Cui's stochastic swarm (2004), as described by Wang and Hu (2009), section 1.4c."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy import ndarray

from ..engine.kernels import inner
from ..engine.kernels.random import stream_seed, uniform_pair
from ..engine.swarm import Swarm, stream
from .standard import LDW

RENEW = stream("renew")


@inner
def replace_best_particles(
    x: ndarray,
    v: ndarray,
    p: ndarray,
    score: ndarray,
    p_score: ndarray,
    g_score: ndarray,
    ranges: ndarray,
    forget: bool,
    keys: ndarray,
    t: int,
    restarts: ndarray,
) -> None:
    """Give each particle that sits on the swarm's best value a random position and velocity."""
    runs, particles, dims = x.shape
    low, high, speed = ranges[0], ranges[1], ranges[2]
    for run in range(runs):
        for i in range(particles):
            value, excess = score[0, run, i], score[1, run, i]
            if value == g_score[0, run] == p_score[0, run, i] and excess == g_score[1, run]:
                restarts[run] += 1
                seed = stream_seed(keys[run], t, RENEW)
                for d in range(dims):
                    draw_x, draw_v = uniform_pair(seed, i * dims + d)
                    x[run, i, d] = low[d] + draw_x * (high[d] - low[d])
                    v[run, i, d] = (2 * draw_v - 1) * speed[d]
                if forget:
                    p_score[0, run, i] = p_score[1, run, i] = np.inf
                    for d in range(dims):
                        p[run, i, d] = x[run, i, d]


class Memory(Protocol):
    ranges: ndarray  # lowest and highest position and top speed of a new particle
    restarts: ndarray  # how many particles each run has replaced


@dataclass(frozen=True, kw_only=True)
class Stochastic(LDW):
    """A particle that sits on the swarm's best value is replaced by a new, random one.

    With `keep_memory`, the new particle inherits the old one's best point.
    """

    w_start: float = 1.0
    w_end: float = 0.5
    keep_memory: bool = False

    def prepare(self, swarm: Swarm[Memory]) -> None:
        super().prepare(swarm)
        box = swarm.box
        swarm.memory.ranges = np.array([box.low, box.high, self.start_reach(box)])
        swarm.memory.restarts = np.zeros(swarm.runs, np.int64)

    def move(self, swarm: Swarm[Memory]) -> None:
        replace_best_particles(
            swarm.x, swarm.v, swarm.p, swarm.score, swarm.p_score, swarm.g_score,
            swarm.memory.ranges, not self.keep_memory, swarm.keys, swarm.t, swarm.memory.restarts,
        )  # fmt: skip
        swarm.fly()

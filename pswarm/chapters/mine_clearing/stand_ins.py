"""Our guesses at two rivals that the paper cites without defining them.

The book does not run them. Notebooks downloaded from earlier releases do.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from ...engine.kernels import kernel
from ...engine.kernels.random import stream_seed, uniform
from ...engine.swarm import Swarm, stream
from ...methods import LDW

MUTATION = stream("mutation")


@kernel
def trial_points(p: ndarray, g: ndarray, keys: ndarray, t: int) -> ndarray:
    """The trial points of DE/best/2/bin on the personal bests, with F = CR = 0.5."""
    runs, particles, dims = p.shape
    trials = np.empty_like(p)
    for run in range(runs):
        seed = stream_seed(keys[run], t, MUTATION)
        for i in range(particles):
            at = i * (dims + 4)
            a, b = int(uniform(seed, at) * particles), int(uniform(seed, at + 1) * particles)
            c, e = int(uniform(seed, at + 2) * particles), int(uniform(seed, at + 3) * particles)
            for d in range(dims):
                spread = (p[run, a, d] - p[run, b, d]) + (p[run, c, d] - p[run, e, d])
                mutant, own = g[run, d] + spread / 2, p[run, i, d]
                trials[run, i, d] = mutant if uniform(seed, at + 4 + d) < 0.5 else own
    return trials


@dataclass(frozen=True, kw_only=True)
class DifferenceMutating(LDW):
    """Every second generation mutates the personal bests as differential evolution does."""

    def step(self, swarm: Swarm) -> None:
        if swarm.t % 2:
            super().step(swarm)
            return
        saved = swarm.x, swarm.v
        swarm.x, swarm.v = trial_points(swarm.p, swarm.g, swarm.keys, swarm.t), swarm.v.copy()
        swarm.confine()
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        swarm.x, swarm.v = saved


MPSO = LDW(topology="ring")
DE_PSO = DifferenceMutating()

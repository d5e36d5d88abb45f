"""Our own small stand-ins for rivals that the paper cites without defining them."""

from dataclasses import dataclass

import numpy as np

from ...engine.swarm import Swarm
from ...methods import Standard


@dataclass(frozen=True, kw_only=True)
class Breeding(Standard):
    """The worse half of the swarm is replaced by mutated blends of the better half's memories."""

    def move(self, swarm: Swarm) -> None:
        swarm.fly()
        runs, half = np.arange(swarm.runs)[:, None], swarm.particles // 2
        order = np.lexsort(swarm.score)
        picks = (swarm.random("parents", 2, half) * half).astype(int)
        mother, father = (swarm.p[runs, order[runs, picks[:, k]]] for k in (0, 1))
        blend, mutate, fresh = swarm.random("genes", 3, half, swarm.dims).swapaxes(0, 1)
        children = np.where(
            mutate < 0.05, swarm.box.place(fresh), father + blend * (mother - father)
        )
        swarm.x[runs, order[:, swarm.particles - half :]] = children
        swarm.confine()


GA_PSO = Breeding()

"""Our guess at GA-PSO, which the paper cites without defining it.

The book does not run it. Notebooks downloaded from earlier releases use it.
"""

from dataclasses import dataclass

import numpy as np

from ...engine.swarm import Swarm
from ...methods import Standard

MUTATION = 0.05  # the chance that a child's coordinate is drawn afresh


@dataclass(frozen=True, kw_only=True)
class Breeding(Standard):
    """Replaces the worse half of the swarm by mutated blends of the other half's best points."""

    def move(self, swarm: Swarm) -> None:
        swarm.fly()
        half = swarm.particles // 2
        runs = np.arange(swarm.runs)[:, None]
        ranked = np.lexsort(swarm.score)  # each run's particles, best first

        picks = (swarm.random("parents", 2, half) * half).astype(int)
        mother = swarm.p[runs, ranked[runs, picks[:, 0]]]
        father = swarm.p[runs, ranked[runs, picks[:, 1]]]
        blend, chance, anywhere = swarm.random("genes", 3, half, swarm.dims).swapaxes(0, 1)
        children = father + blend * (mother - father)
        children = np.where(chance < MUTATION, swarm.box.place(anywhere), children)

        worse_half = ranked[:, swarm.particles - half :]
        swarm.x[runs, worse_half] = children
        swarm.confine()


GA_PSO = Breeding()

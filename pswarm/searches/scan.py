"""A search along one variable, across its whole range."""

import numpy as np
from numpy import ndarray

from ..engine.kernels import kernel
from ..engine.kernels.ranking import order_of
from ..engine.swarm import Swarm


def scan(swarm: Swarm, d: int, count: int) -> None:
    """Try `count` values of one variable of the best point, then zoom in on the deepest dips."""
    base, low, high = swarm.ledger.x[None].copy(), swarm.box.low[d], swarm.box.high[d]
    gap = (high - low) / count
    trials = low + gap * (np.arange(count) + swarm.random("scan"))
    seen = np.zeros((3, 0))  # the variable, the value and the excess
    for _ in range(5):
        points = base.repeat(len(trials), axis=1)
        points[0, :, d] = trials = np.minimum(np.maximum(trials, low), high)
        seen = np.concatenate(
            [seen, np.concatenate([trials[None], swarm.evaluate(points)[:, 0]])], axis=1
        )
        deepest, gap = dips(seen)[: max(1, count // 8)], gap / 2
        trials = np.concatenate([deepest - gap, deepest + gap])


@kernel
def dips(seen: ndarray) -> ndarray:
    """The places that beat both their neighbours along the line, best first."""
    along = order_of(seen[0], np.zeros(seen.shape[1]))
    ranked = order_of(seen[1], seen[2])
    rank, position = np.empty_like(ranked), np.empty_like(along)
    for k in range(len(along)):
        rank[ranked[k]], position[along[k]] = k, k
    found, count = np.empty(len(along)), 0
    for i in ranked:
        left, right = along[max(position[i] - 1, 0)], along[min(position[i] + 1, len(along) - 1)]
        if rank[i] <= min(rank[left], rank[right]):
            found[count] = seen[0, i]
            count += 1
    return found[:count]

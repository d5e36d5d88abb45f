"""A search along one variable, across its whole range."""

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm


def scan(swarm: Swarm, d: int, count: int, zooms: int = 4) -> None:
    """Try `count` values of one variable of the best point, then zoom in on the deepest dips."""
    base, low, high = swarm.ledger.x[None].copy(), swarm.box.low[d], swarm.box.high[d]
    gap = (high - low) / count
    trials = low + gap * (np.arange(count) + swarm.random("scan"))
    seen = np.zeros((3, 0))  # the variable, the value and the excess
    for _ in range(1 + zooms):
        points = base.repeat(len(trials), axis=1)
        points[0, :, d] = trials = np.minimum(np.maximum(trials, low), high)
        seen = np.concatenate(
            [seen, np.concatenate([trials[None], swarm.evaluate(points)[:, 0]])], axis=1
        )
        deepest, gap = dips(seen)[: max(1, count // 8)], gap / 2
        trials = np.concatenate([deepest - gap, deepest + gap])


def dips(seen: ndarray) -> ndarray:
    """The places that beat both their neighbours along the line, best first."""
    along = seen[0].argsort(kind="stable")
    rank = np.lexsort(seen[1:]).argsort()[along]
    lowest = np.ones(len(rank), bool)
    lowest[1:] = rank[1:] < rank[:-1]
    lowest[:-1] &= rank[:-1] < rank[1:]
    return seen[0, along[lowest][rank[lowest].argsort()]]

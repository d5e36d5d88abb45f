"""A search along one variable, across its whole range."""

import numpy as np
from numpy import ndarray

from ..engine.swarm import Swarm
from .precision import HUGE
from .scales import DECADES, far_ends

LOG_GRID = np.logspace(0, -24, 17)  # in shares of the range


def scan(swarm: Swarm, d: int, count: int, zooms: int = 4) -> None:
    """Try `count` values of one variable of the best point, then zoom in on the lowest minima."""
    base = swarm.ledger.x[None].copy()
    low = swarm.box.low[d]
    high = swarm.box.high[d]
    gap = (high - low) / count
    trials = low + gap * (np.arange(count) + swarm.random("scan"))
    seen = np.zeros((3, 0))  # the variable, the value and the excess
    for _ in range(1 + zooms):
        points = base.repeat(len(trials), axis=1)
        trials = np.minimum(np.maximum(trials, low), high)
        points[0, :, d] = trials
        score = swarm.evaluate(points)[:, 0]
        seen = np.concatenate([seen, np.concatenate([trials[None], score])], axis=1)
        deepest = local_minima(seen)[: max(1, count // 8)]
        gap = gap / 2
        trials = np.concatenate([deepest - gap, deepest + gap])


def scan_decades(swarm: Swarm, d: int) -> float:
    """Try one variable of the best point down through the decades of a range that ends at 0.

    Returns a floor for a logarithmic scale, or 0 if nothing happens in the lowest thousandth.
    """
    ledger = swarm.ledger
    end = far_ends(swarm.box)[d]
    trials = np.r_[0, ledger.x[0, d], end * LOG_GRID]
    points = ledger.x.repeat(len(trials), axis=0)
    points[:, d] = trials
    values = ledger.evaluate(points[None])[0, 0]
    defined = np.abs(values) < HUGE
    sizes = np.abs(trials[defined])
    values = values[defined]
    if len(sizes) < 2:
        return 0.0
    at_zero = values[sizes.argmin()]
    changes = np.abs(values - at_zero)
    matters = changes > 0.1 * changes.max()  # where the value is far from that at 0, or is least
    if values.min() < at_zero - 1e-6 * abs(at_zero):
        matters[values.argmin()] = True
    smallest = sizes[matters].min(initial=abs(end))
    if smallest <= abs(end) / 10**DECADES:
        return float(np.sign(end) * smallest / 100)
    return 0.0


def local_minima(seen: ndarray) -> ndarray:
    """The places that beat both their neighbours along the line, best first."""
    along = seen[0].argsort(kind="stable")
    rank = np.lexsort(seen[1:]).argsort()[along]
    lowest = np.ones(len(rank), bool)
    lowest[1:] = rank[1:] < rank[:-1]
    lowest[:-1] &= rank[:-1] < rank[1:]
    return seen[0, along[lowest][rank[lowest].argsort()]]

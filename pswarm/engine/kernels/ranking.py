"""Which point is better, and the bookkeeping that follows.

A *score* is a pair stacked on the first axis: the objective's value, and the *excess*, which is the
total violation of the constraints. A point whose value is NaN or +inf has infinite excess.
"""

import numpy as np
from numpy import ndarray

from . import helper, inner


@helper
def beats(value: float, excess: float, other_value: float, other_excess: float) -> bool:
    """Feasible beats infeasible, a smaller violation beats a larger, and then the value decides."""
    return (excess < other_excess) | ((excess == other_excess) & (value < other_value))


@helper
def leader(values: ndarray, excesses: ndarray, value: float, excess: float) -> int:
    """The first best of the scores if it beats (value, excess), and otherwise −1."""
    winner, beaten = -1, False
    for i in range(len(values)):  # this loop vectorises, and usually finds nothing
        beaten |= beats(values[i], excesses[i], value, excess)
    for i in range(len(values) * beaten):
        if beats(values[i], excesses[i], value, excess):
            value, excess, winner = values[i], excesses[i], i
    return winner


@inner
def remember(
    x: ndarray,
    score: ndarray,
    p: ndarray,
    p_score: ndarray,
    g: ndarray,
    g_score: ndarray,
    stall: ndarray,
    improved: ndarray,
) -> None:
    """Update each particle's best, the swarm's best, and the generations since it improved.

    `improved` is scratch space, with one element for each particle.
    """
    runs, particles, dims = x.shape
    for run in range(runs):
        values, excesses = score[0, run], score[1, run]
        own_values, own_excesses = p_score[0, run], p_score[1, run]
        count = np.uint64(0)
        for i in range(particles):  # no branch here: it would often be mispredicted
            improved[count] = i
            count += np.uint64(beats(values[i], excesses[i], own_values[i], own_excesses[i]))
        for n in range(count):
            j = improved[n]
            own_values[j], own_excesses[j] = values[j], excesses[j]
            for d in range(dims):
                p[run, j, d] = x[run, j, d]
        stall[run] += 1
        winner = leader(values, excesses, g_score[0, run], g_score[1, run])
        if winner >= 0:
            g_score[0, run], g_score[1, run], stall[run] = values[winner], excesses[winner], 0
            for d in range(dims):
                g[run, d] = x[run, winner, d]


@inner
def enter(
    points: ndarray, score: ndarray, chosen: ndarray, best_x: ndarray, best: ndarray, nfev: ndarray
) -> None:
    """Count the `chosen` points and keep each run's best. The others must have infinite values."""
    runs, count, dims = points.shape
    for run in range(runs):
        values, excesses, counted = score[0, run], score[1, run], chosen[run]
        winner, spent = -1, 0
        if nfev[run] == 0:  # the first point stands as the best, even if it is undefined
            for i in range(count - 1, -1, -1):
                if counted[i]:
                    winner, best[0, run] = i, values[i]
        for i in range(count):
            defined = (values[i] < np.inf) & (excesses[i] < np.inf)
            values[i] = values[i] if defined else np.inf
            excesses[i] = excesses[i] if defined else np.inf
            spent += counted[i]
        nfev[run] += spent
        better = leader(values, excesses, best[0, run], best[1, run])
        if better >= 0:
            winner, best[0, run], best[1, run] = better, values[better], excesses[better]
        if winner >= 0:
            for d in range(dims):
                best_x[run, d] = points[run, winner, d]


@inner
def enter_search(
    runs: ndarray, points: ndarray, values: ndarray, cost: ndarray,
    best_x: ndarray, best: ndarray, nfev: ndarray,
) -> int:  # fmt: skip
    """`enter` for the end points of searches without constraints. Returns the largest cost."""
    most = 0
    for k in range(len(runs)):
        run = runs[k]
        nfev[run] += int(cost[k])
        most = max(most, int(cost[k]))
        if values[k] < best[0, run]:
            best[0, run], best[1, run] = values[k], 0.0
            for d in range(points.shape[1]):
                best_x[run, d] = points[k, d]
    return most

"""Rosenbrock's local search for some runs of a batch, charged to their budgets."""

import numpy as np
from numpy import ndarray

from .engine.kernels import rotating
from .engine.kernels.rotating import COST, EXCESS, POINT, TRIAL, VALUE
from .engine.swarm import Swarm


def search(swarm: Swarm, runs: ndarray, points: ndarray, rules: ndarray) -> tuple[ndarray, ndarray]:
    """Search from `points[k]` in run `runs[k]`. Returns the end points and their scores."""
    ledger, box, problem = swarm.ledger, swarm.box, swarm.ledger.problem
    state, notes = rotating.begin(points, rules[rotating.FIRST_STEP])
    if problem.objective.compiled and problem.constraints is None and not box.has_integers:
        allowed = (ledger.limit - ledger.nfev)[runs]
        rotating.search_compiled(
            state, notes, rules, box.low, box.high, allowed, *problem.objective.compiled
        )
        ledger.enter_search(runs, state[:, POINT], notes[:, : EXCESS + 1].T, notes[:, COST])
    else:
        trials, active = swarm.g[:, None].copy(), np.zeros((swarm.runs, 1), bool)
        live = list(range(len(runs)))
        while live := [
            k
            for k in live
            if ledger.nfev[runs[k]] < ledger.limit[runs[k]]
            and rotating.propose(state[k], notes[k], rules, box.low, box.high)
        ]:
            active[:] = False
            for k in live:
                trials[runs[k], 0], active[runs[k]] = state[k, TRIAL], True
            score = swarm.evaluate(trials, None if len(live) == swarm.runs else active)
            for k in live:
                rotating.learn(state[k], notes[k], rules, *score[:, runs[k], 0])
    return state[:, POINT], notes[:, [VALUE, EXCESS]].T

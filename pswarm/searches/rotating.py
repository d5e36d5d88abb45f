"""Rosenbrock's rotating-direction search with discrete steps.

The search is a state machine: `propose` writes the next trial point and `learn` takes its score.
So the same code serves a Python objective, one step at a time, and a built-in function, for which
`search_compiled` runs it to the end without leaving compiled code.
"""

import math

import numpy as np
from numpy import ndarray

from ..engine.kernels import inner, kernel, landscapes
from ..engine.kernels.ranking import beats
from ..engine.swarm import Swarm

# A search's `state` has these rows, and then one for each direction.
POINT, TRIAL, STEP, MOVED, TURNED, DIRECTIONS = range(6)
# Its `notes` have these entries.
VALUE, EXCESS, COST, TURN, PASS_GAINED, DONE = range(6)
# Its `rules`. Lengths are shares of the box's width, unless ABSOLUTE.
FIRST_STEP, GROW, SHRINK, TOLERANCE, BUDGET, RESET, ABSOLUTE, EAGER = range(8)


def search(swarm: Swarm, runs: ndarray, points: ndarray, rules: ndarray) -> tuple[ndarray, ndarray]:
    """Search from `points[k]` in run `runs[k]`. Returns the end points and their scores."""
    ledger = swarm.ledger
    box = swarm.box
    problem = swarm.ledger.problem
    state, notes = begin(points, rules[FIRST_STEP])
    if problem.objective.compiled and problem.constraints is None and not box.has_integers:
        allowed = (ledger.limit - ledger.nfev)[runs]
        search_compiled(
            state, notes, rules, box.low, box.high, allowed, *problem.objective.compiled
        )
        ledger.enter_search(runs, state[:, POINT], notes[:, : EXCESS + 1].T, notes[:, COST])
    else:
        trials = swarm.g[:, None].copy()
        active = np.zeros((swarm.runs, 1), bool)
        live = list(range(len(runs)))
        while True:
            live = [k for k in live if ledger.nfev[runs[k]] < ledger.limit[runs[k]]]
            live = [k for k in live if propose(state[k], notes[k], rules, box.low, box.high)]
            if not live:
                break
            active[:] = False
            for k in live:
                trials[runs[k], 0] = state[k, TRIAL]
                active[runs[k]] = True
            score = swarm.evaluate(trials, None if len(live) == swarm.runs else active)
            for k in live:
                learn(state[k], notes[k], rules, *score[:, runs[k], 0])
    return state[:, POINT], notes[:, [VALUE, EXCESS]].T


@kernel
def begin(points: ndarray, first_step: float) -> tuple[ndarray, ndarray]:
    searches, dims = points.shape
    state = np.zeros((searches, DIRECTIONS + dims, dims))
    notes = np.zeros((searches, 6))
    for k in range(searches):
        for d in range(dims):
            state[k, POINT, d] = state[k, TRIAL, d] = points[k, d]
            state[k, STEP, d] = first_step
            state[k, DIRECTIONS + d, d] = 1.0
    return state, notes


@inner
def rotate(directions: ndarray, moved: ndarray, partial: ndarray) -> None:
    """Point the first direction along the whole move, keeping the set orthonormal.

    This is Gram–Schmidt on the partial moves Aⱼ = Σ_{i≥j} λᵢdᵢ, in closed form.
    """
    dims = len(moved)
    length = 0.0
    partial[:] = 0.0
    for j in range(dims - 1, 0, -1):
        length = math.hypot(length, moved[j])
        longer = math.hypot(length, moved[j - 1])
        for d in range(dims):
            partial[d] += moved[j] * directions[j, d]
            if length > 0:
                along = moved[j - 1] * partial[d] / length
                directions[j, d] = (along - length * directions[j - 1, d]) / longer
    length = math.hypot(length, moved[0])
    for d in range(dims):
        directions[0, d] = (partial[d] + moved[0] * directions[0, d]) / length


@inner
def end_pass(state: ndarray, notes: ndarray, rules: ndarray) -> None:
    """Each direction has been tried. If the stage is over, stop or rotate.

    It is over when no direction gained or, if EAGER, when each has failed after a gain.
    """
    gained = notes[PASS_GAINED]
    notes[TURN] = 0
    notes[PASS_GAINED] = 0
    travel = longest = turned = 0.0
    for j in range(state.shape[1]):
        travel += state[MOVED, j] ** 2
        longest = max(longest, abs(state[STEP, j]))
        turned += state[TURNED, j]
    if gained and not (rules[EAGER] and turned == state.shape[1]):
        return
    if (math.sqrt(travel) if travel > 0 else longest) < rules[TOLERANCE]:
        notes[DONE] = 1
    elif travel > 0:
        rotate(state[DIRECTIONS:], state[MOVED], state[TRIAL])  # the trial's row is free now
        for j in range(state.shape[1]):
            state[MOVED, j] = state[TURNED, j] = 0.0
            state[STEP, j] = rules[FIRST_STEP] if rules[RESET] else abs(state[STEP, j])


@inner
def propose(state: ndarray, notes: ndarray, rules: ndarray, low: ndarray, high: ndarray) -> bool:
    """Write the next trial point, or return False. A step out of the box fails at no cost."""
    dims = len(low)
    if notes[COST] == 0:
        return True
    while notes[COST] < rules[BUDGET]:
        if notes[TURN] == dims:
            end_pass(state, notes, rules)
        if notes[DONE]:
            break
        j = int(notes[TURN])
        inside = True
        for d in range(dims):
            width = high[d] - low[d]
            unit = np.sign(width) if rules[ABSOLUTE] else width
            x = state[POINT, d] + state[STEP, j] * state[DIRECTIONS + j, d] * unit
            state[TRIAL, d] = x
            inside &= (low[d] <= x) & (x <= high[d])
        if inside:
            return True
        state[STEP, j] *= -rules[SHRINK]
        notes[TURN] += 1
    return False


@inner
def learn(state: ndarray, notes: ndarray, rules: ndarray, value: float, excess: float) -> None:
    notes[COST] += 1
    if notes[COST] == 1:
        notes[VALUE], notes[EXCESS] = value, excess
        return
    j = int(notes[TURN])
    notes[TURN] += 1
    if beats(value, excess, notes[VALUE], notes[EXCESS]):
        notes[VALUE] = value
        notes[EXCESS] = excess
        notes[PASS_GAINED] = 1
        for d in range(state.shape[1]):
            state[POINT, d] = state[TRIAL, d]
        state[MOVED, j] += state[STEP, j]
        state[STEP, j] *= rules[GROW]
    else:
        state[STEP, j] *= -rules[SHRINK]
        state[TURNED, j] = state[MOVED, j] != 0


@kernel
def search_compiled(
    state: ndarray,
    notes: ndarray,
    rules: ndarray,
    low: ndarray,
    high: ndarray,
    allowed: ndarray,
    kind: int,
    shift: ndarray,
) -> None:
    """Run search k on a built-in function for at most `allowed[k]` evaluations."""
    work = landscapes.workspace(kind, shift, 1)
    value = np.empty(1)
    for k in range(len(state)):
        own = state[k]
        noted = notes[k]
        trial = state[k, TRIAL]
        while noted[COST] < allowed[k] and propose(own, noted, rules, low, high):
            landscapes.evaluate_block(kind, trial, work, value)
            if value[0] < np.inf:
                learn(own, noted, rules, value[0], 0.0)
            else:
                learn(own, noted, rules, np.inf, np.inf)

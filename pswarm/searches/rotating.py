"""Rosenbrock's rotating-direction search with discrete steps.

The search is a state machine: `propose` writes the next trial points and `learn` takes a score.
So the same code serves a Python objective, one step at a time, and a built-in function, for which
`search_compiled` runs it to the end without leaving compiled code.
"""

import math

import numpy as np
from numpy import ndarray

from ..engine.kernels import inlined, inner, kernel, landscapes
from ..engine.kernels.motion import repeat_into
from ..engine.kernels.ranking import beats
from ..engine.swarm import Swarm

# A search's `state` has these rows, and then one for each direction.
POINT, STEP, MOVED, TURNED, DIRECTIONS = range(5)
# Its `notes` have these entries.
VALUE, EXCESS, COST, TURN, PASS_GAINED, DONE = range(6)
# Its `rules`. Lengths are shares of the box's width, unless ABSOLUTE.
FIRST_STEP, GROW, SHRINK, TOLERANCE, BUDGET, RESET, ABSOLUTE, EAGER = range(8)
# Its `ranges` are the lower bounds, the upper bounds, and the unit of length in each dimension.
AHEAD = 4  # trials that `search_compiled` evaluates together


def search(swarm: Swarm, runs: ndarray, points: ndarray, rules: ndarray) -> tuple[ndarray, ndarray]:
    """Search from `points[k]` in run `runs[k]`. Returns the end points and their scores."""
    ledger = swarm.ledger
    box = swarm.box
    problem = swarm.ledger.problem
    ranges = np.array([box.low, box.high, np.sign(box.width) if rules[ABSOLUTE] else box.width])
    state, notes = begin(points, rules[FIRST_STEP])
    if problem.objective.compiled and problem.constraints is None and not box.has_integers:
        allowed = (ledger.limit - ledger.nfev)[runs]
        kind, shift = problem.objective.compiled
        work = landscapes.workspace(kind, shift, AHEAD)
        trials, values = np.empty((AHEAD, box.dims)), np.empty(AHEAD)
        search_compiled(state, notes, rules, ranges, allowed, kind, work, trials, values)
        ledger.enter_search(runs, state[:, POINT], notes[:, VALUE], notes[:, COST])
    else:
        trials = swarm.g[:, None].copy()
        active = np.zeros((swarm.runs, 1), bool)
        live = list(range(len(runs)))
        while True:
            live = [k for k in live if ledger.nfev[runs[k]] < ledger.limit[runs[k]]]
            live = [k for k in live if propose(state[k], notes[k], rules, ranges, trials[runs[k]])]
            if not live:
                break
            active[:] = False
            for k in live:
                active[runs[k]] = True
            score = swarm.evaluate(trials, None if len(live) == swarm.runs else active)
            for k in live:
                learn(state[k], notes[k], rules, trials[runs[k], 0], *score[:, runs[k], 0])
    return state[:, POINT].copy(), notes.T[: EXCESS + 1].copy()


@kernel
def begin(points: ndarray, first_step: float) -> tuple[ndarray, ndarray]:
    searches, dims = points.shape
    state = np.zeros((searches, DIRECTIONS + dims, dims))
    notes = np.zeros((searches, 6))
    for k in range(searches):
        for d in range(dims):
            state[k, POINT, d] = points[k, d]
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
def end_pass(state: ndarray, notes: ndarray, rules: ndarray, scratch: ndarray) -> None:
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
        rotate(state[DIRECTIONS:], state[MOVED], scratch)
        for j in range(state.shape[1]):
            state[MOVED, j] = state[TURNED, j] = 0.0
            state[STEP, j] = rules[FIRST_STEP] if rules[RESET] else abs(state[STEP, j])


@inlined
def propose(
    state: ndarray, notes: ndarray, rules: ndarray, ranges: ndarray, trials: ndarray
) -> int:
    """Write the next trial points, each on the assumption that those before it fail.

    Returns how many rows of `trials` it wrote, which is 0 when the search is over.
    A step out of the box fails at no cost.
    """
    low, high, unit = ranges[0], ranges[1], ranges[2]
    dims = len(low)
    if notes[COST] == 0:
        repeat_into(trials[0], state[POINT])
        return 1
    while notes[COST] < rules[BUDGET]:
        if notes[TURN] == dims:
            end_pass(state, notes, rules, trials[0])
        if notes[DONE]:
            break
        turn = int(notes[TURN])
        count = 0
        for j in range(turn, min(turn + len(trials), dims)):
            step, direction, trial = state[STEP, j], state[DIRECTIONS + j], trials[count]
            inside = True
            for d in range(dims):
                x = state[POINT, d] + step * direction[d] * unit[d]
                trial[d] = x
                inside &= (low[d] <= x) & (x <= high[d])
            if not inside:
                break
            count += 1
        if count:
            return min(count, int(rules[BUDGET] - notes[COST]))
        state[STEP, turn] *= -rules[SHRINK]
        notes[TURN] += 1
    return 0


@inlined
def learn(
    state: ndarray, notes: ndarray, rules: ndarray, trial: ndarray, value: float, excess: float
) -> bool:
    """Take in the score of the next trial, and say whether the search now stands there."""
    notes[COST] += 1
    if notes[COST] == 1:
        notes[VALUE], notes[EXCESS] = value, excess
        return True
    j = int(notes[TURN])
    notes[TURN] += 1
    gained = beats(value, excess, notes[VALUE], notes[EXCESS])
    if gained:
        notes[VALUE] = value
        notes[EXCESS] = excess
        notes[PASS_GAINED] = 1
        for d in range(len(trial)):
            state[POINT, d] = trial[d]
        state[MOVED, j] += state[STEP, j]
        state[STEP, j] *= rules[GROW]
    else:
        state[STEP, j] *= -rules[SHRINK]
        state[TURNED, j] = state[MOVED, j] != 0
    return gained


@inner
def search_compiled(
    state: ndarray, notes: ndarray, rules: ndarray, ranges: ndarray, allowed: ndarray,
    kind: int, work: ndarray, trials: ndarray, values: ndarray,
) -> None:  # fmt: skip
    """Run search k on a built-in function for at most `allowed[k]` evaluations.

    Most trials fail, and a block of points costs little more than one. So trials are evaluated a
    block at a time. Those that follow a gain are dropped, unread and uncounted, and the search is
    exactly the one that takes them singly.
    """
    dims = trials.shape[1]
    flat = trials.reshape(-1)
    for k in range(len(state)):
        own = state[k]
        noted = notes[k]
        while noted[COST] < allowed[k]:
            count = min(propose(own, noted, rules, ranges, trials), allowed[k] - int(noted[COST]))
            if count == 0:
                break
            landscapes.evaluate_block(kind, flat[: count * dims], work, values[:count])
            for i in range(count):
                value, excess = (values[i], 0.0) if values[i] < np.inf else (np.inf, np.inf)
                if learn(own, noted, rules, trials[i], value, excess):
                    break

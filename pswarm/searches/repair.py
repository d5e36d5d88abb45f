"""Random moves of the whole numbers that keep to the constraints, by a linear model of them.

A move changes a variable or two, and then repairs the constraints by changing others, one at a
time. For "choose k of n" that gives swaps, and for an assignment it gives cycles. Nothing is
evaluated here. `room`, `costs` and `priority` have a row for steps down, and one for steps up.
"""

import numpy as np
from numpy import ndarray
from scipy import optimize, sparse

from ..engine.kernels import inlined, kernel
from ..engine.ledger import Problem
from .quadratic_model import QuadraticModel

BATCH = 100  # moves that are drawn together
MOST_DRAWN = 30_000  # moves × variables in a batch, so that a time limit is soon noticed
MOST_BATCHES = 50
MOST_IDLE = 8  # changes in a row that do not lower the violation, before a repair gives up


class Repair:
    """Each constraint's change must end between `low` and `high`, in units of its largest slope."""

    def __init__(self, model: QuadraticModel, problem: Problem) -> None:
        constraints = problem.constraints
        assert constraints is not None
        self.check_time = problem.objective.check_time
        slopes = (model.slopes * model.step[:, None])[model.whole]
        units = np.abs(slopes[:, 1:]).max(axis=0)
        units[units == 0] = np.inf
        least, most = (model.here + model.reach())[:, 1:]
        self.high = (constraints.tolerance - least) / units + 1e-9
        self.low = (-constraints.tolerance - most) / units - 1e-9
        self.low[~constraints.equality] = -np.inf
        self.slopes = slopes[:, 1:] / units
        self.room = np.abs([model.back, model.forth])[:, model.whole]
        self.room = np.where(model.step[model.whole] > 0, self.room, self.room[::-1])
        self.costs = model.curvatures[model.whole, 0] + np.outer([-1, 1], slopes[:, 0])

    def reduced_costs(self) -> ndarray:
        """What each step adds to the Lagrangian, under the multipliers that leave least to gain."""
        binding = self.high < 1
        effects = np.array([-self.slopes, self.slopes])[:, :, binding]
        costs = self.costs / (np.abs(self.costs).max() or 1)

        def gain_left(multipliers: ndarray) -> tuple[float, ndarray]:
            gains = np.minimum(costs + effects @ multipliers, 0) * (self.room > 0)
            return (gains**2).sum(), 2 * np.tensordot(gains, effects)

        if binding.any():
            bounds = optimize.Bounds(np.where(self.low[binding] > -np.inf, -np.inf, 0))
            start = np.zeros(binding.sum())
            costs += effects @ optimize.minimize(gain_left, start, jac=True, bounds=bounds).x
        return np.where(self.room > 0, costs, np.inf)

    def moves(self, rng: np.random.Generator, count: int, changes: int, greed: float) -> ndarray:
        """About `count` feasible moves, or if there are none, moves that should come near.

        Each starts with `changes` random changes, or one more. `greed` favours the cheap steps.
        """
        costs = self.reduced_costs()
        n = costs.shape[1]
        ranks = np.array([(1 + np.sort(row).searchsorted(row)) / n for row in costs])
        slopes = sparse.csr_array(self.slopes)
        found = np.empty((0, n))
        size = min(BATCH, 1 + MOST_DRAWN // n)
        for _ in range(MOST_BATCHES):
            self.check_time()
            # The steps of lowest priority are taken first.
            priority = rng.random((size, 2, n)) * ranks ** rng.uniform(0, greed, (size, 1, 1))
            priority[:, self.room == 0] = np.inf
            sides = priority.argmin(axis=1)
            lengths = np.rint(np.choose(sides, self.room) ** rng.random((size, 1)) ** 2)
            turns = priority.min(axis=1).argsort(axis=1).argsort(axis=1)
            changed = turns < changes + (rng.random((size, 1)) < 0.25)
            moves = np.where(changed, (2 * sides - 1) * lengths, 0.0)
            feasible = repair(
                moves, moves @ self.slopes, self.low, self.high, self.room, priority,
                slopes.indptr, slopes.indices, slopes.data,
            )  # fmt: skip
            found = np.vstack([found, moves[feasible]])
            if len(found) >= count:
                break
        return found if len(found) else moves


@inlined
def gap(g: float, low: float, high: float) -> float:
    """The least change that brings g between `low` and `high`."""
    return min(max(g, low), high) - g


@kernel
def repair(
    moves: ndarray, effects: ndarray, low: ndarray, high: ndarray, room: ndarray,
    priority: ndarray, starts: ndarray, columns: ndarray, slopes: ndarray,
) -> ndarray:  # fmt: skip
    """Extend each move until its `effects` on the constraints are allowed. Returns where they are.

    Each change is to a variable that has not moved yet, and leaves about the least violation.
    `starts`, `columns` and `slopes` are a CSR matrix with a row for each variable.
    """
    feasible = np.zeros(len(moves), np.bool_)
    for k in range(len(moves)):
        g = effects[k]
        lowest = np.inf
        idle = 0
        while idle <= MOST_IDLE:
            violation = 0.0
            for c in range(len(g)):
                violation += abs(gap(g[c], low[c], high[c]))
            if violation == 0:
                feasible[k] = True
                break
            idle = 0 if violation < lowest else idle + 1
            lowest = min(lowest, violation)

            best, chosen, chosen_step = np.inf, 0, 0.0
            for d in range(moves.shape[1]):
                entries = range(starts[d], starts[d + 1])
                pull = norm = 0.0  # their ratio is the least-squares step
                for e in entries:
                    c = columns[e]
                    needed = gap(g[c], low[c], high[c])
                    pull += slopes[e] * needed
                    norm += slopes[e] ** 2 * (needed != 0)
                side = int(pull > 0)
                if moves[k, d] or not pull or not room[side, d]:
                    continue
                step = np.sign(pull) * min(max(np.rint(abs(pull) / norm), 1.0), room[side, d])
                left = violation + 1e-6  # so that the priority also chooses among full repairs
                for e in entries:
                    c = columns[e]
                    left += abs(gap(g[c] + step * slopes[e], low[c], high[c]))
                    left -= abs(gap(g[c], low[c], high[c]))
                left *= 1 + priority[k, side, d]
                if left < best:
                    best, chosen, chosen_step = left, d, step
            moves[k, chosen] += chosen_step
            for e in range(starts[chosen], starts[chosen + 1]):
                g[columns[e]] += chosen_step * slopes[e]
    return feasible

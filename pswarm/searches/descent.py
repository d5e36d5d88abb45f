"""A local search by SciPy's SLSQP, on slopes from finite differences, charged to the budget."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy import ndarray
from scipy import linalg, optimize

from ..engine.swarm import Swarm
from .scales import Scale

NUDGE = 1e-9  # of the box's width
BATCH = 500  # points at a time, so that a callback or a time limit is heard between them
HUGE = 1e100


class Finished(Exception):
    """The search has used its share, or can get no further."""


class PlainDescent:
    """Descends in a swarm of one run, until its allowance ends or it meets an undefined point.

    Whole-number variables stay as they are. SLSQP sees coordinates from 0 to 1, and a *row* for
    each point: the value, and then each constraint.
    """

    boldness = 1.0  # the length of the first step tried, in widths of the box

    def __init__(self, swarm: Swarm, log: bool = False) -> None:
        self.ledger, self.target = swarm.ledger, swarm.budget.target
        self.constraints = swarm.ledger.problem.constraints
        self.free = np.flatnonzero((swarm.box.width > 0) & ~swarm.box.integer)
        self.scale = Scale(swarm.box, self.free, log)
        self.known: dict[tuple[bytes, bool], ndarray] = {}

    def run(self, start: ndarray, allowance: int) -> None:
        self.start, self.last = start.copy(), self.ledger.nfev[0] + allowance
        if len(self.free):
            with suppress(Finished):
                self.solve(self.scale.units(start[self.free]), allowance)

    def solve(self, first: ndarray, allowance: int) -> None:
        look, slopes = self.look, self.look(first, slope=True)
        steepness = np.linalg.norm(slopes, axis=1)
        scale = 1 / np.where(steepness > 0, steepness, 1.0)  # so that units do not matter
        scale[0] *= self.boldness

        def rule(kind: str, rows: ndarray, margin: float) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda unit: -look(unit)[rows] * scale[rows] - margin,
                "jac": lambda unit: -look(unit, True)[rows] * scale[rows, None],
            }

        # The bounds go in as constraints: SLSQP warns when rounding takes it past its own bounds.
        walls = np.vstack([np.eye(len(first)), -np.eye(len(first))])
        rules: list[dict[str, Any]] = [
            {"type": "ineq", "fun": lambda u: np.concatenate([u, 1 - u]), "jac": lambda _: walls}
        ]
        if self.constraints is not None:  # the margin keeps the answer just inside each inequality
            movable, equality = steepness[1:] > 0, self.constraints.equality
            rows = 1 + np.flatnonzero(equality & movable)
            rules.append(rule("eq", rows[independent(slopes[rows] * scale[rows, None])], 0))
            rules.append(rule("ineq", 1 + np.flatnonzero(~equality & movable), 1e-12))
        optimize.minimize(
            lambda unit: look(unit)[0] * scale[0],
            first,
            jac=lambda unit: look(unit, True)[0] * scale[0],
            method="SLSQP",
            constraints=rules,
            options={"maxiter": allowance, "ftol": 1e-18},
        )

    def look(self, unit: ndarray, slope: bool = False) -> ndarray:
        key = unit.tobytes(), slope
        if key not in self.known:
            if not slope:
                self.known.clear()
            self.known[key] = self.slopes(unit) if slope else self.row(unit)
        return self.known[key]

    def row(self, unit: ndarray) -> ndarray:
        return defined(self.measure(unit[None]))[0]

    def slopes(self, unit: ndarray) -> ndarray:
        nudge = np.where(unit < 0.5, NUDGE, -NUDGE)
        return (defined(self.measure(unit + np.diag(nudge))) - self.look(unit)).T / nudge

    def measure(self, units: ndarray) -> ndarray:
        ledger = self.ledger
        if ledger.nfev[0] + len(units) > min(self.last, ledger.limit[0]) or np.isnan(units).any():
            raise Finished
        if self.target is not None and ledger.best_feasible[0] <= self.target:
            raise Finished
        points = self.start[None].repeat(len(units), axis=0)
        points[:, self.free] = self.scale.values(units)
        rows = []
        for first in range(0, len(points), BATCH):
            values = ledger.evaluate(points[None, first : first + BATCH])[0].T
            rows.append(values if self.constraints is None else np.hstack([values, ledger.g[0]]))
        return np.vstack(rows)


class Descent(PlainDescent):
    """Steps back from undefined points, sharpens its slopes near the end, and stops once stalled.

    It also stops if it is settling above the value `rival`, or is only coming back to `found`.
    """

    def __init__(
        self, swarm: Swarm, log: bool = False, rival: float = np.inf, found: ndarray | None = None
    ) -> None:
        super().__init__(swarm, log)
        # SLSQP is quick to learn that the ground curves more than it assumed, but not less.
        self.boldness = 1.0 if self.constraints else 500.0
        self.rival = rival
        self.found = np.inf if found is None else self.scale.units(found[self.free])
        self.path: list[tuple[ndarray, ndarray]] = []  # the points accepted, and their rows
        self.bias: ndarray | float = 0.0
        self.sharp, self.tries, self.steepness = False, 0, 0.0

    def row(self, unit: ndarray) -> ndarray:
        row = self.measure(unit[None])[0]
        self.tries += 1
        if self.tries > 25:  # points in one line search
            raise Finished
        if self.path and not np.abs(row).max() < HUGE:  # a cliff, from which SLSQP steps back
            before = self.path[-1][1]
            return np.r_[before[0] + 1e3 * self.steepness, before[1:]]
        return defined(row)

    def slopes(self, unit: ndarray) -> ndarray:
        here = self.look(unit)
        self.path.append((unit.copy(), here))
        self.tries = 0
        if self.stalled():
            raise Finished
        nudge = np.where(unit < 0.99, NUDGE, -NUDGE)
        ahead = self.measure(unit + np.diag(nudge))
        for d in np.flatnonzero(~(np.abs(ahead).max(axis=1) < HUGE)):  # try the other side
            nudge[d] *= -1
            other = self.measure((unit + np.diag(nudge)[d])[None])[0]
            ahead[d] = other if np.abs(other).max() < HUGE else here
        slopes = (ahead - here).T / nudge
        if not self.sharp and self.moved(1) < 1e-6:  # a one-sided slope errs by half the curvature
            self.sharp = True
            behind = self.measure(unit - np.diag(nudge))[:, 0]
            inside = (np.abs(unit - 0.5) < 0.5 - NUDGE) & (np.abs(behind) < HUGE)
            self.bias = np.where(inside, ahead[:, 0] + behind - 2 * here[0], 0) / 2
        slopes[0] -= self.bias / nudge
        self.steepness = float(np.linalg.norm(slopes[0]))
        return slopes

    def moved(self, steps: int) -> float:
        if len(self.path) <= steps:
            return np.inf
        return float(np.abs(self.path[-1][0] - self.path[-1 - steps][0]).max())

    def stalled(self) -> bool:
        if self.moved(2) < 1e-11:
            return True
        if self.path[-1][1][0] > self.rival and np.abs(self.path[-1][0] - self.found).max() < 1e-3:
            return True
        if len(self.path) < 5:
            return False
        now, constraints = self.path[-1][1], self.constraints
        if constraints is not None and (excess := constraints.excess(now[1:])) > 0:
            earlier = constraints.excess(self.path[-20][1][1:]) if len(self.path) >= 20 else np.inf
            return bool(excess > 0.9 * earlier)
        gain = abs(self.path[-5][1][0] - now[0])
        return gain <= max(1e-13 * abs(now[0]), 0.1 * (now[0] - self.rival))


def defined(rows: ndarray) -> ndarray:
    if not np.abs(rows).max() < HUGE:
        raise Finished
    return rows


def independent(slopes: ndarray) -> ndarray:
    """The rows that the others do not imply. SLSQP fails if an equality is given twice."""
    if len(slopes) < 2:
        return np.arange(len(slopes))
    triangle, order = linalg.qr(slopes.T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-5)])

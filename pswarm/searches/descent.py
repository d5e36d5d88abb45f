"""A local search by SciPy's SLSQP, on slopes from finite differences, charged to the budget."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy import ndarray
from scipy import linalg, optimize

from ..engine.swarm import Swarm
from .precision import HUGE, NUDGE
from .scales import Scale

BATCH = 500  # points at a time, so that a callback or a time limit is heard between them

Trial = tuple[ndarray, ndarray]  # a point in coordinates from 0 to 1, and its row
Mask = ndarray | bool  # for each variable, or for all


class StopDescent(Exception):
    """The search has used its share, or can get no further."""


class ScoredPoint(NamedTuple):
    """A point, with its value and its violation of the constraints beyond their tolerance."""

    excess: float
    value: float
    point: ndarray

    def beats(self, other: "ScoredPoint") -> bool:
        return (self.excess, self.value) < (other.excess, other.value)


class PlainDescent:
    """Descends in a swarm of one run, until its allowance ends or it meets an undefined point.

    Whole numbers and the variables `held` stay as they are. SLSQP sees coordinates from 0 to 1,
    and a *row* for each point: the value, and then each constraint.
    """

    first_step = 1.0  # the length of the first step tried, in widths of the box

    def __init__(self, swarm: Swarm, floors: ndarray | None = None, held: Mask = False) -> None:
        self.ledger = swarm.ledger
        self.target = swarm.budget.target
        self.constraints = swarm.ledger.problem.constraints
        self.free = np.flatnonzero((swarm.box.width > 0) & ~(swarm.box.integer | held))
        self.scale = Scale(swarm.box, self.free, floors)
        self.known: dict[tuple[bytes, bool], ndarray] = {}
        self.flat = np.zeros(len(self.free), bool)  # where the value had no slope at the start

    def run(self, start: ndarray, allowance: int) -> None:
        self.start = start.copy()
        self.last = self.ledger.nfev[0] + allowance
        if len(self.free):
            with suppress(StopDescent):
                self.solve(self.scale.units(start[self.free]), allowance)

    def solve(self, first: ndarray, allowance: int) -> None:
        slopes = self.cached(first, slope=True)
        self.flat = np.abs(slopes[0]) <= 1e-5 * abs(self.cached(first)[0])  # no more than rounding
        steepness = np.linalg.norm(slopes, axis=1)
        scale = 1 / np.where(steepness > 0, steepness, 1.0)  # so that units do not matter
        scale[0] *= self.first_step

        def rule(kind: str, rows: ndarray, margin: float) -> dict[str, object]:
            return {
                "type": kind,
                "fun": lambda unit: -self.cached(unit)[rows] * scale[rows] - margin,
                "jac": lambda unit: -self.cached(unit, slope=True)[rows] * scale[rows, None],
            }

        # The bounds go in as constraints: SLSQP warns when rounding takes it past its own bounds.
        walls = np.vstack([np.eye(len(first)), -np.eye(len(first))])
        rules: list[dict[str, object]] = [
            {"type": "ineq", "fun": lambda u: np.concatenate([u, 1 - u]), "jac": lambda _: walls}
        ]
        if self.constraints is not None:  # the margin keeps the answer just inside each inequality
            movable = steepness[1:] > 0
            equality = self.constraints.equality
            rows = 1 + np.flatnonzero(equality & movable)
            rules.append(rule("eq", rows[independent(slopes[rows] * scale[rows, None])], 0))
            rules.append(rule("ineq", 1 + np.flatnonzero(~equality & movable), 1e-12))
        optimize.minimize(
            lambda unit: self.cached(unit)[0] * scale[0],
            first,
            jac=lambda unit: self.cached(unit, slope=True)[0] * scale[0],
            method="SLSQP",
            constraints=rules,
            options={"maxiter": allowance, "ftol": 1e-18},
        )

    def cached(self, unit: ndarray, slope: bool = False) -> ndarray:
        """A point's row, or its slopes. SLSQP asks for each several times."""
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
        return (defined(self.measure(unit + np.diag(nudge))) - self.cached(unit)).T / nudge

    def measure(self, units: ndarray) -> ndarray:
        ledger = self.ledger
        if ledger.nfev[0] + len(units) > min(self.last, ledger.limit[0]) or np.isnan(units).any():
            raise StopDescent
        if self.target is not None and ledger.best_feasible[0] <= self.target:
            raise StopDescent
        points = self.start[None].repeat(len(units), axis=0)
        points[:, self.free] = self.scale.values(units)
        return np.vstack([ledger.rows(points[k : k + BATCH]) for k in range(0, len(points), BATCH)])


class Descent(PlainDescent):
    """A descent that backs off from undefined points, and stops once it has stalled.

    It also stops if it is converging to a value above `cutoff`, or to the known minimum `found`.
    `nudge` is the step of its finite differences, which is wider than `NUDGE` for a function of
    limited precision. After `run`, `end` is the best point that this descent reached.
    """

    def __init__(
        self,
        swarm: Swarm,
        floors: ndarray | None = None,
        cutoff: float = np.inf,
        found: ndarray | None = None,
        nudge: float = NUDGE,
        held: Mask = False,
    ) -> None:
        super().__init__(swarm, floors, held)
        # SLSQP soon corrects a first step that is too long, but not one that is too short.
        self.first_step = 1.0 if self.constraints else 500.0
        self.cutoff = cutoff
        self.nudge = nudge
        self.found = np.inf if found is None else self.scale.units(found[self.free])
        self.path: list[Trial] = []  # the points accepted
        self.tried: list[Trial] = []  # all the points of the line searches
        self.last_slopes: tuple[ndarray, ndarray] | None = None  # a point, and its slopes
        self.bias: ndarray | float = 0.0  # the error of a one-sided difference
        self.bias_measured = False
        self.tries = 0  # points in the present line search
        self.steepness = 0.0

    def run(self, start: ndarray, allowance: int) -> None:
        """Descend. A wide nudge gives rough slopes, so narrow it while that gains."""
        self.end = ScoredPoint(np.inf, np.inf, start)
        last = self.ledger.nfev[0] + allowance
        while self.descend(last - self.ledger.nfev[0]) and self.nudge > 10 * NUDGE:
            self.nudge /= 10

    def descend(self, allowance: int) -> bool:
        """Go on from `end`, and say whether that gained."""
        before = self.end
        self.tries = 0
        for record in self.known, self.path, self.tried:
            record.clear()
        super().run(before.point, allowance)
        if self.tried:
            self.keep_best(self.tried)
        if self.last_slopes is not None and self.ledger.problem.has_equalities:
            self.allow_for_rounding(*self.last_slopes)
        return self.end is not before

    def keep_best(self, tried: list[Trial], rounding: ndarray | None = None) -> None:
        rows = np.array([row for _, row in tried])
        excess = np.where(rows[:, 0] < HUGE, 0.0, np.inf)
        if self.constraints is not None:
            excess += self.constraints.excess(rows[:, 1:], rounding)
        k = np.lexsort([rows[:, 0], excess])[0]
        best = ScoredPoint(excess[k], rows[k, 0], self.start.copy())
        best.point[self.free] = self.scale.values(tried[k][0])
        if best.beats(self.end):
            self.end = best

    def allow_for_rounding(self, unit: ndarray, slopes: ndarray) -> None:
        """Accept a point that misses an equality only by the rounding of its coordinates."""
        nearby = [each for each in self.tried if np.abs(each[0] - unit).max() < 1e-6]
        x = self.scale.values(unit)
        before = self.end
        millionth = np.abs(self.scale.units(x * (1 + 1e-6)) - self.scale.units(x))
        last_digits = 1e-15 * np.maximum(1e6 * millionth, np.abs(unit))  # of x, or of its unit
        rounding = np.abs(slopes[1:]) @ last_digits
        if nearby:
            self.keep_best(nearby, rounding)
        if self.end is not before and self.end.excess == 0:
            self.ledger.evaluate(self.end.point[None, None], rounding=rounding)

    def row(self, unit: ndarray) -> ndarray:
        row = self.measure(unit[None])[0]
        self.tried.append((unit.copy(), row))
        self.tries += 1
        if self.tries > 25:
            raise StopDescent
        if self.path and not np.abs(row).max() < HUGE:  # a high value makes SLSQP step back
            before = self.path[-1][1]
            return np.r_[before[0] + 1e3 * self.steepness, before[1:]]
        return defined(row)

    def slopes(self, unit: ndarray) -> ndarray:
        here = self.cached(unit)
        self.path.append((unit.copy(), here))
        self.tries = 0
        if self.stalled():
            raise StopDescent
        if self.nudge > NUDGE:
            slopes = self.wide_slopes(unit, here)
        else:
            slopes = self.fine_slopes(unit, here)
        self.last_slopes = self.path[-1][0], slopes
        self.steepness = float(np.linalg.norm(slopes[0]))
        return slopes

    def wide_slopes(self, unit: ndarray, here: ndarray) -> ndarray:
        """From a parabola through each point and two others: one on each side, except at a wall."""
        a = np.where(unit < 0.5, self.nudge, -self.nudge)
        b = np.where(np.abs(unit - a - 0.5) <= 0.5, -a, 2 * a)
        rows = self.measure(unit + np.vstack([np.diag(a), np.diag(b)]))
        rows = np.where(np.abs(rows).max(axis=1, keepdims=True) < HUGE, rows, np.nan)
        to_a, to_b = np.split((rows - here).T / np.r_[a, b], 2, axis=1)
        to_a, to_b = np.where(np.isnan(to_a), to_b, to_a), np.where(np.isnan(to_b), to_a, to_b)
        return np.nan_to_num((b * to_a - a * to_b) / (b - a))

    def fine_slopes(self, unit: ndarray, here: ndarray) -> ndarray:
        nudge = np.where(unit < 0.99, NUDGE, -NUDGE)
        ahead = self.measure(unit + np.diag(nudge))
        for d in np.flatnonzero(~(np.abs(ahead).max(axis=1) < HUGE)):  # try the other side
            nudge[d] *= -1
            other = self.measure((unit + np.diag(nudge)[d])[None])[0]
            ahead[d] = other if np.abs(other).max() < HUGE else here
        slopes = (ahead - here).T / nudge
        if not self.bias_measured and self.moved(1) < 1e-6:  # near the end, correct for curvature
            self.bias_measured = True
            behind = self.measure(unit - np.diag(nudge))[:, 0]
            inside = (np.abs(unit - 0.5) < 0.5 - NUDGE) & (np.abs(behind) < HUGE)
            self.bias = np.where(inside, ahead[:, 0] + behind - 2 * here[0], 0) / 2
        slopes[0] -= self.bias / nudge
        return slopes

    def moved(self, steps: int) -> float:
        """The largest change in a coordinate over the latest `steps` steps."""
        if len(self.path) <= steps:
            return np.inf
        return float(np.abs(self.path[-1][0] - self.path[-1 - steps][0]).max())

    def stalled(self) -> bool:
        if self.moved(2) < 1e-11:
            return True
        if self.path[-1][1][0] > self.cutoff and np.abs(self.path[-1][0] - self.found).max() < 1e-3:
            return True
        if len(self.path) < 5:
            return False
        now = self.path[-1][1]
        constraints = self.constraints
        if constraints is not None and (excess := constraints.excess(now[1:])) > 0:
            earlier = constraints.excess(self.path[-20][1][1:]) if len(self.path) >= 20 else np.inf
            return bool(excess > 0.9 * earlier)
        gain = abs(self.path[-5][1][0] - now[0])
        return gain <= max(1e-13 * abs(now[0]), 0.1 * (now[0] - self.cutoff))


def defined(rows: ndarray) -> ndarray:
    """The rows, unless one is undefined, which ends the descent."""
    if not np.abs(rows).max() < HUGE:
        raise StopDescent
    return rows


def independent(slopes: ndarray) -> ndarray:
    """The rows that the others do not imply. SLSQP fails if an equality is given twice."""
    if len(slopes) < 2:
        return np.arange(len(slopes))
    triangle, order = linalg.qr(slopes.T, mode="r", pivoting=True)
    return np.sort(order[: np.count_nonzero(np.abs(triangle.diagonal()) > 1e-5)])

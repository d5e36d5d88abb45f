"""A local search by SciPy's SLSQP, on slopes from finite differences, charged to the budget."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy import ndarray
from scipy import optimize

from ..engine.swarm import Swarm

NUDGE = 1e-9  # of the box's width


class Finished(Exception):
    """The search has used its share, or has met a point where the problem is undefined."""


def descend(swarm: Swarm, start: ndarray, allowance: int) -> None:
    """Descend from `start` in a swarm of one run. Whole-number variables stay as they are."""
    box, ledger, constraints = swarm.box, swarm.ledger, swarm.ledger.problem.constraints
    free = np.flatnonzero((box.width > 0) & ~box.integer)
    low, high, width = box.low[free], box.high[free], box.width[free]
    last, target = ledger.nfev[0] + allowance, swarm.budget.target
    known: dict[tuple[bytes, bool], ndarray] = {}

    def measure(units: ndarray) -> ndarray:
        """A row for each point: the value, and then each constraint."""
        if ledger.nfev[0] + len(units) > min(last, ledger.limit[0]) or np.isnan(units).any():
            raise Finished
        if target is not None and ledger.best_feasible[0] <= target:
            raise Finished
        points = start[None].repeat(len(units), axis=0)
        points[:, free] = np.minimum(np.maximum(low + units * width, low), high)
        values = ledger.evaluate(points[None])[0].T
        values = values if constraints is None else np.hstack([values, ledger.g[0]])
        if not np.abs(values).max() < 1e100:
            raise Finished
        return values

    def look(unit: ndarray, slope: bool = False) -> ndarray:
        key = unit.tobytes(), slope
        if key not in known:
            if slope:
                nudge = np.where(unit < 0.5, NUDGE, -NUDGE)
                known[key] = (measure(unit + np.diag(nudge)) - look(unit)).T / nudge
            else:
                known.clear()
                known[key] = measure(unit[None])[0]
        return known[key]

    if len(free) == 0:
        return
    with suppress(Finished):
        first = (start[free] - low) / width
        steepness = np.linalg.norm(look(first, slope=True), axis=1)
        scale = 1 / np.where(steepness > 0, steepness, 1.0)  # so that units do not matter

        def rule(kind: str, rows: ndarray, margin: float) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda unit: -look(unit)[rows] * scale[rows] - margin,
                "jac": lambda unit: -look(unit, True)[rows] * scale[rows, None],
            }

        # The bounds go in as constraints: SLSQP warns when rounding takes it past its own bounds.
        walls = np.vstack([np.eye(len(free)), -np.eye(len(free))])
        rules: list[dict[str, Any]] = [
            {"type": "ineq", "fun": lambda u: np.concatenate([u, 1 - u]), "jac": lambda _: walls}
        ]
        if constraints is not None:  # the margin keeps the answer just inside each inequality
            movable = steepness[1:] > 0
            rules.append(rule("eq", 1 + np.flatnonzero(constraints.equality & movable), 0))
            rules.append(rule("ineq", 1 + np.flatnonzero(~constraints.equality & movable), 1e-12))
        optimize.minimize(
            lambda unit: look(unit)[0] * scale[0],
            first,
            jac=lambda unit: look(unit, True)[0] * scale[0],
            method="SLSQP",
            constraints=rules,
            options={"maxiter": allowance, "ftol": 1e-18},
        )

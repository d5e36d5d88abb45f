"""SciPy's constraint objects, reduced to one form: every g(x) ≤ 0."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import ndarray
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from .._common import checks
from .._common.argument_types import Constraint, ConstraintsLike
from .box import Box
from .values import as_floats

CLOSE = 1e-6  # how closely an equality holds by default, as a share of its size if that is below 1
ROUNDING = 1e-14  # of its limit: no closer fit can be relied on


class Constraints:
    """Inequalities must hold exactly, and equalities to within `ctol`, or on their own scale.

    Where an inequality marked in `guarded` is broken, the objective must not be called.
    """

    def __init__(
        self, constraints: ConstraintsLike, box: Box, vectorized: bool, ctol: float | None
    ) -> None:
        listed = constraints if isinstance(constraints, list | tuple) else [constraints]
        self.given: list[Constraint] = [
            _from_dict(each) if isinstance(each, dict) else each for each in listed
        ]
        self.box = box
        self.ctol = None if ctol is None else checks.number("ctol", ctol, 0)
        self.parts = [_function(each, box.dims, vectorized) for each in self.given]
        for each in self.given:
            if not np.all(np.less_equal(each.lb, each.ub)):
                raise ValueError(f"a constraint's lb {each.lb} is not at or below its ub {each.ub}")
        self.linear = not any(isinstance(each, NonlinearConstraint) for each in self.given)
        self.layout: list[tuple[ndarray, ndarray, ndarray]] = []
        self.equality = self.guarded = np.zeros(0, bool)
        self.tolerance = np.zeros(0)
        self.limits = [
            [np.array(x, copy=True) for x in (each.lb, each.ub, each.keep_feasible)]
            for each in self.given
        ]
        self.guards = any(keep.any() for *_, keep in self.limits)

    @property
    def has_equalities(self) -> bool:
        with suppress(ValueError):  # limits that do not match are reported on the first call
            return any(np.any(low == high) for low, high, _ in self.limits)
        return False

    def __call__(self, points: ndarray) -> ndarray:
        """g for each row of `points`. The columns marked in `equality` should be 0."""
        values = [part(points) for part in self.parts]
        if not self.layout:
            self._learn_layout([value.shape[1] for value in values])
        return np.hstack(
            [
                sign * (value[:, column] - limit)
                for value, (column, sign, limit) in zip(values, self.layout, strict=True)
            ]
        )

    def _learn_layout(self, sizes: list[int]) -> None:
        layout = []
        equality = []
        guarded = []
        tolerance = []
        for part, limits, size in zip(self.parts, self.limits, sizes, strict=True):
            try:
                low, high, keep = (np.broadcast_to(each, size) for each in limits)
            except ValueError:
                count = max(each.size for each in limits)
                message = f"a constraint returned {size} values, but has {count} limits"
                raise ValueError(message) from None
            upper = np.flatnonzero(np.isfinite(high))
            lower = np.flatnonzero(np.isfinite(low) & (low != high))
            sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
            columns = np.r_[upper, lower]
            layout.append((columns, sign, np.r_[high[upper], low[lower]]))
            equality.append((low == high)[columns])
            guarded.append((keep.astype(bool) & (low != high))[columns])
            tolerance.append(self._tolerance(part, low, high)[columns])
        self.tolerance = np.concatenate(tolerance)
        self.equality = np.concatenate(equality)
        self.guarded = np.concatenate(guarded)
        self.sizes = sizes
        self.layout = layout

    def _tolerance(
        self, part: Callable[[ndarray], ndarray], low: ndarray, high: ndarray
    ) -> ndarray:
        """How far each component of one constraint may be broken."""
        tolerance = np.zeros(len(low))
        equalities = np.flatnonzero((low == high) & np.isfinite(low))
        if self.ctol is not None:
            tolerance[equalities] = self.ctol
        elif len(equalities):
            with np.errstate(all="ignore"):
                misses = part(_probe_points(self.box)) - low
            for k in equalities:
                limit = abs(low[k])
                size = min(_scale(misses[:, k], limit), 1)
                if limit > ROUNDING * size / CLOSE:  # a smaller limit may be a rounded 0
                    size = min(size, limit)
                elif (self.box.lowest > 0).all():  # the variables may mean their smallest values
                    size = min(size, _scale(misses[-1:, k], 0))
                tolerance[k] = max(CLOSE * size, ROUNDING * limit)
        return tolerance

    def violations(self, g: ndarray) -> ndarray:
        """An undefined constraint counts as infinitely violated."""
        return np.fmin(np.where(self.equality, np.abs(g), np.maximum(g, 0.0)), np.inf)

    def by_constraint(self, g: ndarray) -> list[ndarray]:
        """One point's violations, with an array for each constraint as it was given."""
        violations = self.violations(g)
        found = []
        for size, (column, *_) in zip(self.sizes, self.layout, strict=True):
            found.append(np.bincount(column, violations[: len(column)], size))
            violations = violations[len(column) :]
        return found

    def excess(self, g: ndarray, rounding: ndarray | None = None) -> ndarray:
        """The total violation beyond the tolerance: 0 for a feasible point.

        `rounding` is how much each g changes with the last digits of the point, if that is known.
        """
        tolerance = self.tolerance
        if rounding is not None and self.ctol is None:
            tolerance = np.maximum(tolerance, np.where(self.equality, rounding, 0.0))
        return np.maximum(self.violations(g) - tolerance, 0.0).sum(axis=-1)


def _probe_points(box: Box) -> ndarray:
    """The centre, points beside two corners, 13 more, and last a point of small values."""
    diagonal = np.outer([0.5, 1e-9, 1 - 1e-9], np.ones(box.dims))
    spread = np.outer(np.arange(1, 14), np.exp(np.arange(1, box.dims + 1) / (box.dims + 1))) % 1
    small = np.clip(box.lowest * (1 + 1000 * spread[0]), box.lowest, box.highest)
    return box.snap(np.vstack([box.place(np.vstack([diagonal, spread])), small]))


def _scale(misses: ndarray, limit: float) -> float:
    """An equality's own scale: how far it can be missed, on the side where that is less."""
    misses = misses[np.isfinite(misses)]
    sides = [misses.max(initial=0), -misses.min(initial=0)]
    if 0 in sides:
        sides.append(limit)
    return min((side for side in sides if side > 0), default=1.0)


def _from_dict(given: dict[str, Any]) -> NonlinearConstraint:
    """The form that `scipy.optimize.minimize` takes: "eq" means fun = 0, and "ineq" fun ≥ 0."""
    kind = str(given.get("type")).lower()
    fun = given.get("fun")
    if kind not in ("eq", "ineq") or not callable(fun):
        wanted = 'a "type" of "eq" or "ineq", and a function as "fun"'
        raise ValueError(f"a constraint given as a dict needs {wanted}, but got {given!r}")
    args = given.get("args", ())
    return NonlinearConstraint(lambda x: fun(x, *args), 0, 0 if kind == "eq" else np.inf)


def _function(constraint: Constraint, dims: int, vectorized: bool) -> Callable[[ndarray], ndarray]:
    """A function from points (count, dims) to the constraint's values (count, components)."""
    if isinstance(constraint, Bounds):
        return lambda points: points
    if isinstance(constraint, LinearConstraint):
        matrix = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
        matrix = np.array(matrix)
        if matrix.shape[1] != dims:
            raise ValueError(f"a LinearConstraint has {matrix.shape[1]} columns, not {dims}")
        # einsum, unlike BLAS, rounds a point the same way in a batch of any size
        return lambda points: np.einsum("nd,md->nm", points, matrix)
    if not isinstance(constraint, NonlinearConstraint):
        raise TypeError(
            "constraints must be SciPy's NonlinearConstraint, LinearConstraint, Bounds or dict, "
            f"not {type(constraint).__name__}"
        )

    def one_by_one(points: ndarray) -> ndarray:
        values = [as_floats(constraint.fun(x), "a constraint").ravel() for x in points.copy()]
        if len(sizes := {len(each) for each in values}) > 1:
            raise ValueError(f"a constraint returned different numbers of values: {sorted(sizes)}")
        return np.array(values)

    def all_at_once(points: ndarray) -> ndarray:
        values = np.atleast_2d(as_floats(constraint.fun(points.T.copy()), "a constraint"))
        if values.ndim != 2 or values.shape[1] != len(points):
            raise ValueError(
                f"a vectorized constraint must return shape (components, {len(points)}), "
                f"not {values.shape}"
            )
        return values.T

    return all_at_once if vectorized else one_by_one


@dataclass(frozen=True)
class Barrier:
    """Steer by f − r·Σ 1/gⱼ, with r = weight·shrinkᵗ (Liu, Yuan, Zhang and Wu, eq 18).

    As printed, the barrier does not penalise a point that has crossed it, so the swarm may leave
    the feasible set; `guarded=True` ranks such points last. Either way the result of a run is the
    best point evaluated under the usual rule, feasible first.
    """

    weight: float = 1.0
    shrink: float = 0.2
    guarded: bool = False

    def __post_init__(self) -> None:
        checks.positive("weight", self.weight)
        checks.number("shrink", self.shrink, 0, 1)

    def rescore(self, score: ndarray, g: ndarray, generation: int) -> None:
        with np.errstate(all="ignore"):
            merit = score[0] - self.weight * self.shrink**generation * (1 / g).sum(axis=-1)
        usable = np.isfinite(merit)  # on the wall itself the barrier is undefined
        score[0] = np.where(usable, merit, np.inf)
        score[1] = np.where(usable, score[1] if self.guarded else 0.0, np.inf)

"""SciPy's constraint objects, reduced to one form: every g(x) ≤ 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import ndarray
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from . import checks


class Constraints:
    """Inequalities must hold exactly, and equalities to within `ctol`."""

    def __init__(self, constraints: Any, dims: int, vectorized: bool, ctol: float) -> None:
        self.given = list(constraints) if isinstance(constraints, list | tuple) else [constraints]
        self.ctol = checks.number("ctol", ctol, 0)
        self.parts = [_function(each, dims, vectorized) for each in self.given]
        for each in self.given:
            if not np.all(np.less_equal(each.lb, each.ub)):
                raise ValueError(f"a constraint's lb {each.lb} is not at or below its ub {each.ub}")
        self.layout: list[tuple[ndarray, ndarray, ndarray]] = []
        self.equality = np.zeros(0, bool)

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
        layout, equality = [], []
        for each, size in zip(self.given, sizes, strict=True):
            try:
                low, high = np.broadcast_to(each.lb, size), np.broadcast_to(each.ub, size)
            except ValueError:
                limits = np.broadcast(each.lb, each.ub).size
                message = f"a constraint returned {size} values, but has {limits} limits"
                raise ValueError(message) from None
            upper = np.flatnonzero(np.isfinite(high))
            lower = np.flatnonzero(np.isfinite(low) & (low != high))
            sign = np.repeat([1.0, -1.0], [len(upper), len(lower)])
            layout.append((np.r_[upper, lower], sign, np.r_[high[upper], low[lower]]))
            equality.append((low == high)[layout[-1][0]])
        self.equality = np.concatenate(equality)
        self.layout = layout

    def violations(self, g: ndarray) -> ndarray:
        """An undefined constraint counts as infinitely violated."""
        return np.fmin(np.where(self.equality, np.abs(g), np.maximum(g, 0.0)), np.inf)

    def excess(self, g: ndarray) -> ndarray:
        """The total violation beyond the tolerance: 0 for a feasible point."""
        return np.maximum(self.violations(g) - self.ctol * self.equality, 0.0).sum(axis=-1)


def _function(constraint: Any, dims: int, vectorized: bool) -> Callable[[ndarray], ndarray]:
    """A function from points (count, dims) to the constraint's values (count, components)."""
    if isinstance(constraint, Bounds):
        return lambda points: points
    if isinstance(constraint, LinearConstraint):
        matrix = constraint.A.toarray() if hasattr(constraint.A, "toarray") else constraint.A
        if matrix.shape[1] != dims:
            raise ValueError(f"a LinearConstraint has {matrix.shape[1]} columns, not {dims}")
        # einsum, unlike BLAS, rounds a point the same way in a batch of any size
        return lambda points: np.einsum("nd,md->nm", points, matrix)
    if not isinstance(constraint, NonlinearConstraint):
        raise TypeError(
            "constraints must be SciPy's NonlinearConstraint, LinearConstraint or Bounds, "
            f"not {type(constraint).__name__}"
        )

    def one_by_one(points: ndarray) -> ndarray:
        values = [constraint.fun(point) for point in points.copy()]
        return np.array(values, dtype=float).reshape(len(points), -1)

    def all_at_once(points: ndarray) -> ndarray:
        values = np.array(constraint.fun(points.T.copy()), dtype=float, ndmin=2)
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

    As printed, the barrier rewards a point that has crossed it, so the swarm may leave the feasible
    set; `guarded=True` ranks such points last. Either way the result of a run is the best point
    evaluated under the usual rule, feasible first.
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

"""The six test functions of the papers. Each has the minimum value 0, and can be moved."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .engine.kernels import landscapes
from .engine.objective import BuiltIn

__all__ = ["Function", "ackley", "griewank", "rastrigin", "rosenbrock", "schaffer", "sphere"]


@dataclass(frozen=True)
class Function(BuiltIn):
    """A compiled test function, in any number of dimensions.

    Call it on a point, or on an array of shape (dimensions, points) as SciPy's `vectorized` does.

    >>> from pswarm.functions import sphere
    >>> sphere([1, 2]), sphere.shifted([1, 2])([1, 2])
    (5.0, 0.0)
    """

    name: str
    reach: float
    shift: tuple[float, ...] = (0.0,)

    def __call__(self, x: ArrayLike) -> Any:  # a float or an array, by the shape of x
        x = np.asarray(x, dtype=float)
        if x.ndim not in (1, 2) or len(x) == 0:
            raise ValueError(f"x must have shape (dims,) or (dims, points), not {x.shape}")
        points = np.array(x.T, order="C", ndmin=2)
        values = np.empty(len(points))
        kind, shift = self.compiled(len(x))
        landscapes.evaluate(kind, points, shift, values)
        return float(values[0]) if x.ndim == 1 else values

    def compiled(self, dims: int) -> tuple[int, ndarray]:
        if len(self.shift) not in (1, dims):
            raise ValueError(f"the shift has {len(self.shift)} components, but x has {dims}")
        return landscapes.NAMES.index(self.name), np.full(dims, self.shift)

    def shifted(self, shift: ArrayLike) -> "Function":
        """The same landscape moved by `shift`: one number, or one for each dimension."""
        total = np.add(self.shift, shift)
        if total.ndim != 1 or not np.isfinite(total).all():
            raise ValueError(f"shift must be a finite number or a list of them, not {shift!r}")
        return replace(self, shift=tuple(total.tolist()))

    def off_centre(self, dims: int, reach: float | None = None) -> "Function":
        """The same landscape moved 20% to 60% of the way to the walls, alternately up and down.

        The walls lie at ±`reach`, by default those of the customary box.
        """
        shares = np.linspace(0.2, 0.6, dims) * (-1) ** np.arange(dims)
        return self.shifted((reach or self.reach) * shares)

    def bounds(self, dims: int) -> list[tuple[float, float]]:
        """The customary search box, which does not move with the function."""
        return [(-self.reach, self.reach)] * dims

    def optimum(self, dims: int) -> ndarray:
        """Where the minimum lies."""
        unshifted = 1.0 if self.name == "rosenbrock" else 0.0
        _, shift = self.compiled(dims)
        return shift + unshifted


sphere = Function("sphere", 100.0)
rosenbrock = Function("rosenbrock", 30.0)
rastrigin = Function("rastrigin", 5.12)
griewank = Function("griewank", 600.0)
ackley = Function("ackley", 32.0)
schaffer = Function("schaffer", 100.0)

"""Names for the types of what users pass in."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

Func: TypeAlias = Callable[..., object]  # what it returns is checked when it is called
BoundsLike: TypeAlias = ArrayLike | Bounds
Constraint: TypeAlias = NonlinearConstraint | LinearConstraint | Bounds
ConstraintsLike: TypeAlias = Constraint | dict[str, Any] | Sequence[Constraint | dict[str, Any]]
Seed: TypeAlias = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None

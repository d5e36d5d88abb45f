"""The box girder of a crane (Liu, Yuan, Zhang and Wu, eqs 9 to 17).

x = (height, width, web thickness, flange thickness) in cm. Every function also takes an array of
shape (4, points), or SymPy symbols.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from ..engine import checks

GRAVITY = 9.80665  # newtons in a kilogram-force
CONSTRAINTS = (
    "stress",
    "deflection",
    "flange slenderness",
    "web slenderness",
    "web at least 0.5 cm",
    "flange at least 0.5 cm",
    "height at least 70 cm",
    "width at least 30 cm",
)


@dataclass(frozen=True)
class Girder:
    """Loads in kN, the span in m, the allowable stress in MPa. The defaults are the paper's crane.

    `as_printed` takes the paper's formulas with no conversion of units, as it prints them, and so
    takes the four numbers in N, N, m and kPa as though they were in kgf and cm.
    """

    vertical_load: float = 117.6798
    side_load: float = 11.76798
    span: float = 10.5
    allowable_stress: float = 137.2931
    as_printed: bool = False

    def __post_init__(self) -> None:
        for field in fields(self)[:4]:
            checks.positive(field.name, getattr(self, field.name))

    @staticmethod
    def area(x: Any) -> Any:
        """Eq 9, in cm²: one web and one flange, which is half of the section."""
        return x[0] * x[2] + x[1] * x[3]

    def demands(self, x: Any) -> list[tuple[Any, Any]]:
        """The eight constraints, each as a pair whose first must not exceed its second."""
        x1, x2, x3, x4 = x
        p1, p2 = 1000 * self.vertical_load, 1000 * self.side_load
        span, allowed, lever = self.span, 1000 * self.allowable_stress, 1
        if not self.as_printed:  # to kgf and cm; and deflection needs one more power of the height
            p1, p2, span, allowed = p1 / GRAVITY, p2 / GRAVITY, 100 * span, allowed / (10 * GRAVITY)
            lever = x1
        upright, sideways = 3 * x1 * x2 * x4 + x1**2 * x3, 3 * x1 * x2 * x3 + x2**2 * x4
        weight = 7.8 * self.area(x) * span / 1000
        stress = 3 * span / 4 * ((p1 + weight) / upright + p2 / sideways)
        deflection = p1 * span**3 / 1.68e7 / (upright * lever)
        slenderness = [(x2 / x4, 60), (x1 / x3, 160)]
        least = [(0.5, x3), (0.5, x4), (70, x1), (30, x2)]
        return [(stress, allowed), (deflection, span / 700), *slenderness, *least]

    def g(self, x: Any) -> Any:
        """g₁ to g₈ as the paper writes them: at most 0 when met."""
        return np.array([demand - limit for demand, limit in self.demands(x)])

    def use(self, x: Any) -> Any:
        """The share of each limit that a design uses: at most 1 when met."""
        return np.array([demand / limit for demand, limit in self.demands(x)])

    @property
    def constraints(self) -> NonlinearConstraint:
        """For `minimize`, on a common scale so that violations can be added."""
        return NonlinearConstraint(self.use, -np.inf, 1)

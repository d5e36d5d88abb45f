"""The box girder of a crane (Liu, Yuan, Zhang and Wu, eqs 9 to 17).

x = (height, width, web thickness, flange thickness) in cm. The height and width run between
the plates' centre lines. Every function also takes an array of shape (4, points), or SymPy symbols.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import constants
from scipy.optimize import NonlinearConstraint

from .._common import checks

GRAVITY = constants.g
DENSITY = 7.8  # of steel, in t/m³


@dataclass(frozen=True)
class Girder:
    """Loads in kN, the span in m, the allowable stress in MPa. The defaults are the paper's crane.

    `as_printed` takes the paper's formulas with no conversion of units, as it prints them, and so
    takes the four numbers in N, N, m and kPa as though they were in kgf and cm.

    `least` holds the least height, width, web and flange in cm. `slenderness` holds the largest
    width ÷ flange and height ÷ web, and the deflection may be the span ÷ `deflection_limit`. The
    paper takes the stress on the plates' centre lines; `outer_fibre` takes it at the outer corner.

    `largest`, if given, holds the greatest outer height, outer width, web and flange in cm. That
    adds four constraints to the paper's eight.
    """

    vertical_load: float = 117.6798
    side_load: float = 11.76798
    span: float = 10.5
    allowable_stress: float = 137.2931
    as_printed: bool = False
    least: tuple[float, ...] = (70, 30, 0.5, 0.5)
    slenderness: tuple[float, ...] = (60, 160)
    deflection_limit: float = 700
    outer_fibre: bool = False
    largest: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name in "vertical_load", "span", "allowable_stress", "deflection_limit":
            checks.positive(name, getattr(self, name))
        checks.number("side_load", self.side_load, 0)
        for name, count in ("least", 4), ("slenderness", 2), ("largest", 4):
            values = tuple(checks.positive(name, x) for x in np.ravel(getattr(self, name)).tolist())
            if len(values) != count and (values or name != "largest"):
                raise ValueError(f"{name} needs {count} numbers, not {len(values)}")
            object.__setattr__(self, name, values)
        smallest = self.outer_sizes(self.least)
        if self.largest and np.less(self.largest, smallest).any():
            raise ValueError(
                "largest limits the outer sizes, so with the least plates it needs at least "
                f"{np.round(smallest, 6).tolist()}, not {list(self.largest)}. "
                "For a smaller girder, lower least too"
            )

    @property
    def labels(self) -> list[str]:
        """The constraints' names."""
        sizes = zip(("height", "width", "web", "flange"), self.least, strict=True)
        height, width, web, flange = (f"{name} at least {x:g} cm" for name, x in sizes)
        outer = zip(("outer height", "outer width", "web", "flange"), self.largest, strict=False)
        return [
            "stress",
            "deflection",
            "flange slenderness",
            "web slenderness",
            web,
            flange,
            height,
            width,
            *(f"{name} at most {x:g} cm" for name, x in outer),
        ]

    @classmethod
    def outer_sizes(cls, x: Any) -> tuple[Any, ...]:
        """The outer height and width, the web and the flange."""
        return *cls.plates(x)["outside"], x[2], x[3]

    @staticmethod
    def plates(x: Any) -> dict[str, tuple[Any, Any]]:
        """The real sizes of the section and of its plates, with the webs between the flanges."""
        height, width, web, flange = x
        return {
            "outside": (height + flange, width + web),
            "web": (height - flange, web),
            "flange": (width + web, flange),
        }

    def own_weight(self, x: Any) -> Any:
        """The weight that eq 10 adds to the vertical load, in kN: half the girder's, at midspan."""
        return self.mass(x) / 2 * GRAVITY / 1000

    def mass(self, x: Any) -> Any:
        """Of the whole girder, in kg."""
        return DENSITY * 2 * self.area(x) * self.span / 10

    @staticmethod
    def area(x: Any) -> Any:
        """Eq 9, in cm²: one web and one flange, which is half of the section."""
        return x[0] * x[2] + x[1] * x[3]

    def demands(self, x: Any) -> list[tuple[Any, Any]]:
        """The constraints, each as a pair whose first must not exceed its second."""
        x1, x2, x3, x4 = x
        p1, p2 = 1000 * self.vertical_load, 1000 * self.side_load
        span, allowed, lever = self.span, 1000 * self.allowable_stress, 1
        if not self.as_printed:  # to kgf and cm; and deflection needs one more power of the height
            p1, p2, span, allowed = p1 / GRAVITY, p2 / GRAVITY, 100 * span, allowed / (10 * GRAVITY)
            lever = x1
        upright, sideways = 3 * x1 * x2 * x4 + x1**2 * x3, 3 * x1 * x2 * x3 + x2**2 * x4
        weight = DENSITY * self.area(x) * span / 1000
        reach = (1 + x4 / x1, 1 + x3 / x2) if self.outer_fibre else (1, 1)
        stress = 3 * span / 4 * ((p1 + weight) / upright * reach[0] + p2 / sideways * reach[1])
        deflection = p1 * span**3 / 1.68e7 / (upright * lever)
        slenderness = [(x2 / x4, self.slenderness[0]), (x1 / x3, self.slenderness[1])]
        least = [(self.least[k], x[k]) for k in (2, 3, 0, 1)]
        most = zip(self.outer_sizes(x), self.largest, strict=False)
        allowed_deflection = span / self.deflection_limit
        return [(stress, allowed), (deflection, allowed_deflection), *slenderness, *least, *most]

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


CONSTRAINTS = tuple(Girder().labels)

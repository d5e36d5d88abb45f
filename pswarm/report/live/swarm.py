"""The front page's live swarm. Its script repeats the run that `pswarm.minimize` makes."""

from typing import Any

import numpy as np
import sympy as sp

from ... import functions, repeat
from ..._driver.arguments import make_keys
from . import figure

X, Y = sp.symbols("x y")
LANDSCAPES = {  # the function, the reach of the box, and the formula in two dimensions
    "a curved valley": (functions.rosenbrock, 2.048, 100 * (X**2 - Y) ** 2 + (1 - X) ** 2),
    "a bowl": (functions.sphere, 5.0, X**2 + Y**2),
    "many dips": (
        functions.rastrigin,
        5.12,
        sum(z**2 - 10 * sp.cos(2 * sp.pi * z) + 10 for z in (X, Y)),
    ),
}
SETTINGS: dict[str, Any] = {"method": "standard", "particles": 20, "vmax": 0.515}


def html(seed: int = 0) -> str:
    starts = {}
    for name, (func, reach, _) in LANDSCAPES.items():
        how: dict[str, Any] = {
            "runs": 1,
            "maxiter": 0,
            "rng": seed,
            "watch": lambda s: np.stack([s.x, s.v], 1),
        }
        x, v = repeat(func, [(-reach, reach)] * 2, **SETTINGS | how).watched[0, 0]
        starts[name] = {"reach": reach, "x": x, "v": v, "minimum": func.optimum(2)}
    data = {"starts": starts, "key": str(make_keys(seed, 1)[0]), "vmax": SETTINGS["vmax"]}
    formulas = {name: f"(x, y) => {sp.jscode(each[2])}" for name, each in LANDSCAPES.items()}
    return figure("swarm", data | {"w": 0.73, "c": 1.49}, formulas)

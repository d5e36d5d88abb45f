"""The methods: frozen dataclasses of parameters, a file for each."""

from dataclasses import fields, replace
from typing import Any

from .._stability import warn_if_unstable
from ..engine import checks
from ..engine.hooks import Method
from .auto import Auto
from .dissipative import Dissipative
from .fuzzy import FuzzyAnnealing
from .gradient import Gradient
from .mine_clearing import MineClearing
from .quadratic import Quadratic
from .standard import LDW, RandomSearch, Standard
from .stochastic import Stochastic
from .uniform import Uniform

__all__ = [
    "LDW",
    "Auto",
    "Dissipative",
    "FuzzyAnnealing",
    "Gradient",
    "Method",
    "MineClearing",
    "Quadratic",
    "RandomSearch",
    "Standard",
    "Stochastic",
    "Uniform",
]

METHODS: dict[str, Method] = {
    "auto": Auto(),
    "standard": Standard(),
    "ldw": LDW(),
    "gradient": Gradient(),
    "uniform": Uniform(),
    "mine-clearing": MineClearing(),
    "quadratic": Quadratic(),
    "fuzzy-annealing": FuzzyAnnealing(),
    "stochastic": Stochastic(),
    "dissipative": Dissipative(),
    "random": RandomSearch(),
}


def resolve(method: str | Method, settings: dict[str, Any]) -> Method:
    """The method of that name, or the instance given, with `settings` applied."""
    if not isinstance(method, Method):
        checks.choice("method", method, METHODS)
        method = METHODS[method]
    known = [field.name for field in fields(method)]
    for name in settings:
        try:
            checks.choice(f"setting of {type(method).__name__}:", name, known)
        except ValueError as error:
            raise TypeError(str(error)) from None
    method = replace(method, **settings)
    if coefficients := method.fixed_coefficients():
        warn_if_unstable(*coefficients)
    return method

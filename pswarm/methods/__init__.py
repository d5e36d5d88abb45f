"""The methods: frozen dataclasses of parameters, a file for each."""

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

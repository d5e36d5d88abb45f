"""Particle swarm optimisation: the library behind the book that reproduces five papers."""

from . import functions, methods
from ._compare import Benchmark, Comparison, compare
from ._minimize import minimize
from ._ranks import Outcome
from ._repeat import Runs, repeat
from ._stability import UnstableWarning, stability
from .asktell import AskTell
from .designs import uniform_design
from .engine.constraints import Barrier
from .methods import METHODS

__version__ = "0.2.0"
__all__ = [
    "METHODS",
    "AskTell",
    "Barrier",
    "Benchmark",
    "Comparison",
    "Outcome",
    "Runs",
    "UnstableWarning",
    "compare",
    "functions",
    "methods",
    "minimize",
    "repeat",
    "stability",
    "uniform_design",
]

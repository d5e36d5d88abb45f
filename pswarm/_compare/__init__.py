"""A fair test of methods: equal evaluations, the minimum moved, and random search as a floor."""

from .call import compare
from .problems import Benchmark
from .result import Comparison

__all__ = ["Benchmark", "Comparison", "compare"]

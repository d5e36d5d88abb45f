"""Liu, Yuan, Zhang and Wu: fuzzy control, annealing and a crane girder."""

from .your_girder import RULES

__all__ = ["RULES"]

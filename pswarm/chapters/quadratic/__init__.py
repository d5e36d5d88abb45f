"""Qin, Kong and Luo: the quadratic swarm and a steel frame."""

from .your_frame import RULES

__all__ = ["RULES"]

"""Qin, Kong and Luo: the quadratic swarm and a steel frame."""

from dataclasses import replace

from ...report.parameters import SWARM, between
from . import your_frame

CONSTANTS = "w_start", "w_end", "phi_max", "baseline_w", "baseline_c"
RULES = replace(
    your_frame.RULES,
    each={**your_frame.RULES.each, **SWARM, **dict.fromkeys(CONSTANTS, between(0, 10))},
)

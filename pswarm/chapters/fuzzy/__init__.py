"""Liu, Yuan, Zhang and Wu: fuzzy control, annealing and a crane girder."""

import math
from dataclasses import replace

from ...methods.fuzzy import C_RANGE, W_RANGE
from ...report.parameters import SWARM, between, or_none, positive
from . import your_girder


def _vmax(name: str, value: object) -> object:
    """The paper's limit is the same length in every coordinate, so no one share can give it."""
    if value == "paper":
        return value
    try:
        return or_none(between(0, 10))(name, SWARM["vmax"](name, value))
    except (TypeError, ValueError):
        raise ValueError(
            f'{name} must be "paper" (its 100 cm), None (no limit), or a share of the '
            f"box's width, above 0 and at most 10, not {value!r}"
        ) from None


RULES = replace(
    your_girder.RULES,
    each={
        **your_girder.RULES.each,
        **SWARM,
        "vmax": _vmax,
        "first_w": between(*W_RANGE),
        "first_c": between(*C_RANGE),
        "lambda_": between(-math.inf),
        **dict.fromkeys(("gamma_w", "gamma_c", "first_r"), positive),
        **dict.fromkeys(("step_w", "step_c"), between(0)),
        **dict.fromkeys(("cooling", "r_factor"), between(0, 1)),
    },
)

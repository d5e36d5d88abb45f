"""Liu and Ma: a swarm that starts on a uniform design."""

from collections.abc import Mapping
from typing import Any

from ...report.parameters import SWARM, Rules, between, whole


def _tables_fill_the_swarm(given: Mapping[str, Any]) -> None:
    if given.get("scheme", 1) > 2 and given["particles"] % 2:
        raise ValueError(
            f"scheme {given['scheme']} uses its table twice, so particles must be even, "
            f"not {given['particles']}"
        )


RULES = Rules(
    SWARM
    | {
        "particles": whole(2, 500),  # the plain discrepancy holds every pair of points in memory
        "scheme": whole(1, 4),
        "w_start": between(0),
        "w_end": between(0),
        "c": between(0),
        "reach": between(1, 1e6),  # the box must hold Rosenbrock's minimum
    },
    together=_tables_fill_the_swarm,
)

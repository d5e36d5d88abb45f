"""Wang and Hu: the mine-clearing swarm."""

from ...report.parameters import SWARM, Rules, between, whole

RULES = Rules(
    SWARM
    | {
        "w_start": between(0, 2),
        "w_end": between(0, 2),
        "jump_after": whole(1),
        "search_step": between(1e-12, 1),
        "search_budget": whole(1, 1_000_000),
    }
)

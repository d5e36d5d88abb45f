"""Xiao, Li and Wang: the gradient swarm, and when a particle converges."""

from ...report.parameters import SWARM, Rules, between, or_none, whole

RULES = Rules(
    SWARM
    | {
        "alpha": between(0, 1),
        "w_reverse": between(-1, 1),
        "c_reverse": between(0, 4),
        "patience": or_none(whole(0)),
    }
)

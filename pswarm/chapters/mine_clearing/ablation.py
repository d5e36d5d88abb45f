"""The method with one mechanism removed at a time."""

from typing import Any

from matplotlib.figure import Figure

from ...methods import LDW
from ...report import claims, plots, statistics
from ...report.readings import Compare, Outcome, Paper, Pooled, Question, Reading, Study
from .paper import LEADS, SPACE, short_arm, short_name
from .tables import MINE

FUNCTIONS, EQUAL = ("rastrigin", "griewank"), 30_000
NO_RULE, NO_SEARCH, PLAIN = "no distance rule", "no local search", "plain PSO"
PARTS: dict[str, dict[str, Any]] = {
    MINE: {},
    "no restart": {"off": {"restart": False}},
    NO_RULE: {"off": {"clearing": "never", "copy_velocity": False}},
    "no jump": {"off": {"jump": False}},
    NO_SEARCH: {"off": {"search_budget": 0}, "slow": True},
    PLAIN: {"method": LDW(), "slow": True},
}


def _helps(name: str, rival: str) -> Compare:
    return Compare(claims.lower, short_name(name, 20), short_name(name, 20, rival))


def _on_both(rival: str) -> Pooled:
    return Pooled(tuple(_helps(name, rival) for name in FUNCTIONS), (MINE, f"“{rival}”"))


def _wins(trial: Any) -> float:
    pairs = (part.samples(trial) for part in _on_both(NO_RULE).parts)
    return 100 * statistics.win_rate(*statistics.pooled_ranks(pairs))[0]


PAPER = Paper(
    space=SPACE.pinned("wide", False),
    arms={
        short_name(name, 20, part): short_arm(name, 20, **how)
        for name in FUNCTIONS
        for part, how in PARTS.items()
    },
    questions=[
        Question(
            "escapes",
            "abstract, section 3",
            "The method escapes local minima better than plain PSO",
            _on_both(PLAIN),
        ),
        Question(
            "local-search",
            "section 1.3",
            "The method does better with its local search than without",
            _on_both(NO_SEARCH),
        ),
        Question(
            "distance-rule",
            "section 1.2",
            "The method does better with its distance rule than without",
            _on_both(NO_RULE),
        ),
        *(
            Question(
                f"distance-rule.{name}",
                "section 1.2",
                f"The rule helps on {name.title()}'s function",
                _helps(name, NO_RULE),
                (),
                "distance-rule",
            )
            for name in FUNCTIONS
        ),
    ],
    outcome=Outcome("pairings won with the rule (%)", _wins, 50, paper_label="no effect at all"),
    leads=[*LEADS, {"speed limit": "0.103 of the range"}],
    few=8,
    more=24,
)


def compare(study: Study, reading: Reading) -> Figure:
    """Every variant at equal evaluations, with the minimum at the centre and moved."""
    figure, axes = plots.grid(2, height=3, sharey=True)
    for ax, name in zip(axes, FUNCTIONS, strict=True):
        groups = {
            place: {
                part: study.trial(reading, equal=EQUAL, **how)[short_name(name, 20, part)]["fun"]
                for part in PARTS
            }
            for place, how in {"centred": {}, "moved": {"moved": True}}.items()
        }
        plots.spreads(ax, groups, floor=1e-6, title=name.title())
    plots.legend(figure)
    return figure

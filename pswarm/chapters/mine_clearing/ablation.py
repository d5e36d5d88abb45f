"""The method with one mechanism removed at a time."""

from dataclasses import replace
from typing import Any

from ...methods import MineClearing
from ...report import claims, statistics
from ...report.readings import Arm, Compare, Outcome, Paper, Pooled, Question
from ...report.readings.targets import Trial
from .paper import NEAREST, SHORT, SPACE, method_arms, short_name, swarm_arm
from .tables import MINE

FUNCTIONS = ("rastrigin", "griewank")
NO_RULE, NO_SEARCH, PLAIN = "no distance rule", "no local search", "plain PSO"
WITHOUT: dict[str, dict[str, Any]] = {
    "no restart": {"restart": False},
    NO_RULE: {"clearing": "never", "copy_velocity": False},
    "no jump": {"jump": False},
    NO_SEARCH: {"search_budget": 0},
}
MANY = 4  # the rule's effect is small, so it gets this many times the page's runs


def _arms() -> dict[str, Arm]:
    arms: dict[str, Arm] = {}
    for name in FUNCTIONS:
        new = short_name(name, 20)
        arms |= method_arms(new, name, 20, 1000, SHORT)
        arms[new] = replace(arms[new], share=MANY)
        arms[short_name(name, 20, PLAIN)] = replace(arms[arms[new].placebos[PLAIN]], slow=True)
        for part, share in {NO_RULE: MANY, NO_SEARCH: 1}.items():
            method = MineClearing(**SHORT, **WITHOUT[part])
            arms[short_name(name, 20, part)] = swarm_arm(
                method, name, 20, 1000, tuple(WITHOUT[part]), share=share, slow=part == NO_SEARCH
            )
    return arms


def helps(name: str, rival: str) -> Compare:
    return Compare(claims.lower, short_name(name, 20), short_name(name, 20, rival), "error")


def _on_both(rival: str) -> Pooled:
    return Pooled(tuple(helps(name, rival) for name in FUNCTIONS), (MINE, f"“{rival}”"))


def _wins(trial: Trial) -> float:
    pairs = (part.samples(trial) for part in _on_both(NO_RULE).parts)
    return 100 * statistics.win_rate(*statistics.pooled_ranks(pairs))[0]


QUESTIONS = [
    Question(
        "escapes",
        "abstract, section 1.2",
        "The method escapes local minima better than plain PSO (we give both 1,000 generations, "
        "so the method spends more evaluations)",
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
            helps(name, NO_RULE),
            evidence_for="distance-rule",
        )
        for name in FUNCTIONS
    ),
]

PAPER = Paper(
    space=SPACE.pinned("wide", False),
    nearest=NEAREST,
    explanation={},
    arms=_arms(),
    questions=[replace(each, own=False) for each in QUESTIONS],  # the authors ran none of these
    outcome=Outcome("pairings won with the rule (%)", _wins, 50, paper_label="no effect at all"),
    few=8,
)

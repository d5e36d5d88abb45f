"""Tables 5 and 6: their claims."""

from itertools import product

from ...report.readings import All, Below, Mean, Outcome, Paper, Question
from .paper import LEADS, SPACE, quoted, quoted_arm, short_arm, short_name
from .tables import CONVERGED, MINE, PAPER_RUNS, TABLES_5_AND_6

NUMBERS = {"rastrigin": 5, "griewank": 6}
CASES = list(product(NUMBERS, (20, 40)))
OWN_ARMS = {short_name(name, n): short_arm(name, n, slow=n == 40) for name, n in CASES}


def cell(name: str, n: int, method: str = MINE) -> Question:
    printed, arm = TABLES_5_AND_6[name][method][n == 40], short_name(name, n, method)
    return Question(
        f"table{NUMBERS[name]}.{method.lower()}.{n}",
        f"Table {NUMBERS[name]}",
        f"The mean of {arm}",
        Mean(printed, arm, "fun", PAPER_RUNS, CONVERGED),
        evidence_for=f"{name}.beats-baselines",
    )


def _beats(name: str) -> Question:
    """DF3 has the lowest of the quoted means in every column."""
    pairs = {
        f"{n} particles": Below(TABLES_5_AND_6[name]["DF3"][n == 40], short_name(name, n), "DF3")
        for n in (20, 40)
    }
    statement = f"On {name.title()}'s function its mean beats those of all four quoted baselines"
    return Question(f"{name}.beats-baselines", "section 2", statement, All(pairs))


PAPER = Paper(
    space=SPACE,
    arms=OWN_ARMS
    | {
        short_name(name, n, label): quoted_arm(name, n, method)
        for name, n in CASES
        for label, method in quoted(name).items()
    },
    questions=[
        *map(_beats, NUMBERS),
        *(cell(name, n, method) for name, n in CASES for method in TABLES_5_AND_6[name]),
    ],
    outcome=Outcome(
        "mean on Rastrigin, 20 particles",
        lambda trial: max(trial[short_name("rastrigin", 20)]["fun"].mean(), 0.01),
        float(TABLES_5_AND_6["rastrigin"][MINE][0]),
        log=True,
    ),
    leads=[*LEADS, {"speed limit": "0.5 of the range"}],
    few=6,
    more=16,
)

"""Tables 5 and 6: their claims."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from ...report import claims
from ...report.readings import All, Arm, Compare, Mean, Outcome, Paper, Question, Study
from .. import settings
from .paper import NEAREST, REACH, SHORT, SPACE, method_arms, quoted, short_name, swarm_arm
from .tables import CONVERGED, MINE, PAPER_RUNS, TABLES_5_AND_6

NUMBERS = {"rastrigin": 5, "griewank": 6}
SIZES = (20, 40)
CASES = list(product(NUMBERS, SIZES))


def own_arms(**how: float) -> dict[str, Arm]:
    """The method's four cells, and their placebos."""
    arms: dict[str, Arm] = {}
    for name, n in CASES:
        arms |= method_arms(short_name(name, n), name, n, 1000, SHORT, **{"slow": n == 40} | how)
    return arms


def alike(name: str, n: int, rival: str) -> str:
    """The arm in which a quoted baseline runs under this paper's program."""
    return short_name(name, n, f"our {rival}")


def _rival_arms() -> Iterator[tuple[str, Arm]]:
    """Each quoted baseline twice: in the program that it came from, and in this paper's."""
    for name, n in CASES:
        for rival, method in quoted(name).items():
            theirs = swarm_arm(method, name, n, 1000, (*settings.SHARED, "wide"), slow=True)
            yield short_name(name, n, rival), replace(theirs, run=partial(theirs.run, wide=True))
            corner = (REACH[name] / 2, REACH[name]) if method.start_range else None
            ours = replace(method, start_range=corner)
            yield alike(name, n, rival), swarm_arm(ours, name, n, 1000, slow=True)


def cell(name: str, n: int, method: str = MINE) -> Question:
    printed = {each: row[SIZES.index(n)] for each, row in TABLES_5_AND_6[name].items()}
    mean, arm, own = printed.pop(method), short_name(name, n, method), method == MINE
    return Question(
        f"table{NUMBERS[name]}.{method.lower()}.{n}",
        f"Table {NUMBERS[name]}",
        f"The mean of {arm}",
        Mean(mean, arm, "fun", PAPER_RUNS, CONVERGED, rivals=printed if own else {}),
        evidence_for=f"{name}.beats-baselines",
        own=own,
    )


def _beats(name: str) -> Question:
    pairs = {
        f"{rival}, {n} particles": Compare(
            claims.lower, short_name(name, n), alike(name, n, rival), "error"
        )
        for rival, n in product(quoted(name), SIZES)
    }
    statement = (
        f"On {name.title()}'s function it beats all four quoted baselines, at equal settings"
    )
    return Question(f"{name}.beats-baselines", "section 2", statement, All(pairs), own=False)


PAPER = Paper(
    space=SPACE,
    nearest=NEAREST,
    explanation={},
    arms=own_arms() | dict(_rival_arms()),
    questions=[*map(_beats, NUMBERS), *(cell(name, n) for name, n in CASES)],
    outcome=Outcome(
        "mean on Rastrigin, 20 particles",
        lambda trial: max(trial[short_name("rastrigin", 20)]["fun"].mean(), 0.01),
        float(TABLES_5_AND_6["rastrigin"][MINE][0]),
        log=True,
    ),
    few=6,
    more=12,
)


def claim_quoted(study: Study, name: str, n: int, rival: str, at: str) -> claims.Evidence:
    """Judge a quoted mean. Its arm ignores the reading, so it belongs to neither program."""
    asked = cell(name, n, rival)
    found = asked.target.evidence(study.fixed())
    statement = f"{asked.statement}, quoted from Xie, Zhang and Yang and run with their settings"
    study.page.claim(
        asked.id, asked.source, statement, found, evidence_for=asked.evidence_for, at=at
    )
    return found

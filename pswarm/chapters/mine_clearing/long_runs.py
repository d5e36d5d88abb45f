"""Tables 1 to 3: their claims."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ...methods import LDW, Stochastic
from ...report import claims
from ...report.readings import (
    All,
    Arm,
    Best,
    Compare,
    Cost,
    Count,
    Mean,
    Observe,
    Outcome,
    Paper,
    Question,
    Rate,
    Study,
)
from ...report.readings.paper import Measures
from ...report.text import listed, number, percent
from . import short_runs, stand_ins
from .paper import LONG, NEAREST, SPACE, method_arms, swarm_arm
from .tables import CONVERGED, MINE, PAPER_RUNS, TABLES_1_TO_3, ZERO

BASELINES = {"PSO": LDW(), "stochastic": Stochastic()}
STAND_INS = {"MPSO": stand_ins.MPSO, "DE-PSO": stand_ins.DE_PSO}
METHODS = (*BASELINES, MINE)
NUMBERS = {name: k for k, name in enumerate(TABLES_1_TO_3, 1)}
WORDS = {"mean": "mean", "best": "best value", "rate": "convergence rate"}


def arm(name: str, method: str) -> str:
    return f"{method} on {name.title()}"


def _row(name: str, method: str) -> All:
    """A row of a table. The method's own also has its cost, and its rivals' numbers."""
    table, own = TABLES_1_TO_3[name], arm(name, method)
    _, mean, best, rate, cost = table[method]
    rivals = {each: row for each, row in table.items() if method == MINE and each != MINE}
    means, bests, rates = ({each: str(row[k]) for each, row in rivals.items()} for k in (1, 2, 3))
    agree_below = ZERO if (name, method) == ("schaffer", MINE) else CONVERGED
    cells = {
        "mean": Mean(mean, own, "fun", PAPER_RUNS, agree_below, means),
        "best": Best(best, own, "fun", PAPER_RUNS, agree_below, bests),
        "rate": Rate(rate, own, "solved", PAPER_RUNS, rivals=rates),
    }
    if method == MINE:
        return All({**cells, "cost": Cost(cost, own, "cost")})
    return All(cells)


ROWS = {(name, method): _row(name, method) for name in NUMBERS for method in METHODS}


def _against_both(name: str, test: Callable[..., claims.Evidence], measure: str) -> All:
    new = arm(name, MINE)
    return All({each: Compare(test, new, arm(name, each), measure) for each in BASELINES})


def _slightly_more(found: Measures) -> claims.Evidence:
    ratios = found["cost"] / (30 * found["nit"])
    what = f"it uses {number(ratios.mean())} times as many on average, and under 1.1 times"
    return claims.mostly(ratios < 1.1, what)


def _comparisons(name: str) -> Iterator[Question]:
    """These set the method against rows that may come from another program."""
    title, more = f"On {name.title()}'s function", f"{name}.converges-more"
    statement = f"{title} it converges more often than PSO and the stochastic swarm"
    often = _against_both(name, claims.more_often, "solved")
    yield Question(more, "section 2", statement, often, own=False)

    statement = f"{title} it uses fewer evaluations than PSO and the stochastic swarm"
    fewer = _against_both(name, claims.lower, "cost")
    cost = Question(f"{name}.cost", "section 2", statement, fewer, evidence_for=more, own=False)
    if name == "rastrigin":  # here the paper admits a cost
        statement = f"{title} it uses only slightly more evaluations than PSO (we allow 10%)"
        slightly = Observe(arm(name, MINE), _slightly_more)
        cost = replace(cost, statement=statement, target=slightly, credits=False)
    yield cost


def _numbers(name: str) -> Iterator[Question]:
    table, solved = f"Table {NUMBERS[name]}", f"{name}.solved"
    new, spent = arm(name, MINE), TABLES_1_TO_3[name][MINE][4]
    statement = f"On {name.title()}'s function every run converges, in about {spent} evaluations"
    yield Question(solved, table, statement, ROWS[name, MINE])
    for method in METHODS:
        id, row, own = f"table{NUMBERS[name]}.{method.lower()}", ROWS[name, method], method == MINE
        finding = solved if own else f"{name}.converges-more"
        for key, words in WORDS.items():
            yield Question(
                f"{id}.{key}", table, f"The {words} of {arm(name, method)}", row.parts[key],
                evidence_for=finding, row=row, own=own,
            )  # fmt: skip
    yield Question(
        f"table{NUMBERS[name]}.{MINE}.evaluations", table, f"The evaluations of {new}",
        Count(spent, new, "cost"), evidence_for=solved, row=ROWS[name, MINE], credits=False,
    )  # fmt: skip


SOONER = Question(
    "schaffer.sooner",
    "abstract, sections 2 and 3",
    "On Schaffer's function it converges in fewer generations than PSO and the stochastic swarm",
    _against_both("schaffer", claims.lower, "generations"),
    own=False,
)


def _arms() -> dict[str, Arm]:
    """The baselines' long rows keep to the paper's 50 runs. The costliest rows get fewer."""
    arms: dict[str, Arm] = {}
    for name, rows in TABLES_1_TO_3.items():
        for label, (generations, *_) in rows.items():
            share = 2 if generations <= 3000 else 0.5
            if label in STAND_INS:
                share = 0.04
            elif (name, label) == ("rastrigin", MINE):
                share = 0.25
            how: dict[str, Any] = {"ignores": ("wide",), "share": share, "slow": generations > 1000}
            if label == MINE:
                arms |= method_arms(arm(name, MINE), name, 30, generations, LONG, **how)
            else:
                method = replace((BASELINES | STAND_INS)[label], **LONG)
                arms[arm(name, label)] = swarm_arm(method, name, 30, generations, **how)
    return arms


PAPER = Paper(
    space=SPACE,
    nearest=NEAREST,
    explanation={},
    arms=_arms() | short_runs.own_arms(slow=True, share=0.6),
    questions=[*(q for name in NUMBERS for q in (*_numbers(name), *_comparisons(name))), SOONER],
    elsewhere=[short_runs.cell(*case) for case in short_runs.CASES],
    outcome=Outcome(
        "converged on Griewank (%)",
        lambda trial: 100 * trial[arm("griewank", MINE)]["solved"].mean(),
        100,
    ),
    few=6,
    more=8,
)


def claim_the_rest(study: Study) -> None:
    """The claims that no reading touches: arithmetic, undefined rivals and times."""
    page, at = study.page, "The nearest program"
    undefined = claims.untestable("both are cited, not defined")
    page.claim("beats-undefined", "section 2", "The method also beats MPSO and DE-PSO", undefined)
    statement = "A generation takes longer than PSO's, more so in more dimensions"
    page.claim("time", "sections 2, 3", statement, claims.untestable("no times are given"))
    for name, rows in TABLES_1_TO_3.items():
        table, more = f"Table {NUMBERS[name]}", f"{name}.converges-more"
        for method in BASELINES:
            page.claim(
                f"table{NUMBERS[name]}.{method.lower()}.evaluations",
                table,
                f"The evaluations of {arm(name, method)} are 30 × its generations, by definition",
                claims.exact(rows[method][4], 30 * rows[method][0]),
                evidence_for=more,
                at=at,
            )
        for method in STAND_INS:
            found = study.trial()[arm(name, method)]
            ours = f"our stand-in's mean is {number(found['fun'].mean())}, and "
            ours += f"{percent(found['solved'].mean())} of its {len(found['fun'])} runs converge"
            page.claim(
                f"table{NUMBERS[name]}.{method.lower()}",
                table,
                f"The row of {arm(name, method)}",
                claims.untestable("cited, not defined", "; ".join(rows[method][1:]), ours),
                evidence_for="beats-undefined",
            )
    odd = impossible_rates()
    page.claim(
        "fifty-runs",
        "section 2",
        "The convergence rates come from 50 runs",
        claims.proof(not odd, f"{listed(odd)} are not whole numbers of runs out of 50"),
        evidence_for="rastrigin.converges-more",
        at=at,
    )


def impossible_rates() -> list[str]:
    rates = {row[3] for rows in TABLES_1_TO_3.values() for row in rows.values()}
    return sorted(rate for rate in rates if float(rate[:-1]) * PAPER_RUNS / 100 % 1)

"""Tables 1 to 3: their claims."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...methods import LDW, MineClearing, Stochastic
from ...report import claims
from ...report.readings import (
    All,
    Best,
    Compare,
    Contrast,
    Count,
    Mean,
    Observe,
    Outcome,
    Paper,
    Question,
    Rate,
    Study,
)
from ...report.text import listed, number, percent
from . import short_runs, stand_ins
from .paper import ROUND_LIMIT, SMALL_STEP, SPACE, long_arm
from .tables import CONVERGED, MINE, PAPER_RUNS, TABLES_1_TO_3

METHODS = {"PSO": LDW(), "stochastic": Stochastic(), MINE: MineClearing()}
STAND_INS = {"MPSO": stand_ins.MPSO, "DE-PSO": stand_ins.DE_PSO}
BASELINES = ("PSO", "stochastic")
NUMBERS = {name: k for k, name in enumerate(TABLES_1_TO_3, 1)}
WORDS = {"mean": "mean", "best": "best value", "rate": "convergence rate"}
EQUAL = 100_000  # evaluations in the stress


def arm(name: str, method: str) -> str:
    return f"{method} on {name.title()}"


def _cells(name: str, method: str) -> dict[str, Any]:
    _, mean, best, rate, _ = TABLES_1_TO_3[name][method]
    return {
        "mean": Mean(mean, arm(name, method), "fun", PAPER_RUNS, CONVERGED),
        "best": Best(best, arm(name, method), "fun", PAPER_RUNS, CONVERGED),
        "rate": Rate(rate, arm(name, method), "solved", PAPER_RUNS),
    }


ROWS = {(name, method): All(_cells(name, method)) for name in NUMBERS for method in METHODS}


def _slightly_more(found: Any) -> claims.Evidence:
    ratio = found["cost"].mean() / (30 * found["nit"].mean())
    return claims.observed(ratio < 1.1, f"mine-clearing uses {number(ratio)} times as many as PSO")


def _questions(name: str) -> Iterator[Question]:
    table, title, new = f"Table {NUMBERS[name]}", f"On {name.title()}'s function", arm(name, MINE)
    solved, more, cost = (f"{name}.{end}" for end in ("solved", "converges-more", "cost"))
    beside = tuple(arm(name, method) for method in BASELINES)

    def against_both(test: Any, measure: str) -> All:
        return All({each: Compare(test, new, arm(name, each), measure) for each in BASELINES})

    yield Question(
        solved, table, f"{title} the method converges in every run", ROWS[name, MINE], beside
    )
    if name == "schaffer":  # the paper's own rates are all 100% here
        statement = f"{title} it converges as often as PSO and the stochastic swarm, and sooner"
        yield Question(
            more, "section 2", statement, against_both(claims.as_often, "solved"), beside
        )
    else:
        statement = f"{title} it converges more often than PSO and the stochastic swarm"
        yield Question(
            more, "section 2", statement, against_both(claims.more_often, "solved"), beside
        )
    if name == "rastrigin":
        statement = f"{title} it uses only slightly more evaluations than PSO (we allow 10%)"
        yield Question(cost, "section 2", statement, Observe(new, _slightly_more), (), more)
    else:
        statement = f"{title} it uses fewer evaluations than PSO and the stochastic swarm"
        yield Question(cost, "section 2", statement, against_both(claims.lower, "cost"), (), more)

    for method in METHODS:
        id, row, own = f"table{NUMBERS[name]}.{method.lower()}", ROWS[name, method], method == MINE
        for key, cell in row.parts.items():
            statement = f"The {WORDS[key]} of {arm(name, method)}"
            yield Question(
                f"{id}.{key}", table, statement, cell, beside * own, solved if own else more, row
            )
    count = Count(TABLES_1_TO_3[name][MINE][4], new, "cost")
    whole = All({**row.parts, "evaluations": count})
    yield Question(
        f"{id}.evaluations", table, f"The evaluations of {new}", count, beside, solved, whole
    )


def _arms() -> Iterator[tuple[str, Any]]:
    """The long rows keep to the paper's 50 runs, and the stand-ins get fewer."""
    for name, rows in TABLES_1_TO_3.items():
        for label, method in (METHODS | STAND_INS).items():
            generations = rows[label][0]
            share = 0.1 if label in STAND_INS else 2 if generations <= 3000 else 0.5
            yield (
                arm(name, label),
                long_arm(name, method, generations, share=share, slow=generations > 1000),
            )


PAPER = Paper(
    space=SPACE,
    arms=dict(_arms()) | {k: replace(v, slow=True) for k, v in short_runs.OWN_ARMS.items()},
    baselines={arm(name, method): ROWS[name, method] for name in NUMBERS for method in BASELINES},
    questions=[question for name in NUMBERS for question in _questions(name)],
    elsewhere=[short_runs.cell(*case) for case in short_runs.CASES],
    outcome=Outcome(
        "converged on Griewank (%)",
        lambda trial: 100 * trial[arm("griewank", MINE)]["solved"].mean(),
        100,
    ),
    contrasts=[
        Contrast(
            arm(name, MINE),
            arm(name, "stochastic"),
            "fun",
            f"the stochastic swarm on {name.title()}",
        )
        for name in ("griewank", "rastrigin")
    ],
    stresses={
        "Equal evaluations": {"equal": EQUAL},
        "Minimum moved too": {"equal": EQUAL, "moved": True},
    },
    stressed={"small-step reading": SMALL_STEP},
    leads=[ROUND_LIMIT],
    few=6,
    more=12,
    calibrations=0.03,
)


def claim_the_rest(study: Study) -> None:
    """The claims that no reading touches: arithmetic, undefined rivals and times."""
    page, at = study.page, "What the tables say about themselves"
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

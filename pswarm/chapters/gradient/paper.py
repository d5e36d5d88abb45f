"""Table 1: its numbers, the settings that it leaves open, and its claims."""

from functools import partial
from typing import Any

import numpy as np

from ..._repeat import repeat
from ...functions import rosenbrock
from ...methods import Gradient, Method, Standard
from ...report import claims
from ...report.readings import (
    All,
    Arm,
    Compare,
    Contrast,
    Mean,
    Outcome,
    Paper,
    Question,
    Rate,
    Setting,
    Space,
    Study,
    departure,
    measures,
    value,
)
from ...report.text import number, percent
from .. import settings
from . import stand_ins

NEW, OLD = "the gradient swarm", "the standard swarm"
REACH, GOAL = 2.048, 1e-4
TABLE_1 = {  # success, mean generations, mean seconds
    "standard": ("70%", "62.36", "0.0212"),
    "gradient": ("100%", "39.80", "0.0146"),
    "SAPSO": ("100%", "38.24", "0.0207"),
    "IPSO": ("90%", "45.46", "0.0168"),
}


def fewest_runs(successes_only: bool) -> int:
    """The fewest runs whose whole numbers of generations can give all four rows' digits."""

    def fits(n: int, rate: str, mean: str, _: str) -> bool:
        successes = n * int(rate[:-1]) / 100
        count = successes if successes_only else n
        return not successes % 1 and f"{round(float(mean) * count) / count:.2f}" == mean

    return next(n for n in range(1, 999) if all(fits(n, *row) for row in TABLE_1.values()))


PAPER_RUNS = {only: fewest_runs(only) for only in (False, True)}
SPACE = Space(
    settings.speed_limit(None, 0.515, 0.206, 0.103),
    settings.walls("redraw", "stop", "clip", "reflect", "none"),
    settings.START_SPEED,
    settings.draws(),
    Setting(
        "runs in the mean",
        "The table's heading, mean generations to converge, allows either.",
        (value("successful runs", successes_only=True), value("all runs", successes_only=False)),
        shared=True,
    ),
    Setting(
        "wait before a push",
        "The text says only “several generations” without improvement.",
        tuple(value(f"{n} generations", patience=n) for n in (5, 2, 10, 20)),
    ),
    Setting(
        "direction of a push",
        "The text calls a downhill move the negative gradient; its formula divides by the move.",
        (value("the last move", quotient=False), value("gain ÷ move", quotient=True)),
    ),
    Setting(
        "length of a push",
        "No length is given.",
        tuple(value(f"up to {x} × that", push=x) for x in (1, 5, 0.2)),
    ),
    Setting(
        "fate of a worse push",
        "The push is meant to move the swarm elsewhere, but most mutations keep only gains.",
        (value("is kept", greedy=False), value("is dropped", greedy=True)),
    ),
    Setting(
        "yardstick for a step",
        "Equation 19 is clear, but most programs keep only a particle's best value.",
        (value("the last value", against_best=False), departure("its own best", against_best=True)),
    ),
    Setting(
        "chance of reversal",
        "Equation 19 is clear, but one reversed inequality gives the other value.",
        (value("0.1", alpha=0.1), departure("0.9", alpha=0.9)),
    ),
)


def run(method: Method, successes_only: bool, stress: bool = False, **options: Any) -> Any:
    func = rosenbrock.off_centre(2, REACH) if stress else rosenbrock
    budget = {"maxfun": 20 * 101} if stress else {"maxiter": 100}
    how = {"method": method, "particles": 20, "target": GOAL, **budget, **options}
    found = repeat(func, [(-REACH, REACH)] * 2, **how)
    solved = found.fun <= GOAL
    generations = np.where(solved | (not successes_only), found.nit, np.nan)
    return measures(found, solved=solved, generations=generations, n=PAPER_RUNS[successes_only])


CELLS = {
    name: {
        "success": Rate(TABLE_1[name][0], arm, "solved", "n"),
        "generations": Mean(TABLE_1[name][1], arm, "generations", "n"),
    }
    for name, arm in (("standard", OLD), ("gradient", NEW))
}
ROWS = {name: All(cells) for name, cells in CELLS.items()}
ROW = "the standard swarm's row"
WORDS = {"success": "success rate", "generations": "mean generations"}
PAPER = Paper(
    space=SPACE,
    arms={
        OLD: Arm(partial(run, Standard()), baseline=True),
        NEW: Arm(partial(run, Gradient())),
        "SAPSO stand-in": Arm(partial(run, stand_ins.SAPSO), baseline=True, share=0.1),
        "IPSO stand-in": Arm(partial(run, stand_ins.IPSO), baseline=True, share=0.1),
    },
    baselines={ROW: ROWS["standard"]},
    questions=[
        Question(
            "more-reliable",
            "section 5",
            "The gradient swarm succeeds more often than the standard swarm",
            Compare(claims.more_often, NEW, OLD, "solved"),
            (ROW,),
        ),
        Question(
            "faster",
            "section 5",
            "The gradient swarm needs fewer generations than the standard swarm",
            Compare(claims.lower, NEW, OLD, "nit"),
            (ROW,),
        ),
        Question(
            "table1",
            "Table 1",
            "The gradient swarm always succeeds, in 40 generations on average",
            ROWS["gradient"],
            (ROW,),
        ),
        *(
            Question(
                f"table1.{name}.{key}",
                "Table 1",
                f"The {name} swarm's {WORDS[key]}",
                cell,
                (ROW,) * (name == "gradient"),
                "table1",
                ROWS[name],
            )
            for name, row in CELLS.items()
            for key, cell in row.items()
        ),
    ],
    outcome=Outcome(
        "mean generations, failures as 100",
        lambda trial: trial[NEW]["nit"].mean(),
        float(TABLE_1["gradient"][1]),
    ),
    contrasts=[Contrast(NEW, OLD, "solved", OLD)],
    stresses={"As in the paper": {}, "Minimum moved, equal evaluations": {"stress": True}},
    few=80,
    more=500,
)


def claim_the_rest(study: Study) -> None:
    """The claims about rivals that the paper does not define, and about times."""
    page, trial = study.page, study.trial()
    for rival, statement in [
        ("SAPSO", "The gradient swarm matches SAPSO in success and generations, in less time"),
        ("IPSO", "The gradient swarm beats IPSO in success, generations and time"),
    ]:
        found, missing = trial[f"{rival} stand-in"], f"{rival} is cited, not defined"
        ours = f"our stand-in solves {percent(found['solved'].mean())} of runs"
        ours += f", and stops after {number(found['nit'].mean())} generations on average"
        page.claim(
            id := f"against-{rival.lower()}", "section 5", statement, claims.untestable(missing)
        )
        page.claim(
            f"table1.{rival.lower()}",
            "Table 1",
            f"Success and generations of {rival}",
            claims.untestable(missing, ", ".join(TABLE_1[rival][:2]), ours),
            evidence_for=id,
        )
    seconds = ", ".join(row[2] for row in TABLE_1.values())
    page.claim(
        "table1.seconds",
        "Table 1",
        "Mean seconds of standard, gradient, SAPSO and IPSO",
        claims.untestable("the machine and the code are not given", seconds),
        evidence_for="against-sapso",
    )

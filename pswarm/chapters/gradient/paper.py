"""Table 1: its numbers, the settings that it leaves open, and its claims."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._repeat import repeat
from ...functions import Function, griewank, rastrigin, rosenbrock, schaffer
from ...methods import Gradient, Method, RandomSearch, Standard
from ...report import claims
from ...report.readings import (
    All,
    Arm,
    Compare,
    Mean,
    Outcome,
    Paper,
    Question,
    Rate,
    Reading,
    Setting,
    Space,
    Study,
    departure,
    measures,
    value,
)
from ...report.readings.targets import Target
from ...report.text import number, percent
from .. import settings
from . import stand_ins

NEW, OLD, RANDOM = "the gradient swarm", "the standard swarm", "random search"
PUSHED, UNPUSHED = "the swarm with the push", "the swarm without it"
OLD_PITS, RANDOM_PITS = f"{OLD} among local minima", f"{RANDOM} among local minima"
BOX, GOAL = [(-2.048, 2.048)] * 2, 1e-4
PITTED = (rastrigin, griewank, schaffer)
ESCAPED = 0.005  # lower than any of their local minima, in two dimensions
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
    settings.speed_limit(None, 0.515, 0.206, 0.103, where="equations 1 and 2; section 5"),
    settings.walls("redraw", "stop", "clip", "reflect", "none", where="equations 2 and 23"),
    settings.start_speed(where="section 2"),
    settings.draws(
        where="equation 1; section 3",
        why="Their sum φ is indexed by coordinate, but R₁ and R₂ themselves have no index.",
    ),
    Setting(
        "runs in the mean",
        "The heading, mean generations to converge, does not say whether failures count.",
        (value("successful runs", successes_only=True), value("all runs", successes_only=False)),
        shared=True,
        where="Table 1",
    ),
    Setting(
        "wait before a push",
        "The text says only “several generations” without improvement.",
        tuple(value(f"{n} generations", patience=n) for n in (5, 2, 10, 20)),
        where="section 4.1, last paragraph",
    ),
    Setting(
        "direction of a push",
        "The text calls a downhill move the negative gradient; its formula divides by the move.",
        (value("the last move", quotient=False), value("gain ÷ move", quotient=True)),
        where="section 4.1, after equations 18 and 19",
    ),
    Setting(
        "length of a push",
        "No length is given.",
        tuple(value(f"up to {x} × that", push=x) for x in (1, 5, 0.2)),
        where="section 4.1, last paragraph",
    ),
    Setting(
        "fate of a worse push",
        "The push is meant to move the swarm elsewhere, but the text does not say whether a worse "
        "point may replace the best.",
        (value("is kept", greedy=False), value("is dropped", greedy=True)),
        where="section 4.1, last paragraph",
    ),
    Setting(
        "yardstick for a step",
        "The text is clear, but most programs keep only a particle's best value.",
        (value("the last value", against_best=False), departure("its own best", against_best=True)),
        where="equation 19",
    ),
    Setting(
        "chance of reversal",
        "The text asks for a small chance. One reversed inequality would make it a large one.",
        (value("0.1", alpha=0.1), departure("0.9", alpha=0.9)),
        where="equation 19; section 5",
    ),
)


def run(
    method: Method,
    successes_only: bool,
    func: Function = rosenbrock,
    bounds: Any = BOX,
    target: float = GOAL,
    **options: Any,
) -> Any:
    """Twenty particles for 100 generations, or for `maxfun` evaluations if that is given."""
    if "maxfun" not in options:
        options["maxiter"] = 100
    if isinstance(method, Gradient):
        options["watch"] = lambda swarm: np.c_[swarm.memory.reversals, swarm.memory.pushes]
    found = repeat(func, bounds, method=method, particles=20, target=target, every=1000, **options)
    solved = found.fun <= target
    generations = np.where(solved | (not successes_only), found.nit, np.nan)
    reversals, pushes = np.zeros((2, len(solved)))
    if found.watched is not None:
        reversals, pushes = found.watched[:, -1].T
    return measures(
        found,
        solved=solved,
        generations=generations,
        n=PAPER_RUNS[successes_only],
        reversals=reversals,
        pushes=pushes,
    )


def among_pits(method: Method, rng: list[int], **options: Any) -> Any:
    """The runs on three functions with local minima, together, at equal evaluations."""
    options = {"target": ESCAPED, "maxfun": 10_000} | options
    parts = [
        run(method, func=func.off_centre(2), bounds=func.bounds(2), rng=[*rng, k], **options)
        for k, func in enumerate(PITTED)
    ]
    return {name: np.concatenate([x[name] for x in parts]) for name in ("solved", "pushes")}


def entrants(reading: Reading) -> dict[str, Method]:
    """The paper's two swarms under one reading, for `compare`."""
    own, shared = reading.options(), reading.options(shared_only=True)
    del own["successes_only"], shared["successes_only"]
    return {NEW: Gradient(**own), OLD: Standard(**shared)}


def _cells(name: str, arm: str, rivals: Mapping[str, str]) -> dict[str, Target]:
    rates, means = ({said: TABLE_1[row][k] for said, row in rivals.items()} for k in (0, 1))
    return {
        "success": Rate(TABLE_1[name][0], arm, "solved", "n", rivals=rates),
        "generations": Mean(TABLE_1[name][1], arm, "generations", "n", rivals=means),
    }


CELLS = {
    "standard": _cells("standard", OLD, {}),
    "gradient": _cells("gradient", NEW, {OLD: "standard", "SAPSO": "SAPSO", "IPSO": "IPSO"}),
}
ROWS = {name: All(cells) for name, cells in CELLS.items()}
WORDS = {"success": "success rate", "generations": "mean generations"}
_pitted = partial(Arm, share=0.125, slow=True)
PAPER = Paper(
    space=SPACE,
    arms={
        NEW: Arm(
            partial(run, Gradient()),
            placebos={RANDOM: RANDOM, OLD: OLD},
            mechanisms={"the reversal": "reversals", "the push": "pushes"},
        ),
        OLD: Arm(partial(run, Standard()), baseline=True),
        RANDOM: Arm(partial(run, RandomSearch()), baseline=True, cost_of=NEW),
        "SAPSO stand-in": Arm(partial(run, stand_ins.SAPSO), baseline=True, share=0.1),
        "IPSO stand-in": Arm(partial(run, stand_ins.IPSO), baseline=True, share=0.1),
        PUSHED: _pitted(
            partial(among_pits, Gradient()),
            placebos={RANDOM: RANDOM_PITS, OLD: OLD_PITS},
            mechanisms={"the push": "pushes"},
        ),
        UNPUSHED: _pitted(partial(among_pits, Gradient(patience=0)), ignores=("patience",)),
        OLD_PITS: _pitted(partial(among_pits, Standard()), baseline=True),
        RANDOM_PITS: _pitted(partial(among_pits, RandomSearch()), baseline=True),
    },
    baselines={"the standard swarm's row": ROWS["standard"]},
    questions=[
        Question(
            "more-reliable",
            "section 5",
            "The gradient swarm succeeds more often than the standard swarm",
            Compare(claims.more_often, NEW, OLD, "solved"),
        ),
        Question(
            "faster",
            "section 5",
            "The gradient swarm needs fewer generations than the standard swarm",
            Compare(claims.lower, NEW, OLD, "nit"),
        ),
        Question(
            "table1",
            "Table 1",
            "The gradient swarm always succeeds, in 40 generations on average",
            ROWS["gradient"],
        ),
        *(
            Question(
                f"table1.{name}.{key}",
                "Table 1",
                f"The {name} swarm's {WORDS[key]}",
                cell,
                evidence_for="table1",
                row=ROWS[name],
                credits=name == "gradient",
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
    nearest={},
    leads=[{"random factors": "per particle"}],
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

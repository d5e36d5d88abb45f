"""Table 3's swarms: the settings that the paper leaves open, and its claims."""

import warnings
from functools import cache, partial
from typing import Any

import numpy as np

from ... import UnstableWarning, repeat
from ...methods import Method, Quadratic, RandomSearch, Standard
from ...report import claims
from ...report.readings import (
    All,
    Arm,
    Compare,
    Mean,
    Observe,
    Outcome,
    Paper,
    Question,
    Reading,
    Setting,
    Space,
    Study,
    measures,
    value,
)
from ...report.text import number, percent
from ...structures import Updating
from .. import settings
from .stand_ins import GA_PSO
from .tables import FRAME_TABLE_3, VARIABLES, WEIGHTS, misprinted, paper_frame, weighted_error

NEW, OLD, RANDOM = "SAQPSO", "PSO", "random search"
EQ_3, CONSTANT, GA = "equation 3", "a constant ω", "GA-PSO stand-in"
DAMAGE = (0.2, -0.3, 0.35, -0.15)  # the changes to find in the fair test

SPACE = Space(
    Setting(
        "aim of the fit",
        "Equation 5 aims at the measurements, in which −2.2222 may or may not be a misprint. But "
        "the results are reported as an approach to the original frame.",
        (
            value("the original frame", aim="original"),
            value("the measurements", aim="measured"),
            value("those, with −2.2222", aim="misprinted"),
        ),
        shared=True,
        where="equation 5 and Table 2; section 3.3 and Table 3",
    ),
    Setting(
        "PSO's ω and c",
        "Its ω is only called a constant, and c lies between 0 and 2. We try the two values of ω "
        "that the paper names for its own method, and a common stable pair.",
        tuple(value(f"{w} and {c}", rates=(w, c)) for w, c in [(2.5, 2), (1, 2), (0.729, 1.49445)]),
        shared=True,
        where="equations 1 and 2",
    ),
    settings.speed_limit(None, 0.515, where="equation 1"),
    settings.walls("stop", "clip", "reflect", "redraw", where="equation 5; section 3.3"),
    settings.start_speed(where="section 1"),
    settings.draws(where="equations 1 and 4"),
    Setting(
        "constant ω to beat",
        "The paper says that a falling ω beats a constant one, without saying which. We try the "
        "middle of its fall, and both ends.",
        tuple(value(str(w), constant=w) for w in (1.75, 2.5, 1)),
        where="section 2, after equation 2",
    ),
)
NO_VELOCITY = ("rates", "vmax", "start_speed")  # what only PSO needs


@cache
def misfit(aim: str) -> Updating:
    frame, measured = paper_frame()
    aims = {"original": frame.modes(), "measured": measured, "misprinted": misprinted(measured)}
    aims["moved"] = Updating(frame, measured, VARIABLES).updated(DAMAGE).modes()
    return Updating(frame, aims[aim].first(4), VARIABLES, WEIGHTS[:4])


def run(method: Method, aim: str, rates: Any = None, constant: Any = None, **options: Any) -> Any:
    if rates:
        options |= {"w": rates[0], "c1": rates[1], "c2": rates[1]}
    if constant:
        options |= {"w_start": constant, "w_end": constant}
    problem = misfit(aim)
    with warnings.catch_warnings(action="ignore", category=UnstableWarning):
        found = repeat(
            problem,
            problem.bounds(),
            method=method,
            maxiter=100,
            vectorized=True,
            every=99,  # to watch the last step
            watch=lambda swarm: swarm.x,
            **options,
        )
    squares = problem.updated(found.x.T).modes().frequencies ** 2
    original = problem.frame.modes().frequencies ** 2
    last_step = np.abs(found.watched[:, -1] - found.watched[:, -2]).max(axis=2)
    return measures(
        found,
        error=weighted_error(squares, original),
        errors=np.abs(np.sqrt(squares / original) - 1),
        resting=(last_step < 0.01).mean(axis=1),
        **{f"mode {k}": values / (2 * np.pi) for k, values in enumerate(squares.T, 1)},
    )


def entrants(reading: Reading) -> dict[str, Method]:
    """The paper's two swarms under one reading, for `compare`."""
    given = reading.options()
    shared = {name: given[name] for name in settings.SHARED}
    w, c = given["rates"]
    return {NEW: Quadratic(**shared), OLD: Standard(w=w, c1=c, c2=c, **shared)}


def _column(name: str) -> All:
    """One run's five frequencies and its error, each with what is printed for the other two."""
    rivals = [each for each in (OLD, "GA-PSO", NEW) if each != name]
    cells = {}
    for k, measure in enumerate([*(f"mode {k}" for k in range(1, 6)), "error"]):
        printed = {rival: FRAME_TABLE_3[rival][k] for rival in rivals}
        cells[measure] = Mean(FRAME_TABLE_3[name][k], name, measure, rivals=printed)
    return All(cells)


def fifth_gap() -> float:
    """How far the measured fifth frequency is from the original frame's, as a share."""
    frame, measured = paper_frame()
    return abs(measured.frequencies[4] / frame.modes().frequencies[4] - 1)


def _fifth_nearer(found: Any) -> claims.Evidence:
    what = f"it ends nearer than the measured one, which is {percent(fifth_gap())} away,"
    return claims.mostly(found["errors"][:, 4] < fifth_gap(), what)


def _fifth_less_exact(found: Any) -> claims.Evidence:
    worse = found["errors"][:, 4] > found["errors"][:, :4].mean(axis=1)
    return claims.mostly(worse, "it is less exact than their mean")


def _at_rest(found: Any) -> claims.Evidence:
    what = "most particles' last step is under 1% of the range"
    return claims.mostly(found["resting"] > 0.5, what)


COLUMNS, TABLE = {name: _column(name) for name in (OLD, NEW)}, "table3-column"
PAPER = Paper(
    space=SPACE,
    arms={
        NEW: Arm(
            partial(run, Quadratic()),
            ignores=(*NO_VELOCITY, "constant"),
            placebos={RANDOM: RANDOM, OLD: OLD},
        ),
        OLD: Arm(partial(run, Standard()), baseline=True),
        RANDOM: Arm(
            partial(run, RandomSearch()), baseline=True, ignores=("rates", *settings.SHARED)
        ),
        EQ_3: Arm(
            partial(run, Quadratic(signed=False)), ignores=(*NO_VELOCITY, "constant"), share=0.5
        ),
        CONSTANT: Arm(partial(run, Quadratic()), ignores=NO_VELOCITY, share=0.5),
        GA: Arm(partial(run, GA_PSO), baseline=True, ignores=("rates",), share=0.1),
    },
    baselines={"PSO's column": COLUMNS[OLD]},
    questions=[
        Question(
            TABLE, "Table 3", "A run of SAQPSO ends 0.67% from the original frame", COLUMNS[NEW]
        ),
        *(
            Question(
                f"error.{name.lower()}"
                if key == "error"
                else f"frequency.{name.lower()}.{key[-1]}",
                "Table 3",
                f"The {key} of {name}" if key == "error" else f"The value for {key} of {name}",
                cell,
                evidence_for=TABLE,
                row=whole,
            )
            for name, whole in COLUMNS.items()
            for key, cell in whole.parts.items()
        ),
        Question(
            "beats-pso",
            "section 3.3",
            "SAQPSO fits better than standard PSO",
            Compare(claims.lower, NEW, OLD),
        ),
        Question(
            "predicts-fifth",
            "section 3.3",
            "The fifth frequency, though not fitted, also comes nearer to the original frame's",
            Observe(NEW, _fifth_nearer),
        ),
        Question(
            "fifth-less-exact",
            "section 3.3",
            "The fifth frequency is less exact than the first four",
            Observe(NEW, _fifth_less_exact),
            evidence_for="predicts-fifth",
            credits=False,
        ),
        Question(
            "eq4-beats-eq3",
            "section 2",
            "Equation 4, with signed factors, improves on equation 3",
            Compare(claims.lower, NEW, EQ_3),
            own=False,
        ),
        Question(
            "falling-weight",
            "section 2",
            "A falling ω fits better than a constant one",
            Compare(claims.lower, NEW, CONSTANT),
        ),
        Question(
            "converges",
            "section 2, point 3",
            "Ending on ω = 1 brings the particles to rest",
            Observe(NEW, _at_rest),
            own=False,
        ),
    ],
    outcome=Outcome(
        "SAQPSO's error ÷ PSO's",
        lambda trial: (
            max(np.median(trial[NEW]["error"]), 0.01) / max(np.median(trial[OLD]["error"]), 0.01)
        ),
        0.67 / 3.35,
        log=True,
    ),
    nearest={"rule at a wall": "reflect"},
    few=3,
    more=12,
    calibrations=0.1,
)


def claim_the_rest(study: Study) -> None:
    ours = f"our stand-in's median error is {number(np.median(study.trial()[GA]['error']))}%"
    statement = "GA-PSO's error lies between those of PSO and SAQPSO"
    study.page.claim(
        "ga-pso",
        "Table 3, section 3.3",
        statement,
        claims.untestable("GA-PSO is cited, not defined", ours=ours),
    )
    missing = "no times are given; evaluations, which dominate here, are equal"
    study.page.claim(
        "efficiency",
        "section 2, conclusion",
        "Fewer parameters make SAQPSO quicker to compute than PSO",
        claims.untestable(missing),
    )

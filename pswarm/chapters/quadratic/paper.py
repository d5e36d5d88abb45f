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
    Contrast,
    Mean,
    Observe,
    Outcome,
    Paper,
    Question,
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

NEW, OLD, STABLE, RANDOM = "SAQPSO", "PSO", "PSO with stable parameters", "random search"
EQ_3, CONSTANT, GA = "equation 3", "a constant ω", "GA-PSO stand-in"
DAMAGE = (0.2, -0.3, 0.35, -0.15)  # the changes to find in the stress

SPACE = Space(
    Setting(
        "aim of the fit",
        "Equation 5 aims at the measurements, but the text and Table 3 at the original frame.",
        (
            value("the original frame", aim="original"),
            value("the measurements", aim="measured"),
            value("those, with −2.2222", aim="misprinted"),
        ),
        shared=True,
    ),
    Setting(
        "PSO's ω and c",
        "Not given. The text names 2.5 and 1 for ω, and 0 to 2 for c.",
        tuple(value(f"{w} and {c}", rates=(w, c)) for w, c in [(2.5, 2), (1, 2), (0.729, 1.49445)]),
        shared=True,
    ),
    settings.speed_limit(None, 0.515),
    settings.walls("stop", "clip", "reflect", "redraw"),
    settings.START_SPEED,
    settings.draws(),
    Setting(
        "constant ω to beat",
        "The paper says that a falling ω beats a constant one, without saying which.",
        tuple(value(str(w), constant=w) for w in (1.75, 2.5, 1)),
    ),
)
NO_VELOCITY = ("rates", "vmax", "start_speed")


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
            curves=True,
            watch=lambda swarm: swarm.x,
            **options,
        )
    squares = problem.updated(found.x.T).modes().frequencies ** 2
    original = problem.frame.modes().frequencies ** 2
    last_step = np.abs(found.watched[:, -1] - found.watched[:, -2]).max(axis=2)
    return measures(
        found,
        x=found.x,
        curves=found.curves,
        error=weighted_error(squares, original),
        errors=np.abs(np.sqrt(squares / original) - 1),
        resting=(last_step < 0.01).mean(axis=1),
        **{f"mode {k}": values / (2 * np.pi) for k, values in enumerate(squares.T, 1)},
    )


def _arm(method: Method, takes: str = "", **how: Any) -> Arm:
    ignores = {"rates", "constant", *NO_VELOCITY * (not isinstance(method, Standard))} - {takes}
    return Arm(partial(run, method), not isinstance(method, Quadratic), tuple(ignores), **how)


def _cells(name: str) -> dict[str, Mean]:
    measured = [*(f"mode {k}" for k in range(1, 6)), "error"]
    return {
        m: Mean(printed, name, m) for m, printed in zip(measured, FRAME_TABLE_3[name], strict=True)
    }


def _fifth_nearer(found: Any) -> claims.Evidence:
    frame, measured = paper_frame()
    before = abs(measured.frequencies[4] / frame.modes().frequencies[4] - 1)
    shown = f"it is {percent(before)} from the original frame's as measured, and typically "
    shown += f"{percent(np.median(found['errors'][:, 4]))} after updating"
    return claims.observed((found["errors"][:, 4] < before).mean() > 0.5, shown)


def _fifth_less_exact(found: Any) -> claims.Evidence:
    share = (found["errors"][:, 4] > found["errors"][:, :4].mean(axis=1)).mean()
    return claims.observed(
        share > 0.5, f"it is less exact than their mean in {percent(share)} of runs"
    )


def _at_rest(found: Any) -> claims.Evidence:
    share = found["resting"].mean()
    shown = (
        f"in the last generation {percent(share)} of particles move by less than 1% of the range"
    )
    return claims.observed(share > 0.5, shown)


COLUMNS = {name: All(_cells(name)) for name in (OLD, NEW)}
ROW, TABLE = ("PSO's column",), "table3-column"
PAPER = Paper(
    space=SPACE,
    arms={
        NEW: _arm(Quadratic()),
        OLD: _arm(Standard(), "rates"),
        EQ_3: _arm(Quadratic(signed=False), share=0.5),
        CONSTANT: _arm(Quadratic(), "constant", share=0.5),
        STABLE: _arm(Standard(), share=0.5),
        RANDOM: _arm(RandomSearch(), share=0.5),
        GA: _arm(GA_PSO, share=0.1),
    },
    baselines={ROW[0]: COLUMNS[OLD]},
    questions=[
        Question(
            TABLE,
            "Table 3",
            "A run of SAQPSO ends 0.67% from the original frame",
            COLUMNS[NEW],
            ROW,
        ),
        *(
            Question(
                f"error.{name.lower()}"
                if key == "error"
                else f"frequency.{name.lower()}.{key[-1]}",
                "Table 3",
                f"The {key} of {name}" if key == "error" else f"The value for {key} of {name}",
                cell,
                ROW * (name == NEW),
                TABLE,
                whole,
            )
            for name, whole in COLUMNS.items()
            for key, cell in whole.parts.items()
        ),
        Question(
            "beats-pso",
            "section 3.3",
            "SAQPSO fits better than standard PSO",
            Compare(claims.lower, NEW, OLD),
            ROW,
        ),
        Question(
            "predicts-fifth",
            "section 3.3",
            "The fifth frequency, though not fitted, also comes nearer to the original frame's",
            Observe(NEW, _fifth_nearer),
            ROW,
        ),
        Question(
            "fifth-less-exact",
            "section 3.3",
            "The fifth frequency is less exact than the first four",
            Observe(NEW, _fifth_less_exact),
            ROW,
            "predicts-fifth",
        ),
        Question(
            "eq4-beats-eq3",
            "section 2",
            "Equation 4, with signed factors, fits better than equation 3",
            Compare(claims.lower, NEW, EQ_3),
            ROW,
        ),
        Question(
            "falling-weight",
            "section 2",
            "A falling ω fits better than a constant one (we take its mean, 1.75)",
            Compare(claims.lower, NEW, CONSTANT),
            ROW,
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
    contrasts=[Contrast(NEW, rival, "fun", rival) for rival in (STABLE, RANDOM)],
    stresses={"As in the paper": {}, "Known damage to find": {"aim": "moved"}},
    leads=[{"rule at a wall": "reflect"}],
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
    steady = study.trial(study.primary.but({"constant ω to beat": "1"}))
    readings = {
        "as run": _at_rest(study.trial()[NEW]),
        "if ω is 1 all along, not only in the last step": _at_rest(steady[CONSTANT]),
    }
    statement = "Reaching ω = 1 brings most particles to rest"
    study.page.claim_across("converges", "section 2, point 3", statement, readings, at="The idea")

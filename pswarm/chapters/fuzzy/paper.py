"""The swarm on the girder: the settings that the paper leaves open, and its claims."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint

from ... import Barrier, UnstableWarning, repeat
from ...methods import FuzzyAnnealing, Method, Standard
from ...report import claims
from ...report.readings import (
    Arm,
    Compare,
    Contrast,
    Mean,
    Outcome,
    Paper,
    Question,
    Setting,
    Space,
    measures,
    value,
)
from ...structures import Girder
from .. import rivals, settings
from .your_girder import GIRDER_BOX

NEW, PRINTED, FIXED, STABLE = "the fuzzy swarm", "as printed", "the fixed swarm", "standard PSO"
NO_ANNEALING, NO_CONTROL = "it without annealing", "it without controllers"
SLSQP, GENETIC = "SLSQP", "the genetic algorithm"
BOX, EVALUATIONS = np.array(GIRDER_BOX, dtype=float), 3030

SPACE = Space(
    Setting(
        "first ω and c",
        "Not given. The fixed swarm keeps them there.",
        tuple(value(f"{w} and {c}", w=w, c=c) for w, c in [(0.9, 2), (0.65, 1), (0.729, 1.49445)]),
        shared=True,
    ),
    Setting(
        "generations", "Not given.", tuple(value(str(n), maxiter=n) for n in (100, 50)), shared=True
    ),
    Setting(
        "first barrier weight",
        "Not given.",
        tuple(value(f"{r:,}", weight=r) for r in (1, 1000)),
        shared=True,
    ),
    settings.walls("stop", "clip", "reflect"),
    Setting(
        "fate of a losing particle",
        "The words let the last loss decide whether it moves. Usual annealing undoes the loss.",
        (value("may rest", undo=False), value("may be put back", undo=True)),
    ),
    Setting(
        "velocity when held",
        "The text skips both updates, but a particle that is put back then tries the same move.",
        (value("kept", halt=False), value("lost", halt=True)),
    ),
    Setting(
        "cooling",
        "The temperature is said only to start high and fall. We start at the values' spread.",
        tuple(value(f"× {x} a generation", cooling=x) for x in (0.95, 0.99, 0.8)),
    ),
    Setting(
        "controller beyond ±γ",
        "Section 2.2 has rules only within ±γ. Section 2.3 scales the inputs to fit.",
        (value("is silent", saturate=False), value("saturates", saturate=True)),
    ),
    Setting(
        "factor λ",
        "Not given.",
        (value("1", scale=1), value("0.001", scale=1e-3), value("−1, for a fitness", scale=-1)),
    ),
)
ANNEALING, CONTROL = ("undo", "halt", "cooling"), ("saturate", "scale")


def crane(other: bool = False) -> Girder:
    return Girder(200, 20, 16) if other else Girder()


def run(
    method: Method, weight: float, guarded: bool = True, other: bool = False, **options: Any
) -> Any:
    """Steer by equation 18, with Vmax = 100. The answer is the point that the swarm ranks first."""
    girder = crane(other)
    if isinstance(method, Standard) and "c" in options:
        options["c1"] = options["c2"] = options.pop("c")
    with warnings.catch_warnings(action="ignore", category=UnstableWarning):
        found = repeat(
            girder.area,
            BOX,
            method=method,
            vectorized=True,
            vmax=tuple(100 / np.ptp(BOX, axis=1)),
            constraints=NonlinearConstraint(girder.g, -np.inf, 0),
            barrier=Barrier(weight, guarded=guarded),
            watch=lambda swarm: swarm.g,
            every=options["maxiter"],
            **options,
        )
    x = found.watched[:, -1].T
    use = girder.use(x).max(axis=0)
    return measures(
        found, area=girder.area(x), use=use, answer=np.where(use <= 1, girder.area(x), np.inf)
    )


def rival(optimiser: Any, runs: int, rng: Any, other: bool = False) -> Any:
    girder, curves = crane(other), []
    for seed in np.random.default_rng(rng).integers(2**31, size=runs).tolist():
        counter = rivals.Counter(
            lambda x: girder.area(x.T),
            EVALUATIONS,
            feasible=lambda x: girder.use(x.T).max(axis=0) <= 1,
        )
        curves.append(counter.run(optimiser, BOX, seed, lambda x: girder.use(x) - 1))
    return {"answer": np.array(curves)[:, -1], "curves": np.array(curves)}


def _beats(id: str, source: str, statement: str, other: str) -> Question:
    return Question(id, source, statement, Compare(claims.lower, NEW, other, "answer"))


SHARED = tuple(SPACE.first.options(shared_only=True))
PAPER = Paper(
    space=SPACE,
    arms={
        PRINTED: Arm(partial(run, FuzzyAnnealing(), guarded=False)),
        NEW: Arm(partial(run, FuzzyAnnealing())),
        NO_ANNEALING: Arm(partial(run, FuzzyAnnealing(anneal=False)), ignores=ANNEALING),
        NO_CONTROL: Arm(
            partial(run, FuzzyAnnealing(control_w=False, control_c=False)), ignores=CONTROL
        ),
        FIXED: Arm(partial(run, Standard()), baseline=True),
        STABLE: Arm(partial(run, Standard()), baseline=True, ignores=("w", "c")),
        SLSQP: Arm(partial(rival, rivals.slsqp), baseline=True, ignores=SHARED, share=0.25),
        GENETIC: Arm(partial(rival, rivals.genetic), baseline=True, ignores=SHARED, share=0.08),
    },
    questions=[
        Question(
            "reported",
            "Table 3",
            "The area that a run reports, feasible or not",
            Mean("36.98", PRINTED, "area"),
            (),
            "lightest",
        ),
        _beats(
            "beats-fixed",
            "section 4",
            "The fuzzy swarm finds a lighter girder than a swarm whose parameters stay fixed",
            FIXED,
        ),
        _beats(
            "annealing-helps",
            "section 1",
            "The fuzzy swarm does better with annealing than without",
            NO_ANNEALING,
        ),
        _beats(
            "controllers-help",
            "section 2",
            "The fuzzy swarm does better with its controllers than without",
            NO_CONTROL,
        ),
        _beats(
            "beats-fmincon",
            "sections 3, 4",
            "It finds a lighter feasible girder than a classical optimiser",
            SLSQP,
        ),
        _beats(
            "beats-genetic",
            "sections 3, 4",
            "It finds a lighter feasible girder than a genetic algorithm",
            GENETIC,
        ),
    ],
    outcome=Outcome(
        "median area reported (cm²)",
        lambda trial: np.median(trial[PRINTED]["area"]),
        36.98,
        log=True,
    ),
    contrasts=[Contrast(NEW, name, "answer", name) for name in (FIXED, STABLE)],
    stresses={"The paper's crane": {}, "A longer, stronger crane": {"other": True}},
    stressed={
        "halting reading": {
            "fate of a losing particle": "may be put back",
            "velocity when held": "lost",
        }
    },
    few=10,
    more=40,
)

"""The swarm on the girder: the settings that the paper leaves open, and its claims."""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy import ndarray
from scipy.optimize import NonlinearConstraint

from ... import Barrier, Benchmark, UnstableWarning, repeat
from ...engine.swarm import Swarm
from ...methods import FuzzyAnnealing, Method, RandomSearch, Standard
from ...report import claims
from ...report.readings import (
    Arm,
    Compare,
    Mean,
    Observe,
    Outcome,
    Paper,
    Question,
    Setting,
    Space,
    departure,
    measures,
    value,
)
from ...report.readings.paper import Measures
from ...structures import Girder
from .. import rivals, settings
from .your_girder import GIRDER_BOX

NEW, PRINTED = "the fuzzy swarm", "as printed"
FIXED, STABLE = "the fixed swarm", "the standard swarm"
NO_ANNEALING, NO_CONTROL = "the controllers alone", "annealing alone"
RANDOM, SLSQP, GENETIC = "random search", "SLSQP", "the genetic algorithm"
GIRDER, BOX, EVALUATIONS = Girder(), np.array(GIRDER_BOX, dtype=float), 3030
SAME_START = "from the same start of ω and c, which we chose"
MECHANISMS = {"annealing": "held", "the controller of ω": "new_w", "the controller of c": "new_c"}

SPACE = Space(
    Setting(
        "first ω and c",
        "Only their ranges are given. We try the top of those, which was the customary start but "
        "is unstable, the middle, and the standard swarm's values. The fixed swarm keeps them.",
        tuple(value(f"{w} and {c}", w=w, c=c) for w, c in [(0.9, 2), (0.65, 1), (0.729, 1.49445)]),
        shared=True,
        where="section 2.4, after eq 8",
    ),
    Setting(
        "generations",
        "They are said to depend on the accuracy wanted. No number is given.",
        tuple(value(str(n), maxiter=n) for n in (100, 50)),
        shared=True,
        where="sections 2.1 and 3",
    ),
    Setting(
        "first barrier weight",
        "The rate at which it shrinks is given, but not where it starts.",
        tuple(value(f"{r:,}", weight=r) for r in (1, 1000)),
        shared=True,
        where="eq 18",
    ),
    settings.walls("stop", "clip", "reflect", where="eq 2"),
    Setting(
        "fate of a losing particle",
        "The words let a loss decide whether the particle is updated, so it may rest. They also "
        "speak of accepting a worse solution, which in usual annealing means that it may be put "
        "back.",
        (value("may rest", undo=False), value("may be put back", undo=True)),
        where="section 1, eqs 3 and 4",
    ),
    Setting(
        "velocity when held",
        "The text skips the update of the velocity, and never sets it to zero.",
        (value("kept", halt=False), departure("lost", halt=True)),
        where="section 1, after eq 3",
    ),
    Setting(
        "cooling",
        "The temperature is said only to start high and fall. We start at the values' spread.",
        tuple(value(f"× {x} a generation", cooling=x) for x in (0.95, 0.99, 0.8)),
        where="section 1, after eq 4",
    ),
    Setting(
        "controller beyond ±γ",
        "Section 2.2 has rules only within ±γ. But the inputs are brought into range first, so "
        "a large change counts as the largest.",
        (value("saturates", saturate=True), departure("is silent", saturate=False)),
        where="section 2.3, and step 2 of section 2.4",
    ),
    Setting(
        "factor λ",
        "Its size is not given. Nor is it said whether the mean is of the objective, or of a "
        "fitness that rises as the objective falls, like that of eq 3.",
        (value("1", scale=1), value("0.001", scale=1e-3), value("−1, for a fitness", scale=-1)),
        where="eqs 5 and 6",
    ),
    settings.draws(where="eq 1"),
    settings.start_speed(where="section 1"),
)
SHARED = tuple(SPACE.first.options(shared_only=True))


def problem(girder: Girder) -> Benchmark:
    limits = NonlinearConstraint(girder.g, -np.inf, 0)
    return Benchmark(girder.area, BOX, vectorized=True, constraints=limits)


def steered(method: Method, weight: float, guarded: bool = True, **options: Any) -> Method:
    """A method under a reading's options. It steers by equation 18, with Vmax = 100."""
    if isinstance(method, Standard) and "c" in options:
        options["c1"] = options["c2"] = options["c"]
    known = {name: option for name, option in options.items() if hasattr(method, name)}
    vmax = tuple(100 / np.ptp(BOX, axis=1))
    return replace(method, vmax=vmax, barrier=Barrier(weight, guarded=guarded), **known)


def _leader_and_firings(swarm: Swarm) -> ndarray:
    return np.c_[swarm.g, getattr(swarm.memory, "firings", np.zeros((swarm.runs, 3)))]


def run(method: Method, runs: int, rng: Any, maxiter: int, **options: Any) -> Measures:
    """The answer is the point that the swarm ranks first. `early` is from a quarter of the run."""
    with warnings.catch_warnings(action="ignore", category=UnstableWarning):
        found = repeat(
            GIRDER.area, BOX, constraints=problem(GIRDER).constraints, vectorized=True,
            method=steered(method, **options), runs=runs, rng=rng, maxiter=maxiter,
            curves=True, watch=_leader_and_firings, every=maxiter // 4,
        )  # fmt: skip
    x, firings = np.split(found.watched[:, -1].T, [4])
    valid = GIRDER.g(x).max(axis=0) <= 0
    return measures(
        found,
        area=GIRDER.area(x),
        use=GIRDER.use(x).max(axis=0),
        answer=np.where(valid, GIRDER.area(x), np.inf),
        early=found.curves[:, 1],
        **dict(zip(MECHANISMS.values(), firings, strict=True)),
    )


def stand_in(optimiser: Any, runs: int, rng: Any) -> Measures:
    curves = []
    for seed in np.random.default_rng(rng).integers(2**31, size=runs).tolist():
        counter = rivals.Counter(
            lambda x: GIRDER.area(x.T),
            EVALUATIONS,
            feasible=lambda x: GIRDER.use(x.T).max(axis=0) <= 1,
        )
        curves.append(counter.run(optimiser, BOX, seed, lambda x: GIRDER.use(x) - 1))
    return {"answer": np.array(curves)[:, -1], "curves": np.array(curves)}


def _under_fmincon(found: Measures) -> claims.Evidence:
    return claims.mostly(found["answer"] < 61.8, "its girder is valid and under 61.8 cm²")


def _against_stand_in(ours: ndarray, theirs: ndarray, names: tuple[str, str]) -> claims.Evidence:
    missing = "its genetic algorithm is not described, and that design breaks the constraints"
    found = claims.lower(ours, theirs, (names[0], "our stand-in"))
    return claims.untestable(missing, ours=found.shown)


def _beats(id: str, source: str, statement: str, other: str, measure: str = "answer") -> Question:
    """The paper concludes this, but ran no other swarm."""
    target = Compare(claims.lower, NEW, other, measure)
    return Question(id, source, f"{statement} ({SAME_START})", target, own=False)


def finds_global(goal: float) -> Question:
    """A run has the global solution if its girder is valid, with an area of at most `goal`."""

    def more_often(ours: ndarray, theirs: ndarray, names: tuple[str, str]) -> claims.Evidence:
        return claims.more_often(ours <= goal, theirs <= goal, names)

    statement = f"It gets the global solution more often than the fixed swarm ({SAME_START})"
    target = Compare(more_often, NEW, FIXED, "answer")
    return Question("finds-global", "abstract, section 4", statement, target, own=False)


PAPER = Paper(
    space=SPACE,
    arms={
        # In every generation each of these swarms, and random search, evaluates 30 points.
        NEW: Arm(
            partial(run, FuzzyAnnealing()),
            share=5,
            placebos={RANDOM: RANDOM, FIXED: FIXED},
            mechanisms=MECHANISMS,
        ),
        NO_ANNEALING: Arm(
            partial(run, FuzzyAnnealing(anneal=False)),
            ignores=("undo", "halt", "cooling"),
            share=5,
            placebos={RANDOM: RANDOM, FIXED: FIXED},
        ),
        NO_CONTROL: Arm(
            partial(run, FuzzyAnnealing(control_w=False, control_c=False)),
            ignores=("saturate", "scale"),
            share=5,
        ),
        FIXED: Arm(partial(run, Standard()), baseline=True, share=5),
        RANDOM: Arm(partial(run, RandomSearch()), baseline=True),
        PRINTED: Arm(
            partial(run, FuzzyAnnealing(), guarded=False),
            placebos={RANDOM: "random, as printed", FIXED: "fixed, as printed"},
            mechanisms=MECHANISMS,
        ),
        "random, as printed": Arm(partial(run, RandomSearch(), guarded=False), baseline=True),
        "fixed, as printed": Arm(partial(run, Standard(), guarded=False), baseline=True),
        SLSQP: Arm(partial(stand_in, rivals.slsqp), baseline=True, ignores=SHARED, share=0.25),
        GENETIC: Arm(partial(stand_in, rivals.genetic), baseline=True, ignores=SHARED, share=0.05),
    },
    questions=[
        Question(
            "reported",
            "Table 3",
            "The area that a run reports, feasible or not",
            Mean("36.98", PRINTED, "area", rivals={"fmincon": "61.8", GENETIC: "49.82"}),
            evidence_for="lightest",
        ),
        _beats(
            "beats-fixed",
            "section 4",
            "The fuzzy swarm finds a lighter girder than a swarm whose parameters stay fixed",
            FIXED,
        ),
        _beats(
            "annealing-helps",
            "sections 1, 4",
            "The fuzzy swarm does better with annealing than without",
            NO_ANNEALING,
        ),
        _beats(
            "controllers-help",
            "sections 2.1, 4",
            "The fuzzy swarm does better with its controllers than without",
            NO_CONTROL,
        ),
        Question(
            "controllers-alone",
            "section 2.1",
            f"The controllers alone beat the fixed swarm ({SAME_START})",
            Compare(claims.lower, NO_ANNEALING, FIXED, "answer"),
            evidence_for="controllers-help",
            own=False,
        ),
        Question(
            "beats-fmincon",
            "sections 3, 4",
            "It finds a lighter feasible girder than the paper's classical optimiser did",
            Observe(NEW, _under_fmincon),
        ),
        Question(
            "beats-genetic",
            "sections 3, 4",
            "It finds a lighter feasible girder than a genetic algorithm",
            Compare(_against_stand_in, NEW, GENETIC, "answer"),
            own=False,
        ),
        _beats(
            "converges-faster",
            "abstract",
            "It converges faster than the fixed swarm, judged a quarter of the way through",
            FIXED,
            "early",
        ),
    ],
    outcome=Outcome(
        "median area reported (cm²)",
        lambda trial: np.median(trial[PRINTED]["area"]),
        36.98,
    ),
    nearest={"first ω and c": "0.65 and 1", "factor λ": "0.001", "first velocities": "zero"},
)

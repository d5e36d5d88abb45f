"""Section 4: its figures, the settings that it leaves open, and its claims."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy import ndarray

from ..._repeat import repeat
from ...engine.swarm import Swarm
from ...functions import Function, rosenbrock, sphere
from ...methods import LDW, Method, RandomSearch, Uniform
from ...report import claims, statistics
from ...report.readings import (
    All,
    Arm,
    Compare,
    Outcome,
    Paper,
    Question,
    Rate,
    Setting,
    Space,
    departure,
    measures,
    value,
)
from ...report.readings.paper import Measures
from ...report.readings.targets import Target
from ...report.text import number
from .. import settings
from .stand_ins import GLDW

RANDOM, ONE, TWO = "the random start", "scheme 1", "scheme 2"
RANDOM_60, THREE, FOUR = "the random start with 60", "scheme 3", "scheme 4"
SEARCH, SEARCH_60 = "random search", "random search with 60"
GOAL, EVERY, EARLY, MIDDLE = 1000, 25, 50, 450  # a value, and three numbers of generations
PAPER_RUNS = 30  # not given; the fewest that yield both 10% and 67%

SPACE = Space(
    Setting(
        "range",
        "Missing from our scan. These are the usual ones for Rosenbrock and the sphere.",
        tuple(value(f"±{reach}", reach=reach) for reach in (30, 100)),
        shared=True,
        where="section 4.1",
    ),
    Setting(
        "generations",
        "Not given. The text speaks of the time after generation 400, so there are more than that.",
        tuple(value(f"{n:,}", maxiter=n) for n in (500, 1000)),
        shared=True,
        where="section 4.1; section 4.2, first list, 3",
    ),
    settings.speed_limit(None, 0.515, 0.206, where="sections 2.1 and 4.1"),
    settings.walls("clip", "stop", "reflect", "none", where="section 2.1"),
    settings.start_speed(where="section 3.1"),
    settings.draws(where="equation 1"),
    Setting(
        "table",
        "The paper describes lattices, but uses a searched table of 29 columns from a website. "
        "A lattice has 30, and would need neither scheme 1 nor scheme 2.",
        (
            value("searched", lattice=False, shuffle=True),
            departure("lattice", lattice=True, shuffle=True),
            departure("lattice, in order", lattice=True, shuffle=False),
        ),
        where="sections 3.2.1 and 4.1",
    ),
    Setting(
        "place of a level",
        "Section 3 defines the points as the middles of their cells, and step 3 repeats that. A "
        "ready-made table may skip the step, and step 5 then gives the ends. Both steps together "
        "put the swarm in one corner, though the text and Figure 1 spread it over the range.",
        (
            value("middle of its cell", scaling="middle"),
            value("end of its cell", scaling="end"),
            departure("divided twice", scaling="twice"),
        ),
        where="sections 3 and 3.1",
    ),
    Setting(
        "later re-seeding",
        "The paper mentions later “key generations”, but tests only the start.",
        (value("never", reseed=()), departure("at 250 and 500", reseed=(250, 500))),
        where="sections 3.1 and 4.1",
    ),
    Setting(
        "what scheme 4 halves",
        "The text splits the range of a coordinate j, and does not say whether that is every j.",
        (value("every coordinate", split_all=True), value("one coordinate", split_all=False)),
        where="section 3.2.2",
    ),
    Setting(
        "size of scheme 3",
        "It joins two tables of 30 rows, though its curve is labelled “UD30”, beside “UD60”.",
        (value("60 particles", large=True), departure("30 particles", large=False)),
        where="sections 3.2.2, 4.1 and 4.2",
    ),
)
NEAREST = {
    "range": "±100",
    "speed limit": "0.515 of the range",
    "first velocities": "zero",
    "random factors": "per particle",
}
LATTICE = NEAREST | {"table": "lattice"}


def _spread(swarm: Swarm) -> ndarray:
    return np.sqrt(swarm.x.var(axis=1).sum(axis=1))


def run(
    method: Method,
    particles: int,
    reach: float,
    func: Function = rosenbrock,
    moved: bool = False,
    large: bool = True,
    **options: Any,
) -> Measures:
    """30 dimensions, and one range for all."""
    if not large:  # one table with two columns exchanged, which is scheme 1 under another name
        method, particles = Uniform(), 30
    found = repeat(
        func.off_centre(30, reach) if moved else func,
        [(-reach, reach)] * 30,
        method=method,
        particles=particles,
        curves=True,
        every=EVERY,
        watch=_spread,
        **options,
    )
    return measures(
        found,
        curves=found.curves,
        below=found.fun < GOAL,
        early=found.curves[:, EARLY // EVERY],
        middle=found.curves[:, MIDDLE // EVERY],
        log=np.log10(found.fun.clip(1e-16)),
        crowding=1 / (found.watched[:, found.watched.shape[1] // 2] + 1e-300),
        alive=(found.fun < GOAL) | (found.fun < 0.99 * found.curves[:, -3]),
    )


def _arm(
    method: Method, particles: int, takes: str = "", func: Function = rosenbrock, **how: Any
) -> Arm:
    """Of the two options for large swarms, it gets only the one that it `takes`."""
    ignores = tuple({"split_all", "large"} - {takes})
    if isinstance(method, RandomSearch):
        ignores += settings.SHARED
    work = partial(run, method, particles, func=func)
    return Arm(work, baseline=not isinstance(method, Uniform), ignores=ignores, **how)


PLACEBOS = {SEARCH: SEARCH, RANDOM: RANDOM}
PLACEBOS_60 = {SEARCH: SEARCH_60, RANDOM_60: RANDOM_60}
ARMS_30 = {
    RANDOM: _arm(LDW(), 30),
    ONE: _arm(Uniform(), 30, placebos=PLACEBOS),
    TWO: _arm(Uniform(scheme=2), 30, share=0.3, slow=True),
    SEARCH: _arm(RandomSearch(), 30, share=0.1),
    f"{RANDOM} on the sphere": _arm(LDW(), 30, func=sphere, share=0.3, slow=True),
    f"{ONE} on the sphere": _arm(Uniform(), 30, func=sphere, share=0.3, slow=True),
    "GLDW stand-in": _arm(GLDW, 30, share=0.1),
    "GLDW stand-in, scheme 1": _arm(Uniform(fall=GLDW.fall), 30, share=0.1),
}
ARMS_60 = {
    # Under the primary program scheme 4 leads by so little that a few hundred runs can mislead.
    RANDOM_60: _arm(LDW(), 60, share=2),
    THREE: _arm(Uniform(scheme=3), 60, "large", share=0.5, placebos=PLACEBOS_60),
    FOUR: _arm(Uniform(scheme=4), 60, "split_all", share=2, placebos=PLACEBOS_60),
    SEARCH_60: _arm(RandomSearch(), 60, share=0.05),
    f"{RANDOM_60} on the sphere": _arm(LDW(), 60, func=sphere, share=0.2, slow=True),
    f"{FOUR} on the sphere": _arm(Uniform(scheme=4), 60, "split_all", sphere, share=0.2, slow=True),
}
RATES = {
    RANDOM: Rate("10%", RANDOM, "below", PAPER_RUNS),
    ONE: Rate("67%", ONE, "below", PAPER_RUNS, rivals={RANDOM: "10%"}),
}
HEADLINE = All(RATES)


def _ahead_late(new: str, old: str) -> All:
    ends = {f"generation {MIDDLE}": "middle", "the end": "fun"}
    return All({name: Compare(claims.lower, new, old, measure) for name, measure in ends.items()})


def _on_the_sphere(new: str, old: str) -> Compare:
    return Compare(claims.similar, f"{new} on the sphere", f"{old} on the sphere")


def _no_worse(new: ndarray, old: ndarray, names: tuple[str, str]) -> claims.Evidence:
    better = claims.lower(new, old, names)
    return better if better.passes else claims.similar(new, old, names)


def _costs_no_more(new: ndarray, old: ndarray, names: tuple[str, str]) -> claims.Evidence:
    shown = f"{number(new.mean())} evaluations for {names[0]}, {number(old.mean())} for {names[1]}"
    return claims.observed(new.mean() <= old.mean(), shown)


def _small(id: str, item: int, statement: str, target: Target, **how: Any) -> Question:
    return Question(id, f"section 4.2, first list, {item}", statement, target, **how)


def _large(id: str, item: int, statement: str, target: Target, **how: Any) -> Question:
    return Question(id, f"section 4.2, second list, {item}", statement, target, **how)


SMALL_QUESTIONS = [
    _small(
        "headline",
        2,
        "A uniform start lifts success on Rosenbrock's function from 10% to 67%",
        HEADLINE,
    ),
    _small(
        "rate-random",
        2,
        "The random start's success rate",
        RATES[RANDOM],
        evidence_for="headline",
    ),
    _small(
        "rate-design",
        2,
        "The uniform start's success rate",
        RATES[ONE],
        evidence_for="headline",
        row=HEADLINE,
    ),
    _small(
        "more-often",
        2,
        "A uniform start succeeds more often than a random one",
        Compare(claims.more_often, ONE, RANDOM, "below"),
    ),
    _small(
        "sphere",
        2,
        "On the sphere, the two starts differ little",
        _on_the_sphere(ONE, RANDOM),
        evidence_for="more-often",
        credits=False,
    ),
    _small(
        "schemes-1-2",
        1,
        "Schemes 1 and 2 differ little",
        Compare(claims.similar, ONE, TWO),
        credits=False,
    ),
    _small(
        "better-late",
        3,
        "A uniform start is ahead of a random one after generation 400",
        _ahead_late(ONE, RANDOM),
    ),
    _small(
        "slower-early",
        3,
        f"It is behind a random start early on (we take generation {EARLY})",
        Compare(claims.lower, RANDOM, ONE, "early"),
        evidence_for="better-late",
        credits=False,
    ),
    _small(
        "steadier",
        4,
        "A uniform start's results vary less than a random one's (on a log scale)",
        Compare(claims.steadier, ONE, RANDOM, "log"),
    ),
    # The paper reports no measurement for the rest.
    Question(
        "no-loss",
        "abstract",
        "A uniform start loses no accuracy",
        Compare(_no_worse, ONE, RANDOM),
        evidence_for="steadier",
        own=False,
    ),
    Question(
        "crowding",
        "abstract",
        "A uniform start crowds less than a random one (1 ÷ spread, mid-run)",
        Compare(claims.lower, ONE, RANDOM, "crowding"),
        own=False,
    ),
    Question(
        "premature",
        "abstract",
        "A uniform start more often avoids stalling (it succeeds, or gains 1% in its last 50 "
        "generations)",
        Compare(claims.more_often, ONE, RANDOM, "alive"),
        evidence_for="crowding",
        own=False,
    ),
    Question(
        "no-extra-cost",
        "section 5",
        "A uniform start adds no computational complexity (we count a run's evaluations)",
        Compare(_costs_no_more, ONE, RANDOM, "nfev"),
        evidence_for="steadier",
        own=False,
    ),
]

BEST, OFTEN = "four-is-best", "large-more-often"
FOUR_BEATS_THREE = Compare(claims.lower, FOUR, THREE)
LARGE_QUESTIONS = [
    Question(
        BEST,
        "abstract",
        "Scheme 4, which splits the range, is the best (we set it against scheme 3, its own size)",
        FOUR_BEATS_THREE,
    ),
    _large("four-beats-three", 1, "Scheme 4 beats scheme 3", FOUR_BEATS_THREE, evidence_for=BEST),
    _large(
        "three-like-one",
        1,
        "Scheme 3 does about as well as scheme 1",
        Compare(claims.similar, THREE, ONE),
        evidence_for=BEST,
        credits=False,
    ),
    _large(
        "three-beats-random",
        2,
        "Scheme 3 beats a random start with 60 particles",
        Compare(claims.lower, THREE, RANDOM_60),
    ),
    _large(
        OFTEN,
        3,
        "With 60 particles, scheme 4 succeeds more often than a random start",
        Compare(claims.more_often, FOUR, RANDOM_60, "below"),
    ),
    _large(
        "large-sphere",
        3,
        "On the sphere, scheme 4 and a random start differ little",
        _on_the_sphere(FOUR, RANDOM_60),
        evidence_for=OFTEN,
        credits=False,
    ),
    _large(
        "large-slower-early",
        4,
        "Scheme 4 is behind a random start early on",
        Compare(claims.lower, RANDOM_60, FOUR, "early"),
        evidence_for=OFTEN,
        credits=False,
    ),
    _large(
        "large-better-late",
        4,
        "Scheme 4 is ahead of a random start from the middle of the run",
        _ahead_late(FOUR, RANDOM_60),
        evidence_for=OFTEN,
    ),
    _large(
        "large-steadier",
        5,
        "Scheme 4's results vary less than a random start's",
        Compare(claims.steadier, FOUR, RANDOM_60, "log"),
        evidence_for=OFTEN,
    ),
]

SMALL = Paper(
    space=SPACE,
    arms=ARMS_30 | {name: replace(arm, slow=True) for name, arm in ARMS_60.items()},
    baselines={"the random start's rate": RATES[RANDOM]},
    questions=SMALL_QUESTIONS,
    elsewhere=LARGE_QUESTIONS,
    outcome=Outcome(
        "lead in success (points)",
        lambda trial: 100 * (trial[ONE]["below"].mean() - trial[RANDOM]["below"].mean()),
        67 - 10,
    ),
    nearest=NEAREST,
    explanation=LATTICE,
    leads=[LATTICE],
    few=16,
    more=20,
)
LARGE = replace(
    SMALL,
    arms=ARMS_60 | {ONE: replace(ARMS_30[ONE], share=0.3, placebos={})},
    questions=LARGE_QUESTIONS,
    elsewhere=(),
    baselines={},
    outcome=Outcome(
        "pairings won by scheme 4 (%)",
        lambda trial: 100 * statistics.win_rate(trial[FOUR]["fun"], trial[RANDOM_60]["fun"])[0],
        50,
        paper_label="level with a random start",
    ),
    explanation={},
    leads=(),
    few=8,
)

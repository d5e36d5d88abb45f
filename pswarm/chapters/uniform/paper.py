"""Section 4: its figures, the settings that it leaves open, and its claims."""

from functools import partial
from typing import Any

import numpy as np

from ... import functions
from ..._repeat import repeat
from ...methods import LDW, Method, Uniform
from ...report import claims, statistics
from ...report.readings import (
    All,
    Arm,
    Compare,
    Contrast,
    Observe,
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
from ...report.text import number
from .. import settings
from .stand_ins import GLDW

RANDOM, ONE, TWO = "the random start", "scheme 1", "scheme 2"
RANDOM_60, THREE, FOUR = "the random start with 60", "scheme 3", "scheme 4"
GOAL, EVERY, EARLY, MIDDLE = 1000, 25, 50, 450  # a value, and three numbers of generations
PAPER_RUNS = 30  # not given; the fewest that yield both 10% and 67%

SPACE = Space(
    Setting(
        "range",
        "Missing from our scan. These are the usual ones for Rosenbrock and the sphere.",
        tuple(value(f"±{reach}", reach=reach) for reach in (30, 100)),
        shared=True,
    ),
    Setting(
        "generations",
        "Not given. The text calls the time after generation 400 the later part of the run.",
        tuple(value(f"{n:,}", maxiter=n) for n in (500, 1000)),
        shared=True,
    ),
    settings.speed_limit(None, 0.515, 0.206),
    settings.walls("clip", "stop", "reflect", "none"),
    settings.START_SPEED,
    settings.draws(),
    Setting(
        "table",
        "The paper takes its table from a website of searched designs, but describes lattices.",
        (
            value("searched", lattice=False, shuffle=True),
            value("lattice", lattice=True, shuffle=True),
            value("lattice, in order", lattice=True, shuffle=False),
        ),
    ),
    Setting(
        "later re-seeding",
        "The paper mentions later “key generations”, but tests only the start.",
        (value("never", reseed=()), departure("at 250 and 500", reseed=(250, 500))),
    ),
    Setting(
        "what scheme 4 halves",
        "The text splits the range of a general coordinate.",
        (value("every coordinate", split_all=True), value("one coordinate", split_all=False)),
    ),
    Setting(
        "size of scheme 3",
        "It is meant for large swarms, but its curve is labelled “UD30”, beside “UD60”.",
        (value("60 particles", large=True), value("30 particles", large=False)),
    ),
)


def _spread(swarm: Any) -> Any:
    return np.sqrt(swarm.x.var(axis=1).sum(axis=1))


def run(
    method: Method,
    particles: int,
    reach: float,
    function: str = "rosenbrock",
    moved: bool = False,
    large: bool = True,
    **options: Any,
) -> Any:
    """30 dimensions (Schaffer's function has 2), and one range for all."""
    if not large:  # one table with two columns exchanged, which is scheme 1 under another name
        method, particles = Uniform(), 30
    func, dims = getattr(functions, function), 2 if function == "schaffer" else 30
    found = repeat(
        func.off_centre(dims, reach) if moved else func,
        [(-reach, reach)] * dims,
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
        spreads=found.watched,
        below=found.fun < GOAL,
        early=found.curves[:, EARLY // EVERY],
        middle=found.curves[:, MIDDLE // EVERY],
        log=np.log10(found.fun.clip(1e-16)),
        crowding=1 / (found.watched[:, found.watched.shape[1] // 2] + 1e-300),
    )


def _arm(
    method: Method, particles: int, takes: str = "", function: str = "rosenbrock", **how: Any
) -> Arm:
    ignores = tuple({"split_all", "large"} - {takes})
    work = partial(run, method, particles, function=function)
    return Arm(work, baseline=not isinstance(method, Uniform), ignores=ignores, **how)


ARMS = {
    RANDOM: _arm(LDW(), 30),
    ONE: _arm(Uniform(), 30),
    TWO: _arm(Uniform(scheme=2), 30, slow=True),
    f"{RANDOM} on the sphere": _arm(LDW(), 30, function="sphere", slow=True),
    f"{ONE} on the sphere": _arm(Uniform(), 30, function="sphere", slow=True),
    "GLDW stand-in": _arm(GLDW, 30, share=0.25),
    "GLDW stand-in, scheme 1": _arm(Uniform(fall=GLDW.fall), 30, share=0.25),
    RANDOM_60: _arm(LDW(), 60, share=0.75),
    THREE: _arm(Uniform(scheme=3), 60, "large", share=0.75),
    FOUR: _arm(Uniform(scheme=4), 60, "split_all", share=0.75),
    f"{RANDOM_60} on the sphere": _arm(LDW(), 60, function="sphere", slow=True),
    f"{FOUR} on the sphere": _arm(Uniform(scheme=4), 60, "split_all", "sphere", slow=True),
}
LEAD = {
    "random factors": "per particle",
    "first velocities": "zero",
    "table": "lattice",
    "speed limit": "0.515 of the range",
    "range": "±100",
}
STRESSES: dict[str, dict[str, bool]] = {"As in the paper": {}, "Minimum moved": {"moved": True}}
ROW = "the random start's rate"
RATES = {
    RANDOM: Rate("10%", RANDOM, "below", PAPER_RUNS),
    ONE: Rate("67%", ONE, "below", PAPER_RUNS),
}


def _ahead_late(new: str, old: str) -> All:
    ends = {f"generation {MIDDLE}": "middle", "the end": "fun"}
    return All({name: Compare(claims.lower, new, old, measure) for name, measure in ends.items()})


def _on_the_sphere(new: str, old: str) -> Compare:
    return Compare(claims.similar, f"{new} on the sphere", f"{old} on the sphere")


def _costs_no_more(found: Any) -> claims.Evidence:
    usual = 30 * (found["nit"].mean() + 1)
    shown = f"{number(found['nfev'].mean())} evaluations for {ONE}, {number(usual)} for {RANDOM}"
    return claims.observed(found["nfev"].mean() <= usual, shown)


def _small(id: str, item: int, statement: str, target: Any, evidence_for: str = "") -> Question:
    return Question(id, f"section 4.2, first list, {item}", statement, target, (ROW,), evidence_for)


SMALL = Paper(
    space=SPACE.without("what scheme 4 halves", "size of scheme 3"),
    arms=ARMS,
    baselines={ROW: RATES[RANDOM]},
    questions=[
        _small(
            "headline",
            2,
            "A uniform start lifts success on Rosenbrock's function from 10% to 67%",
            All(RATES),
        ),
        _small("rate-random", 2, "The random start's success rate", RATES[RANDOM], "headline"),
        _small("rate-design", 2, "The uniform start's success rate", RATES[ONE], "headline"),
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
            "more-often",
        ),
        _small(
            "schemes-1-2", 1, "Schemes 1 and 2 differ little", Compare(claims.similar, ONE, TWO)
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
            "better-late",
        ),
        _small(
            "steadier",
            4,
            "A uniform start's results vary less than a random one's (on a log scale)",
            Compare(claims.steadier, ONE, RANDOM, "log"),
        ),
        Question(
            "crowding",
            "abstract",
            "A uniform start crowds less than a random one (1 ÷ spread, mid-run)",
            Compare(claims.lower, ONE, RANDOM, "crowding"),
            (ROW,),
        ),
        Question(
            "no-extra-cost",
            "section 5",
            "A uniform start costs no more than a random one, once the table exists",
            Observe(ONE, _costs_no_more),
        ),
    ],
    outcome=Outcome(
        "lead in success (points)",
        lambda trial: 100 * (trial[ONE]["below"].mean() - trial[RANDOM]["below"].mean()),
        67 - 10,
    ),
    contrasts=[Contrast(ONE, RANDOM, "fun", RANDOM)],
    stresses=STRESSES,
    leads=[LEAD],
    few=16,
    more=60,
)


def _large(id: str, item: int, statement: str, target: Any, evidence_for: str = "") -> Question:
    return Question(id, f"section 4.2, second list, {item}", statement, target, (), evidence_for)


BEST, OFTEN = "four-is-best", "large-more-often"
LARGE = Paper(
    space=SPACE,
    arms=ARMS,
    questions=[
        Question(
            BEST,
            "abstract",
            "Scheme 4, which splits the range, is the best of the four",
            All({name: Compare(claims.lower, FOUR, name) for name in (ONE, TWO, THREE)}),
        ),
        _large(
            "four-beats-three",
            1,
            "Scheme 4 beats scheme 3",
            Compare(claims.lower, FOUR, THREE),
            BEST,
        ),
        _large(
            "three-like-one",
            1,
            "Scheme 3 does about as well as scheme 1",
            Compare(claims.similar, THREE, ONE),
            BEST,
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
            OFTEN,
        ),
        _large(
            "large-slower-early",
            4,
            "Scheme 4 is behind a random start early on",
            Compare(claims.lower, RANDOM_60, FOUR, "early"),
            OFTEN,
        ),
        _large(
            "large-better-late",
            4,
            "Scheme 4 is ahead of a random start from the middle of the run",
            _ahead_late(FOUR, RANDOM_60),
            OFTEN,
        ),
        _large(
            "large-steadier",
            5,
            "Scheme 4's results vary less than a random start's",
            Compare(claims.steadier, FOUR, RANDOM_60, "log"),
            OFTEN,
        ),
    ],
    outcome=Outcome(
        "pairings won by scheme 4 (%)",
        lambda trial: 100 * statistics.win_rate(trial[FOUR]["fun"], trial[RANDOM_60]["fun"])[0],
        50,
        paper_label="level with a random start",
    ),
    contrasts=[Contrast(FOUR, RANDOM_60, "fun", RANDOM_60), Contrast(FOUR, THREE, "fun", THREE)],
    stresses=STRESSES,
    leads=[LEAD, {"size of scheme 3": "30 particles"}],
    few=8,
    more=24,
)

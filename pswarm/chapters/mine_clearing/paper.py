"""The settings that the paper leaves open, its two programs, and how its experiments are run."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy import ndarray

from ... import functions
from ..._repeat import repeat
from ...engine.swarm import Swarm
from ...methods import LDW, Dissipative, Method, MineClearing, RandomSearch, Stochastic
from ...report.readings import Arm, Setting, Space, departure, measures, value
from ...report.readings.paper import Measures
from .. import settings
from .tables import CONVERGED, MINE

SPACE = Space(
    settings.speed_limit(
        *(0.32, 0.097, 0.103, 0.1, 0.515, 0.5),
        why="Positions and velocities get only “necessary handling”. The customary limits are 0.5 "
        "(Vmax = Xmax) and 0.1. The others are just off those, or fit the baselines.",
        where="section 1.4, step d",
    ),
    settings.walls(
        *("stop", "clip", "reflect", "redraw"),
        why="Any rule that keeps a particle in the box would be “necessary handling”.",
        where="section 1.4, step d",
    ),
    settings.start_speed(
        why="The introduction gives PSO random ones. The method's own steps mention none.",
        where="section 1.4, steps a and b",
    ),
    settings.draws("particle", "coordinate", where="equation 1"),
    Setting(
        "step c's new particle",
        "The text replaces a particle, and does not say what becomes of its best point.",
        (value("has no memory", keep_memory=False), value("keeps the memory", keep_memory=True)),
        shared=True,
        where="section 1.4, step c",
    ),
    Setting(
        "timing of step f",
        "It comes after 20 generations without gain. Whether the count then starts again is not "
        "said, and Table 3 leaves room for few searches.",
        (value("every 20 generations", rearm=True), value("once in a stall", rearm=False)),
        where="section 1.3",
    ),
    Setting(
        "first step",
        "The local search takes “discrete steps”, of no stated length or unit.",
        (
            value("0.1 of the range", search_step=0.1, search_absolute=False),
            value("0.01 of the range", search_step=0.01, search_absolute=False),
            value("0.1 units", search_step=0.1, search_absolute=True),
            value("1 unit", search_step=1, search_absolute=True),
        ),
        where="section 1.3",
    ),
    Setting(
        "cue to rotate",
        "The search rotates after its probing moves. The text does not say when those end.",
        (
            value("a pass without gain", search_eager=False),
            value("a gain and a failure", search_eager=True),
        ),
        where="section 1.3",
    ),
    Setting(
        "steps after rotating",
        "New directions come “by some rule”, with no word on their steps.",
        (value("restored", search_reset=True), value("kept", search_reset=False)),
        where="section 1.3",
    ),
    Setting(
        "length of a search",
        "The outline of the search mentions no cap, but the tables leave few evaluations for it.",
        tuple(value(f"{n} trials a variable", search_budget=n) for n in (100, 20, 1000)),
        where="section 1.3; Tables 1 to 3",
    ),
    Setting(
        "tolerance of a search",
        "The search stops at a move shorter than ε, which is given no value.",
        (value("10⁻¹²", search_tolerance=1e-12), value("10⁻⁶", search_tolerance=1e-6)),
        where="section 1.3",
    ),
    Setting(
        "what step g copies",
        "Step g replaces a position, and section 1.2 a particle. That section and the conclusion "
        "both say that it happens in every generation.",
        (
            value("a position, always", clearing="always", copy_velocity=False),
            value("the velocity too", clearing="always", copy_velocity=True),
            departure("only after a jump", clearing="after-jump", copy_velocity=False),
        ),
        where="sections 1.2, 1.4 and 3",
    ),
    Setting(
        "ranges in Tables 5, 6",
        "Each function has one stated range, but the quoted baselines fit wider ones.",
        (value("the stated ranges", wide=False), departure("the baselines' ranges", wide=True)),
        shared=True,
        where="section 2",
    ),
)
NEAREST = {  # the page on the long runs says how it was chosen
    "speed limit": "0.5 of the range",
    "timing of step f": "once in a stall",
    "first step": "0.1 units",
}
REACH = {"schaffer": 10, "griewank": 300, "rastrigin": 5.12}
WIDE = {"rastrigin": (10, (2.56, 5.12)), "griewank": (600, (300, 600))}  # and SF0's corner
MECHANISMS = {
    "the restart (step c)": "restarts",
    "the jump and local search (step f)": "escapes",
    "the distance rule (step g)": "copies",
}
EVERY = 10  # generations between looks at a run
LONG: dict[str, Any] = {"w_start": 1.0, "w_end": 0.5}  # the inertia of the first experiment
SHORT: dict[str, Any] = {"w_start": 0.9, "w_end": 0.4}  # and of the second


def problem(name: str, wide: bool = False) -> tuple[functions.Function, list[tuple[float, float]]]:
    """One of the paper's functions, and its bounds."""
    reach = WIDE[name][0] if wide else REACH[name]
    dims = 2 if name == "schaffer" else 10
    return getattr(functions, name), [(-reach, reach)] * dims


def _firings(swarm: Swarm) -> ndarray:
    never = np.zeros(swarm.runs)
    return np.transpose([getattr(swarm.memory, name, never) for name in MECHANISMS.values()])


def _run(method: Method, name: str, particles: int, wide: bool = False, **options: Any) -> Measures:
    found = repeat(
        *problem(name, wide), method=method, particles=particles,
        curves=True, watch=_firings, every=EVERY, **options,
    )  # fmt: skip
    solved = found.fun < CONVERGED
    return measures(
        found,
        solved=solved,
        error=found.fun.clip(min=CONVERGED),  # so that runs which converge count as tied
        generations=np.where(solved, EVERY * (found.curves < CONVERGED).argmax(axis=1), np.inf),
        cost=found.nfev - particles,  # the paper does not count the starting swarm
        **dict(zip(MECHANISMS.values(), found.watched[:, -1].T, strict=True)),
    )


def swarm_arm(
    method: Method,
    name: str,
    particles: int,
    generations: int,
    ignores: tuple[str, ...] = (),
    **how: Any,
) -> Arm:
    """A swarm on one function. It takes a reading's options, but for those that it `ignores`."""
    if not isinstance(method, Stochastic):
        ignores += ("keep_memory",)
    run = partial(_run, method, name, particles, maxiter=generations)
    return Arm(run, baseline=not isinstance(method, MineClearing), ignores=ignores, **how)


def method_arms(
    label: str, name: str, particles: int, generations: int, inertia: dict[str, Any], **how: Any
) -> dict[str, Arm]:
    """The method, under this `label`, and its two placebos."""
    placebos = {x: label.replace(MINE, f"{x} as a placebo") for x in ("random search", "plain PSO")}
    method = swarm_arm(MineClearing(**inertia), name, particles, generations, **how)
    return {
        label: replace(method, placebos=placebos, mechanisms=MECHANISMS),
        placebos["plain PSO"]: swarm_arm(LDW(**inertia), name, particles, generations, **how),
        placebos["random search"]: Arm(
            partial(_run, RandomSearch(), name, particles),
            baseline=True,
            ignores=(*settings.SHARED, "keep_memory", *method.ignores),
            share=0.15,
            cost_of=label,
        ),
    }


def quoted(name: str) -> dict[str, Method]:
    """The four baselines of Table 4, as in Xie, Zhang and Yang's own program."""
    return {
        "SF0": LDW(boundary="none", start_range=WIDE[name][1]),
        "SF1": LDW(boundary="none"),
        "DF2": Dissipative(boundary="none"),
        "DF3": Dissipative(boundary="none", w_start=0.4),
    }


def short_name(name: str, particles: int, method: str = MINE) -> str:
    return f"{method} with {particles} on {name.title()}"

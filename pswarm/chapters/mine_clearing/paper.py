"""The settings that the paper leaves open, and how its two experiments are run."""

from functools import partial
from typing import Any

from ... import functions
from ..._repeat import repeat
from ...methods import LDW, METHODS, Dissipative, Method, MineClearing, Stochastic
from ...report.readings import Arm, Setting, Space, measures, value
from .. import settings
from .tables import CONVERGED, MINE

SPACE = Space(
    settings.speed_limit(
        0.32,
        0.103,
        0.1,
        0.515,
        0.5,
        why="Step d mentions only “necessary handling” of the velocity.",
    ),
    settings.walls("stop", "clip", "reflect", "redraw", why="The same goes for the position."),
    settings.START_SPEED,
    settings.draws("particle", "coordinate"),
    Setting(
        "step c's new particle",
        "The text replaces a particle, and does not say what becomes of its best point.",
        (value("has no memory", keep_memory=False), value("keeps the memory", keep_memory=True)),
        shared=True,
    ),
    Setting(
        "timing of step f",
        "Its condition stays true throughout a stall, but the paper counts few evaluations.",
        (value("every 20 generations", rearm=True), value("once in a stall", rearm=False)),
    ),
    Setting(
        "first step",
        "Nothing is said of the local search's steps.",
        (
            value("0.1 of the range", search_step=0.1, search_absolute=False),
            value("0.01 of the range", search_step=0.01, search_absolute=False),
            value("0.1 units", search_step=0.1, search_absolute=True),
            value("1 unit", search_step=1, search_absolute=True),
        ),
    ),
    Setting(
        "cue to rotate",
        "The method is known in both forms.",
        (
            value("a pass without gain", search_eager=False),
            value("a gain and a failure", search_eager=True),
        ),
    ),
    Setting(
        "steps after rotating",
        "Not given.",
        (value("restored", search_reset=True), value("kept", search_reset=False)),
    ),
    Setting(
        "length of a search",
        "Not given. The evaluation counts suggest a short search.",
        tuple(value(f"{n} trials a variable", search_budget=n) for n in (100, 20)),
    ),
    Setting(
        "tolerance of a search",
        "The paper names this tolerance, but gives no value.",
        (value("10⁻¹²", search_tolerance=1e-12), value("10⁻⁶", search_tolerance=1e-6)),
    ),
    Setting(
        "what step g copies",
        "Section 1.2 replaces a particle in each generation; step g, a position after step f.",
        (
            value("a position, always", clearing="always", copy_velocity=False),
            value("the velocity too", clearing="always", copy_velocity=True),
            value("only after a jump", clearing="after-jump", copy_velocity=False),
        ),
    ),
    Setting(
        "ranges in Tables 5, 6",
        "The paper states its ranges once, but quotes baselines that fit wider ones.",
        (value("the stated ranges", wide=False), value("the baselines' ranges", wide=True)),
    ),
)
SMALL_STEP = {"first step": "0.1 units"}
ROUND_LIMIT = SMALL_STEP | {
    "speed limit": "0.1 of the range",
    "random factors": "per coordinate",
    "step c's new particle": "keeps the memory",
}
LEADS = [SMALL_STEP, ROUND_LIMIT]
REACH = {"schaffer": 10, "griewank": 300, "rastrigin": 5.12}
WIDE = {"rastrigin": (10, (2.56, 5.12)), "griewank": (600, (300, 600))}  # and SF0's corner


def _run(method: Method, name: str, reach: float, moved: bool = False, **options: Any) -> Any:
    func, dims = getattr(functions, name), 2 if name == "schaffer" else 10
    func = func.off_centre(dims, reach) if moved else func
    found = repeat(func, [(-reach, reach)] * dims, method=method, **options)
    start = options.get("particles", 30)  # the paper does not count the starting swarm
    return measures(found, solved=found.fun < CONVERGED, cost=found.nfev - start)


def long_arm(name: str, method: Method, generations: int, **how: Any) -> Arm:
    """One row of Tables 1 to 3. The option `equal` replaces its generations by evaluations."""

    def run(equal: int = 0, **options: Any) -> Any:
        budget: dict[str, Any] = {"maxfun": equal} if equal else {"maxiter": generations}
        return _run(method, name, REACH[name], w_start=1, w_end=0.5, **budget, **options)

    return _arm(run, method, ("wide",), **how)


def short_arm(
    name: str,
    particles: int,
    method: Method = METHODS[MINE],
    off: dict[str, Any] | None = None,
    **how: Any,
) -> Arm:
    """One cell of Tables 5 and 6, with the settings in `off` overriding the reading's."""

    def run(wide: bool = False, equal: int = 0, **options: Any) -> Any:
        options |= {"maxfun": equal} if equal else {"maxiter": 1000}
        reach = WIDE[name][0] if wide else REACH[name]
        return _run(
            method,
            name,
            reach,
            particles=particles,
            w_start=0.9,
            w_end=0.4,
            **options | (off or {}),
        )

    return _arm(run, method, tuple(off or ()), share=1.5, **how)


def _arm(run: Any, method: Method, ignores: tuple[str, ...], **how: Any) -> Arm:
    ignores += () if isinstance(method, Stochastic) else ("keep_memory",)
    return Arm(run, baseline=not isinstance(method, MineClearing), ignores=ignores, **how)


def quoted(name: str) -> dict[str, Method]:
    """The four baselines of Table 4, which the paper quotes from Xie, Zhang and Yang."""
    return {
        "SF0": LDW(boundary="none", start_range=WIDE[name][1]),
        "SF1": LDW(boundary="none"),
        "DF2": Dissipative(boundary="none"),
        "DF3": Dissipative(boundary="none", w_start=0.4),
    }


def quoted_arm(name: str, particles: int, method: Method) -> Arm:
    """They come from another program, so none of this paper's open settings applies."""
    run = partial(_run, method, name, WIDE[name][0], particles=particles, maxiter=1000)
    return Arm(run, baseline=True, ignores=(*settings.SHARED, "keep_memory"), share=2)


def short_name(name: str, particles: int, method: str = MINE) -> str:
    return f"{method} with {particles} on {name.title()}"

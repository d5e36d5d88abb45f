"""Every method with the minimum at the centre of the box, and with it moved."""

from functools import partial

import numpy as np
from numpy import ndarray

from ...functions import Function, ackley, griewank, rastrigin, sphere
from ...methods import METHODS
from ...report import statistics
from ...report.page import Page
from ...report.text import Markup, percent
from .. import rivals

FUNCTIONS, BUDGET, FLOOR = (sphere, rastrigin, griewank, ackley), 10_000, 1e-8
OUTSIDERS = {"DE, 30 members": partial(rivals.differential_evolution, popsize=3)}


def finals(page: Page, name: str, func: Function, place: str) -> ndarray:
    label, box = f"{name} {func.name} {place}", np.array(func.bounds(10))
    moved = func.off_centre(10) if place == "moved" else func
    if name in METHODS:
        share = 0.1 if name == "auto" else 1
        found = page.repeat(
            label, moved, box, method=name, maxfun=BUDGET, target=FLOOR, share=share
        )
        return found.fun.clip(FLOOR)
    seeds = np.random.default_rng(page.rng(label)).integers(2**31, size=max(2, page.runs // 10))
    counters = {k: rivals.Counter(lambda x: moved(x.T), BUDGET, FLOOR) for k in seeds.tolist()}
    return np.clip([c.run(OUTSIDERS[name], box, k)[-1] for k, c in counters.items()], FLOOR, None)


def show(page: Page) -> list[str]:
    """Returns the methods that do clearly better at the centre on some function."""
    names = [*METHODS, *OUTSIDERS]
    pairs = {
        (name, func): (finals(page, name, func, "centred"), finals(page, name, func, "moved"))
        for name in names
        for func in FUNCTIONS
    }
    outcomes = dict(zip(pairs, statistics.outcomes(pairs.values()), strict=True))

    def cell(name: str, func: Function) -> str:
        wins = percent(statistics.win_rate(*pairs[name, func])[0])
        return Markup(f"<b>{wins}&nbsp;*</b>") if outcomes[name, func] == 1 else wins

    page.table(
        "How often a centred run beats a moved one. An unbiased method gets 50%, and runs below "
        "10⁻⁸ tie. A star marks a clear bias, by rank tests at 1%, corrected together. The slower "
        "methods get too few runs to earn one.",
        ["Method", "Runs", *(func.name.title() for func in FUNCTIONS)],
        (
            [name, len(pairs[name, sphere][0]), *(cell(name, f) for f in FUNCTIONS)]
            for name in names
        ),
    )
    return list(dict.fromkeys(name for (name, _), outcome in outcomes.items() if outcome == 1))

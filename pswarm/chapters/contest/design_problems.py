"""Textbook design problems with constraints g(x) ≤ 0, for points or arrays (variables, points)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import NonlinearConstraint

from ...report.page import Page
from ...structures import Girder
from .. import rivals
from ..fuzzy.your_girder import GIRDER_BOX


class Design(NamedTuple):
    cost: Callable[[Any], Any]
    g: Callable[[Any], Any]
    box: list[Any]


def _spring(x: Any) -> Any:
    wire, coil, turns = x
    deflection = coil**3 * turns / (71785 * wire**4)
    with np.errstate(divide="ignore"):  # a coil as thin as its wire
        shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    surge = 140.45 * wire / (coil**2 * turns)
    return np.array(
        [1 - deflection, shear + 1 / (5108 * wire**2) - 1, 1 - surge, (wire + coil) / 1.5 - 1]
    )


def _vessel(x: Any) -> Any:
    shell, head, radius, length = x
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return np.array([0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1_296_000])


def _vessel_cost(x: Any) -> Any:
    shell, head, radius, length = x
    plate = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return plate + shell**2 * (3.1661 * length + 19.84 * radius)


def _beam(x: Any) -> Any:
    weld, length, height, width = x
    reach = np.hypot(length, weld + height) / 2
    direct = 6000 / (2**0.5 * weld * length)
    inertia = 2**1.5 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    twist = 6000 * (14 + length / 2) * reach / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / reach + twist**2)
    buckling = 4.013 * 30e6 * height * width**3 / (6 * 14**2) * (1 - height / 28 * 0.625**0.5)
    bending, deflection = 504_000 / (width * height**2), 2.1952 / (width * height**3)
    uses = [shear / 13_600, bending / 30_000, weld / width, deflection / 0.25, 6000 / buckling]
    return np.array(uses) - 1


DESIGNS = {
    "coil spring": Design(
        lambda x: (x[2] + 2) * x[1] * x[0] ** 2, _spring, [(0.05, 2), (0.25, 1.3), (2, 15)]
    ),
    "pressure vessel": Design(_vessel_cost, _vessel, [(0.0625, 6.1875)] * 2 + [(10, 200)] * 2),
    "welded beam": Design(
        lambda x: 1.10471 * x[0] ** 2 * x[1] + 0.04811 * x[2] * x[3] * (14 + x[1]),
        _beam,
        [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)],
    ),
    "crane girder": Design(Girder.area, lambda x: Girder().use(x) - 1, GIRDER_BOX),
}


def _race(page: Page, name: str, design: Design) -> list[Any]:
    box, limits = np.array(design.box, dtype=float), NonlinearConstraint(design.g, -np.inf, 0)
    seeds = (
        np.random.default_rng(page.rng(name)).integers(2**31, size=max(20, 4 * page.runs)).tolist()
    )

    def outsider(optimiser: Any, seed: int, constraints: Any) -> float:
        counter = rivals.Counter(
            lambda x: design.cost(x.T), 3000, feasible=lambda x: design.g(x.T).max(axis=0) <= 0
        )
        return counter.run(optimiser, box, seed, constraints)[-1]

    how: dict[str, Any] = {"constraints": limits, "vectorized": True, "maxfun": 3000, "share": 4}
    found = [
        page.repeat(f"{name} {m}", design.cost, box, method=m, **how) for m in ("auto", "standard")
    ]
    costs = [np.where(runs.success, runs.fun, np.inf) for runs in found]
    costs.append(
        np.array(
            [outsider(rivals.differential_evolution, k, limits) for k in seeds[: 4 * page.runs]]
        )
    )
    best = min(*(outsider(rivals.slsqp, k, design.g) for k in seeds[:20]), *map(np.min, costs))
    return [name, best, *(f"{(each <= best * (1 + 1e-4)).sum()} of {len(each)}" for each in costs)]


def show(page: Page) -> None:
    page.table(
        "Runs that end feasible and within 0.01% of the reference. Differential evolution has its "
        "default size and no polish.",
        ["Problem", "Reference cost", "auto", "standard", "differential evolution"],
        [_race(page, name, design) for name, design in DESIGNS.items()],
        digits=6,
    )

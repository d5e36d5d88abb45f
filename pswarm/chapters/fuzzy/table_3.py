"""Table 3's designs, checked against the paper's own constraints."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ...report import claims, plots
from ...report.page import Page
from ...report.readings import Study
from ...report.text import Markup, listed, number, percent
from ...structures import Girder
from ...structures.girder import CONSTRAINTS
from . import paper
from .paper import GIRDER

TABLE_3 = {  # the design, and its printed area
    "fmincon": ((76.0, 34.0, 0.5, 0.7), "61.8"),
    "genetic": ((75.2, 32.9, 0.4, 0.6), "49.82"),
    "swarm": ((72.6, 30.4, 0.3, 0.5), "36.98"),
}
AS_PRINTED = Girder(side_load=1176.798, as_printed=True)
STEPS = np.array([1, 1, 0.1, 0.1])  # whole centimetres, and plates in whole millimetres


def show_use(page: Page) -> None:
    def row(label: str, girder: Girder, k: int) -> list[Any]:
        shares = (girder.use(x)[k] for x, _ in TABLE_3.values())
        return [
            label,
            *(Markup(f"<b>{percent(s)}&nbsp;✗</b>") if s > 1 else percent(s) for s in shares),
        ]

    rows = [row(label, GIRDER, k) for k, label in enumerate(CONSTRAINTS)]
    rows += [row(f"{CONSTRAINTS[k]}, as printed", AS_PRINTED, k) for k in (0, 1)]
    caption = "The share of each limit that a design uses. Only the first two depend on the units."
    page.table(caption, ["Constraint", *TABLE_3], rows)


def barrier(reported: Mapping[str, ndarray]) -> Figure:
    figure, (left, right) = plots.grid(2)
    for side, colour in (
        (np.linspace(0.25, 0.498, 200), plots.RED),
        (np.linspace(0.502, 0.8, 200), plots.BLUE),
    ):
        x = np.array(np.broadcast_arrays(70.0, 45.0, side, 1.0))
        left.plot(side, GIRDER.area(x) - 1 / GIRDER.g(x)[4], "-", color=colour)
    left.axvspan(0.25, 0.5, color=plots.RED, alpha=0.08)
    left.text(0.37, 150, "infeasible", ha="center")
    left.set(xlabel="web thickness (cm)", ylabel="area plus barrier", ylim=(-30, 190))
    right.plot(reported["area"], reported["use"], "o", markersize=4, alpha=0.6, label="our runs")
    design = TABLE_3["swarm"][0]
    right.plot(
        GIRDER.area(design), GIRDER.use(design).max(), "*", ms=13, label="the paper's answer"
    )
    right.axhline(1, color=plots.BLACK, linewidth=0.8, label="feasible below this")
    right.set(xlabel="area (cm²)", ylabel="largest share of a limit", yscale="log")
    plots.legend(figure)
    return figure


def in_whole_sizes() -> ndarray:
    """The lightest design that could be ordered. There are few enough to try them all."""
    plates = np.arange(5, 14) / 10
    sizes = np.reshape(np.meshgrid(np.arange(70, 151), np.arange(30, 81), plates, plates), (4, -1))
    sizes = sizes[:, GIRDER.use(sizes).max(axis=0) <= 1 + 1e-12]
    return sizes[:, GIRDER.area(sizes).argmin()]


def show_race(study: Study, goal: float) -> None:
    """Show each method's answers, and how often they are at or below the `goal`."""
    page = study.page
    stand_ins = {arm: study.trial()[arm]["answer"] for arm in (paper.SLSQP, paper.GENETIC)}
    found = {(arm, "stand-in"): areas for arm, areas in stand_ins.items()}
    for reading, program in study.programs.items():
        for arm in paper.NEW, paper.NO_ANNEALING, paper.NO_CONTROL, paper.FIXED, paper.RANDOM:
            found[arm, program] = study.trial(reading)[arm]["answer"]
    rows = [
        [*names, len(areas), np.median(areas), areas.min(), percent((areas <= goal).mean())]
        for names, areas in found.items()
    ]
    caption = (
        f"Feasible areas in cm². A run reaches the optimum within {percent(page.given.tolerance)}."
    )
    header = ["Method", "Run as", "Runs", "Median", "Best", "Reached the optimum"]
    page.table(caption, header, rows, digits=4)
    page.data(
        "rivals",
        ["method", "run", "area"],
        ([arm, *run] for arm, areas in stand_ins.items() for run in enumerate(areas.tolist())),
    )


def _broken(girder: Girder, x: Any) -> list[str]:
    return [label for label, share in zip(CONSTRAINTS, girder.use(x), strict=True) if share > 1]


def _feasible(x: Any) -> claims.Evidence:
    mended, printed = (
        f"it breaks {listed(broken)}" if broken else "it meets all eight"
        for broken in (_broken(GIRDER, x), _broken(AS_PRINTED, x))
    )
    return claims.proof(not _broken(GIRDER, x), f"{mended}; with the units as printed, {printed}")


def claim(study: Study, least: float, best: ndarray) -> None:
    """`least` is the area below which no design is feasible, and `best` the optimum."""
    page, at = study.page, "The paper's three designs"
    found = claims.proof(
        least <= 36.98,
        f"no design within the paper's own least sizes is below {least:g} cm²",
        "36.98",
    )
    page.claim(
        "lightest",
        "Table 3",
        "The swarm finds a valid girder whose area in cm² is",
        found,
        at="No design can be below 50 cm²",
    )
    for name, (x, printed) in TABLE_3.items():
        finding = "feasible.fmincon" if name == "fmincon" else "lightest"
        found = claims.exact(printed, GIRDER.area(x), refutes=True)
        page.claim(
            f"area.{name}",
            "Table 3",
            f"The area of the {name} design follows from its sizes",
            found,
            evidence_for=finding,
            at=at,
        )
        page.claim(
            f"feasible.{name}",
            "Table 3",
            f"The {name} design meets the constraints",
            _feasible(x),
            evidence_for="" if name == "fmincon" else finding,
            at=at,
        )

    ends = np.median(study.trial()[paper.SLSQP]["answer"])
    rounded = GIRDER.area(np.ceil(best / STEPS - 1e-6) * STEPS)
    ours = f"SLSQP in its place ends at {ends:.2f}, or {rounded:.2f} with the sizes rounded up"
    page.claim(
        "fmincon-optimum",
        "Table 3",
        "A classical optimiser ends at",
        claims.untestable(
            "we did not run fmincon, and its first design is not given", "61.8", ours
        ),
        evidence_for="feasible.fmincon",
        at="The true optimum",
    )
    webs = np.array([[75, 45, web, 1] for web in (0.501, 0.499)]).T
    inside, outside = -(1 / GIRDER.g(webs)).sum(axis=0)
    shown = (
        f"it does inside the limits: with r = 1 it adds {number(inside)} to a web of 0.501 cm. "
        f"But it adds {number(outside)} to one of 0.499, which is our explanation of the "
        "invalid design"
    )
    page.claim(
        "barrier",
        "eq 18",
        "Equation 18 brings the eight constraints into the objective as a penalty",
        claims.proof(inside > least, shown),
        evidence_for="lightest",
        at="How a barrier lets the swarm out",
    )
    statement = "It takes much less time than the classical optimiser or the genetic algorithm"
    page.claim(
        "quicker",
        "section 3",
        statement,
        claims.untestable("no times, generations or machine are given"),
    )

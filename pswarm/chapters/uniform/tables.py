"""Uniform designs against other ways to spread points, and against published records."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray
from scipy.stats import qmc

from ... import designs, functions, repeat
from ...report import claims, plots
from ...report.page import Page
from ...report.text import number, percent
from ...report.verdicts import Search

# Squared centred L2 discrepancies of the designs shipped with the pyunidoe package (BSD-3), for
# (points, factors) with as many levels as points.
BEST_DISCREPANCIES = {
    (7, 2): 0.00582388,
    (12, 4): 0.01138391,
    (20, 5): 0.00968419,
    (30, 2): 0.00035525,
    (30, 5): 0.00510147,
    (30, 10): 0.06577053,
    (30, 20): 1.60754433,
    (30, 29): 15.15362062,
}
DIMS = (2, 3, 5, 10, 15, 20, 29)
SEARCH = "uniform design"


def samplers(page: Page, label: str) -> dict[str, Callable[[int, int], ndarray]]:
    rng = np.random.default_rng(page.rng(label))
    return {
        "random": lambda n, s: rng.random((n, s)),
        "Latin hypercube": lambda n, s: qmc.LatinHypercube(s, rng=rng).random(n),
        "Sobol": lambda n, s: qmc.Sobol(s, rng=rng).random_base2((n - 1).bit_length())[:n],
    }


def _square(ax: Any, title: str) -> None:
    ends = {"xlim": (0, 1), "ylim": (0, 1), "xticks": [0, 1], "yticks": [0, 1]}
    ax.set(**ends, aspect="equal", xlabel="$x_1$", ylabel="$x_2$", title=title)
    ax.label_outer()


def point_sets(page: Page, design: ndarray) -> Figure:
    sets = {name: draw(30, 2) for name, draw in samplers(page, "picture").items()}
    figure, axes = plots.grid(4, height=2.4, sharey=True)
    for ax, colour, (name, points) in zip(
        axes, plots.COLOURS, (sets | {SEARCH: design}).items(), strict=False
    ):
        ax.plot(*points.T, "o", color=colour, markersize=3.5)
        _square(ax, f"{name}\n$CD_2^2$ = {number(designs.discrepancy(points))}")
    return figure


def records(page: Page) -> int:
    """Show our search against the published designs. Returns how many it equals or beats."""
    rows, reached = [], 0
    for size, record in BEST_DISCREPANCIES.items():
        for effort in (1, 8):
            page.status(f"searching {size[0]} × {size[1]}")
            found = designs.uniform_design(*size, rng=page.rng(f"{size} {effort}"), effort=effort)
            if (ours := round(designs.discrepancy(found), 8)) <= record:
                break
        reached += ours <= record
        rows.append([f"{size[0]} × {size[1]}", f"{record:.8f}", f"{ours:.8f}", effort])
    caption = (
        "Squared discrepancies. Effort 1 takes about a second; we use 8 where that falls short."
    )
    page.table(caption, ["Points × dimensions", "Published", "Ours", "Effort"], rows)
    return reached


def by_dimension(page: Page) -> dict[str, ndarray]:
    """The discrepancy of 30 points of each kind, as a share of that of random points."""
    means: dict[str, Any] = {
        name: [np.mean([designs.discrepancy(draw(30, s)) for _ in range(page.runs)]) for s in DIMS]
        for name, draw in samplers(page, "dimensions").items()
    }
    means["lattice U*"] = [designs.discrepancy(designs.lattice_design(30, s)) for s in DIMS]
    searched = (designs.uniform_design(30, s, rng=page.rng("wide"), effort=0.1) for s in DIMS)
    means[SEARCH] = list(map(designs.discrepancy, searched))
    return {name: np.sqrt(np.divide(values, means["random"])) for name, values in means.items()}


def in_many_dimensions(page: Page, shares: Mapping[str, ndarray]) -> Figure:
    figure, (left, right) = plots.grid(2, height=3.5)
    for k, (name, values) in enumerate(shares.items()):
        left.plot(DIMS, values, marker=plots.MARKERS[k], markersize=4, label=name)
    left.set(xlabel="dimensions", ylabel="discrepancy ÷ that of random points", ylim=(0, None))
    sets = {
        0: samplers(page, "extent")["random"](30, 29),
        3: designs.lattice_design(30, 29),
        4: designs.uniform_design(30, 29, rng=page.rng("wide"), effort=0.1),
    }
    for k, points in sets.items():
        extents = np.linalg.svd(points - 0.5, compute_uv=False)
        style = {
            "color": plots.COLOURS[k],
            "linestyle": plots.DASHES[k],
            "marker": plots.MARKERS[k],
        }
        right.plot(range(1, 30), extents, markersize=4, **style)
    right.set(xlabel="direction, widest first", ylabel="extent (singular value)")
    plots.legend(figure, 5)
    return figure


def start(page: Page, particles: int, **settings: Any) -> ndarray:
    """Where the method puts a swarm in the unit square."""
    found = repeat(
        functions.sphere,
        [(0, 1)] * 2,
        method="uniform",
        runs=1,
        particles=particles,
        maxiter=0,
        rng=page.rng("start"),
        watch=lambda swarm: swarm.x,
        **settings,
    )
    return found.watched[0, 0]


def large_schemes(page: Page) -> Figure:
    layouts = {
        "scheme 3": start(page, 60, scheme=3),
        "scheme 4,\nevery coordinate halved": start(page, 60, scheme=4),
        "scheme 4,\none coordinate halved": start(page, 60, scheme=4, split_all=False),
    }
    figure, axes = plots.grid(3, height=3, sharey=True)
    for ax, (name, points) in zip(axes, layouts.items(), strict=True):
        ax.plot(*points[:30].T, "o", markersize=4, label="first table")
        ax.plot(*points[30:].T, "x", markersize=5, label="second table")
        _square(ax, name)
    plots.legend(figure)
    return figure


def claim(page: Page, design: ndarray) -> None:
    def step(id: str, source: str, statement: str, evidence: claims.Evidence, at: str) -> None:
        page.claim(id, source, statement, evidence, evidence_for="figure1", at=at)

    draw, own = samplers(page, "claim")["random"], designs.discrepancy(design)
    beaten = np.mean([designs.discrepancy(draw(30, 2)) > own for _ in range(page.runs)])
    shown = f"the design is more even than {percent(beaten)} of {page.runs} random sets"
    statement = "A uniform design is more evenly spread than random points"
    page.claim(
        "figure1",
        "Figure 1",
        statement,
        claims.observed(beaten == 1, shown),
        at="Measuring evenness",
    )

    sizes = [(n, s) for n in range(8, 31, 2) for s in (2, 3)]
    starred, plain = (
        np.array([designs.discrepancy(designs.lattice_design(*size, star)) for size in sizes])
        for star in (True, False)
    )
    wins = int((starred < plain).sum())
    found = claims.observed(wins > len(sizes) / 2, f"it is in {wins} of {len(sizes)} sizes")
    statement = "For even n, the starred table is usually more uniform than the plain one"
    step("starred", "section 2.2.2", statement, found, "Tables from number theory")

    change = abs(designs.discrepancy(design[:, ::-1]) / own - 1)
    found = claims.proof(change < 1e-12, "the formula is symmetric in the columns")
    step(
        "exchange",
        "section 3.2",
        "Exchanging two columns leaves the discrepancy unchanged",
        found,
        "From a table to a swarm",
    )

    def spans(scaling: str) -> claims.Evidence:
        span = np.ptp(start(page, 30, scaling=scaling))
        return claims.proof(span > 0.9, f"they span {percent(span)} of it")

    page.claim(
        "step5",
        "section 3.1",
        "Step 5 spreads the particles over the range (if step 3 is skipped, as the text allows)",
        spans("end"),
        evidence_for="figure1",
        at="From a table to a swarm",
        search=Search(departures={"step 3 as well, which divides by n twice": spans("twice")}),
    )

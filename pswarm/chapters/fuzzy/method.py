"""Pictures of the controllers, and the method on test functions."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ... import UnstableWarning, stability
from ...methods import fuzzy
from ...report import claims, plots, statistics
from ...report.page import Page
from ...report.text import number, percent
from ..gradient import stability_maps
from ..problems import SIX

LABELS = ("NR", "NL", "NM", "NS", "ZE", "PS", "PM", "PL", "PR")
MEASURES = ("final", "online", "offline")
Scores = dict[str, list[ndarray]]  # for each measure, the runs on each function


def controller() -> Figure:
    figure, (left, right) = plots.grid(2, height=3.1)
    for k, name in zip(fuzzy.LEVELS, LABELS, strict=True):
        left.plot((k + np.array([-1, 0, 1])) / 4, [0, 1, 0], "-", color=plots.COLOURS[k % 2])
        left.text(k / 4, 1.03, name, ha="center", fontsize=8)
    left.set(xlim=(-1, 1), ylim=(0, 1.15), xlabel="improvement ÷ γ", ylabel="membership")
    left.spines["left"].set_bounds(0, 1)
    earlier, later = np.meshgrid(*[np.linspace(-1.3, 1.3, 261)] * 2)
    z = fuzzy.control(earlier, later, 1, 0.05, saturate=False)
    figure.colorbar(
        right.pcolormesh(earlier, later, z, cmap="RdBu_r", vmin=-4.5, vmax=4.5), label="action Z"
    )
    right.set(xlabel="earlier improvement ÷ γ", ylabel="later improvement ÷ γ", aspect="equal")
    return figure


def traces(found: Mapping[str, ndarray]) -> Figure:
    """`found` holds runs × generations × (ω, c) for each reading."""
    figure, (left, right) = plots.grid(2, height=3.6)
    stability_maps.mean_square_edge(right)
    for k, (name, path) in enumerate(found.items()):
        left.plot(path[0, :, 1], label=name, linewidth=1)
        points, counts = np.unique(path.reshape(-1, 2).round(6), axis=0, return_counts=True)
        sizes = 2 + 200 * counts / counts.sum()
        right.scatter(
            points[:, 0], 2 * points[:, 1], sizes, plots.COLOURS[k], alpha=0.5, linewidths=0
        )
    left.set(xlabel="generation", ylabel="pull c in one run", ylim=(-0.05, 2.1))
    plots.legend(figure, 2)
    return figure


def unstable_share(path: ndarray) -> float:
    points, counts = np.unique(path.reshape(-1, 2).round(6), axis=0, return_counts=True)
    return float(np.average([not stability(w, c, c).order2 for w, c in points], weights=counts))


def scores(page: Page, name: str, dims: int, **how: Any) -> Scores:
    """Five functions with their minima moved, for 300 generations."""
    found: Scores = {measure: [] for measure in MEASURES}
    for func in SIX[:5]:
        with warnings.catch_warnings(action="ignore", category=UnstableWarning):
            runs = page.repeat(
                f"{name} {func.name} {dims}",
                func.off_centre(dims),
                func.bounds(dims),
                share=0.3,
                maxiter=300,
                curves=True,
                every=5,
                boundary=page.given.boundary or "stop",
                watch=lambda swarm: swarm.score[0].mean(axis=1),
                **how,
            )
        for measure, values in zip(
            MEASURES, (runs.fun, runs.watched.mean(axis=1), runs.curves.mean(axis=1)), strict=True
        ):
            found[measure].append(values)
    return found


def wins(first: Scores, second: Scores, measure: str = "final") -> float:
    pairs = zip(first[measure], second[measure], strict=True)
    return statistics.win_rate(*statistics.pooled_ranks(pairs))[0]


def claim(page: Page, own: Scores, fixed: Scores, standard: Scores) -> None:
    missing, at = "the problems and their results are not given", "On other functions"
    statement = "Above five dimensions it beats the other methods on other mechanical problems"
    page.claim("other-examples", "section 3", statement, claims.untestable(missing), at=at)
    for measure in MEASURES[1:]:
        ours = f"on five functions it wins {percent(wins(own, fixed, measure))} of pairings "
        ours += f"against the fixed swarm, and {percent(wins(own, standard, measure))} against "
        ours += "standard PSO"
        statement = (
            f"Above five dimensions its {measure} performance is better than the other methods'"
        )
        page.claim(
            measure,
            "section 3",
            statement,
            claims.untestable(missing, ours=ours),
            evidence_for="other-examples",
            at=at,
        )
    readings = {
        name: claims.proof(np.exp(sign) <= 1, f"a loss equal to T gives {number(np.exp(sign))}")
        for name, sign in {"as printed": 1, "with the sign changed": -1}.items()
    }
    page.claim_across(
        "probability",
        "eq 4",
        "Equation 4 gives a probability",
        readings,
        evidence_for="annealing-helps",
        at="Annealing",
    )

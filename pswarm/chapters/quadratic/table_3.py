"""Taking Table 3 apart, and the paper's choice of variables."""

import itertools
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ...report import claims, plots
from ...report.page import Page
from ...report.text import listed, number
from ...report.verdicts import Search
from ...structures import Updating
from .tables import FRAME_TABLE_3, VARIABLES, WEIGHTS, column, paper_frame, weighted_error

NAMES = [f"{kind}{storey}" for kind in "mk" for storey in range(1, 6)]
METHODS = ("PSO", "GA-PSO", "SAQPSO")


def in_rad_s(name: str) -> ndarray:
    return column(name) if name == "measured" else np.sqrt(2 * np.pi * column(name))


def from_original(name: str) -> float:
    return float(weighted_error(column(name), column("original")))


def from_measured(name: str) -> float:
    return float(weighted_error(in_rad_s(name), column("measured")))


def approach() -> claims.Evidence:
    """Whether the updated columns are nearer than the measured one to the original, in rad/s."""

    def gaps(name: str) -> ndarray:
        return np.abs(in_rad_s(name) / in_rad_s("original") - 1)[:4]

    def nearer(*names: str) -> claims.Evidence:
        after, before = np.array([gaps(name) for name in names]), gaps("measured")
        shown = f"they end at most {after.max():.1%} away, and the measured ones are "
        shown += f"{before.min():.1%} to {before.max():.1%} away"
        return claims.observed((after < before).all(), shown)

    if nearer("original").passes:
        return replace(nearer(*METHODS), spoiled="a model that is not updated at all passes too")
    return nearer(*METHODS)


def like_for_like() -> Figure:
    figure, ax = plots.grid(height=2.8)
    for k, name in enumerate(["original", *METHODS]):
        ax.plot(
            range(1, 6),
            100 * (in_rad_s(name) / column("measured") - 1),
            marker=plots.MARKERS[k],
            label=name,
        )
    ax.axhline(0, color=plots.BLACK, linewidth=1, label="measured")
    ax.set(xlabel="mode", ylabel="above the measurement (%)", xticks=range(1, 6))
    plots.legend(figure, 5)
    return figure


def sensitivities() -> dict[str, ndarray]:
    frame, measured = paper_frame()
    everything, nudges = Updating(frame, measured.first(4), NAMES, WEIGHTS[:4]), 1e-6 * np.eye(10)
    shifts = everything.updated(nudges).modes().frequencies / frame.modes().frequencies - 1
    return {
        "weighted frequencies": np.abs(shifts) @ WEIGHTS / 1e-6,
        "misfit F": np.abs(everything(nudges) - everything(np.zeros(10))) / 1e-6,
    }


def top_four() -> dict[str, list[str]]:
    return {k: [NAMES[j] for j in np.argsort(-values)[:4]] for k, values in sensitivities().items()}


def sensitivity_bars() -> Figure:
    figure, axes = plots.grid(2, height=2.6)
    chosen = np.isin(NAMES, VARIABLES)
    for ax, (title, values) in zip(axes, sensitivities().items(), strict=True):
        ax.bar(NAMES, values * ~chosen, color=plots.SKY, label="others")
        ax.bar(NAMES, values * chosen, color=plots.RED, hatch="//", label="the paper's choice")
        ax.set(xlabel="variable", ylabel="sensitivity", title=title)
    plots.legend(figure)
    return figure


def best_fits(page: Page) -> dict[tuple[str, ...], float]:
    """The lowest misfit that a short search finds for each set of four variables, best first."""
    (frame, measured), fits = paper_frame(), {}
    for four in page.progress(list(itertools.combinations(NAMES, 4)), "fitting"):
        misfit = Updating(frame, measured.first(4), four, WEIGHTS[:4])
        found = page.repeat(
            " ".join(four),
            misfit,
            misfit.bounds(),
            method="standard",
            particles=20,
            maxiter=50,
            vectorized=True,
        )
        fits[four] = found.fun.min()
    return dict(sorted(fits.items(), key=lambda item: item[1]))


def claim(page: Page, fits: Mapping[tuple[str, ...], float]) -> None:
    (frame, measured), at = paper_frame(), "Table 3, taken apart"
    model = frame.modes().frequencies

    step = partial(page.claim, evidence_for="starting-error", at=at)

    found = claims.exact("77.89%", float(weighted_error(model, measured.frequencies)), refutes=True)
    statement = "The measured frequencies differ from the original frame's by"
    page.claim("starting-error", "Table 3", statement, found, at=at)

    found = claims.exact("21.800", model[0] / (2 * np.pi), refutes=True)
    step("original-in-hz", "Table 3", "The original frame's first frequency, in Hz", found)

    def is_original_column(values: ndarray) -> claims.Evidence:
        """It seems to be rounded to one decimal, whatever zeros follow."""
        holds = np.abs(values - column("original")).max() < 0.06
        printed = ", ".join(FRAME_TABLE_3["original"][:5])
        return claims.proof(holds, ", ".join(number(x, 5) for x in values), printed)

    step(
        "original-column",
        "section 3.3, Table 3",
        "Table 2's masses and stiffnesses give these frequencies, in Hz",
        is_original_column(model / (2 * np.pi)),
        search=Search(departures={"ω² in place of ω": is_original_column(model**2 / (2 * np.pi))}),
    )

    differ = not np.array_equal(column("measured"), measured.frequencies)
    found = claims.proof(differ, "the same five numbers appear under both units")
    statement = "The measurements are in rad/s (Table 2) and in Hz (Table 3)"
    step("measured-in-hz", "Tables 2, 3", statement, found)

    for name in ("measured", *METHODS):
        found = claims.exact(FRAME_TABLE_3[name][5], from_original(name), refutes=True)
        statement = f"The weighted error of the {name} column, from the table's own numbers"
        step(f"arithmetic.{name.lower()}", "Table 3", statement, found)

    statement = "Updating brings the first four frequencies clearly nearer to the original frame's"
    page.claim("table3-fits", "section 3.3", statement, approach(), at=at)

    rankings = top_four() | {"best fit": list(next(iter(fits)))}
    ours = "; ".join(f"by {name} we get {', '.join(four)}" for name, four in rankings.items())
    page.claim(
        "sensitivity",
        "section 3.3",
        "A sensitivity analysis selects",
        claims.untestable("the analysis is not described", listed(VARIABLES), ours),
        at="Why these four variables?",
    )

"""Taking Table 3 apart, and the paper's choice of variables."""

import itertools
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ...report import claims, plots
from ...report.page import Page
from ...report.text import listed, number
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
            method="auto",
            maxfun=200,
            descent=1,
            vectorized=True,
        )
        fits[four] = found.fun.min()
    return dict(sorted(fits.items(), key=lambda item: item[1]))


def claim(page: Page, fits: Mapping[tuple[str, ...], float]) -> None:
    (frame, measured), at = paper_frame(), "Table 3, taken apart"
    model = frame.modes().frequencies

    def step(id: str, statement: str, evidence: claims.Evidence) -> None:
        page.claim(id, "Tables 2, 3", statement, evidence, evidence_for="starting-error", at=at)

    start = claims.exact("77.89%", float(weighted_error(model, measured.frequencies)), refutes=True)
    page.claim(
        "starting-error",
        "Table 3",
        "Before updating, the frame and its model differ by",
        start,
        at=at,
    )
    step(
        "original-in-hz",
        "The original frame's first frequency, in Hz",
        claims.exact("21.800", model[0] / (2 * np.pi), refutes=True),
    )
    squares, printed = model**2 / (2 * np.pi), ", ".join(FRAME_TABLE_3["original"][:5])
    found = claims.observed(
        np.abs(squares - column("original")).max() < 0.06,
        ", ".join(number(x, 5) for x in squares),
        printed,
    )
    step(
        "original-column",
        "The original column follows from Table 2 (as ω²/2π, to one decimal)",
        found,
    )
    found = claims.proof(
        not np.array_equal(column("measured"), measured.frequencies),
        "the same five numbers appear under both units",
    )
    step("measured-in-hz", "The measurements are in rad/s (Table 2) and in Hz (Table 3)", found)
    for name in ("measured", *METHODS):
        found = claims.exact(FRAME_TABLE_3[name][5], from_original(name), refutes=True)
        step(
            f"arithmetic.{name.lower()}",
            f"The weighted error of the {name} column follows from the table",
            found,
        )

    before, after = from_measured("original"), [from_measured(name) for name in METHODS]
    shown = f"the model is {number(before)}% from the measurements before updating, and "
    shown += f"{listed([f'{number(x)}%' for x in after])} after"
    statement = (
        "Table 3's updated models fit the measurements better, which is the aim of equation 5"
    )
    page.claim(
        "table3-fits",
        "section 3.3, eq 5",
        statement,
        claims.proof(max(after) < before, shown),
        at=at,
    )

    rankings = top_four() | {"best fit": list(next(iter(fits)))}
    readings = {
        f"by {name}": claims.observed(
            set(four) == set(VARIABLES),
            f"by {name}, the first four are {listed(four)}",
            listed(VARIABLES),
        )
        for name, four in rankings.items()
    }
    page.claim_across(
        "sensitivity",
        "section 3.3",
        "A sensitivity analysis selects",
        readings,
        at="Why these four variables?",
    )

"""The gradient swarm taken apart, and tried on other functions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ...methods import Gradient
from ...report import claims, plots, statistics
from ...report.readings import Study
from ...report.readings.story import EFFECTS
from ...report.text import percent
from ..problems import SIX


def mechanism() -> Figure:
    """One particle on a bowl, with and without a reversal, at the average pull."""
    figure, ax = plots.grid(height=2.6)
    x = np.linspace(-1.3, 1.6)
    ax.plot(x, x**2, "-", color=plots.GREY, linewidth=1)
    method, before, now = Gradient(), -0.5, 0.9
    options = {
        "the uphill step": (before, now, plots.BLACK),
        "next step, usual inertia": (
            now,
            now + method.w * (now - before) - method.c1 * 0.3,
            plots.BLUE,
        ),
        "next step, reversed": (
            now,
            now + method.w_reverse * (now - before) - method.c_reverse * 0.3,
            plots.RED,
        ),
    }
    for label, (start, end, colour) in options.items():
        ax.plot(end, end**2, "o", color=colour, label=label)
        ax.annotate(
            "", (end, end**2), (start, start**2), arrowprops={"arrowstyle": "->", "color": colour}
        )
    ax.plot(
        now - 0.3,
        (now - 0.3) ** 2,
        "*",
        color=plots.GREEN,
        markersize=11,
        label="where it is pulled",
    )
    ax.set(xlabel="position", ylabel="value")
    plots.legend(figure)
    return figure


def successes(panels: Mapping[str, Mapping[str, ndarray]]) -> Figure:
    figure, axes = plots.grid(len(panels), height=2.6)
    for ax, (title, rows) in zip(axes, panels.items(), strict=True):
        plots.rates(ax, {"": rows}, "success (%)", title)
        ax.set_xlim(60, 100)
    return figure


def six_functions(study: Study) -> list[int]:
    """Show the two swarms on our six functions, record the claim, and return the outcomes."""
    page, reading = study.page, study.space.first
    options = {"gradient": reading.options(), "standard": reading.options(shared_only=True)}
    pairs: dict[tuple[str, str], Any] = {}
    for func in SIX:
        box = func.bounds(2 if func.name == "schaffer" else 10)
        for place, moved in {
            "centred": func,
            "moved": func.off_centre(len(box)),
        }.items():
            pairs[func.name.title(), place] = [
                page.repeat(
                    f"{func.name} {place} {name}",
                    moved,
                    box,
                    share=0.05,
                    method=name,
                    particles=20,
                    maxfun=10_000,
                    **{k: v for k, v in how.items() if k != "successes_only"},
                ).fun
                for name, how in options.items()
            ]
    outcomes = statistics.outcomes(pairs.values())
    rows = [
        [
            *case,
            np.median(old),
            np.median(new),
            percent(statistics.win_rate(new, old)[0]),
            EFFECTS[k],
        ]
        for (case, (new, old)), k in zip(pairs.items(), outcomes, strict=True)
    ]
    page.table(
        "Median final values. The last column is a two-sided rank test at 1%, corrected together.",
        ["Function", "Minimum", "Standard", "Gradient", "Pairings won", "The gradient swarm is"],
        rows,
    )
    ours = f"on our six it is better in {outcomes.count(1)} of {len(rows)} cases"
    ours += f" and worse in {outcomes.count(-1)}"
    page.claim(
        "six-functions",
        "sections 5, 6",
        "The gradient swarm beats the standard swarm on six test functions",
        claims.untestable("five of the six are neither named nor reported", ours=ours),
        at="Six functions, centred and moved",
    )
    return outcomes

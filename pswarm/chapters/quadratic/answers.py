"""Showing and saving what `identify` found."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ...report import plots
from ...report.page import Page
from ...report.text import listed, number, signed
from ...structures import Frame, Identification, mac

MOST_LISTED = 6


def changes(fits: Mapping[str, Identification]) -> Figure:
    """Each variable's change with its interval, by storey, in a panel for each kind."""
    names = [name for found in fits.values() for name in found.variables]
    kinds = {
        kind: word
        for kind, word in {"k": "stiffness", "m": "mass"}.items()
        if any(n[0] == kind for n in names)
    }
    top = max(int(name[1:]) for name in names)
    figure, axes = plots.grid(
        len(kinds), height=min(8, 1.8 + 0.2 * top * len(fits)), sharey=True, sharex=True
    )
    for ax, (kind, word) in zip(np.ravel(axes), kinds.items(), strict=True):
        ax.axvline(0, color=plots.GREY, linewidth=0.7)
        for k, (label, found) in enumerate(fits.items()):
            colour = plots.COLOURS[k]
            for name, x, low, high, sure in zip(
                found.variables, found.x, found.low, found.high, found.determined, strict=True
            ):
                if name[0] == kind:
                    y = int(name[1:]) + 0.2 * (k - (len(fits) - 1) / 2)
                    ax.hlines(y, 100 * low, 100 * high, colour, "-")
                    ax.plot(
                        100 * x,
                        y,
                        plots.MARKERS[k],
                        color=colour,
                        ms=5,
                        mfc=colour if sure else "white",
                    )
            ax.plot([], [], plots.MARKERS[k], color=colour, ms=5, label=label)
        ax.set(xlabel=f"change in {word} (%)", ylabel="storey", ylim=(0.4, top + 0.6))
        ax.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        ax.label_outer()
    ax.plot([], [], "o", color=plots.BLACK, mfc="white", ms=5, label="hollow: not determined")
    plots.legend(figure, 3)
    return figure


def show_variables(page: Page, before: Frame, found: Identification) -> None:
    """Show the changes, and keep them as updated.csv."""
    rows, saved = [], []
    for name, x, low, high, sure in zip(
        found.variables, found.x, found.low, found.high, found.determined, strict=True
    ):
        old = (before.masses if name[0] == "m" else before.stiffnesses)[int(name[1:]) - 1]
        unit = "kg" if name[0] == "m" else "N/m"
        rows.append(
            [
                f"{name} ({unit})",
                old,
                old * (1 + x),
                signed(x),
                f"{signed(low)} to {signed(high)}",
                sure,
            ]
        )
        saved.append([name, unit, old, old * (1 + x), x, low, high, bool(sure)])
    header = ["Variable", "Before", "After", "Change", "95% interval", "Determined"]
    page.table(
        "The updated variables. An interval is cut off at its variable's range.", header, rows
    )
    page.data(
        "updated",
        ["variable", "unit", "before", "after", "relative change", "low", "high", "determined"],
        saved,
    )
    solutions = [found.x, *found.alternatives]
    page.data(
        "solutions", ["solution", *found.variables], ([k, *x] for k, x in enumerate(solutions, 1))
    )
    if len(found.alternatives):
        shown = solutions[:MOST_LISTED]
        page.table(
            "Distinct solutions that fit about equally well. There may be more.",
            ["Variable", *(f"Solution {k + 1}" for k in range(len(shown)))],
            ([name, *map(signed, xs)] for name, *xs in zip(found.variables, *shown, strict=True)),
        )


def show_modes(page: Page, before: Frame, found: Identification) -> None:
    """Show the fit to each mode, and keep it as fit.csv."""
    measured, which = found.measured, found.measured.numbers - 1
    states = before.modes(), found.frame.modes()
    likeness = (
        [None if np.isnan(x) else x for x in mac(measured.shapes, each.shapes[which])]
        for each in states
    )
    rows = list(
        zip(
            measured.numbers,
            measured.frequencies,
            *(each.frequencies[which] for each in states),
            *likeness,
            strict=True,
        )
    )
    header = [
        "Mode",
        "Measured (rad/s)",
        "Before (rad/s)",
        "After (rad/s)",
        "MAC before",
        "MAC after",
    ]
    page.table("The fit to each measured mode.", header, rows, digits=4)
    page.data("fit", header, rows)


def _joint(steps: Mapping[str, float]) -> str:
    up, down = ([name for name, x in steps.items() if (x > 0) == side] for side in (True, False))
    if len(steps) == 1:
        return f"changing {next(iter(steps))}"
    first, second = (up, down) if up else (down, up)
    return f"raising {listed(first, 10)}" + (
        f" while lowering {listed(second, 10)}" if second else " together"
    )


def cautions(found: Identification) -> list[str]:
    """Whatever the reader must know before trusting the answer, most serious first."""
    said = [
        f"The mode numbered {old} has the shape of mode {new}, and was fitted as that."
        for old, new in found.renumbered.items()
    ]
    if found.poor:
        said.append(
            f"The best fit is still poor: χ² is {number(found.chi2)}, where the stated errors "
            f"would give about {max(found.freedom, 1)}. The errors may be larger, the ranges too "
            "narrow, or the variables or the model wrong. The intervals are widened to match, but "
            "cannot allow for a wrong model."
        )
    if unsure := [
        name for name, sure in zip(found.variables, found.determined, strict=True) if not sure
    ]:
        said.append(f"The data do not determine {listed(unsure, 12)}.")
    if count := len(found.alternatives):
        said.append(f"{count + 1} distinct solutions fit about equally well.")
    if found.inseparable:
        joint = listed([_joint(each) for each in found.inseparable], MOST_LISTED)
        said.append(f"The data can hardly detect {joint}.")
    return said


def in_words(found: Identification) -> str:
    lines = [
        f"  {name}: {signed(x)} ({signed(low)} to {signed(high)})" + ", not determined" * (not sure)
        for name, x, low, high, sure in zip(
            found.variables, found.x, found.low, found.high, found.determined, strict=True
        )
    ]
    return "\n".join(["Best fit, with 95% intervals:", *lines, *cautions(found)])

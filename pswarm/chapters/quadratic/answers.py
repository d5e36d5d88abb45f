"""Drawing what `identify` found."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import CARETLEFTBASE, CARETRIGHTBASE

from ...report import plots
from ...structures import Identification

KINDS = {"k": "stiffness", "m": "mass"}


def changes(fits: Mapping[str, Identification]) -> Figure:
    """Each variable's change with its interval, by storey, in a panel for each kind."""
    names = [name for found in fits.values() for name in found.variables]
    kinds = [kind for kind in KINDS if any(name[0] == kind for name in names)]
    top = max(int(name[1:]) for name in names)
    height = min(8, 1.8 + 0.2 * top * len(fits))
    figure, axes = plots.grid(len(kinds), height=height, sharey=True, sharex=True)
    for ax, kind in zip(np.ravel(axes), kinds, strict=True):
        ax.axvline(0, color=plots.GREY, linewidth=0.7)
        for place, (label, found) in enumerate(fits.items()):
            style = plots.MARKERS[place], plots.COLOURS[place]
            ax.plot([], [], style[0], color=style[1], ms=5, label=label)
            offset = 0.2 * (place - (len(fits) - 1) / 2)
            for k, name in enumerate(found.variables):
                if name[0] == kind:
                    _change(ax, found, k, int(name[1:]) + offset, *style)
        ax.set(xlabel=f"change in {KINDS[kind]} (%)", ylabel="storey", ylim=(0.4, top + 0.6))
        ax.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        ax.label_outer()
    if any(found.fixed.any() for found in fits.values()):
        ax.plot([], [], "x", color=plots.BLACK, ms=5, label="fixed")
    if not all((found.determined | found.fixed).all() for found in fits.values()):
        ax.plot([], [], "o", color=plots.BLACK, mfc="white", ms=5, label="hollow: not determined")
    if any(found.at_limit.any() for found in fits.values()):
        ax.plot([], [], "|", color=plots.BLACK, ms=14, label="at a limit")
    if any((found.low_cut | found.high_cut).any() for found in fits.values()):
        ax.plot([], [], ">", color=plots.BLACK, ms=5, label="interval cut off")
    plots.legend(figure, 4 if len(fits) == 1 else 3)
    return figure


def _change(ax: Axes, found: Identification, k: int, y: float, marker: str, colour: str) -> None:
    low, best, high = 100 * found.low[k], 100 * found.x[k], 100 * found.high[k]
    if found.fixed[k]:
        ax.plot(best, y, "x", color=colour, ms=5)
        return
    ax.hlines(y, low, high, colour, "-")
    if found.low_cut[k]:
        ax.plot(low, y, marker=CARETLEFTBASE, color=colour, ms=8)
    if found.high_cut[k]:
        ax.plot(high, y, marker=CARETRIGHTBASE, color=colour, ms=8)
    if found.at_limit[k]:
        ax.plot(best, y, "|", color=plots.BLACK, ms=14)
    if not found.displaced[k]:
        ax.plot(best, y, marker, color=colour, ms=5, mfc=colour if found.determined[k] else "white")

"""Drawings of the gradient swarm's parts."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ...methods import Gradient
from ...report import plots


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

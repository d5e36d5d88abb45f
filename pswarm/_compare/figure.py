"""The convergence curves of a comparison."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .problems import AS_GIVEN
from .scores import Scores

# Okabe and Ito's colour-blind-safe palette. Lines differ in dashes too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
DASHES = ("-", "--", "-.", ":") * 2


def panel(ax: Axes, scores: Scores, problem: str, place: str) -> None:
    for k, name in enumerate(scores.entrants):
        spent, curves = scores.curves(name, problem, place)
        curves = curves[~np.isnan(curves[:, -1])]
        if len(curves) == 0:
            continue
        quartiles = np.quantile(curves, [0.25, 0.5, 0.75], axis=0, method="nearest")
        low, middle, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
        colour = COLOURS[k % len(COLOURS)]
        dashes = DASHES[(k + k // len(COLOURS)) % len(DASHES)]
        ax.plot(spent, middle, label=name, color=colour, linestyle=dashes)
        ax.fill_between(spent, low, high, color=colour, alpha=0.15, linewidth=0)
    title = problem if place == AS_GIVEN else f"{problem}, {place}"
    ax.set(title=title, xlabel="evaluations", ylabel=f"best {scores.quantity} so far")
    ax.title.set_parse_math(False)
    ax.locator_params(axis="x", nbins=4)
    if 0 < 30 * ax.dataLim.ymin < ax.dataLim.ymax:
        ax.set_yscale("log")
        ax.tick_params(axis="y", which="minor", labelleft=False)


def convergence(scores: Scores) -> Figure:
    """A row of panels for each problem, centred and moved side by side.

    Each has its own scale, since a biased entrant may go ten decades lower on the left.
    """
    columns = max(len(scores.places(problem)) for problem in scores.problems)
    rows = len(scores.problems)
    figure, axes = plt.subplots(
        rows, columns, figsize=(7.4, 0.9 + 2 * rows), layout="constrained", squeeze=False
    )
    lines: dict[str, Line2D] = {}
    for row, problem in zip(axes, scores.problems, strict=True):
        places = scores.places(problem)
        for ax, place in zip(row, places, strict=False):
            panel(ax, scores, problem, place)
            lines |= {str(line.get_label()): line for line in ax.get_lines()}
        for ax in row[len(places) :]:
            ax.remove()
    legend = figure.legend(list(lines.values()), list(lines), loc="outside lower center", ncols=3)
    plt.setp(legend.get_texts(), parse_math=False)
    return figure

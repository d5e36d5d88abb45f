"""The book's one style of figure, and the plots that several chapters use."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy import ndarray
from numpy.typing import ArrayLike

from .._compare import Comparison
from .._compare.figure import COLOURS, DASHES, panel
from .evidence import Evidence
from .statistics import percent_range, quartiles

BLUE, RED, GREEN, PINK, ORANGE, SKY, BLACK, GREY = COLOURS
MARKERS = "osD^vPX*"
PAGE, PHONE = 7.4, 5.2  # widths of figures, in inches
FLOOR = 1e-16  # on a log scale, lower values are drawn here


def use_style() -> None:
    mpl.rcParams.update(
        {
            "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS, linestyle=DASHES),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlesize": 10,
            "font.size": 9.5,
            "image.cmap": "cividis",
            "legend.frameon": False,
            "legend.fontsize": 9,
            "savefig.dpi": 140,
            "savefig.facecolor": "white",
        }
    )


def grid(
    columns: int = 1, rows: int = 1, height: float = 3.2, *, wide: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """Make a figure in the book's style. Return it with its one axes, or a flat array of them.

    A figure of one column is narrow enough for a phone, unless it is `wide`.
    """
    size = PAGE if wide or columns > 1 else PHONE, height
    figure, axes = plt.subplots(rows, columns, figsize=size, layout="constrained", **options)
    return figure, axes if columns * rows == 1 else axes.ravel()


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend under the figure, for all of its axes."""
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if figure.get_figwidth() < PAGE:
        columns = min(columns, 2)
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def bands(
    ax: Axes, curves: Mapping[str, ndarray], every: int = 1, floor: float = FLOOR, title: str = ""
) -> None:
    """Plot the median of each set of best-so-far curves, in a band between their quartiles.

    A set has a row for each run, with a value `every` so many generations.
    """
    for k, (label, runs) in enumerate(curves.items()):
        low, middle, high = np.quantile(runs.clip(floor, 1e300), [0.25, 0.5, 0.75], axis=0)
        steps = every * np.arange(len(middle))
        ax.plot(steps, middle, label=label, color=COLOURS[k], linestyle=DASHES[k])
        ax.fill_between(steps, low, high, color=COLOURS[k], alpha=0.15, linewidth=0)
    ax.set(xlabel="generation", ylabel="best value so far", yscale="log", title=title)
    low, high = ax.get_ylim()
    if high / low < 10:  # too narrow a range for a log scale's labels
        ax.set_yscale("linear")


def convergence(ax: Axes, found: Comparison, problem: str, place: str = "") -> None:
    """One panel of `Comparison.plot`, by default with the minimum moved."""
    panel(ax, found, problem, place or found.places(problem)[-1])


def _rows(ax: Axes, labels: Sequence[str]) -> None:
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(axis="x", alpha=0.25)


def _ranges(ax: Axes, groups: Mapping[str, Mapping[str, Sequence[float]]]) -> None:
    """A dot on a bar for each (low, middle, high): a row per label, a colour per group."""
    for k, (group, rows) in enumerate(groups.items()):
        low, middle, high = np.transpose(list(rows.values()))
        y = np.arange(len(rows)) + 0.6 * (k - (len(groups) - 1) / 2) / len(groups)
        ax.hlines(y, low, high, color=COLOURS[k], linestyle="-")
        ax.plot(middle, y, MARKERS[k], color=COLOURS[k], markersize=4.5, label=group or None)
    _rows(ax, list(rows))


def spreads(ax: Axes, groups: Mapping[str, Mapping[str, ndarray]], title: str = "") -> None:
    """Medians and quartiles of final values, on a log scale."""
    ranges = {
        group: {label: quartiles(np.maximum(values, FLOOR)) for label, values in rows.items()}
        for group, rows in groups.items()
    }
    _ranges(ax, ranges)
    ax.set(xscale="log", xlabel="final value", title=title)
    ax.xaxis.set_minor_formatter(mpl.ticker.NullFormatter())
    low, high = ax.get_xlim()
    if high / low < 30:  # otherwise there may be no labelled tick at all
        ax.set_xscale("linear")


def rates(
    ax: Axes, groups: Mapping[str, Mapping[str, ArrayLike]], label: str, title: str = ""
) -> None:
    """Success rates with exact 99% intervals."""
    _ranges(ax, {g: {k: percent_range(v) for k, v in rows.items()} for g, rows in groups.items()})
    ax.set(xlim=(-2, 102), xlabel=label, title=title)


def landscape(ax: Axes, func: Callable[[ndarray], ndarray], reach: float) -> None:
    """Pale contours of a function of two variables: darker is lower."""
    x, y = np.meshgrid(*[np.linspace(-reach, reach, 200)] * 2)
    heights = np.log1p(func(np.array([x.ravel(), y.ravel()]))).reshape(x.shape)
    ax.contourf(x, y, heights, levels=12, cmap="Greys_r", alpha=0.4)
    ax.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")


def against(
    ax: Axes, rows: Mapping[str, Mapping[str, Evidence]], label: str, floor: float = 0
) -> None:
    """Printed numbers as crosses, and ours under each reading as a dot on its 99% interval.

    With a `floor`, the scale is logarithmic, and lower values are drawn at the floor.
    """
    readings = list(dict.fromkeys(name for row in rows.values() for name in row))
    top = max(x for r in rows.values() for e in r.values() for x in _span(e) if np.isfinite(x))
    for y, row in enumerate(rows.values()):
        for name, found in row.items():
            k = readings.index(name)
            low, ours, high, paper = np.clip(_span(found), floor or -np.inf, max(top, floor))
            at, colour = y + 0.2 * (k - (len(readings) - 1) / 2), (BLUE, GREEN, PINK, ORANGE)[k]
            ax.hlines(at, low, high, color=colour, linestyle="-")
            ax.plot(ours, at, MARKERS[k], color=colour, markersize=4.5, label=name)
        ax.plot(paper, y, "x", color=RED, markersize=9, markeredgewidth=2, label="the paper")
    _rows(ax, list(rows))
    ax.set(xlabel=label, xscale="log" if floor else "linear")
    ax.xaxis.get_major_locator().set_params(**{"numticks" if floor else "nbins": 4})
    ax.xaxis.set_minor_formatter(mpl.ticker.NullFormatter())


def _span(found: Evidence) -> ndarray:
    low, high = found.interval or (found.ours, found.ours)
    return np.array([low, found.ours, high, found.paper], dtype=float)

"""Drawings of a frame and its modes."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy import ndarray

from ...methods import Quadratic
from ...report import plots
from ...structures import Frame, Modes


def draw_frame(ax: Axes, frame: Frame) -> None:
    for k, (mass, stiffness) in enumerate(zip(frame.masses, frame.stiffnesses, strict=True)):
        ax.vlines([0, 1], k, k + 1, color=plots.GREY, linestyle="-")
        ax.hlines(k + 1, -0.05, 1.05, color=plots.BLUE, linewidth=5, linestyle="-")
        ax.text(1.15, k + 1, f"$m_{k + 1}$ = {mass / 1e3:g} t", va="center")
        ax.text(-0.1, k + 0.5, f"$k_{k + 1}$ = {stiffness / 1e6:g} MN/m", va="center", ha="right")
    ax.hlines(0, -0.4, 1.4, color=plots.BLACK, linestyle="-")
    ax.set(xlim=(-2.5, 3.5))
    ax.axis("off")


def draw_modes(measured: Modes, models: Mapping[str, Frame]) -> Figure:
    """The first few measured shapes, with each model's scaled to match."""
    count = min(5, len(measured.numbers))
    figure, axes = plots.grid(count, height=3.4, sharey=True)
    floors = np.arange(measured.shapes.shape[1] + 1)
    for ax, number, shape in zip(np.ravel(axes), measured.numbers, measured.shapes, strict=False):
        ax.axvline(0, color=plots.GREY, linewidth=0.5)
        for name, frame in models.items():
            own = frame.modes().shapes[number - 1]
            seen = np.isfinite(shape)
            size = own[seen] @ shape[seen] / (own[seen] @ own[seen]) if seen.any() else 1
            ax.plot([0, *own * size], floors, label=name)
        ax.plot(shape, floors[1:], "o", color=plots.BLACK, markersize=4, label="measured")
        ax.set(title=f"mode {number}", xlabel="sway", ylabel="storey")
        ax.yaxis.get_major_locator().set_params(integer=True)
        ax.label_outer()
    plots.legend(figure)
    return figure


def frame_figure(frame: Frame) -> Figure:
    figure, ax = plots.grid(height=2.6)
    draw_frame(ax, frame)
    return figure


def one_step(best: float = 0.2) -> Figure:
    """Where equation 4 can take a particle whose two attractors are both at `best`."""
    figure, axes = plots.grid(2, height=3, sharey=True)
    x, method = np.linspace(-0.5, 0.5, 200), Quadratic()
    for ax, w in zip(axes, (method.w_start, method.w_end), strict=True):
        reach = 2 * method.pull * (best - x) ** 2
        ax.fill_between(x, w * x - reach, w * x + reach, alpha=0.25, label="possible")
        ax.plot(x, w * x, "-", color=plots.BLUE, label="on average")
        ax.axhline(best, color=plots.RED, linestyle="--", label="the best point")
        ax.set(xlabel="position", ylabel="next position", ylim=(-0.5, 0.5), title=f"ω = {w:g}")
        ax.label_outer()
    plots.legend(figure)
    return figure


def sliding(offsets: ndarray, medians: Mapping[str, Sequence[float]]) -> Figure:
    figure, ax = plots.grid(height=3)
    for marker, (name, values) in zip(plots.MARKERS, medians.items(), strict=False):
        ax.semilogy(offsets, np.clip(values, 1e-12, None), marker=marker, label=name)
    ax.set(xlabel="each coordinate of the minimum (0.5 is the wall)", ylabel="median final value")
    plots.legend(figure)
    return figure

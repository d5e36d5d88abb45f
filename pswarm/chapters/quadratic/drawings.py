"""Drawings of a frame and its modes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ...report import plots
from ...structures import Frame, Modes


def frame_figure(frame: Frame) -> Figure:
    figure, ax = plots.grid(height=2.6)
    for k, (mass, stiffness) in enumerate(zip(frame.masses, frame.stiffnesses, strict=True)):
        ax.vlines([0, 1], k, k + 1, color=plots.GREY, linestyle="-")
        ax.hlines(k + 1, -0.05, 1.05, color=plots.BLUE, linewidth=5, linestyle="-")
        ax.text(1.15, k + 1, f"$m_{k + 1}$ = {mass / 1e3:g} t", va="center")
        ax.text(-0.1, k + 0.5, f"$k_{k + 1}$ = {stiffness / 1e6:g} MN/m", va="center", ha="right")
    ax.hlines(0, -0.4, 1.4, color=plots.BLACK, linestyle="-")
    ax.set(xlim=(-2.5, 3.5))
    ax.axis("off")
    return figure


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

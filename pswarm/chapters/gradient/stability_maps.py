"""Pictures of the (ω, φ) plane."""

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet

from ...report import plots
from . import theory

W, PHI = np.meshgrid(np.linspace(-1, 1, 301), np.linspace(0, 4, 301))


def triangle(ax: Axes, ylabel: str = "pull φ") -> None:
    ws = np.array([-1, 1, 1, -1])
    top = sp.lambdify(theory.w, theory.pieces()[-1][2])(ws)
    ax.plot(
        ws, top * [1, 0, 1, 1], "-", color=plots.BLACK, linewidth=1, label="the paper's triangle"
    )
    ax.set(xlim=(-1.05, 1.05), ylim=(-0.05, 4.25), xlabel="inertia ω", ylabel=ylabel)


def contours(ax: Axes, alpha: float = 1.0) -> ContourSet:
    """The spectral radius inside the triangle."""
    radius = theory.piece_and_radius(W, PHI)[1].clip(max=1)
    triangle(ax)
    return ax.contourf(W, PHI, radius, levels=np.linspace(0, 1, 11), alpha=alpha)


def mean_square_edge(ax: Axes) -> None:
    """Both edges, with the vertical axis read as c₁ + c₂."""
    triangle(ax, "$c_1 + c_2$")
    limit = sp.lambdify(theory.w, theory.mean_square_limit())(W[0])
    ax.plot(W[0], limit, "--", color=plots.BLACK, label="the variance converges below this")

"""Pictures of the plane of inertia and pull."""

from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy import ndarray

from ... import repeat, stability
from ...report import live, plots
from ...report.live import swarm
from . import theory
from .theory import phi, w

W, PHI = np.meshgrid(np.linspace(-1.05, 1.05, 211), np.linspace(-0.1, 5, 205))
EXAMPLES = (-0.4, 0.25), (-0.4, 1.0), (0.12, 0.15), (0.7, 1.5), (0.12, 2.05), (-0.3, 1.5)


def triangle(ax: Axes, ylabel: str = "pull φ") -> None:
    """The region as the paper prints it."""
    ax.plot(
        [-1, 1, 1, -1], [0, 4, 0, 0], "-", color=plots.BLACK, lw=1, label="the paper's triangle"
    )
    ax.set(xlim=(-1.05, 1.05), ylim=(-0.1, 4.25), xlabel="inertia ω", ylabel=ylabel)


def mean_square_edge(ax: Axes) -> None:
    """Both edges, with the vertical axis read as c₁ + c₂."""
    triangle(ax, "$c_1 + c_2$")
    ws, totals = W[::4, ::4], PHI[::4, ::4]
    radii = np.vectorize(lambda a, b: stability(a, b / 2, b / 2).radius2)(ws, totals.clip(0.02))
    ax.contour(ws, totals, radii, [1], colors=plots.BLACK, linestyles="--")
    ax.plot([], [], "--", color=plots.BLACK, label="the variance converges below this")


def _radii(matrix: sp.Matrix) -> ndarray:
    return theory.radius(matrix, (w, phi), W, PHI)


def region(matrix: sp.Matrix) -> Figure:
    figure, ax = plots.grid(height=3.6)
    filled = ax.contourf(W, PHI, _radii(matrix), levels=np.linspace(0, 1, 11))
    figure.colorbar(filled, label="spectral radius ρ")
    triangle(ax)
    ax.set_ylim(-0.1, 5)
    ax.legend(loc="upper left")
    return figure


def five_pieces(found: list[theory.Piece]) -> Figure:
    figure, ax = plots.grid(height=3.6)
    piece, radius = theory.piece_and_radius(found, W, PHI)
    piece[radius > 1 + 1e-9] = np.nan
    ax.contourf(W, PHI, piece, np.arange(0.5, 6), colors=plots.COLOURS[:5], alpha=0.35)
    triangle(ax)
    for name, point in zip(theory.NAMES, EXAMPLES, strict=True):
        ax.plot(*point, "o", color=plots.BLACK, markersize=3)
        ax.annotate(name, point, (-4, 0), textcoords="offset points", ha="right", va="center")
    ax.text(-0.55, 3, "VI: no convergence", ha="center")
    return figure


def paths(matrix: sp.Matrix) -> Figure:
    figure, axes = plots.grid(3, 2, height=4.2, sharex=True)
    for ax, name, (inertia, pull) in zip(axes, theory.NAMES, EXAMPLES, strict=True):
        ax.plot(theory.path(matrix, inertia, [pull] * 25), ".-", linewidth=1)
        ax.axhline(0, color=plots.GREY, linewidth=0.5)
        rho = theory.radius(matrix, (w, phi), inertia, pull)
        ax.set_title(f"{name}: ρ = {rho:.2f}\nω = {inertia}, φ = {pull}".replace("-", "−"))
    figure.supxlabel("step", fontsize="medium")
    figure.supylabel("position", fontsize="medium")
    return figure


def placements(matrix: sp.Matrix) -> Figure:
    figure, axes = plots.grid(3, height=2.8, sharey=True)
    usual, radii = theory.PLACEMENTS["figure3"], _radii(matrix)
    titles = "standard", "gradient, usual pulls", "gradient, shortened"
    for ax, title, own in zip(axes, titles, theory.PLACEMENTS.values(), strict=True):
        filled = ax.contourf(W, PHI, radii, levels=np.linspace(0, 1, 11), alpha=0.7)
        triangle(ax)
        for inertia, pull, _ in {usual, own}:
            ax.plot([inertia] * 2, [0, 2 * pull], "--", color=plots.RED, linewidth=2)
        ax.set_title(title)
        ax.label_outer()
    figure.colorbar(filled, label="spectral radius ρ")
    return figure


def mean_square(moments: sp.Matrix, c: sp.Symbol) -> Figure:
    figure, ax = plots.grid(height=3.6)
    radii = theory.radius(moments, (w, c), W, PHI / 2)
    filled = ax.contourf(W, PHI, radii, levels=np.linspace(0, 1, 11))
    figure.colorbar(filled, label="spectral radius of the moments")
    triangle(ax, "$c_1 + c_2$")
    ax.set_ylim(-0.1, 5)
    ax.legend(loc="upper left")
    return figure


def live_map(matrix: sp.Matrix, region: sp.Basic, limit: sp.Expr, seed: list[int]) -> str:
    """A map to drag a point on, with the notebook's own expressions turned into JavaScript."""
    v, x = sp.symbols("v x")
    trace, det = matrix.trace(), matrix.det().expand()
    gap = trace**2 - 4 * det
    radius = sp.Piecewise((sp.sqrt(det), gap < 0), ((abs(trace) + sp.sqrt(gap)) / 2, True))
    step = ", ".join(map(sp.jscode, matrix * sp.Matrix([v, x])))
    formulas = {
        "step": f"(omega, varphi, v, x) => [{step}]",
        "radius": f"(omega, varphi) => {sp.jscode(radius)}",
        "region": f"(omega, varphi) => {sp.jscode(region)}",
        "limit": f"omega => {sp.jscode(limit)}",
    }
    return live.figure("map", {"draws": live_draws(seed)}, formulas)


def live_draws(seed: list[int]) -> ndarray:
    """r₁ + r₂ at each step of the live map's random particle."""
    return np.random.default_rng(seed).random((2, 60)).sum(axis=0)


def flight() -> Figure:
    """A still of a swarm closing in."""
    figure, axes = plots.grid(3, height=2.8, sharey=True)
    func, reach, _ = next(iter(swarm.LANDSCAPES.values()))
    how: dict[str, Any] = {"runs": 1, "maxiter": 40, "rng": 0, "watch": lambda state: state.x}
    path = repeat(func, [(-reach, reach)] * 2, **swarm.SETTINGS | how).watched[0]
    for ax, t in zip(axes, (0, 10, 40), strict=True):
        plots.landscape(ax, func, reach, f"generation {t}")
        ax.plot(*path[t].T, "o", markersize=3)
        ax.label_outer()
    return figure

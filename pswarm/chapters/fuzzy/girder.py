"""The girder's drawing, and a check of optimality."""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy import ndarray
from scipy.optimize import nnls

from ...report import plots
from ...structures import Girder


def draw_sections(designs: Mapping[str, ndarray]) -> Figure:
    """Box sections to one scale, each with its whole area and mass, and a magnified corner."""
    if len(designs) == 1:
        figure, axes = plots.grid(2, height=3.4)
    else:
        figure, axes = plots.grid(len(designs), 2, height=4.6, sharey="row", height_ratios=[3, 1.2])
    tallest = max(x[0] for x in designs.values())
    for (name, x), column in zip(designs.items(), axes.reshape(2, -1).T, strict=True):
        (height, width), (web, flange) = Girder.plates(x)["outside"], x[2:]
        for ax in column:
            inside = width - 2 * web, height - 2 * flange
            ax.add_patch(Rectangle((0, 0), width, height, color=plots.BLUE, linewidth=0))
            ax.add_patch(Rectangle((web, flange), *inside, color="white", linewidth=0))
            ax.set_aspect("equal")
        title = f"{name}\n{2 * Girder.area(x):.1f} cm², {Girder(span=1).mass(x):.1f} kg/m"
        column[0].set(xlim=(-3, width + 3), ylim=(-3, tallest + 3), title=title, xlabel="cm")
        reach = 4 * max(max(other[2:]) for other in designs.values())
        column[1].set(xlim=(0, reach), ylim=(0, reach), xlabel="corner (cm)")
    axes[0].set_ylabel("cm")
    axes[len(designs)].set_ylabel("cm")
    return figure


def kkt(girder: Girder, x: ndarray) -> tuple[ndarray, float]:
    """Multipliers μ ≥ 0 of the active constraints that best give ∇f + Σ μ∇use = 0.

    Also returns what is left of ∇f, as a share. The gradients are SymPy's, not differences.
    """
    symbols = sp.symbols("x1:5")
    rows = sp.Matrix([girder.area(symbols), *girder.use(symbols)])
    slopes = np.array(sp.lambdify(symbols, rows.jacobian(symbols))(*x)) * x  # per relative change
    active = girder.use(x) > 1 - 1e-6
    multipliers = np.zeros(len(active))
    left = float(np.linalg.norm(slopes[0]))
    if active.any():
        multipliers[active], left = nnls(slopes[1:][active].T, -slopes[0])
    return multipliers, left / float(np.linalg.norm(slopes[0]))

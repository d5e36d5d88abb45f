"""Stability maps over inertia ω and pull φ (the total acceleration), for `gradient/theory`."""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy import ndarray
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt

from ...report import live, plots

WIDTH = plots.PHONE
# The points among which a region is sought: the sizes of the inertia, and a column of pulls.
INERTIAS = np.geomspace(1e-2, 10, 300)
PULLS = np.geomspace(1e-3, 1e3, 700)[:, None]
TOTAL = "$c_1 + c_2$"


class Plane:
    """A grid that covers a `region`, which is a condition on the symbols `inertia` and `pull`."""

    def __init__(self, region: sp.Basic, inertia: sp.Symbol, pull: sp.Symbol) -> None:
        self.symbols = inertia, pull
        inertias = np.concatenate([-INERTIAS[::-1], INERTIAS])
        inertias = inertias[self.values(region, inertias, PULLS).any(axis=0)]
        if len(inertias) == 0:
            raise ValueError(
                "Under this rule a particle never settles, with any inertia from −10 to 10 and any "
                "pull from 0.001 to 1,000. So there is no map to draw."
            )
        left, right = inertias[[0, -1]]
        if left == -INERTIAS[-1]:  # a region without end is cut off
            left = min(right, 0) - 2
        if right == INERTIAS[-1]:
            right = max(left, 0) + 2

        inside = self.values(region, np.linspace(left, right, 200), PULLS)
        tops = (inside * PULLS).max(axis=0)
        top = min(tops.max(), 4 * np.median(tops[tops > 0]))  # and so is a tall spike
        margin = 0.06 * (right - left)
        self.inertias = np.linspace(left - margin, right + margin, 601)
        self.pulls = np.linspace(0, 1.12 * top, 601)

    def values(self, expression: sp.Basic, inertia: ArrayLike, pull: ArrayLike) -> ndarray:
        """An expression at many points."""
        points = np.broadcast_arrays(inertia, pull)
        found = sp.lambdify(self.symbols, expression, "numpy")(*points)
        return np.broadcast_to(found, points[0].shape)

    def radii(self, matrix: sp.Matrix, inertia: ArrayLike, pull: ArrayLike) -> ndarray:
        """The spectral radius of a matrix at many points, from numerical eigenvalues."""
        entries = np.stack([self.values(entry, inertia, pull) for entry in matrix], axis=-1)
        matrices = entries.reshape(*entries.shape[:-1], *matrix.shape)
        return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)

    def mask(self, condition: sp.Basic) -> ndarray:
        """Where in the window a condition holds, with a row for each pull."""
        return self.values(condition, self.inertias, self.pulls[:, None])

    def middles(self, conditions: Mapping[str, sp.Basic]) -> dict[str, tuple[float, float]]:
        """The point that is deepest inside each condition, if it holds anywhere in the window."""
        found = {}
        for name, condition in conditions.items():
            depth = distance_transform_edt(np.pad(self.mask(condition), 1))[1:-1, 1:-1]
            if depth.max() > 1:  # more than a line
                deepest = np.argwhere(depth == depth.max())
                row, column = deepest[len(deepest) // 2]
                found[name] = self.inertias[column], self.pulls[row]
        return found

    def _axes(self, label: str) -> tuple[Figure, Axes]:
        figure, ax = plots.grid(height=3.5)
        ax.set(xlabel="inertia ω", ylabel=label)
        ax.locator_params(axis="x", nbins=6)
        return figure, ax

    def outline(self, ax: Axes, condition: sp.Basic, colour: str = plots.BLACK) -> None:
        mask = self.mask(condition)
        ax.contour(self.inertias, self.pulls, mask, [0.5], colors=colour, linewidths=1.3)

    def radius_map(self, matrix: sp.Matrix, label: str = "pull φ") -> tuple[Figure, Axes]:
        """Contours of a matrix's spectral radius, where it is below 1."""
        figure, ax = self._axes(label)
        inertias = self.inertias[::4]
        pulls = self.pulls[::4]
        radii = self.radii(matrix, inertias, pulls[:, None])
        filled = ax.contourf(inertias, pulls, radii, levels=np.linspace(0, 1, 11))
        figure.colorbar(filled, label="spectral radius")
        return figure, ax

    def piece_map(self, pieces: Mapping[str, sp.Basic]) -> Figure:
        """Each piece with its name at its middle. The last is left white."""
        figure, ax = self._axes("pull φ")
        for condition, colour in zip(list(pieces.values())[:-1], plots.COLOURS, strict=False):
            mask = self.mask(condition)
            ax.contourf(self.inertias, self.pulls, mask, [0.5, 1.5], colors=colour, alpha=0.45)
        for name, point in self.middles(pieces).items():
            ax.text(*point, name, ha="center", va="center", fontweight="bold")
        return figure

    def live_map(
        self, matrix: sp.Matrix, radius: sp.Expr, tests: Mapping[str, sp.Basic], draws: ndarray
    ) -> str:
        """A map with a point to drag, and the expressions turned into JavaScript.

        The `matrix` and its `radius` are those of the mean pull, and `tests` are the conditions
        "paper" and "variance". `draws` is the random particle's pull at each step, ÷ the mean.
        """
        arguments = ", ".join(map(sp.jscode, self.symbols))
        codes = {name: sp.jscode(test) for name, test in tests.items()}
        codes["radius"] = sp.jscode(radius)
        codes["matrix"] = f"[{', '.join(sp.jscode(entry) for entry in matrix)}]"
        formulas = {name: f"({arguments}) => {code}" for name, code in codes.items()}
        places = {"disputed": tests["paper"] & ~tests["variance"], "safe": tests["variance"]}
        data = {
            "across": _axis(self.inertias),
            "up": _axis(self.pulls),
            "start": next(iter(self.middles(places).values()), (0, self.pulls.mean())),
            "draws": draws,
        }
        return live.figure("map", data, formulas)


def _axis(values: ndarray) -> dict[str, object]:
    """An axis of the live map, and the decimal places of its slider."""
    places = max(0, int(np.ceil(np.log10(100 / np.ptp(values)))))
    low, high = values[[0, -1]].round(places)
    ticks = np.round(MaxNLocator(6, steps=[1, 2, 5]).tick_values(low, high), places)
    ticks = ticks[(low <= ticks) & (ticks <= high)]
    return {"low": low, "high": high, "ticks": ticks, "places": places}


def mean_square_edge(ax: Axes) -> None:
    """The edges of both tests for the standard rule, with the vertical axis read as c₁ + c₂."""
    ax.plot([-1, 1, 1, -1], [0, 4, 0, 0], "-", color=plots.BLACK, label="the paper's triangle")
    w = np.linspace(-1, 1, 200)
    limit = 24 * (1 - w**2) / (7 - 5 * w)
    ax.plot(w, limit, "--", color=plots.BLACK, label="the variance converges below this")
    ax.set(xlim=(-1.05, 1.05), ylim=(-0.1, 4.25), xlabel="inertia ω", ylabel=TOTAL)
    ax.locator_params(axis="x", nbins=6)

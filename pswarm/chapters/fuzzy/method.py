"""Pictures of the controllers."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ... import stability
from ...methods import fuzzy
from ...report import plots
from ..gradient import stability_maps

LABELS = ("NR", "NL", "NM", "NS", "ZE", "PS", "PM", "PL", "PR")


def controller() -> Figure:
    figure, (left, right) = plots.grid(2, height=3.1)
    for k, name in zip(fuzzy.LEVELS, LABELS, strict=True):
        left.plot((k + np.array([-1, 0, 1])) / 4, [0, 1, 0], "-", color=plots.COLOURS[k % 2])
        left.text(k / 4, 1.03, name, ha="center", fontsize=8)
    left.set(xlim=(-1, 1), ylim=(0, 1.15), xlabel="improvement ÷ γ", ylabel="membership")
    left.spines["left"].set_bounds(0, 1)
    earlier, later = np.meshgrid(*[np.linspace(-1.3, 1.3, 261)] * 2)
    z = fuzzy.control(earlier, later, 1, 0.05)
    figure.colorbar(
        right.pcolormesh(earlier, later, z, cmap="RdBu_r", vmin=-4.5, vmax=4.5), label="action Z"
    )
    right.set(xlabel="earlier improvement ÷ γ", ylabel="later improvement ÷ γ", aspect="equal")
    return figure


def traces(found: Mapping[str, ndarray]) -> Figure:
    """`found` holds runs × generations × (ω, c) for each start."""
    figure, (left, right) = plots.grid(2, height=3.6)
    stability_maps.mean_square_edge(right)
    for k, (name, path) in enumerate(found.items()):
        left.plot(path[0, :, 1], label=name, linewidth=1)
        points, counts = np.unique(path.reshape(-1, 2).round(6), axis=0, return_counts=True)
        sizes = 2 + 200 * counts / counts.sum()
        right.scatter(
            points[:, 0], 2 * points[:, 1], sizes, plots.COLOURS[k], alpha=0.5, linewidths=0
        )
    left.set(xlabel="generation", ylabel="pull c in one run", ylim=(-0.05, 2.1))
    plots.legend(figure, 2)
    return figure


def unstable_share(path: ndarray) -> float:
    """The share of the time beyond the edge of stability. A swarm with no pull only coasts."""
    points, counts = np.unique(path.reshape(-1, 2).round(6), axis=0, return_counts=True)
    unstable = [c > 0 and not stability(w, c, c).order2 for w, c in points]
    return float(np.average(unstable, weights=counts))

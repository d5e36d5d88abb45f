"""Single particles whose attractors stay put, and the paper's two corollaries."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ... import UnstableWarning, functions, stability
from ...report import claims, plots
from ...report.page import Page
from ...report.text import plus_minus
from . import stability_maps
from .theory import METHOD

WILD = {"w": 0.9, "c1": 1.9, "c2": 1.9}  # inside the triangle at every step


def distances(page: Page, label: str, **method: Any) -> ndarray:
    """The length of (v, x) in each generation, for a free particle that starts at the minimum."""
    free: dict[str, Any] = {
        "vmax": None,
        "boundary": "none",
        "particles": 1,
        "x0": [0],
        "maxiter": 1500,
    }
    free["watch"] = lambda swarm: np.hypot(swarm.x, swarm.v)[:, 0, 0]
    with warnings.catch_warnings(action="ignore", category=UnstableWarning):
        return page.repeat(label, functions.sphere, [(-1, 1)], **free | method).watched


def growth(distance: ndarray) -> tuple[float, float]:
    """The mean change of log distance per step, and its 99% margin."""
    rates = np.log(distance[:, -1] / distance[:, 0]) / (distance.shape[1] - 1)
    return rates.mean(), 2.576 * rates.std(ddof=1) / np.sqrt(len(rates))


def growth_rate(inertia: Any, pull: Any, steps: int, generator: np.random.Generator) -> ndarray:
    """The simulated growth of log distance per step, with c₁ = c₂ = `pull` and fresh r₁, r₂."""
    shape = np.broadcast(inertia, pull).shape
    speed, place, total = np.zeros(shape), np.ones(shape), np.zeros(shape)
    for _ in range(steps):
        speed = inertia * speed - pull * generator.random((2, *shape)).sum(axis=0) * place
        place = place + speed
        size = np.sqrt(speed**2 + place**2)
        speed, place, total = speed / size, place / size, total + np.log(size)
    return total / steps


def flights(found: Mapping[str, ndarray]) -> Figure:
    figure, axes = plots.grid(len(found))
    for ax, (name, distance) in zip(axes, found.items(), strict=True):
        ax.plot(distance[:20].T, "-", color=plots.GREY, linewidth=0.3)
        ax.lines[0].set_label("single runs")
        ax.plot(np.median(distance, axis=0), "-", color=plots.RED, label="median")
        ax.set(yscale="log", xlabel="generation", title=name)
    axes[0].set_ylabel("distance from rest")
    plots.legend(figure)
    return figure


def simulated_map(page: Page) -> Figure:
    ws, totals = np.meshgrid(np.linspace(-0.99, 0.99, 50), np.linspace(0.04, 4.96, 50))
    rate = growth_rate(ws, totals / 2, 5 * page.runs, np.random.default_rng(page.rng("simulation")))
    figure, ax = plots.grid(height=4.4)
    image = ax.pcolormesh(ws, totals, rate, cmap="RdBu_r", vmin=-0.3, vmax=0.3, alpha=0.7)
    figure.colorbar(image, label="growth of log distance per step", extend="both")
    stability_maps.mean_square_edge(ax)
    ax.plot(WILD["w"], 2 * WILD["c1"], "X", color=plots.BLACK, ms=9, label="counter-example")
    ax.plot(METHOD.w, 2 * METHOD.c1, "o", color=plots.BLACK, label="standard PSO")
    ax.set_ylim(0, 5)
    plots.legend(figure, 2)
    return figure


def claim(page: Page, plain: ndarray, reversing: ndarray, published: ndarray) -> None:
    at, short = "A real swarm does it too", (METHOD.w_reverse, METHOD.c_reverse, METHOD.c_reverse)
    inside = stability(**WILD).paper and stability(*short).paper
    for k, distance, statement in [
        (1, plain, "A particle converges if every pull that can be drawn is inside the triangle"),
        (2, reversing, "The gradient swarm converges if each of its inertias passes that test"),
    ]:
        rate, margin = growth(distance)
        shown = "ω = 0.9 and c = 1.9 pass the test, yet the particle's log distance changes by "
        shown += f"{plus_minus(rate, margin)} per step"
        evidence = claims.proof(not (inside and rate > margin), shown)
        page.claim(f"corollary{k}", f"Corollary {k}", statement, evidence, at=at)
    rate, margin = growth(published)
    shown = f"a particle's log distance changes by {plus_minus(rate, margin)} per step"
    statement = "The gradient swarm converges with the paper's own parameters"
    evidence = claims.observed(rate < -margin, shown)
    page.claim("gradient-converges", "section 5", statement, evidence, at=at)
    found = stability(METHOD.w, METHOD.c1, METHOD.c2)
    evidence = claims.proof(
        found.order2, f"the second moments shrink by {found.radius2:.3f} per step"
    )
    statement = "A particle converges with ω = 0.729 and c = 1.49445"
    page.claim(
        "standard-converges", "section 5", statement, evidence, at="Test your own parameters"
    )

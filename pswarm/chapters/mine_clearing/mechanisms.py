"""Pictures of the method's parts, and its promise of convergence."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray

from ... import Runs, minimize, repeat
from ...functions import rastrigin, rosenbrock
from ...methods import mine_clearing
from ...report import claims, plots
from ...report.page import Page
from ...report.text import percent


def three_moves(page: Page) -> Figure:
    low, high = np.transpose(rastrigin.bounds(2)).copy()
    x, next_x = repeat(
        rastrigin,
        rastrigin.bounds(2),
        method="stochastic",
        runs=1,
        particles=8,
        maxiter=1,
        rng=page.rng("picture"),
        watch=lambda swarm: swarm.x,
    ).watched[0]
    best, *_, worst = rastrigin(x.T).argsort()
    moves = {
        "restart (step c)": (x[best], next_x[best]),
        "jump (step f)": (x[best], mine_clearing.jump(x[best], low, high)),
        "distance rule (step g)": (x[worst], x[mine_clearing.loneliest(x, low, high)]),
    }
    figure, axes = plots.grid(3, height=3.1, sharey=True)
    for ax, (title, (origin, end)) in zip(axes, moves.items(), strict=True):
        plots.landscape(ax, rastrigin, 5.3, title)
        ax.plot(*x.T, "o", color=plots.BLUE, markersize=4, label="particles")
        ax.plot(*x[best], "*", color=plots.GREEN, markersize=13, label="best")
        ax.plot(*x[worst], "X", color=plots.BLACK, markersize=8, label="worst")
        ax.plot(*end, "o", color=plots.RED, markersize=11, fillstyle="none", label="new place")
        ax.annotate("", end, origin, arrowprops={"arrowstyle": "->", "color": plots.RED, "lw": 1.5})
        ax.label_outer()
    plots.legend(figure)
    return figure


def local_search() -> Figure:
    """One motionless particle stalls at once, so all that follows is a single local search."""
    trials = []

    def traced(x: ndarray) -> float:
        trials.append(x)
        return rosenbrock(x)

    minimize(
        traced,
        [(-2, 2)] * 2,
        method="mine-clearing",
        x0=[-1.2, 1],
        maxiter=1,
        rng=0,
        particles=1,
        start_speed=0,
        restart=False,
        patience=1,
        jump=False,
        search_budget=1000,
    )
    points = np.array(trials)
    values = np.minimum.accumulate(rosenbrock(points.T))
    figure, (left, right) = plots.grid(2)
    plots.landscape(left, rosenbrock, 2)
    left.plot(*points.T, ".", color=plots.RED, markersize=2, label="trials")
    left.plot(*points[rosenbrock(points.T) == values].T, ".-", color=plots.BLUE, ms=3, label="path")
    right.semilogy(values)
    right.set(xlabel="evaluations", ylabel="best value so far")
    plots.legend(figure)
    return figure


def hunt(hunts: Mapping[str, Runs], share: float, budget: int) -> Figure:
    figure, ax = plots.grid()
    n = np.linspace(0, budget, 200)
    for name, runs in hunts.items():
        ax.plot(n, 100 * ((runs.fun == -1) & (runs.nfev <= n[:, None])).mean(axis=1), label=name)
    ax.plot(n, 100 * (1 - (1 - share) ** n), "-", color=plots.BLACK, lw=0.7, label="$1-(1-q)^n$")
    ax.set(xlabel="evaluations", ylabel="runs that found the well (%)")
    plots.legend(figure, 5)
    return figure


def claim(page: Page, found: Mapping[str, float]) -> None:
    ours = f"mine-clearing finds a hidden well in {percent(found['mine-clearing'])} of runs, "
    ours += f"and random search in {percent(found['random'])}"
    page.claim(
        "probability-one",
        "English abstract, section 1.2",
        "The method converges to the global minimum with probability one",
        claims.untestable("a limit, with no proof that its premise holds for step c", ours=ours),
        at="The promise of convergence",
    )

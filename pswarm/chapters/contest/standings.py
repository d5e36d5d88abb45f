"""Figures and tables of a race. `errors` holds each entrant's result from `bbob.race`."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy import ndarray
from scipy import stats

from ..._ranks import ALPHA, holm
from ...report import plots
from ...report.page import Page
from . import bbob

Errors = Mapping[str, ndarray]
EFFECTS = {1: "better", 0: "no clear difference", -1: "worse"}
PAPERS = ("gradient", "uniform", "mine-clearing", "quadratic", "fuzzy-annealing")


def score(errors: ndarray) -> float:
    return float(bbob.share(errors[..., -1]).mean())


def margin(errors: ndarray) -> float:
    """Half the 99% interval of the score, on these 24 functions."""
    shares = bbob.share(errors[..., -1])
    error = np.sqrt(shares.var(axis=1, ddof=1).mean() / shares.size)
    return float(stats.t.ppf(0.995, shares.size - len(shares)) * error)


def progress(
    errors: Errors, panels: Mapping[str, Sequence[str]], both: Sequence[str] = ()
) -> Figure:
    figure, axes = plots.grid(len(panels), height=4.2 if both else 3.2, sharey=True)
    for ax, (title, names) in zip(np.ravel(axes), panels.items(), strict=True):
        for k, name in [*enumerate(names), *enumerate(both, 6)]:
            shares, style = bbob.share(errors[name]).mean(axis=(0, 1)), plots.DASHES[k]
            ax.semilogx(
                10_000 * bbob.CHECKPOINTS, shares, style, label=name, color=plots.COLOURS[k]
            )
        ax.set(xlabel="evaluations", ylabel="share of targets reached", title=title)
        ax.legend(loc="upper left")
        ax.label_outer()
    return figure


def against(errors: Errors, rival: str) -> dict[str, tuple[int, int, int]]:
    """Each entrant's wins and losses on the 24 functions, and whether it is clearly better."""
    typical = {
        name: np.median(np.log10(values[..., -1]), axis=1) for name, values in errors.items()
    }
    gaps = {name: typical[name] - typical[rival] for name in errors if name != rival}
    p = [stats.wilcoxon(gap[gap != 0]).pvalue if gap.any() else 1.0 for gap in gaps.values()]
    return {
        name: (
            (gap < 0).sum(),
            (gap > 0).sum(),
            -int(np.sign(np.median(gap[gap != 0]))) if clear else 0,
        )
        for (name, gap), clear in zip(gaps.items(), holm(p) < ALPHA, strict=True)
    }


def ranked(errors: Errors) -> list[str]:
    return sorted(errors, key=lambda name: -score(errors[name]))


def show(page: Page, errors: Errors) -> None:
    found, rows = against(errors, "standard"), []
    for name in ranked(errors):
        wins, losses, outcome = found.get(name, (0, 0, 0))
        versus = [f"{wins} – {losses}", EFFECTS[outcome]] if name in found else ["", ""]
        values = errors[name]
        rows.append([name, values.shape[1], f"{score(values):.2f} ± {margin(values):.2f}", *versus])
    page.table(
        "The final standings, with 99% intervals. The last two columns are against standard PSO.",
        ["Method", "Instances", "Share of targets", "Wins – losses", "Outcome"],
        rows,
    )
    finals = (
        [name, f + 1, k, x]
        for name, e in errors.items()
        for (f, k), x in np.ndenumerate(e[..., -1])
    )
    page.data("errors", ["method", "function", "run", "error"], finals)


def by_group(errors: Errors) -> Figure:
    order = ranked(errors)
    table = np.array(
        [[score(errors[name][np.array(g) - 1]) for g in bbob.GROUPS.values()] for name in order]
    )
    figure, ax = plots.grid(height=4.6)
    figure.colorbar(
        ax.imshow(table, aspect="auto", vmin=0, vmax=1), label="share of targets reached"
    )
    for (i, j), value in np.ndenumerate(table):
        ax.text(
            j,
            i,
            f"{value:.2f}",
            ha="center",
            va="center",
            color="white" if value < 0.55 else "black",
        )
    ax.set_yticks(range(len(order)), order)
    ax.set_xticks(
        range(5), [name.replace(", ", ",\n").replace("y s", "y\ns") for name in bbob.GROUPS]
    )
    ax.set_xlabel("group of functions")
    return figure


def keep_shares(page: Page, by_dims: Mapping[int, Errors]) -> None:
    rows = (
        [name, dims, f + 1, k, x]
        for dims, errors in by_dims.items()
        for name, values in errors.items()
        for (f, k), x in np.ndenumerate(bbob.share(values[..., -1]))
    )
    page.data("shares", ["method", "dimensions", "function", "run", "share"], rows)

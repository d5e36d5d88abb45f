"""Figures of the swarms, and the claims about a rival that the paper does not define."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from ...report import claims, plots
from ...report.readings import Reading, Study
from .paper import EVERY, ONE, RANDOM


def curves(
    study: Study, arms: Sequence[str], readings: Mapping[str, Reading], sphere: Sequence[str] = ()
) -> Figure:
    """Rosenbrock's function under each reading, and then the sphere under the primary one."""
    figure, axes = plots.grid(len(readings) + bool(sphere), height=3.3)
    for ax, (name, reading) in zip(axes, readings.items(), strict=False):
        found = {arm: study.trial(reading)[arm]["curves"] for arm in arms}
        plots.bands(ax, found, EVERY, title=f"Rosenbrock, {name}")
    if sphere:
        found = {arm: study.trial()[f"{arm} on the sphere"]["curves"] for arm in sphere}
        plots.bands(axes[-1], found, EVERY, title="sphere, primary reading")
    plots.legend(figure)
    return figure


def successes(trials: Mapping[str, Any]) -> Figure:
    figure, ax = plots.grid(height=2.6)
    groups = {arm: {name: t[arm]["below"] for name, t in trials.items()} for arm in (RANDOM, ONE)}
    plots.rates(ax, groups, "runs that end below 1,000 (%)")
    plots.legend(figure)
    return figure


def claim_gldw(study: Study) -> None:
    gldw, both = "GLDW stand-in", "GLDW stand-in, scheme 1"
    for id, statement, pair in [
        ("gldw-gains", "A uniform start helps GLDW too", (both, gldw)),
        ("gldw-better", "GLDW usually beats LDW", (gldw, RANDOM)),
        ("gldw-gap", "A uniform start may narrow the gap between GLDW and LDW", (both, ONE)),
    ]:
        first, second = (study.trial()[arm]["fun"] for arm in pair)
        evidence = claims.untestable(
            "GLDW is not defined", ours=claims.lower(first, second, pair).shown
        )
        finding = "gldw-gains" * (id != "gldw-gains")
        study.page.claim(
            id, "section 4.2, first list, 5", statement, evidence, evidence_for=finding
        )

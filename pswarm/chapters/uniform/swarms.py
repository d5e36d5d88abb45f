"""Figures of the swarms, and the claims about a rival that the paper does not define."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from ...report import claims, plots
from ...report.readings import Question, Reading, Study
from ...report.readings.bench import Bench, Trial
from .paper import EVERY, ONE, RANDOM


def aside(study: Study, reading: Reading, moved: bool = False) -> Trial:
    """The arms at a tenth of the page's runs, for an experiment that decides no verdict."""
    arms = {name: replace(arm, share=0.1) for name, arm in study.paper.arms.items()}
    bench = Bench(study.page, replace(study.paper, arms=arms))
    return Trial(bench, reading, "aside", {"moved": moved})


def tally(study: Study, questions: Sequence[Question]) -> str:
    """How many of the paper's own results among these each program gives, on fresh runs."""
    asked = [each.row or each.target for each in questions]
    results = [each for each in study.results if each in asked]
    first, second = (
        sum(study.fresh(each, reading).passes for each in results)
        for reading in (study.primary, study.nearest)
    )
    return (
        f"the paper has {len(results)} results of its own. On fresh runs, with each tested alone "
        f"and so less strictly than for a verdict, the primary program gives {first} of them, and "
        f"the nearest gives {second}"
    )


def curves(study: Study, arms: Sequence[str], sphere: Sequence[str]) -> Figure:
    """Rosenbrock's function under each program, and then the sphere under the primary one."""
    figure, axes = plots.grid(len(study.programs) + 1, height=3.3)
    for ax, (reading, name) in zip(axes, study.programs.items(), strict=False):
        found = {arm: study.trial(reading)[arm]["curves"] for arm in arms}
        plots.bands(ax, found, EVERY, title=f"Rosenbrock, {name}")
    found = {arm: study.trial()[f"{arm} on the sphere"]["curves"] for arm in sphere}
    plots.bands(axes[-1], found, EVERY, title="sphere, primary program")
    plots.legend(figure)
    return figure


def successes(trials: Mapping[str, Trial], arms: Sequence[str]) -> Figure:
    figure, ax = plots.grid(height=3)
    groups = {arm: {name: t[arm]["below"] for name, t in trials.items()} for arm in arms}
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
        finding = "" if id == "gldw-gains" else "gldw-gains"
        study.page.claim(
            id, "section 4.2, first list, 5", statement, evidence, evidence_for=finding
        )

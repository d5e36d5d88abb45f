"""Telling a study on its page, step by step. Every sentence is chosen by the results."""

from collections.abc import Mapping

import numpy as np
from scipy.stats import rankdata

from ..text import Markup, escape, listed, number, percent
from . import figures
from .conclusions import answers, fair_test, stress
from .study import Study

__all__ = [
    "answers",
    "calibration",
    "fair_test",
    "firings",
    "influence",
    "nearest",
    "numbers",
    "settings",
    "stress",
    "survey",
]


def settings(study: Study) -> None:
    rows = []
    for each in study.space.settings:
        values = [
            f"<i>{escape(v.label)} (departure)</i>" if v.departs else escape(v.label)
            for v in each.values
        ]
        values[0] = f"<b>{values[0]}</b>"
        name, why = escape(each.name), escape(each.why)
        if each.shared:
            name += "<br><small>shared with the baselines</small>"
        if each.where:
            why += f"<br><small>{escape(each.where)}</small>"
        rows.append([Markup(name), Markup("<br>".join(values)), Markup(why)])
    caption = f"These span {study.space.size():,} open readings. We start from the values in bold."
    study.page.table(caption, ["Setting", "Values", "Why it is unsettled"], rows)


def calibration(study: Study) -> None:
    """Say which baseline rows the primary program fits, and check it against other settings."""
    rows = {name: study.fresh(row, study.primary) for name, row in study.paper.baselines.items()}
    fit = [name for name, found in rows.items() if found.passes]
    if changes := study.calibrated.changes(study.space.first):
        choice = (
            f"One clearly fits more rows than the values in bold. It changes {listed(changes)}."
        )
    else:
        choice = "None clearly fits more rows than the values in bold."
    result = f"On fresh runs the primary program fits {listed(fit) or 'no row'}."
    if len(fit) == len(rows) > 1:
        result = f"On fresh runs the primary program fits all {len(rows)} rows."
    for name, found in rows.items():
        if not found.passes:
            result += f" It misses {name}: {found.shown.removeprefix('misses: ')}."
    study.page.write(
        f"We ran the baseline rows under {len(study.screened)} combinations of the shared "
        f"settings, without looking at the new method. {choice} {result}"
    )
    study.page.expect(study.calibrated == study.primary, "The primary program is calibrated.")


def nearest(study: Study) -> None:
    """Name the nearest program, and check it against this run's survey."""
    total, tried = len(study.results), sum(not each.reading.departs for each in study.survey)
    first, best = (
        sum(study.fresh(each, reading).passes for each in study.results)
        for reading in (study.primary, study.nearest)
    )
    words = f"The paper has {total} results of its own, counting each comparison and each row. "
    if study.nearest == study.primary:
        words += f"On fresh runs the primary program gives {first}, and it is also the nearest."
    else:
        words += f"On fresh runs the primary program gives {first}, and the nearest gives {best}. "
        words += f"The **nearest program** changes: {study.name(study.nearest)}."
    if study.chosen == study.nearest:
        words += f" None of the {tried} open readings of this survey clearly gives more."
    else:
        words += f" This survey found one that gives more. It changes: {study.name(study.chosen)}."
    study.page.write(words)
    stands = study.chosen == study.nearest and best >= first
    study.page.expect(stands, "No reading is nearer than the nearest program.")


def firings(study: Study, *arms: str) -> None:
    """Count how often each mechanism of these arms acts, under each program."""
    rows = []
    for arm in arms:
        for name, measure in study.paper.arms[arm].mechanisms.items():
            counts = [np.asarray(study.trial(reading)[arm][measure]) for reading in study.programs]
            cells = [f"{number(x.mean())} (in {percent((x > 0).mean())} of runs)" for x in counts]
            rows.append([name if len(arms) == 1 else f"{name}, {arm}", *cells])
    header = ["Mechanism", *(name.capitalize() for name in study.programs.values())]
    study.page.table("How many times each mechanism acts in a run, on average.", header, rows)


def influence(study: Study) -> dict[str, float]:
    """The share of the variance in the outcome's rank that each setting explains by itself."""
    drawn = [each for each in study.survey if each.drawn]
    ranks = rankdata([each.outcome for each in drawn]) - (len(drawn) + 1) / 2
    shares = {}
    for setting in study.space.settings if ranks.any() else ():
        labels = np.array([each.reading.labels[setting.name] for each in drawn])
        groups = [ranks[labels == label] for label in set(labels)]
        explained = sum(len(group) * group.mean() ** 2 for group in groups) / (ranks @ ranks)
        shares[setting.name] = explained - (len(groups) - 1) / len(drawn)  # less what luck gives
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def survey(study: Study) -> None:
    """Draw the specification curve, say which settings matter, and save survey.csv."""
    page, rows, outcome = study.page, study.survey, study.paper.outcome
    drawn, runs = sum(each.drawn for each in rows), min(study.paper.few, page.runs)
    page.figure(
        figures.curve(study),
        f"The specification curve. Each dot is one reading, from up to {runs} runs, and the ticks "
        f"beneath it mark its values. Of the {len(rows)} readings, {drawn} were drawn at random; "
        "the rest are the primary one, its neighbours, and our leads. A setting matters if its "
        "ticks gather at one end.",
    )
    strong = [f"the **{k}** ({percent(x)})" for k, x in influence(study).items() if x >= 0.04][:4]
    heights = [each.outcome for each in rows if not each.reading.departs]
    page.write(
        f"The open readings give from {number(min(heights))} to {number(max(heights))}. "
        + (
            f"What matters most: {listed(strong)}. The brackets give each setting's share of "
            "the variation in rank."
            if strong
            else "No single setting explains much of that."
        )
    )
    page.live(
        figures.explorer(study),
        "Try it: choose some settings, and see the surveyed readings that have them.",
    )
    ids = list(rows[0].misses)
    header = [*study.primary.labels, "departure", "drawn", outcome.label]
    page.data(
        "survey",
        [*header, *(f"miss: {id}" for id in ids)],
        (
            [*s.reading.labels.values(), s.reading.departs, s.drawn, s.outcome, *s.misses.values()]
            for s in rows
        ),
    )


def numbers(
    study: Study,
    title: str,
    panels: Mapping[str, Mapping[str, str]],
    floors: Mapping[str, float] | None = None,
    columns: int = 0,
) -> None:
    """Draw the paper's numbers against ours, and say what the other readings are."""
    study.page.figure(
        figures.numbers(study, panels, floors, columns),
        f"{title} A bar holds 99% of the results that the paper's number of runs would give under "
        "that program, so a number matches if its cross is level with a bar.",
    )
    others = {name: each for each, name in study.notable.items() if each not in study.programs}
    if others:
        lines = (f"The **{name}** changes: {study.name(each)}." for name, each in others.items())
        study.page.write("\n\n".join(lines))

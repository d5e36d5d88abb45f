"""Showing a study on its page, as tables and figures. The page supplies the sentences."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.stats import rankdata

from ..._compare import Comparison
from ..._compare.short_table import where_it_differs
from ..._ranks import BETTER, TOO_FEW, Outcome
from .. import plots
from ..claims import Evidence
from ..page import Page
from ..text import Markup, as_printed, escape, number, percent, tick
from . import specification_curve
from .study import Study
from .targets import Number


def _lines(*lines: str) -> Markup:
    return Markup("<br>".join(filter(None, lines)))


def _small(words: str) -> str:
    return f"<small>{escape(words)}</small>" if words else ""


def settings(study: Study, caption: str = "") -> None:
    """Show the unstated settings in a folded table, with the first value of each in bold."""
    rows = []
    for each in study.space.settings:
        first, *others = (
            f"<i>{escape(v.label)} (changes the method)</i>" if v.departs else escape(v.label)
            for v in each.values
        )
        name = _lines(escape(each.name), _small("shared with the baselines" if each.shared else ""))
        why = _lines(escape(each.why), _small(each.where))
        rows.append([name, _lines(f"<b>{first}</b>", *others), why])
    header = ["Setting", "Values", "Why it is unsettled"]
    study.page.table(caption, header, rows, folded=f"The {len(rows)} settings and their values")


def _our_cell(found: Evidence) -> Markup:
    value, _, remark = found.shown.partition(" (")
    value = escape(f"{tick(found.passes)} {value}").replace(" ", "&nbsp;")
    return _lines(value, _small(remark.replace(")", "")))


def table(
    study: Study,
    caption: str,
    rows: Mapping[str, Mapping[str, Number | str]],
    readings: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Show the paper's table, with a line of our results for each reading under each row.

    `rows` has the cells of each row by column. A cell is a printed number such as a `Mean`, or
    text if we did not run it. Ours get a tick if they match, and their 99% interval. In place of
    the literal and best-fit settings, you can name other `readings`, as changes to the former.
    """
    shown = {name: reading for reading, name in study.deciding.items()}
    if readings is not None:
        shown = {name: study.primary.but(changes) for name, changes in readings.items()}
    columns = list(dict.fromkeys(column for cells in rows.values() for column in cells))
    lines: list[list[str]] = []
    for name, row in rows.items():
        cells = [row.get(column, "") for column in columns]
        printed = [as_printed(x if isinstance(x, str) else x.printed) for x in cells]
        lines.append([Markup(f"<b>{escape(x)}</b>") for x in (f"{name}, as printed", *printed)])
        if all(isinstance(x, str) for x in cells):
            continue
        for label, reading in shown.items():
            ours = ["" if isinstance(x, str) else _our_cell(study.fresh(x, reading)) for x in cells]
            lines.append([label, *ours])
    study.page.table(caption, ["", *columns], lines)


def calibration(study: Study, caption: str = "") -> None:
    """Show which baseline rows the literal settings fit, and check that no others fit better."""
    rows = []
    for name, row in study.paper.baselines.items():
        found = study.fresh(row, study.primary)
        rows.append([name, tick(found.passes), found.shown])
    study.page.table(caption, ["Baseline row", "Fits", "Literal settings"], rows)
    study.page.expect(study.calibrated == study.primary, "The literal settings are calibrated.")


def programs(study: Study, caption: str) -> None:
    """Show how the notable readings differ, and how many of the paper's results each reproduces.

    It also checks that this run's survey finds no reading within the text that fits clearly better.
    """
    rows = []
    for name in study.primary.labels:
        values = [reading.labels[name] for reading in study.notable]
        if len(set(values)) > 1:
            rows.append([name, *values])
    given = [f"{study.given(reading)} of {len(study.results)}" for reading in study.notable]
    header = ["", *(name.capitalize() for name in study.notable.values())]
    study.page.table(caption, header, [*rows, ["results that it gives", *given]])
    stands = study.chosen == study.nearest
    stands = stands and study.given(study.nearest) >= study.given(study.primary)
    study.page.expect(stands, "No reading fits better than the best-fit settings.")


def firings(study: Study, caption: str, *arms: str) -> None:
    """Show how often each mechanism of these arms acts in an average run, under each reading."""
    rows = []
    for arm in arms:
        for name, measure in study.paper.arms[arm].mechanisms.items():
            counts = [np.asarray(study.trial(reading)[arm][measure]) for reading in study.deciding]
            cells = [f"{number(x.mean())} (in {percent((x > 0).mean())} of runs)" for x in counts]
            rows.append([name if len(arms) == 1 else f"{name}, {arm}", *cells])
    header = ["Mechanism", *(name.capitalize() for name in study.deciding.values())]
    study.page.table(caption, header, rows)


def survey(study: Study, caption: str = "The specification curve.") -> None:
    """Show the specification curve: a dot for each surveyed reading, with its values beneath."""
    study.page.figure(specification_curve.draw(study), caption)


def influence(study: Study) -> dict[str, float]:
    """The share of the variance in the outcome's rank that each setting explains, largest first."""
    drawn = [each for each in study.survey if each.drawn]
    ranks = rankdata([each.outcome for each in drawn]) - (len(drawn) + 1) / 2
    shares = dict.fromkeys(study.primary.labels, 0.0)
    if not ranks.any():
        return shares
    for name in shares:
        labels = np.array([each.reading.labels[name] for each in drawn])
        groups = [ranks[labels == label] for label in set(labels)]
        explained = sum(len(group) * group.mean() ** 2 for group in groups) / (ranks @ ranks)
        by_luck = (len(groups) - 1) / len(drawn)
        shares[name] = explained - by_luck
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def numbers(
    study: Study,
    title: str,
    panels: Mapping[str, Mapping[str, str]],
    floors: Mapping[str, float] | None = None,
    columns: int = 0,
) -> None:
    """Draw the paper's numbers as crosses, and ours as dots on their 99% intervals.

    `panels` maps each axis label to its rows, and each row's name to the id of a question. A panel
    that has a lower limit in `floors` gets a log scale.
    """
    questions, columns = {each.id: each for each in study.numbers}, columns or len(panels)
    down, tall = math.ceil(len(panels) / columns), max(map(len, panels.values()))
    figure, axes = plots.grid(columns, down, height=0.5 + down * (0.75 + 0.42 * tall), sharey="row")
    for ax, (label, rows) in zip(np.ravel(axes), panels.items(), strict=False):
        found = {
            row: {
                name: study.fresh(questions[id].target, reading)
                for reading, name in study.notable.items()
            }
            for row, id in rows.items()
        }
        plots.against(ax, found, label, (floors or {}).get(label, 0))
    plots.legend(figure)
    study.page.figure(figure, title)


def _outcome_cell(outcome: Outcome, remark: str = "") -> Markup:
    word, wins, low, high = outcome
    size = f"ends lower in {percent(wins)} of head-to-head runs ({percent(low)} to {percent(high)})"
    return _lines(f"<b>{word}</b>", size, escape(remark))


def fair_test(page: Page, found: Mapping[str, Comparison], caption: str) -> None:
    """Show how the first entrant does against each other, with a column for each comparison."""
    rows: dict[str, list[Markup]] = {}
    for each in found.values():
        method, *rivals = each.entrants
        for rival in rivals:
            cell = _outcome_cell(each.outcome(method, rival), where_it_differs(each, method, rival))
            rows.setdefault(rival, []).append(cell)
    header = ["Against", *(name[:1].upper() + name[1:] for name in found)]
    page.table(caption, header, ([rival, *cells] for rival, cells in rows.items()))


def stress(study: Study, caption: str) -> None:
    """Show `Study.stress` as a table, with a column for each condition."""
    rows: dict[tuple[str, str], list[Markup]] = {}
    for each in sorted(study.stress, key=lambda each: each.contrast.label):
        key = each.contrast.label, study.notable[each.reading]
        rows.setdefault(key, []).append(_outcome_cell(each.outcome))
    header = ["Against", "Reading", *study.paper.stresses]
    study.page.table(caption, header, ([*key, *cells] for key, cells in rows.items()))


def _numbers_match(study: Study) -> str:
    baselines = {name for name, arm in study.paper.arms.items() if arm.baseline}
    own = [each for each in study.numbers if not baselines.issuperset(each.target.arms)]
    if not own:
        return "The paper prints none for its method."
    found = [[study.evidence(each, reading) for each in own] for reading in study.deciding]
    if any(all(each.counts for each in results) for results in found):
        return "Yes."
    if any(each.counts for results in found for each in results):
        return "Partly."
    if any(each.passes for results in found for each in results):
        return "Only in a way that shows nothing."
    return "No."


def _which_settings(study: Study) -> str:
    if study.nearest == study.primary:
        return "The literal settings fit best."
    return f"The best-fit settings change {study.name(study.nearest)}."


def _idea_helps(study: Study) -> str:
    """Whether the method beats its rivals under the last of `Paper.stresses`."""
    last = list(study.paper.stresses)[-1:]
    words = {
        each.outcome.word
        for each in study.stress
        if each.condition in last and each.reading in study.deciding
    }
    if not words:
        return "We did not test that."
    if BETTER in words:
        return "Yes." if len(words) == 1 else "Partly."
    return "Too few runs to tell." if TOO_FEW in words else "No."


def answers(study: Study, *remarks: str) -> None:
    """Answer the chapter's three questions in a few words, each followed by its remark, if any."""
    found = {
        "Can the paper's numbers be had?": _numbers_match(study),
        "Under what settings?": _which_settings(study),
        "Does the idea help, with the optimum moved and evaluations equal?": _idea_helps(study),
    }
    for question, remark in zip(found, remarks, strict=False):
        found[question] += f" {remark}"
    study.page.conclude(found)

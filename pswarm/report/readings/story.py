"""Telling a study on its page, step by step. Every sentence is chosen by the results."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.stats import rankdata

from .. import statistics
from ..text import Markup, escape, listed, number, percent
from . import figures
from .study import Stressed, Study

QUESTIONS = (
    "Can the paper's numbers be had?",
    "Under what reading?",
    "Does the idea help, with the optimum moved and evaluations equal?",
)
EFFECTS = {1: "better", 0: "no clear difference", -1: "worse"}
VERBS = {1: "beats", 0: "is level with", -1: "loses to"}


def settings(study: Study) -> None:
    rows = []
    for each in study.space.settings:
        values = [
            f"<i>{escape(v.label)} (departure)</i>" if v.departs else escape(v.label)
            for v in each.values
        ]
        values[0] = f"<b>{values[0]}</b>"
        name = escape(each.name) + "<br><small>shared with the baselines</small>" * each.shared
        rows.append([Markup(name), Markup("<br>".join(values)), each.why])
    caption = f"These span {study.space.size():,} open readings. We start from the values in bold."
    study.page.table(caption, ["Setting", "Values", "Why it is unsettled"], rows)


def calibration(study: Study) -> None:
    rows = study.calibration[study.primary]
    fit = [name for name, found in rows.items() if found.holds]
    changes = study.primary.changes(study.space.first)
    choice = f"We therefore change {listed(changes)}." if changes else "We keep the values in bold."
    if len(fit) == len(rows):
        result = f"{fit[0]} replicates" if len(fit) == 1 else f"all {len(fit)} rows replicate"
        result = f"Under this primary reading {result}."
    else:
        result = f"Nothing that we tried fits {'them all' if len(rows) > 1 else 'it'}."
        result += f" The primary reading fits {listed(fit)}." * bool(fit)
        result += "".join(f" For {name} it {e.shown}." for name, e in rows.items() if not e.holds)
    study.page.write(
        f"We ran the paper's baseline{'s' * (len(rows) > 1)} under {len(study.screened)} "
        f"combinations of the shared settings, without looking at the new method. {choice} {result}"
    )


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
        "that reading, so a number matches if its cross is level with a bar.",
    )
    others = {k: r for r, k in study.notable.items() if r != study.primary}
    if others:
        lines = (
            f"- The **{name}** changes: {study.name(reading)}." for name, reading in others.items()
        )
        study.page.write("\n".join(lines))


def _size(each: Stressed) -> str:
    if np.asarray(each.new).dtype == bool:
        return f"{percent(each.new.mean())} against {percent(each.old.mean())}"
    return f"winning {percent(statistics.win_rate(each.new, each.old)[0])} of pairings"


def stress(study: Study, caption: str) -> None:
    names = study.notable
    rows: dict[tuple[str, ...], list[Markup]] = {}
    for each in study.stress:
        cell = Markup(f"<b>{EFFECTS[each.helps]}</b><br>{_size(each)}")
        rows.setdefault((each.contrast.label, names[each.reading]), []).append(cell)
    study.page.table(
        f"{caption} The words come from two-sided tests at 1%, corrected together.",
        ["Against", "Reading", *study.paper.stresses],
        ([*key, *cells] for key, cells in sorted(rows.items(), key=lambda row: row[0][0])),
    )


def hardest(study: Study) -> list[Stressed]:
    """The open readings under the last stress."""
    last = list(study.paper.stresses)[-1]
    return [each for each in study.stress if each.condition == last and not each.reading.departs]


def _can(study: Study) -> str:
    own = [each for each in study.numbers if not study.is_baseline(each.target)]
    first, best = (
        sum(bool(study.evidence(each, reading).holds) for each in own)
        for reading in (study.primary, study.nearest)
    )
    if first == len(own):
        return "Yes, under the primary reading."
    word = "Yes" if best == len(own) else "Partly" if max(first, best) else "No"
    words = f"{word}. Of the {len(own)} printed for the new method, "
    words += f"the primary reading gives {first or 'none'}"
    if len(own) == 1:
        words = f"{word}. The primary reading does not give the one printed for the new method"
    if study.nearest != study.primary:
        words += f", and the nearest reading {'does' if best == len(own) == 1 else best or 'none'}"
    if study.explanation:
        count = sum(bool(study.evidence(each, study.explanation).holds) for each in own)
        words += f". A departure from the text gives {'them all' if count == len(own) else count}"
    return f"{words}."


def _under(study: Study) -> str:
    def misses(questions: Sequence[str]) -> str:
        return f"It still misses {listed(questions, 5)}." if questions else "It misses no number."

    def named(ids: Sequence[object]) -> list[str]:
        return [
            each.statement[0].lower() + each.statement[1:] for each in study.numbers if each in ids
        ]

    tried = sum(not each.reading.departs for each in study.survey)
    words = f"Of {tried} readings, none comes nearer than the primary one."
    if study.nearest != study.primary:
        words = f"The nearest of {tried} readings changes: {study.name(study.nearest)}."
    words += f" {misses(named(study.missed(study.nearest)))}"
    if reading := study.explanation:
        words += (
            f" The departure changes: {study.name(reading)}. {misses(named(study.missed(reading)))}"
        )
    return words


def _helps(study: Study) -> str:
    found, names = hardest(study), study.notable
    signs = {each.helps for each in found}
    word = "Yes" if signs == {1} else "Sometimes" if 1 in signs else "No"
    parts = [
        f"Under the {names[reading]} it "
        + listed(
            [
                f"{VERBS[each.helps]} {each.contrast.label} ({_size(each)})"
                for each in found
                if each.reading == reading
            ]
        )
        for reading in dict.fromkeys(each.reading for each in found)
    ]
    return f"{word}. {'. '.join(parts)}."


def answers(study: Study, *remarks: str) -> None:
    """The chapter's three answers, each followed by its remark if there is one."""
    found = _can(study), _under(study), _helps(study)
    extra = (*remarks, "", "", "")
    study.page.conclude({q: f"{a} {x}" for q, a, x in zip(QUESTIONS, found, extra, strict=False)})

"""What printing a `Comparison` shows: two short tables and some notes, as text or HTML."""

from html import escape
from typing import NamedTuple

import numpy as np

from .._common import text
from .._ranks import BETTER, WORSE
from .notes import notes
from .problems import AS_GIVEN, MOVED
from .scores import Scores

PARAGRAPH = '<p style="margin:1em 0 0.3em">'


class ShortTable(NamedTuple):
    title: str
    rows: list[list[str]]  # the first is the header
    labels: int  # how many columns, from the left, hold words


def digits_needed(scores: Scores, problem: str, values: list[float]) -> int:
    """How many significant digits show the smallest gap that is no tie, and at least three."""
    finite = np.array([value for value in values if np.isfinite(value)])
    different = finite[np.unique(scores.comparable(problem, finite), return_index=True)[1]]
    sizes = np.abs(different[1:]) / np.diff(different)
    return min(15, 1 + int(np.ceil(np.log10(sizes.max(initial=100)))))


def _number(value: float, digits: int = 3) -> str:
    if 10 ** (digits - 1) <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:.3g}" if digits == 3 else f"{value:#,.{digits}g}".rstrip(".")


def _row_of_medians(scores: Scores, problem: str, place: str) -> list[str]:
    errors = {name: scores.errors(name, problem, place) for name in scores.entrants}
    medians = {name: float(np.median(each)) for name, each in errors.items() if len(each)}
    digits = digits_needed(scores, problem, list(medians.values()))
    shown = {name: "raised" if np.isnan(x) else _number(x, digits) for name, x in medians.items()}
    return [shown.get(name, "not run") for name in scores.entrants]


def _medians(scores: Scores) -> ShortTable:
    rows = [["", "", *scores.entrants]]
    for problem in scores.problems:
        for place in scores.places(problem):
            medians = _row_of_medians(scores, problem, place)
            rows.append([problem, "" if place == AS_GIVEN else place, *medians])
    if ratios := scores.centre_ratios:
        shown = [_number(ratios[name]) if name in ratios else "" for name in scores.entrants]
        rows.append(["moved / centred", "(all runs)", *shown])
    runs = "1 run" if scores.size == 1 else f"{scores.size:,} runs"
    title = f"Median {scores.quantity} of {runs} after {scores.maxfun:,} evaluations"
    return ShortTable(f"{title} (lower is better)", rows, labels=2)


def where_it_differs(scores: Scores, entrant: str, rival: str) -> str:
    """Text such as "worse on ackley", for clear outcomes that differ from the overall one."""
    overall = scores.outcome(entrant, rival).word
    found = []
    for word in BETTER, WORSE:
        problems = [p for p in scores.sound if scores.outcome(entrant, rival, p).word == word]
        if problems and word != overall:
            found.append(f"{word} on {', '.join(problems)}")
    return "; ".join(found)


def _outcomes(scores: Scores) -> ShortTable:
    first, *rivals = scores.tested
    rows = [["against", f"{first} is", "ends lower in (99% interval)"]]
    for rival in rivals:
        word, wins, low, high = scores.outcome(first, rival)
        if differences := where_it_differs(scores, first, rival):
            word += f" ({differences})"
        rows.append([rival, word, f"{wins:.0%} ({low:.0%} to {high:.0%})"])
    moved = [MOVED in scores.places(problem) for problem in scores.sound]
    where = "With the minimum moved" if all(moved) else "Over the problems"
    if any(moved) and not all(moved):
        where += ", moved where they can be"
    title = f"{where}: head-to-head runs, and rank tests at 1%, corrected together"
    return ShortTable(title, rows, labels=3)


def _tables(scores: Scores) -> list[ShortTable]:
    if len(scores.tested) < 2:
        return [_medians(scores)]
    return [_medians(scores), _outcomes(scores)]


def as_text(scores: Scores) -> str:
    blocks = [f"{title}\n{text.aligned(rows, labels)}" for title, rows, labels in _tables(scores)]
    return "\n\n".join([*blocks, "\n".join(notes(scores))]).rstrip()


def as_html(scores: Scores) -> str:
    parts = []
    for title, (header, *rows), labels in _tables(scores):
        parts += [f"{PARAGRAPH}{escape(title)}</p>", text.table(header, rows, left=labels)]
    parts += [f"{PARAGRAPH}<b>{escape(note)}</b></p>" for note in notes(scores)]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

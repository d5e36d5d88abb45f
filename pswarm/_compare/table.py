"""A comparison as two short tables and some notes, for a terminal or for Jupyter."""

from html import escape
from typing import NamedTuple

import numpy as np

from .._ranks import BETTER, WORSE, all_tied
from .problems import AS_GIVEN, MOVED
from .scores import Scores

PARAGRAPH = '<p style="margin:1em 0 0.3em">'


class Table(NamedTuple):
    title: str
    rows: list[list[str]]  # the first is the header
    labels: int  # how many columns, from the left, hold words


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def _median(scores: Scores, entrant: str, problem: str, place: str) -> str:
    errors = scores.errors(entrant, problem, place)
    if len(errors) == 0:
        return "not run"
    if np.isnan(errors).any():
        return "raised"
    return _number(float(np.median(errors)))


def _medians(scores: Scores) -> Table:
    rows = [["", "", *scores.entrants]]
    for problem in scores.problems:
        for place in scores.places(problem):
            medians = [_median(scores, name, problem, place) for name in scores.entrants]
            rows.append([problem, "" if place == AS_GIVEN else place, *medians])
    if ratios := scores.centre_ratios:
        shown = [_number(ratios[name]) if name in ratios else "" for name in scores.entrants]
        rows.append(["moved / centred", "(all runs)", *shown])
    runs = max((row["run"] + 1 for row in scores.rows), default=0)
    title = f"Median {scores.quantity} of {runs:,} runs after {scores.maxfun:,} evaluations"
    return Table(f"{title} (lower is better)", rows, labels=2)


def exceptions(scores: Scores, entrant: str, rival: str) -> str:
    """The problems on which the entrant is clearly better or worse, though overall it is not."""
    overall = scores.outcome(entrant, rival).word
    found = []
    for word in BETTER, WORSE:
        problems = [p for p in scores.sound if scores.outcome(entrant, rival, p).word == word]
        if problems and word != overall:
            found.append(f"{word} on {', '.join(problems)}")
    return "; ".join(found)


def _outcomes(scores: Scores) -> Table:
    first, *rivals = scores.tested
    rows = [["against", f"{first} is", "ends lower in (99% interval)"]]
    for rival in rivals:
        word, wins, low, high = scores.outcome(first, rival)
        if except_on := exceptions(scores, first, rival):
            word += f" ({except_on})"
        rows.append([rival, word, f"{wins:.0%} ({low:.0%} to {high:.0%})"])
    moved = [MOVED in scores.places(problem) for problem in scores.sound]
    where = "With the minimum moved" if all(moved) else "Over the problems"
    if any(moved) and not all(moved):
        where += ", moved where they can be"
    title = f"{where}: head-to-head runs, and rank tests at 1%, corrected together"
    return Table(title, rows, labels=3)


def _tables(scores: Scores) -> list[Table]:
    if len(scores.tested) < 2:
        return [_medians(scores)]
    return [_medians(scores), _outcomes(scores)]


def _on_the_centre(scores: Scores, name: str) -> str:
    ratio, problem = max((ratio, problem) for problem, ratio in scores.growth(name).items())
    words = f"moving the minimum of {problem} multiplies its error by {_number(ratio)}"
    if name in scores.favours_centre:
        return f"{name} favours the centre: {words}."
    return f"{name} may favour the centre, but there are too few runs to tell: {words}."


def _on_a_problem(scores: Scores, problem: str) -> str:
    if problem in scores.faulty:
        return f"{problem} failed for every entrant, and was left out. {scores.faulty[problem]}"
    values = [row["value"] for row in scores.rows if row["problem"] == problem]
    lowest = np.fmin.reduce([np.inf, *values])
    minimum = scores.minima[problem]
    if values and lowest == np.inf:
        return f"On {problem}, no entrant found a finite value that counts."
    if minimum is not None and lowest < minimum - max(scores.tolerance, 1e-6 * abs(minimum)):
        return f"On {problem}, a run reached {lowest:.7g}, so the minimum {minimum:.7g} is wrong."
    if not scores.tested:
        return ""
    first, *rivals = scores.tested
    errors = {name: scores.errors(name, problem) for name in scores.tested}
    if tied := [name for name in rivals if all_tied(errors[first], errors[name])]:
        return f"On {problem}, {first} ties with {', '.join(tied)} in every run."
    return ""


def _notes(scores: Scores) -> list[str]:
    notes = list(filter(None, (_on_a_problem(scores, each) for each in scores.problems)))
    for name in scores.entrants:
        rows = [row for row in scores.rows if row["entrant"] == name]
        rows = [row for row in rows if row["problem"] in scores.sound]
        raised = sum(row["raised"] != "" for row in rows)
        overspent = sum(row["overspent"] for row in rows)
        outside = sum(row["outside"] > 0 for row in rows)
        runs = f"of {len(rows):,} runs"
        if name in scores.suspects:
            notes.append(_on_the_centre(scores, name))
        if raised:
            message = scores.raised[name]
            notes.append(f"{name} failed in {raised:,} {runs}, and was not tested. {message}")
        if overspent:
            notes.append(f"{name} was stopped at its budget in {overspent:,} {runs}.")
        if rows and not raised and max(row["nfev"] for row in rows) <= scores.maxfun / 2:
            notes.append(f"{name} never used more than half of its evaluations.")
        if outside:
            notes.append(
                f"{name} left the bounds in {outside:,} {runs}. Those points do not count."
            )
    return notes


def as_text(scores: Scores) -> str:
    blocks = []
    for title, rows, labels in _tables(scores):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [title]
        for row in rows:
            cells = [
                cell.ljust(width) if k < labels else cell.rjust(width)
                for k, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            lines.append("  ".join(cells).rstrip())
        blocks.append("\n".join(lines))
    return "\n\n".join([*blocks, "\n".join(_notes(scores))]).rstrip()


def as_html(scores: Scores) -> str:
    def line(row: list[str], tag: str, labels: int) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if k < labels else "right"}">{escape(cell)}</{tag}>'
            for k, cell in enumerate(row)
        )
        return f"<tr>{''.join(cells)}</tr>"

    parts = []
    for title, (header, *rows), labels in _tables(scores):
        head = line(header, "th", labels)
        body = "".join(line(row, "td", labels) for row in rows)
        parts.append(f"{PARAGRAPH}{escape(title)}</p>")
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    parts += [f"{PARAGRAPH}<b>{escape(note)}</b></p>" for note in _notes(scores)]
    return f'<div class="pswarm-table tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

"""Tables of verdicts, for a notebook, a chapter and the whole book."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import text
from .claims import REFUTED, VERDICTS, Evidence
from .text import Markup, escape

Record = Mapping[str, Any]
COLOURS = dict(
    zip(VERDICTS, ("#a8dcf7", "#f5ee94", "#f7c777", "#9c3d00", "#ddd", "#e6cfe6"), strict=True)
)


def badge(claim: Record) -> Markup:
    verdict = escape(claim["verdict"])
    ink = "#fff" if verdict == REFUTED else "#111"
    style = (
        f"background:{COLOURS.get(verdict, '#ddd')};color:{ink};"
        "padding:0.08em 0.5em;border-radius:0.7em;white-space:nowrap"
    )
    note = ' <span class="borderline">(borderline)</span>' if claim.get("borderline") else ""
    kind = verdict.replace(" ", "-")
    return Markup(f'<span class="verdict {kind}" style="{style}">{verdict}</span>{note}')


def versus(found: Evidence) -> Markup:
    """A table cell: the paper's value, above ours in bold with its interval."""
    ours, _, interval = found.shown.partition(" (")
    span = escape(interval.rstrip(")")).replace(" ", "&nbsp;")
    return Markup(f"{escape(found.printed)}<br><b>{escape(ours)}</b><br><small>{span}</small>")


def findings(claims: Iterable[Record]) -> list[Record]:
    """The claims that count: those that are not evidence for another."""
    return [claim for claim in claims if not claim.get("evidence_for")]


def count(claims: Iterable[Record]) -> list[int]:
    counts = Counter(claim["verdict"] for claim in claims)
    return [counts[verdict] for verdict in VERDICTS]


def tally(claims: Iterable[Record]) -> list[int]:
    return count(findings(claims))


def in_words(claims: Iterable[Record]) -> str:
    return ", ".join(f"{n} {name}" for n, name in zip(tally(claims), VERDICTS, strict=True) if n)


def _sentence(words: str) -> str:
    capital = words[:1].upper() if words[:1].isascii() else words[:1]
    return escape(f"{capital}{words[1:]}.")


def _result(found: Record) -> str:
    parts = [found["shown"]]
    if found["p"] is not None and found["holds"]:
        parts.append("p < 0.001" if found["p"] < 0.001 else f"p = {found['p']:.2g}")
    return _sentence("; ".join(filter(None, [*parts, found["direction"]])))


def _said(claim: Record) -> str:
    """The paper's claim, with its verdict beside it."""
    printed = f": <b>{escape(text.as_printed(claim['printed']))}</b>" if claim["printed"] else ""
    return f"{escape(claim['statement'])}{printed} {badge(claim)}"


def _place(claim: Record) -> str:
    link = f' · <a href="{escape(claim["link"])}">see the evidence</a>' if "link" in claim else ""
    return (
        f"<small>{escape(claim['source'])} · {escape(claim['id'].partition('.')[2])}{link}</small>"
    )


def _programs(claim: Record) -> dict[str, Record]:
    """The evidence that decides a claim, under the names that the reader sees."""
    nearest = claim.get("nearest")
    if nearest:
        return {"Primary program": claim, "Nearest program": claim["readings"][nearest]}
    if nearest == "":
        return {"Primary program, which is also the nearest": claim}
    return {"": claim} | {f"Read as “{name}”": each for name, each in claim["readings"].items()}


def _reply(claim: Record) -> str:
    """Our numbers under each program, and the reason if they decide nothing."""
    lines = []
    for name, found in _programs(claim).items():
        lines.append(f"<i>{escape(name)}:</i> {_result(found)}" if name else _result(found))
    if claim.get("reason"):
        lines.append(f"<b>Why inconclusive:</b> {_sentence(claim['reason'])}")
    return "<br>".join(lines)


def _side_checks(claim: Record) -> str:
    """The placebos and the departures, folded."""
    checks = {}
    for program, found in _programs(claim).items():
        for name, placebo in found.get("placebos", {}).items():
            checks[f"{program or 'The same test'}, with {name} in the method's place"] = placebo
    for name, found in claim.get("departures", {}).items():
        checks[f"Against the text, with {name}"] = found
    items = "".join(
        f"<li><i>{escape(name)}</i>: {'passes' if found['holds'] else 'fails'}. "
        f"{_sentence(found['shown'])}</li>"
        for name, found in checks.items()
    )
    if not items:
        return ""
    return f"<details><summary>Placebos and departures</summary><ul>{items}</ul></details>"


def claims_table(claims: Iterable[Record], brief: bool = False) -> Markup:
    rows = [
        [
            Markup(f"{_said(claim)}<br>{_place(claim)}"),
            Markup(_reply(claim) if brief else _reply(claim) + _side_checks(claim)),
        ]
        for claim in claims
    ]
    table = text.table(["The paper says", "We find"], rows)
    return Markup(table.replace("pswarm-table", "pswarm-table claims", 1))


def findings_in_full(claims: Sequence[Record]) -> Markup:
    """Each finding with its evidence folded beneath it, and then any other evidence."""
    blocks, ids = [], {claim["id"] for claim in findings(claims)}
    for claim in findings(claims):
        evidence = [each for each in claims if each.get("evidence_for") == claim["id"]]
        summary = f"<summary>The numbers and steps behind it ({len(evidence)})</summary>"
        folded = f"<details>{summary}{claims_table(evidence)}</details>" if evidence else ""
        blocks.append(
            f'<div class="finding tex2jax_ignore mathjax_ignore"><p><b>The paper says:</b> '
            f"{_said(claim)}<br>{_place(claim)}</p><div><b>We find:</b><br>{_reply(claim)}"
            f"{_side_checks(claim)}</div>{folded}</div>"
        )
    rest = [each for each in claims if each.get("evidence_for", "") not in {"", *ids}]
    return Markup("".join(blocks) + (claims_table(rest) if rest else ""))


def book_table(chapters: Mapping[Markup, list[Record]]) -> Markup:
    rows: list[list[Any]] = [[name, *tally(claims)] for name, claims in chapters.items()]
    rows.append([Markup("<b>All</b>"), *tally(c for claims in chapters.values() for c in claims)])
    return text.table(["Paper", *(badge({"verdict": name}) for name in VERDICTS)], rows)


def weak_warning(notebooks: Iterable[str]) -> Markup:
    return Markup(
        '<div class="admonition warning"><p class="admonition-title">These verdicts are weak</p>'
        f"<p>Too few runs were made in {escape(', '.join(notebooks))}. Intervals are unreliable, "
        "tests have little power, and the text, written for the full experiment, may not match "
        "the numbers.</p></div>"
    )

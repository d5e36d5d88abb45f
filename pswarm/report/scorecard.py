"""Tables of verdicts, for a notebook, a chapter and the whole book."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from . import text
from .claims import INCONCLUSIVE, NOT_REPRODUCED, READING_DEPENDENT, REFUTED, UNTESTABLE, VERDICTS
from .text import Markup, escape
from .verdicts import Record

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


def findings(claims: Iterable[Record]) -> list[Record]:
    """The claims that count: those that are not evidence for another."""
    return [claim for claim in claims if not claim.get("evidence_for")]


def count(claims: Iterable[Record]) -> list[int]:
    counts = Counter(claim["verdict"] for claim in claims)
    return [counts[verdict] for verdict in VERDICTS]


def in_words(claims: Iterable[Record]) -> str:
    counts = count(findings(claims))
    return ", ".join(f"{n} {name}" for n, name in zip(counts, VERDICTS, strict=True) if n)


def _statement(claim: Record) -> str:
    """The paper's claim, with its verdict beside it."""
    said = escape(claim["statement"])
    if claim["printed"]:
        said += f": <b>{escape(text.as_printed(claim['printed']))}</b>"
    return f"{said}. {badge(claim)}"


def _statement_and_source(claim: Record, with_id: bool = True) -> str:
    """The claim and its verdict, above its place in the paper and a link to the evidence."""
    place = escape(claim["source"])
    if with_id:
        place += f" · {escape(claim['id'].partition('.')[2])}"
    if "link" in claim:
        place += f' · <a href="{escape(claim["link"])}">see the evidence</a>'
    return f"{_statement(claim)}<br><small>{place}</small>"


def _readings(claim: Record) -> dict[str, Record]:
    """The evidence that decides a claim, under the names that the reader sees."""
    nearest = claim.get("nearest")
    if nearest:
        return {"Literal settings": claim, "Best-fit settings": claim["readings"][nearest]}
    if nearest == "":
        return {"Literal settings, which also fit best": claim}
    return {"Ours": claim} | {f"Read as “{name}”": each for name, each in claim["readings"].items()}


def _result_cell(found: Record | None) -> Markup:
    """A table cell: whether something passes, and its numbers, a line for each."""
    if found is None:
        return Markup("")
    lines = [escape(line) for line in found["shown"].split("; ")]
    if found["holds"] is not None:
        lines[0] = f"{text.tick(found['holds'])} {lines[0]}"
    if found["holds"] and (p := found.get("p")) is not None:
        lines.append("p &lt; 0.001" if p < 0.001 else f"p = {p:.2g}")
    if found.get("direction"):
        lines.append(f"<i>{escape(found['direction'])}</i>")
    return Markup("<br>".join(lines))


def _control_cell(found: Record | None) -> str:
    if found is None:
        return ""
    return "passes too" if found["holds"] else "fails"


def _results_table(claim: Record) -> str:
    """A small table: a column for each reading, and a row for each case and each control."""
    readings = _readings(claim)
    columns = dict(readings)
    for name, found in claim.get("departures", {}).items():
        columns[f"With a change to the paper's method ({name})"] = found
    rows = []
    for name, part in claim.get("parts", {}).items():
        cells = [_result_cell(each["parts"].get(name)) for each in columns.values()]
        if part["printed"]:
            name += f" (the paper has {text.as_printed(part['printed'])})"
        rows.append([name, *cells])
    discounted = [each.get("direction", "") if each["holds"] else "" for each in columns.values()]
    if not rows:
        rows.append(["The claim", *map(_result_cell, columns.values())])
    elif any(discounted):
        rows.append(["Why the pass does not count", *discounted])
    for name in dict.fromkeys(x for each in readings.values() for x in each.get("placebos", {})):
        tried = (each.get("placebos", {}).get(name) for each in columns.values())
        rows.append([f"Control: {name}", *map(_control_cell, tried)])

    if len(rows) == len(columns) == 1:
        shown = f"<p>{rows[0][1]}</p>"
    else:
        shown = text.table(["", *columns], rows)
    if claim.get("reason"):
        shown += f"<p><b>Why inconclusive:</b> {escape(claim['reason'])}.</p>"
    return shown


def _finding(claim: Record, evidence: Sequence[Record] = ()) -> str:
    """A finding's summary, with its numbers and supporting claims folded beneath it."""
    said = f"<p><b>The paper says:</b> {_statement_and_source(claim)}</p>"
    found, folded = _results_table(claim), _supporting_table(evidence)
    if claim.get("summary"):
        folded = found + folded
        found = f"<p><b>We find:</b> {escape(claim['summary'])}</p>"
    if folded:
        found += text.folded("The numbers behind it", folded)
    return f'<div class="finding tex2jax_ignore mathjax_ignore">{said}{found}</div>'


def _is_informative(claim: Record) -> bool:
    """Whether a claim is decided, and not merely by a control that passes too."""
    if claim["verdict"] == NOT_REPRODUCED:
        return not any(each["holds"] for each in _readings(claim).values())
    return claim["verdict"] not in (INCONCLUSIVE, UNTESTABLE)


def _brief_results(claim: Record) -> Markup:
    """Our result for a claim, with a line for each reading."""
    readings = _readings(claim)
    lines = []
    for name, found in readings.items():
        line = f"{text.tick(found['holds'])} {escape(found['shown'])}"
        lines.append(f"{escape(name)}: {line}" if len(readings) > 1 else line)
    return Markup("<br>".join(lines))


def _supporting_table(claims: Sequence[Record]) -> str:
    """A table of the informative claims that are evidence for a finding."""
    informative = filter(_is_informative, claims)
    rows = [[Markup(_statement(each)), _brief_results(each)] for each in informative]
    shown = _two_columns(rows) if rows else ""
    if silent := len(claims) - len(rows):
        shown += (
            "<p><small>Further checks that decide nothing, and are listed in "
            f"<code>results.json</code>: {silent}.</small></p>"
        )
    return shown


def _two_columns(rows: Iterable[Iterable[object]]) -> Markup:
    table = text.table(["The paper says", "We find"], rows)
    return Markup(table.replace("pswarm-table", "pswarm-table claims", 1))


def callout(claim: Record) -> Markup:
    """A finding as its own page shows it. The style is inline, so that Jupyter has it too."""
    style = f"border-left:4px solid {COLOURS[claim['verdict']]};padding:0 0.8em;margin:0.6em 0"
    return Markup(
        f'<div class="callout tex2jax_ignore mathjax_ignore" id="{escape(claim["id"])}" '
        f'style="{style}">'
        f"<p><b>The paper says:</b> {_statement(claim)}<br>"
        f"<b>We find:</b> {escape(claim['summary'])}</p></div>"
    )


def claims_table(claims: Iterable[Record]) -> Markup:
    """A few findings at a glance, for a reader who has not met the rules of judging."""
    rows = []
    for claim in claims:
        said = Markup(_statement_and_source(claim, with_id=False))
        rows.append([said, claim.get("summary") or Markup(_results_table(claim))])
    table = _two_columns(rows)
    key = "“Not reproduced” means that our runs do not support a claim."
    if (badged := f">{READING_DEPENDENT}</span>") in table:
        table = Markup(table.replace(badged, ">depends on settings</span>"))
        key += " “Depends on settings” means that they do, but only with values that we tuned."
    if f">{REFUTED}</span>" in table:
        key += " “Refuted” means that we show it to be false."
    return Markup(f'{table}<p class="pswarm-caption">{key}</p>')


def findings_in_full(claims: Sequence[Record]) -> Markup:
    """Each finding with its evidence, and then any evidence for other pages' findings."""
    blocks = []
    for claim in findings(claims):
        evidence = [each for each in claims if each.get("evidence_for") == claim["id"]]
        blocks.append(_finding(claim, evidence))
    ids = {"", *(claim["id"] for claim in findings(claims))}
    for_other_pages = [each for each in claims if each.get("evidence_for", "") not in ids]
    return Markup("".join(blocks) + _supporting_table(for_other_pages))


def book_table(chapters: Mapping[Markup, list[Record]]) -> Markup:
    everything = [claim for claims in chapters.values() for claim in claims]
    groups = {**chapters, Markup("<b>All</b>"): everything}
    rows = ([name, *count(findings(claims))] for name, claims in groups.items())
    return text.table(["Paper", *(badge({"verdict": name}) for name in VERDICTS)], rows)


def weak_warning(notebooks: Iterable[str]) -> Markup:
    return Markup(
        '<div class="admonition warning"><p class="admonition-title">These verdicts are weak</p>'
        f"<p>Too few runs were made in {escape(', '.join(notebooks))}. Intervals are unreliable, "
        "tests have little power, and the text, written for the full experiment, may not match "
        "the numbers.</p></div>"
    )

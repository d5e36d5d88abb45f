"""The scorecard of a run, on the terminal and as CSV."""

import json
from collections import defaultdict
from pathlib import Path

from ...report import results, scorecard, text
from ...report.claims import VERDICTS
from ...report.verdicts import Record
from ..planning.plan import Job, assignments
from . import headlines
from .headlines import Records

COLUMNS = (
    *("chapter", "notebook", "parameters", "id", "source", "statement", "paper", "ours"),
    *("low", "high", "p", "effect", "verdict", "direction", "borderline", "weak", "folder"),
    *("evidence_for", "reason"),
)


def read(jobs: list[Job], out: Path) -> Records:
    """The results of those jobs that wrote any."""
    paths = ((job, out / job.folder / "results.json") for job in jobs)
    return [(job, results.read(path)) for job, path in paths if path.exists()]


def _rows(records: Records) -> list[Record]:
    """A row for each claim of each job."""
    rows = []
    for job, record in records:
        shared = {
            "chapter": job.notebook.chapter,
            "notebook": job.notebook.name,
            "parameters": json.dumps(record["parameters"], ensure_ascii=False),
            "weak": record["weak"],
            "folder": job.folder,
            "swept": job.swept,
        }
        for claim in record["claims"]:
            low, high = claim["interval"] or (None, None)
            paper = "" if claim["paper"] is True else claim["paper"]
            older = {"evidence_for": "", "reason": ""}  # keys that an older file lacks
            rows.append(older | claim | shared | {"paper": paper, "low": low, "high": high})
    return rows


def _grouped(rows: list[Record], key: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def _findings_table(rows: list[Record]) -> str:
    findings = scorecard.findings(rows)
    groups = _grouped(findings, "chapter") | {"all": findings}
    counts = [[name, *map(str, scorecard.count(group))] for name, group in groups.items()]
    return text.aligned([["findings", *VERDICTS], *counts], left=1)


def _verdicts(rows: list[Record], names: list[str]) -> dict[str, set[str]]:
    """The verdicts under each combination of these parameters' values."""
    found = defaultdict(set)
    for row in rows:
        found[assignments({name: row["swept"][name] for name in names})].add(row["verdict"])
    return found


def _describe_change(rows: list[Record]) -> str:
    """A claim, and the values that gave each verdict, less the parameters that never matter."""
    names = list(rows[0]["swept"])
    for name in names.copy():
        others = [each for each in names if each != name]
        if all(len(verdicts) == 1 for verdicts in _verdicts(rows, others).values()):
            names = others
    lines = [f"  {rows[0]['id']}: {rows[0]['statement']}"]
    for verdict, group in _grouped(rows, "verdict").items():
        lines.append(f"    {verdict}: {'; '.join(_verdicts(group, names))}")
    return "\n".join(lines)


def _unmet(records: Records, swept: bool) -> str:
    """A paragraph on the pages' sentences that these results contradict, if there are any."""
    unmet = [
        f"  {job.folder}: {words}"
        for job, record in records
        if not record["weak"]
        for words in record.get("unmet", ())
    ]
    if unmet and swept:
        return "Some of the pages' sentences fail in some runs: see 'unmet' in each results.json."
    return "\n".join(["These sentences do not hold for this run:", *unmet]) if unmet else ""


def _sweep_summary(rows: list[Record], out: Path) -> str:
    """Write sweep.csv, and return a paragraph on the claims whose verdicts change."""
    claims = _grouped(rows, "id")
    counts = ([id, *scorecard.count(group)] for id, group in claims.items())
    results.write_csv(out / "sweep.csv", ["id", *VERDICTS], counts)
    changing = [group for group in claims.values() if len(_grouped(group, "verdict")) > 1]
    title = f"Verdicts that change across the sweep: {len(changing)}"
    return "\n".join([title, *map(_describe_change, changing)])


def report(records: Records, out: Path, swept: bool) -> str:
    """Write the CSV files, and return the text to print."""
    rows = _rows(records)
    results.write_csv(out / "scorecard.csv", COLUMNS, ([row[c] for c in COLUMNS] for row in rows))
    parts = [_findings_table(rows)]
    if swept:
        parts.append(_sweep_summary(rows, out))
    else:
        (out / "sweep.csv").unlink(missing_ok=True)  # it would describe another run
    if any(row["weak"] for row in rows):
        parts.append("Some notebooks made too few runs, so their verdicts are weak.")
    parts.append(f"Scorecard: {out / 'scorecard.csv'}")
    if not rows or all(record.get("headline") for _, record in records):
        parts = []  # whoever runs only a paper's experiment wants its result, and no verdicts
    parts = [*headlines.report(records, out), *parts]
    if unmet := _unmet(records, swept):
        parts.append(unmet)
    for job, record in records:
        if record.get("answer") or not (rows or record.get("headline")):
            heading = ", ".join(filter(None, [job.notebook.name, assignments(job.swept)]))
            lines = heading, record.get("answer"), f"Saved in {out / job.folder}"
            parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(parts or [f"Saved in {out}"])

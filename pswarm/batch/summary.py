"""The scorecard of a run, on the terminal and as CSV."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from ..report import results, scorecard
from ..report.claims import VERDICTS
from .plan import Job

COLUMNS = (
    *("chapter", "notebook", "parameters", "id", "source", "statement", "paper", "ours"),
    *("low", "high", "p", "effect", "verdict", "direction", "borderline", "weak", "folder"),
    *("evidence_for", "reason"),
)


Record = dict[str, Any]  # parsed JSON: a results.json, or one of its claims
Records = list[tuple[Job, Record]]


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


def _table(title: str, groups: dict[str, list[Record]]) -> str:
    width = max(map(len, [title, *groups]))
    lines = [[title.ljust(width), *VERDICTS]]
    for name, group in groups.items():
        counts = zip(scorecard.count(group), VERDICTS, strict=True)
        lines.append([name.ljust(width), *(f"{n:>{len(verdict)}}" for n, verdict in counts)])
    return "\n".join("  ".join(line) for line in lines)


def report(records: Records, out: Path, swept: bool) -> str:
    """Write the CSV files, and return the text to print."""
    rows = _rows(records)
    results.write_csv(out / "scorecard.csv", COLUMNS, ([row[c] for c in COLUMNS] for row in rows))
    findings = [row for row in rows if not row["evidence_for"]]
    parts = [_table("findings", _grouped(findings, "chapter") | {"all": findings})]
    if swept:
        claims = _grouped(rows, "id")
        counts = ([id, *scorecard.count(group)] for id, group in claims.items())
        results.write_csv(out / "sweep.csv", ["id", *VERDICTS], counts)
        changing = sum(len({row["verdict"] for row in group}) > 1 for group in claims.values())
        parts = [
            _table("claim", claims),
            *parts,
            f"Verdicts that change across the sweep: {changing}",
        ]
    else:
        (out / "sweep.csv").unlink(missing_ok=True)  # it would describe another run
    if any(row["weak"] for row in rows):
        parts.append("Some notebooks made too few runs, so their verdicts are weak.")
    unmet = [
        f"  {job.folder}: {words[:70]}"
        for job, r in records
        if not r["weak"]
        for words in r.get("unmet", ())
    ]
    if unmet:
        parts.append("\n".join(["These sentences do not hold for this run:", *unmet]))
    parts = [*parts, f"Scorecard: {out / 'scorecard.csv'}"] if rows else []
    for job, record in records:
        if record.get("answer") or not rows:
            lines = job.notebook.name, record.get("answer"), f"Saved in {out / job.folder}"
            parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(parts or [f"Saved in {out}"])

"""Each experiment's headline result, for every value of a sweep: as text, CSV and a figure."""

import io
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..engine import files
from ..report import plots, results, text
from .plan import Job

COLUMNS = "notebook", "folder", "parameters", "measure", "experiment", "value", "low", "high"
RANGES = {"rate": "with its 99% interval", "median": "with the quartiles"}

Records = list[tuple[Job, dict[str, Any]]]  # each job, with its results.json


def _values(job: Job) -> str:
    return ", ".join(f"{name}={value}" for name, value in job.swept.items())


def _ranges(records: Records) -> dict[str, np.ndarray]:
    """For each method, a row of (low, value, high) for each job, with NaN where it has none."""
    each_job = [record["headline"]["results"] for _, record in records]
    labels = dict.fromkeys(label for found in each_job for label in found)
    return {
        label: np.array([found.get(label, [None] * 3) for found in each_job], float)
        for label in labels
    }


def _table(records: Records) -> str:
    columns = [["", *(_values(job) for job, _ in records)]]
    for label, rows in _ranges(records).items():
        shown = (map(text.number, row) for row in rows)
        columns.append([label, *(f"{value} ({low} to {high})" for low, value, high in shown)])
    padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def _figure(records: Records) -> Figure:
    """Lines against the parameter if one number was swept, and otherwise a place for each job."""
    first, headline = records[0][0], records[0][1]["headline"]
    varied = [name for name in first.swept if len({job.swept[name] for job, _ in records}) > 1]
    given = [job.parameters[name] for job, _ in records for name in varied]
    on_a_scale = len(varied) == 1 and varied != ["seed"] and set(map(type, given)) <= {int, float}
    x = np.array(given) if on_a_scale else np.arange(len(records))
    order = x.argsort()

    plots.use_style()
    figure = Figure(figsize=(plots.PAGE, 4.5), layout="constrained")
    ax = figure.add_subplot()
    ranges = _ranges(records)
    for k, (label, rows) in enumerate(ranges.items()):
        low, value, high = rows[order].T
        at = x[order] + (0 if on_a_scale else 0.08 * k)
        style = plots.MARKERS[k % len(plots.MARKERS)] + ("-" if on_a_scale else "")
        ax.errorbar(at, value, (value - low, high - value), fmt=style, label=label)
    if not on_a_scale:
        names = [", ".join(job.swept[name] for name in varied) for job, _ in records]
        ax.set_xticks(x, names, rotation=90 if len(records) > 6 else 0)
    if headline["statistic"] == "median" and 0 < 100 * ax.dataLim.ymin < ax.dataLim.ymax:
        ax.set_yscale("log")
    title = f"{first.notebook.name}: {headline['statistic']}, {RANGES[headline['statistic']]}"
    ax.set(xlabel=", ".join(varied), ylabel=headline["measure"], title=title)
    plots.legend(figure)
    return figure


def report(records: Records, out: Path) -> list[str]:
    """Write headlines.csv and each swept notebook's figure, and return the paragraphs to print."""
    notebooks: dict[str, Records] = defaultdict(list)
    rows = []
    for job, record in records:
        if headline := record.get("headline"):
            notebooks[job.notebook.name].append((job, record))
            place = job.notebook.name, job.folder, json.dumps(record["parameters"])
            for label, (low, value, high) in headline["results"].items():
                rows.append([*place, headline["measure"], label, value, low, high])
    if not rows:
        (out / "headlines.csv").unlink(missing_ok=True)  # it would describe another run
        return []
    results.write_csv(out / "headlines.csv", COLUMNS, rows)

    paragraphs = []
    for name, own in notebooks.items():
        job, headline = own[0][0], own[0][1]["headline"]
        statistic = headline["statistic"]
        lines = [f"{name}: {headline['measure']}; {statistic}, {RANGES[statistic]}", _table(own)]
        path = out / "sweep" / name / "headline.png"
        if len(own) > 1:
            _figure(own).savefig(image := io.BytesIO(), format="png")
            files.write_whole(path, image.getvalue())
            lines.append(f"Figure: {path}")
        else:
            lines.append(f"Saved in {out / job.folder}")
        paragraphs.append("\n".join(lines))
    return [*paragraphs, f"Headline results: {out / 'headlines.csv'}"]

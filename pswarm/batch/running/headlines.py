"""Each experiment's headline result, for every value of a sweep: as text, CSV and a figure."""

import io
import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ..._common import files
from ...report import plots, results, text
from ...report.verdicts import Record
from ..planning.plan import Job, assignments

COLUMNS = "notebook", "folder", "parameters", "measure", "experiment", "value", "low", "high"
CAPTIONS = {"rate": "rate, with its 99% interval", "median": "median, with the quartiles"}

Records = list[tuple[Job, Record]]  # each job, with its results.json


def _ranges(records: Records) -> dict[str, np.ndarray]:
    """For each method, a row of (low, value, high) for each job, with NaN where it has none."""
    each_job = [record["headline"]["results"] for _, record in records]
    labels = dict.fromkeys(label for found in each_job for label in found)
    return {
        label: np.array([found.get(label, [None] * 3) for found in each_job], float)
        for label in labels
    }


def _table(records: Records) -> str:
    columns = [["", *(assignments(job.swept) for job, _ in records)]]
    for label, rows in _ranges(records).items():
        shown = (map(text.number, row) for row in rows)
        columns.append([label, *(f"{value} ({low} to {high})" for low, value, high in shown)])
    return text.aligned(list(zip(*columns, strict=True)))


def _figure(records: Records) -> Figure:
    """Error bars for each job, in rising order, unjoined because a result can jump in between."""
    first, headline = records[0][0], records[0][1]["headline"]
    varied = [name for name in first.swept if len({job.swept[name] for job, _ in records}) > 1]

    def position(job: Job) -> list[tuple[float, str]]:
        values = (job.parameters[name] for name in varied)
        return [(x, "") if isinstance(x, int | float) else (np.inf, str(x)) for x in values]

    records = sorted(records, key=lambda each: position(each[0]))
    ranges, places = _ranges(records), np.arange(len(records))
    plots.use_style()
    figure = Figure(figsize=(plots.PAGE, 4.5), layout="constrained")
    ax = figure.add_subplot()
    for k, (label, rows) in enumerate(ranges.items()):
        low, value, high = rows.T
        beside = places + 0.4 * ((k + 0.5) / len(ranges) - 0.5)
        marker = plots.MARKERS[k % len(plots.MARKERS)]
        ax.errorbar(beside, value, (value - low, high - value), fmt=marker, ls="", label=label)
    names = ["\n".join(job.swept[name] for name in varied) for job, _ in records]
    ax.set_xticks(places, names, rotation=90 if len(records) > 12 else 0)
    if headline["statistic"] == "median" and 0 < 100 * ax.dataLim.ymin < ax.dataLim.ymax:
        ax.set_yscale("log")
    title = f"{first.notebook.name}: {CAPTIONS[headline['statistic']]}"
    ax.set(xlabel="\n".join(varied), ylabel=headline["measure"], title=title)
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
        lines = [f"{name}: {headline['measure']}; {CAPTIONS[headline['statistic']]}", _table(own)]
        if any(record["weak"] for _, record in own):
            lines.append("So few runs say little.")
        path = out / "sweep" / name / "headline.png"
        if job.folder != name:  # an earlier sweep's figure would describe another run
            path.unlink(missing_ok=True)
        if len(own) > 1:
            _figure(own).savefig(image := io.BytesIO(), format="png")
            files.write_whole(path, image.getvalue())
            lines.append(f"Figure: {path}")
        else:
            lines.append(f"Saved in {out / job.folder}")
        paragraphs.append("\n".join(lines))
    return [*paragraphs, f"Headline results: {out / 'headlines.csv'}"]

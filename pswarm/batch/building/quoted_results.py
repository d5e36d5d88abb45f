"""Checking the verdicts and numbers that pages quote against the results of a default build.

A notebook checks its own results with `Page.expect`. For another page's, Markdown follows a verdict
with a comment such as `<!-- gradient.radius -->`, and a number with `<!-- contest/race:auto -->`,
which names a value from `Page.say`. The book shows that value in place of the typed number.
A comment such as `<!-- gradient.radius = reproduced -->` guards a whole sentence.
A figure in book/_static that a notebook saves with `report.saved_figures` is checked line by line.
"""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...report import saved_figures
from ...report.claims import VERDICTS
from ...report.verdicts import Record
from ..planning.toc import Contents

SLACK = 0.03  # of a number, or of 1 (100%) if that is larger: platforms round differently
FIGURE_SLACK = 0.05  # wider, since the worst of a figure's hundreds of points decides
VERDICT = "|".join(sorted(VERDICTS, key=len, reverse=True))
QUOTED = re.compile(r"(?<![`\d.,])(\d[\d,]*\.?\d*%?)\s*<!-- (\w+/\w+):([\w-]+) -->")


def _value(records: Mapping[str, Record], notebook: str, name: str) -> str | None:
    return records.get(notebook, {}).get("values", {}).get(name)


def refreshed(text: str, records: Mapping[str, Record]) -> str:
    """A page's source, with this run's values for the numbers that it quotes."""

    def fresh(quoted: re.Match[str]) -> str:
        typed, notebook, name = quoted.groups()
        value = _value(records, notebook, name) or typed
        unit = "%" if typed.endswith("%") and not value.endswith("%") else ""
        return value + unit

    return QUOTED.sub(fresh, text)


def _number(shown: str | None) -> float:
    """The number that a page shows, or NaN if that is no plain number."""
    digits = (shown or "").replace(",", "").rstrip("%")
    return float(digits) if re.fullmatch(r"\d+\.?\d*", digits) else np.nan


def _agree(ours: ArrayLike, said: ArrayLike, slack: float = SLACK) -> bool:
    if np.shape(ours) != np.shape(said):
        return False
    return bool(np.all(np.abs(np.subtract(ours, said)) <= slack * np.maximum(1, np.abs(said))))


def _faults_in_text(text: str, records: Mapping[str, Record]) -> Iterator[str]:
    verdicts = {c["id"]: c["verdict"] for record in records.values() for c in record["claims"]}
    typed = [(id, said) for said, id in re.findall(rf"({VERDICT})\W*<!-- (\w+\.\S+) -->", text)]
    for id, said in typed + re.findall(rf"<!-- (\w+\.\S+) = ({VERDICT}) -->", text):
        if verdicts.get(id) != said:
            yield f"{id} is {verdicts.get(id, 'no claim')}, not {said}"
    for said, notebook, name in QUOTED.findall(text):
        ours = _value(records, notebook, name)
        scale = 100 if said.endswith("%") else 1
        if not _agree(_number(ours) / scale, _number(said) / scale):
            yield f"{notebook} has {name} = {ours}, not {said}"


def _faults_in_figure(figure: Path, records: Mapping[str, Record]) -> Iterator[str]:
    for notebook, record in records.items():
        if plotted := record.get("values", {}).get(figure.name):
            ours, shown = json.loads(plotted), saved_figures.lines_in(figure)
            lines = [
                line
                for line in ours | shown
                if not _agree(ours.get(line, []), shown.get(line, []), FIGURE_SLACK)
            ]
            if lines:
                command = f"cp _build/run/{notebook}/{figure.name} book/_static/"
                yield f"stale in {'; '.join(lines)}. To refresh it: {command}"


def untrue(root: Path, records: Mapping[str, Record]) -> list[str]:
    """A message for each sentence or copied figure that the results contradict."""
    found = [f"{name}: {words}" for name, r in records.items() for words in r.get("unmet", ())]
    pages = [root / each.file for each in Contents(root).pages.values() if each.file]
    for path in [*root.glob("README.md"), *pages]:
        text = re.sub(r"`[^`\n]+`", "", path.read_text("utf-8"))  # not the examples in the guide
        found += [f"{path.relative_to(root)}: {fault}" for fault in _faults_in_text(text, records)]
    for path in root.glob("book/_static/*.png"):
        found += [
            f"{path.relative_to(root)}: {fault}" for fault in _faults_in_figure(path, records)
        ]
    return found

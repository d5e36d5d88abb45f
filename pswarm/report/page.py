"""What a notebook uses to run experiments, show them, and record its claims."""

import os
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from IPython.display import HTML, DisplayHandle, display
from myst_nb import glue
from numpy import ndarray
from numpy.typing import ArrayLike

from .._common import checks
from .._compare import Comparison, compare
from .._repeat import Runs, repeat
from . import parameters, plots, results, scorecard, text
from .book import RUNNING
from .claims import VERDICTS, Claim, Evidence, judge
from .jupyter import SESSION, UniqueNames
from .output import Output
from .parameters import Rules
from .statistics import percent_range, quartiles
from .verdicts import Record, Search

COLUMNS = ("fun", "nfev", "nit", "success")
OUTDATED = "(Written for the default run. This run does not bear it out.)"


class Finding(NamedTuple):
    verdicts: tuple[str, ...]  # those for which its sentence was written
    shown: DisplayHandle | None  # None outside a notebook


class Page(Output):
    """Runs a notebook's experiments, shows their results, and records its claims.

    `name` is the notebook's own, such as "gradient/method". The keywords are its parameters, which
    the chapter's `rules` check, and which are kept in `given`. Results go to `output_dir` or, if
    that is empty, to `results/<name>`. With fewer than `enough` runs the page warns that its
    verdicts are weak.
    """

    def __init__(self, name: str, *rules: Rules, enough: int = 30, **given: object) -> None:
        if (running := os.environ.get(RUNNING, name)) != name:
            raise ValueError(f"the notebook {running} must name its Page {running!r}, not {name!r}")
        super().__init__()
        SESSION.watch(given)
        self.name, self.chapter = name, name.split("/")[0]
        for each in rules or [Rules()]:
            given = {k: parameters.check(k, v, rules=each) for k, v in given.items()}
            each.together(given)
        self.given = SimpleNamespace(**given)
        self.runs: int = getattr(self.given, "runs", enough)
        usual = Path("results", name)
        self.folder = Path(self.given.output_dir or usual).expanduser()
        self.folder.mkdir(parents=True, exist_ok=True)
        self.weak = self.runs < enough
        self._claims: dict[str, Claim] = {}
        self._ids, self._labels = UniqueNames(), UniqueNames()
        self._conclusions: dict[str, str] = {}
        self._findings: dict[str, Finding] = {}
        self._values: dict[str, str] = {}
        self._runs: dict[str, list[tuple[object, ...]]] = {}
        self._recorded: dict[str, list[dict[str, object]]] = {}
        self._headline: dict[str, object] = {}
        self._compared: dict[str, list[list[object]]] = {}
        self._tables: dict[str, tuple[Sequence[str], list[Sequence[object]]]] = {}
        plots.use_style()
        if self.weak:
            display(HTML(scorecard.weak_warning([f"this notebook (runs = {self.runs})"])))

    def rng(self, label: str) -> list[int]:
        """A seed for the experiment `label`, independent of those for other labels and pages."""
        return [self.given.seed, zlib.crc32(f"{self.name}/{label}".encode())]

    def repeat(self, label: str, func: Any, bounds: Any, *, share: float = 1, **how: Any) -> Runs:
        """`pswarm.repeat` with this page's seed and a `share` of its runs, recorded in runs.csv."""
        self.status(label)
        runs = max(2, round(self.runs * share))
        found = repeat(func, bounds, runs=runs, rng=self.rng(label), **how)
        while not self._labels.take(label):
            label += " again"
        self.keep_runs(label, vars(found))
        return found

    def compare(
        self, label: str, entrants: Any, problems: Any = None, *, share: float = 1, **how: Any
    ) -> Comparison:
        """`pswarm.compare` with this page's seed and a `share` of its runs, kept in compare.csv."""
        self.status(label)
        runs = max(2, round(self.runs * share))
        found = compare(entrants, problems, runs=runs, rng=self.rng(label), progress=False, **how)
        if errors := found.raised | found.faulty:
            raise RuntimeError("; ".join(f"{name}: {why}" for name, why in errors.items()))
        self._compared[label] = [[label, *row.values()] for row in found.rows]
        every_row = (row for rows in self._compared.values() for row in rows)
        self.data("compare", ["comparison", *found.rows[0]], every_row)
        return found

    def keep_runs(self, label: str, found: Mapping[str, ndarray]) -> None:
        """Add runs to runs.csv, if `found` has the arrays `fun`, `nfev`, `nit` and `success`."""
        if all(name in found for name in COLUMNS):
            rows = zip(*(found[name].tolist() for name in COLUMNS), strict=True)
            self._runs[label] = [(label, k, *row) for k, row in enumerate(rows)]

    def record(self, label: str, **columns: ArrayLike) -> None:
        """Keep the runs of your own code for experiment.csv. Each column has a value for each run.

        A label that is recorded again replaces its earlier runs.
        """
        values = {name: np.ravel(column).tolist() for name, column in columns.items()}
        lengths = {name: len(column) for name, column in values.items()}
        if len(set(lengths.values())) != 1:
            raise ValueError(f"the columns of {label!r} must be equally long, not {lengths}")
        self._recorded[label] = [
            {"experiment": label, "run": k, **dict(zip(values, row, strict=True))}
            for k, row in enumerate(zip(*values.values(), strict=True))
        ]
        rows = [row for each in self._recorded.values() for row in each]
        header = list(dict.fromkeys(name for row in rows for name in row))
        self.data("experiment", header, ([row.get(name) for name in header] for row in rows))

    def headline(self, measure: str, runs: Mapping[str, ArrayLike]) -> None:
        """Name the result that `pswarm reproduce` prints, and that a sweep tabulates and plots.

        `runs` gives each method's results, one for each run. True and false become a rate in per
        cent with its 99% interval, and numbers become a median with its quartiles.
        """
        are_rates = all(np.asarray(each).dtype == bool for each in runs.values())
        summarise = percent_range if are_rates else quartiles
        self._headline = {
            "measure": measure,
            "statistic": "rate" if are_rates else "median",
            "results": {label: summarise(each) for label, each in runs.items()},
        }

    def data(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Keep a table, which `finish` writes as `name`.csv."""
        self._tables[name] = header, list(rows)

    def say(self, digits: int = 3, **values: object) -> None:
        """Make computed values available to the book's Markdown pages, through MyST's `glue`."""
        shown = {name: text.number(value, digits) for name, value in values.items()}
        for name, value in shown.items():
            glue(name, value, display=False)
        self._values |= shown

    def conclude(self, answers: Mapping[str, str], *, when: object = True) -> None:
        """Show plain answers by question, and keep them for the `{answers}` directive.

        `when` is as in `write`.
        """
        for question, answer in answers.items():
            answer = " ".join(answer.split())
            self.write(f"**{question}** {answer}", when=when)
            self._conclusions[question] = answer if when else f"{OUTDATED} {answer}"

    def claim(
        self,
        id: str,
        source: str,
        statement: str,
        primary: Evidence,
        readings: Mapping[str, Evidence] | None = None,
        *,
        evidence_for: str = "",
        at: str = "",
        search: Search | None = None,
    ) -> None:
        """Record the paper's `statement`, made at `source`, as the claim `<chapter>.<id>`.

        `primary` is its evidence under the literal settings, and `readings` under others, by name.
        It is a *finding*, and is counted, unless it is `evidence_for` another claim of the chapter.
        `at` is the heading under which this page shows it.
        """
        if not self._ids.take(id):
            raise ValueError(f"the claim id {id!r} is used twice in {self.name}")
        if RUNNING in os.environ:
            Path(results.UNFINISHED).touch()
        self._findings.pop(id, None)
        full = f"{self.chapter}.{id}"
        finding = f"{self.chapter}.{evidence_for}" if evidence_for else ""
        self._claims[id] = Claim(
            full, source, statement, primary, readings or {}, False, finding, at, search or Search()
        )

    def claim_across(
        self,
        id: str,
        source: str,
        statement: str,
        readings: Mapping[str, Evidence],
        **placing: Any,
    ) -> None:
        """Like `claim`, with the evidence under the literal settings first among `readings`."""
        (_, primary), *others = readings.items()
        self.claim(id, source, statement, primary, dict(others), **placing)

    def finding(
        self, id: str, verdict: str | tuple[str, ...], prose: str, *, when: object = True
    ) -> None:
        """Show a recorded claim, and say in a sentence or two of plain text what we find.

        The chapter's verdicts repeat the `prose`. It is checked as in `write`, against `when` and
        against the `verdict` for which it was written. Give several if it suits them all.
        """
        checks.choice("claim", id, self._claims)
        verdicts = (verdict,) if isinstance(verdict, str) else verdict
        for each in verdicts:
            checks.choice("verdict", each, VERDICTS)
        self._claims[id] = replace(self._claims[id], summary=" ".join(prose.split()))
        self._findings[id] = Finding(verdicts if when else (), display(HTML(""), display_id=True))
        self._judge()

    def _judge(self) -> tuple[list[Record], list[str]]:
        """Return the claims' records, and the findings whose sentences this run contradicts.

        A new test changes the corrected p-values of earlier ones, so every finding is redisplayed.
        """
        records = judge(list(self._claims.values()))
        unmet = []
        for id, record in zip(self._claims, records, strict=True):
            if finding := self._findings.get(id):
                if record["verdict"] not in finding.verdicts:
                    unmet.append(f"{record['summary']} ({id} is {record['verdict']})")
                    record["summary"] = f"{OUTDATED} {record['summary']}"
                if finding.shown:
                    finding.shown.update(HTML(scorecard.callout(record)))
        return records, unmet

    def finish(self, borderline: Iterable[str] = (), *, answer: str = "") -> None:
        """Judge the claims, write the results, and show the verdicts.

        `borderline` names the claims whose verdicts have been seen to change with the seed. A
        notebook that solves a problem gives its `answer`, which `pswarm reproduce` prints too.
        """
        for id in borderline:
            self._claims[id] = replace(self._claims[id], borderline=True)
        claims, unmet = self._judge()
        if self._runs:
            header = ["experiment", "run", "fun", "nfev", "nit", "feasible"]
            self.data("runs", header, (row for rows in self._runs.values() for row in rows))
        for name, (columns, rows) in self._tables.items():
            results.write_csv(self.folder / f"{name}.csv", columns, rows)
        content = {
            "notebook": self.name,
            "parameters": {k: v for k, v in vars(self.given).items() if k != "output_dir"},
            "weak": self.weak,
            "values": self._values,
            "claims": claims,
            "answer": answer,
            "headline": self._headline,
            "conclusions": self._conclusions,
            "unmet": [*self._unmet, *unmet],
        }
        results.write(self.folder, content)
        Path(results.UNFINISHED).unlink(missing_ok=True)
        if answer:
            place = "the results folder" if RUNNING in os.environ else self.folder.resolve()
            print(
                f"{answer}\nSaved in {place}: {', '.join(f'{name}.csv' for name in self._tables)}"
            )
        if claims:
            counted = scorecard.in_words(claims) or "evidence for other pages' findings"
            body = f"<summary>This page's verdicts: {counted}</summary>"
            body += scorecard.findings_in_full(claims)
            display(HTML(f'<details class="pswarm-verdicts">{body}</details>'))

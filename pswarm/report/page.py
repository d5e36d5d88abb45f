"""What a notebook uses to run experiments, show them, and record its claims."""

import base64
import io
import os
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import HTML, display
from matplotlib.animation import FuncAnimation
from matplotlib.figure import Figure
from myst_nb import glue

from .._repeat import Runs, repeat
from . import parameters, plots, results, scorecard, text
from .book import RUNNING
from .cells import Names
from .claims import Claim, Evidence, judge
from .parameters import Rules


class Page:
    """One notebook. Its parameters are in `given`, checked by the chapter's `rules` if it has any.

    Results go to `output_dir` or, if that is empty, to `results/<name>`. With fewer than `enough`
    runs the page warns that its verdicts are weak.
    """

    def __init__(self, name: str, *rules: Rules, enough: int = 30, **given: Any) -> None:
        if (running := os.environ.get(RUNNING, name)) != name:
            raise ValueError(f"the notebook {running} must name its Page {running!r}, not {name!r}")
        self.name = name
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
        self._ids, self._labels = Names(), Names()
        self._values: dict[str, Any] = {}
        self._runs: dict[str, list[tuple[Any, ...]]] = {}
        self._tables: dict[str, tuple[Sequence[str], list[Sequence[Any]]]] = {}
        plots.use_style()
        if self.weak:
            display(HTML(scorecard.weak_warning([f"this notebook (runs = {self.runs})"])))

    def rng(self, label: str) -> list[int]:
        """A seed for one arm of an experiment, independent of every other arm's."""
        return [self.given.seed, zlib.crc32(f"{self.name}/{label}".encode())]

    def repeat(self, label: str, func: Any, bounds: Any, *, share: float = 1, **how: Any) -> Runs:
        """`pswarm.repeat` with this page's seed and a `share` of its runs, recorded in runs.csv."""
        runs = max(2, round(self.runs * share))
        found = repeat(func, bounds, runs=runs, rng=self.rng(label), **how)
        while not self._labels.take(label):
            label += " again"
        columns = (getattr(found, k).tolist() for k in ("fun", "nfev", "nit", "success"))
        self._runs[label] = [(label, k, *row) for k, row in enumerate(zip(*columns, strict=True))]
        return found

    def data(self, name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Keep further data, to be written as `name`.csv."""
        self._tables[name] = header, list(rows)

    def say(self, digits: int = 3, **values: Any) -> None:
        """Make computed values available to the prose, as {glue:text}`name`."""
        shown = {name: text.number(value, digits) for name, value in values.items()}
        for name, value in shown.items():
            glue(name, value, display=False)
        self._values |= shown
        listed = "; ".join(f"{name} = {value}" for name, value in shown.items())
        display(HTML(f'<small class="pswarm-values">{text.escape(listed)}</small>'))  # for Jupyter

    def figure(self, figure: Figure, caption: str) -> None:
        """Show a figure. The caption is its alternative text too."""
        image = io.BytesIO()
        figure.savefig(image, format="png", bbox_inches="tight")
        plt.close(figure)
        display({"image/png": base64.b64encode(image.getvalue()).decode()}, raw=True)
        display(HTML(_caption(caption)))

    def animation(self, animation: FuncAnimation, caption: str) -> None:
        """Show an animation with a player."""
        player = re.sub(r"<link[^>]*>", "", animation.to_jshtml(default_mode="once"))  # a web font
        plt.close()
        display(HTML(player + _caption(caption)))

    def table(
        self, caption: str, header: Iterable[Any], rows: Iterable[Iterable[Any]], digits: int = 3
    ) -> None:
        """Show a table, with numbers to about `digits` significant digits."""
        display(HTML(text.table(header, rows, digits) + _caption(caption)))

    def claim(
        self,
        id: str,
        source: str,
        statement: str,
        primary: Evidence,
        readings: Mapping[str, Evidence] | None = None,
    ) -> None:
        """Record a claim. Its full id begins with the chapter's name."""
        if not self._ids.take(id):
            raise ValueError(f"the claim id {id!r} is used twice in {self.name}")
        if RUNNING in os.environ:
            Path(results.UNFINISHED).touch()
        full = f"{self.name.split('/')[0]}.{id}"
        self._claims[id] = Claim(full, source, statement, primary, readings or {})

    def claim_across(
        self,
        id: str,
        source: str,
        statement: str,
        readings: Mapping[str, Evidence],
    ) -> None:
        """Record a claim whose primary reading is the first of `readings`."""
        (_, primary), *others = readings.items()
        self.claim(id, source, statement, primary, dict(others))

    def finish(self, borderline: Iterable[str] = (), *, answer: str = "") -> None:
        """Judge the claims, write the results, and show the verdicts.

        `borderline` names the claims whose verdicts have been seen to change with the seed. A
        notebook that solves a problem gives its `answer`, which `pswarm reproduce` prints too.
        """
        for id in borderline:
            self._claims[id] = replace(self._claims[id], borderline=True)
        claims = judge(list(self._claims.values()))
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
        }
        results.write(self.folder, content)
        Path(results.UNFINISHED).unlink(missing_ok=True)
        if answer:
            place = "the results folder" if RUNNING in os.environ else self.folder.resolve()
            print(
                f"{answer}\nSaved in {place}: {', '.join(f'{name}.csv' for name in self._tables)}"
            )
        if claims:
            summary = f"<summary>This page's verdicts: {scorecard.in_words(claims)}</summary>"
            display(HTML(f"<details>{summary}{scorecard.claims_table(claims)}</details>"))


def _caption(caption: str) -> str:
    return f'<p class="pswarm-caption tex2jax_ignore mathjax_ignore">{text.escape(caption)}</p>'

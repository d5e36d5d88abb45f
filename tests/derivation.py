"""Running the notebook `gradient/theory` as a reader would, with its rule edited."""

import json
from collections.abc import Callable
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np

from pswarm.report.book import book_root
from pswarm.report.page import Page


class Edit(NamedTuple):
    lines: dict  # what the reader types, by the text that it replaces
    step: Callable  # the same rule in plain numbers: (w, v, pull) -> the new v, and the move


def edit(new_v="w * v + pull", new_x="x + new_v", symbols="", values="{}"):
    return {
        "def update": f"{symbols}\ndef update",
        "new_v = w * v + pull": f"new_v = {new_v}",
        "new_x = x + new_v": f"new_x = {new_x}",
        "values = {}": f"values = {values}",
    }


CHI = "chi = sp.Symbol('chi')"
EDITS = {
    "paper": Edit({}, lambda w, v, f: (w * v + f, w * v + f)),
    "half step": Edit(edit(new_x="x + new_v / 2"), lambda w, v, f: (w * v + f, (w * v + f) / 2)),
    "old velocity": Edit(edit(new_x="x + v"), lambda w, v, f: (w * v + f, v)),
    "constriction": Edit(
        edit("chi * (w * v + pull)", symbols=CHI, values="{chi: 0.729}"),
        lambda w, v, f: (0.729 * (w * v + f), 0.729 * (w * v + f)),
    ),
    "mean velocity": Edit(
        edit(new_x="x + (v + new_v) / 2"), lambda w, v, f: (w * v + f, (v + w * v + f) / 2)
    ),
    "blend": Edit(
        edit("w * v + (1 - w) * pull"), lambda w, v, f: (w * v + (1 - w) * f, w * v + (1 - w) * f)
    ),
    "no inertia": Edit(edit("pull"), lambda w, v, f: (f, f)),
    "long step": Edit(
        edit(new_x="x + 20.5 * new_v"), lambda w, v, f: (w * v + f, 20.5 * (w * v + f))
    ),
    "looking ahead": Edit(
        edit(new_x="x + w * new_v + pull"), lambda w, v, f: (w * v + f, w * (w * v + f) + f)
    ),
}


def matrix(name, w, phi):
    """What a step of the plain rule does to (v, x), with p and g at 0."""
    columns = []
    for v, x in (1, 0), (0, 1):
        new_v, move = EDITS[name].step(w, v, -phi * x)
        columns.append([new_v, x + move])
    return np.transpose(columns)


def radius(square):
    return np.abs(np.linalg.eigvals(square)).max()


def variance_radius(name, w, total):
    """The growth of the second moments. Two Gauss points average a square exactly."""
    nodes = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    steps = [matrix(name, w, total / 2 * (r1 + r2)) for r1 in nodes for r2 in nodes]
    return radius(np.mean([np.kron(each, each) for each in steps], axis=0))


def passes_the_papers_test(name, w, total):
    return all(radius(matrix(name, w, phi)) < 1 for phi in np.linspace(1e-7, total - 1e-7, 20))


def run(folder, lines=None, notebook="theory"):
    """The notebook's names after its last cell, with what it `drew`, `wrote` and `recorded`.

    `maps` holds the HTML of its live figures.
    """
    path = book_root() / f"book/gradient/{notebook}.ipynb"
    drew, wrote, maps, names = [], [], [], {}

    def keep_figure(page, figure, caption):
        drew.append(figure)
        plt.close(figure)

    def keep_prose(page, prose, *, when=True):
        page.expect(when, prose)
        wrote.append(" ".join(prose.split()))

    def keep_live(page, html, caption):
        maps.append(html)

    with mock.patch.multiple(Page, figure=keep_figure, write=keep_prose, live=keep_live):
        for cell in json.loads(path.read_text("utf-8"))["cells"]:
            code, tags = "".join(cell["source"]), cell["metadata"].get("tags", ())
            if "rule" in tags and lines:
                for old, new in lines.items():
                    assert old in code
                    code = code.replace(old, new)
            if cell["cell_type"] == "code":
                exec(code, names)
            if "parameters" in tags:
                names["output_dir"] = str(folder)
    recorded = json.loads((folder / "results.json").read_text("utf-8"))
    return SimpleNamespace(**names, drew=drew, wrote=wrote, maps=maps, recorded=recorded)

"""Copies of the book's figures for use outside it, as in the README.

A copy carries the heights of its lines, and its notebook records the same. So a build can tell
that a copy is stale without comparing pixels, which change with the fonts and the processor.
"""

import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from .page import Page

KEY = "Plotted"  # in a PNG file's text

Lines = dict[str, list[float]]  # heights, by the titles of the panel and the line


def save(page: Page, figure: Figure, name: str) -> None:
    """Save a PNG among the page's results. Builds check book/_static/`name` against it."""
    lines = {
        f"{ax.get_title()}: {line.get_label()}": np.array(line.get_ydata()).round(3).tolist()
        for ax in figure.axes
        for line in ax.get_lines()
    }
    plotted = json.dumps(lines)
    figure.savefig(page.folder / name, bbox_inches="tight", metadata={KEY: plotted})
    page.say(digits=3, **{name: plotted})


def lines_in(path: Path) -> Lines:
    """What a copy shows, or nothing if `save` did not make it."""
    with Image.open(path) as image:
        return json.loads(image.info.get(KEY, "{}"))

"""Saving a figure for use outside the book, as in the README.

The y values of its lines are stored both in the PNG file and in the notebook's results. A build
compares those to detect a stale file, because pixels change with the fonts and the processor.
"""

import json
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from .page import Page

KEY = "Plotted"  # of the PNG metadata

Lines = dict[str, list[float]]  # y values, by the panel's title and the line's label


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
    """The y values stored in a PNG file. They are empty if `save` did not make it."""
    with Image.open(path) as image:
        return json.loads(image.info.get(KEY, "{}"))

"""The specification curve, which shows how a result depends on the unstated settings."""

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .study import Study


def draw(study: Study) -> Figure:
    """Every surveyed reading, sorted by outcome, with its values marked beneath it."""
    outcome, rows = study.paper.outcome, sorted(study.survey, key=lambda each: each.outcome)
    settings = [each for each in study.space.settings if len(each.values) > 1]
    lines = sum(len(each.values) + 1 for each in settings)
    figure, (top, marks) = plots.grid(
        1, 2, height=3.4 + 0.145 * lines, sharex=True, height_ratios=[2.2, 0.145 * lines]
    )
    rank, heights = np.arange(1, len(rows) + 1), np.array([each.outcome for each in rows])
    departs = np.array([each.reading.departs for each in rows])
    top.plot(
        rank[~departs], heights[~departs], ".", color=plots.BLUE, ms=4, label="within the text"
    )
    if departs.any():
        top.plot(
            rank[departs],
            heights[departs],
            "+",
            color=plots.ORANGE,
            label="with a change to the method",
        )
    for marker, (reading, name) in zip("osD^v", study.notable.items(), strict=False):
        k = [each.reading for each in rows].index(reading)
        top.plot(rank[k], heights[k], marker, color=plots.BLACK, fillstyle="none", ms=9, label=name)
    top.axhline(outcome.paper, color=plots.RED, linestyle="--", label=outcome.paper_label)
    top.set(ylabel=outcome.label, yscale="log" if outcome.log else "linear")

    labels: list[str] = []
    bold = []
    for setting in settings:
        bold.append(len(labels))
        labels.append(setting.name)
        for each in setting.values:
            chosen = [row.reading.labels[setting.name] == each.label for row in rows]
            y, colour = len(labels), plots.ORANGE if each.departs else plots.BLUE
            marks.vlines(rank[chosen], y - 0.4, y + 0.4, colour, "-", lw=min(3, 280 / len(rows)))
            labels.append(each.label)
    marks.set_yticks(range(len(labels)), labels, fontsize=9)
    for k in bold:
        marks.get_yticklabels()[k].set_fontweight("bold")
    marks.tick_params(axis="y", length=0)
    marks.set(ylim=(len(labels), -1), xlabel="readings, sorted by outcome")
    plots.legend(figure, 3)
    return figure

"""A figure that is copied out of the book, as the README's is, cannot go stale unnoticed."""

import re
import shutil

import matplotlib as mpl
import pytest
from matplotlib.figure import Figure

from pswarm.batch.building import quoted_results
from pswarm.report import results, saved_figures
from pswarm.report.book import book_root
from pswarm.report.page import Page

LINES = {"fuzzy": [0.03, 0.1, 0.11], "standard": [0.03, 0.2, 0.28]}


def build(root, lines):
    """Save the figure where a build does, and return what the build would complain of."""
    page = Page("toy/a", seed=0, output_dir=str(root / "_build/run/toy/a"))
    figure = Figure(figsize=(2, 2))
    ax = figure.subplots()
    ax.set_title("swarms")
    for label, heights in lines.items():
        ax.plot(heights, label=label)
    saved_figures.save(page, figure, "race.png")
    page.finish()
    return quoted_results.untrue(root, {"toy/a": results.read(page.folder / "results.json")})


@pytest.fixture
def root(tmp_path):
    (tmp_path / "book/_static").mkdir(parents=True)
    (tmp_path / "book/index.md").write_text("# A book")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    build(tmp_path, LINES)
    shutil.copy(tmp_path / "_build/run/toy/a/race.png", tmp_path / "book/_static")
    return tmp_path


def test_other_fonts_and_other_rounding_leave_a_copy_fresh(root):
    with mpl.rc_context({"font.family": "serif"}):
        assert build(root, LINES | {"fuzzy": [0.03, 0.08, 0.13]}) == []


@pytest.mark.parametrize(
    ("lines", "changed"),
    [
        (LINES | {"fuzzy": [0.03, 0.1, 0.22]}, "fuzzy"),
        (LINES | {"fuzzy": [0.03, 0.04, 0.11]}, "fuzzy"),
        (LINES | {"fuzzy": [0.03, 0.1]}, "fuzzy"),
        (LINES | {"new": [0.0, 0.0, 0.0]}, "new"),
        ({"fuzzy": LINES["fuzzy"]}, "standard"),
    ],
)
def test_a_stale_copy_fails_and_the_command_in_the_message_mends_it(root, lines, changed):
    (fault,) = build(root, lines)
    assert f"race.png: stale in swarms: {changed}." in fault
    source, folder = re.search(r"cp (\S+) (\S+)$", fault).groups()
    shutil.copy(root / source, root / folder)
    assert build(root, lines) == []


def test_a_copy_without_its_numbers_fails_and_other_pictures_are_left_alone(root):
    for name in "race.png", "logo.png":
        Figure(figsize=(1, 1)).savefig(root / "book/_static" / name)
    (fault,) = build(root, LINES)
    assert "race.png: stale" in fault


def test_the_race_saves_the_figure_that_the_readme_shows():
    root = book_root()
    assert "(book/_static/race.png)" in (root / "README.md").read_text("utf-8")
    assert "saved_figures.save(" in (root / "book/contest/race.ipynb").read_text("utf-8")
    assert "the others: auto" in saved_figures.lines_in(root / "book/_static/race.png")

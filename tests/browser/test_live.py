"""Operating each live figure, and comparing what it shows with Python's values."""

import csv
import re

import numpy as np
import pytest

import pswarm
from pswarm.report.book import book_root
from pswarm.report.live.swarm import LANDSCAPES, SETTINGS
from pswarm.report.text import number

SURVEYS = (
    "gradient/experiment uniform/small_swarms mine_clearing/long_runs quadratic/swarm fuzzy/girder"
)


@pytest.mark.filterwarnings("ignore::pswarm.UnstableWarning")
@pytest.mark.parametrize("landscape", LANDSCAPES)
def test_the_swarm_makes_the_librarys_own_run(visit, landscape):
    figure = visit("book/index", has_touch=True).locator("[data-figure=swarm]")
    figure.get_by_text(re.compile(r"Generation [1-9]")).wait_for(
        state="attached"
    )  # it flies by itself
    figure.get_by_role("button", name="Pause").tap()
    figure.locator("select").select_option(landscape)
    figure.locator("[name=w]").fill("0.6")
    figure.locator("[name=c]").press("ArrowRight")
    figure.get_by_role("button", name="Restart").click()
    for _ in range(15):
        figure.get_by_role("button", name="Step").press("Enter")
    func, reach, _ = LANDSCAPES[landscape]
    found = pswarm.minimize(
        func, [(-reach, reach)] * 2, maxiter=15, rng=0, w=0.6, c1=1.5, c2=1.5, **SETTINGS
    )
    assert (
        figure.locator(".reading").inner_text()
        == f"Generation 15. Lowest value so far: {number(found.fun)}."
    )


@pytest.mark.parametrize("name", SURVEYS.split())
def test_the_readings_show_the_survey(visit, name):
    figure = visit(f"book/{name}").locator("[data-figure=readings]")
    rows = list(
        csv.DictReader(
            (book_root() / f"_build/run/{name}/survey.csv").read_text("utf-8").splitlines()
        )
    )
    outcome = list(rows[0])[list(rows[0]).index("drawn") + 1]
    menu = figure.locator("select").first
    menu.press("ArrowDown")
    found = [
        float(row[outcome]) for row in rows if row[menu.get_attribute("name")] == menu.input_value()
    ]
    median, low, high = (number(f(found)) for f in (np.median, min, max))
    assert f"{len(found)} readings: median {median}, from {low} to {high}." in figure.inner_text()
    figure.get_by_role("button", name="Primary program").click()
    assert f"One reading: {number(float(rows[0][outcome]))}." in figure.inner_text()


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    ("name", "kind"),
    [("index", "swarm"), ("gradient/theory", "map"), ("uniform/small_swarms", "readings")],
)
def test_a_figure_is_legible_in_both_themes(visit, screenshot, theme, name, kind):
    tab = visit(f"book/{name}", color_scheme=theme)
    tab.evaluate(f"document.documentElement.dataset.theme = {theme!r}")
    figure = tab.locator(f"[data-figure={kind}]")
    screenshot(figure, f"live-{kind}-{theme}")
    red = figure.evaluate(
        "e => +getComputedStyle(e.querySelector('.reading')).color.match(/\\d+/)[0]"
    )
    assert (red > 128) == (theme == "dark")

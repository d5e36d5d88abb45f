"""Operating each live figure, and comparing what it shows with Python's values."""

import csv
import re

import numpy as np
import pytest

import pswarm
from pswarm.chapters.gradient.stability_maps import live_draws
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


def agrees(figure):
    w, total = (float(figure.locator(f"[name={name}]").input_value()) for name in ("w", "total"))
    found, word, v, x = (
        pswarm.stability(w, total / 2, total / 2),
        {True: "passes", False: "fails"},
        0,
        1,
    )
    for draw in live_draws([0]):
        v = w * v - draw * total / 2 * x
        x += v
    assert figure.locator(".reading").inner_text() == (
        f"Radius at the mean pull: {number(found.radius1)}. The paper's test {word[found.paper]}. "
        f"The test on the variance {word[found.order2]}. The random particle ends at {number(x)}."
    )
    return w, total


def test_the_map_follows_mouse_touch_and_keys(visit):
    tab = visit("book/gradient/theory", has_touch=True)
    figure = tab.locator("[data-figure=map]")
    for w, total in (0.9, 3.7), (-0.15, 2.99), (0.3, 4.6), (1.05, 1), (0.5, 0.1):
        figure.locator("[name=w]").fill(str(w))
        figure.locator("[name=total]").fill(str(total))
        assert agrees(figure) == (w, total)
    plane = figure.locator("svg").first
    plane.press("ArrowLeft")
    plane.press("ArrowUp")
    assert agrees(figure) == (0.48, 0.15)
    box = plane.bounding_box()
    scale = box["width"] / 360
    plane.tap(position={"x": 202 * scale, "y": 151 * scale})  # the middle of the axes
    assert agrees(figure) == pytest.approx((0, 2.5), abs=0.03)
    plane.drag_to(plane, target_position={"x": 269 * scale, "y": 237 * scale})
    assert agrees(figure) == pytest.approx((0.5, 1), abs=0.03)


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

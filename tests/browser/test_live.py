"""Operating each live figure, and comparing what it shows with Python's values."""

import json
import re

import numpy as np
import pytest

import pswarm
from pswarm.batch.planning.catalogue import notebooks
from pswarm.report.book import book_root
from pswarm.report.live.swarm import LANDSCAPES, SETTINGS
from pswarm.report.text import number

PAPERS = "gradient", "uniform", "mine_clearing", "quadratic", "fuzzy"
FILMS = [each.name for each in notebooks(book_root()) if "Film(" in each.source]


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


def test_each_paper_has_a_film():
    assert set(PAPERS) <= {name.split("/")[0] for name in FILMS}


@pytest.mark.parametrize("name", FILMS)
def test_the_player_steps_through_what_was_recorded(visit, name):
    figure = visit(f"book/{name}").locator("[data-figure=player]").first
    script = figure.locator("script").text_content()
    data = json.JSONDecoder().raw_decode(script.rpartition("parentElement, ")[2])[0]
    notes, reading = [frame["note"] for frame in data["frames"]], figure.locator(".reading")
    for button, frame in ("Back", 0), ("Step", 1), ("Step", 2), ("Back", 1):
        figure.get_by_role("button", name=button).click()
        assert reading.text_content() == notes[frame]

    figure.locator("[name=frame]").fill(str(data["still"]))
    frame = data["frames"][data["still"]]
    low, high = np.transpose(frame["view"])
    across, up = (frame["g"] - low) / (high - low)
    star = figure.locator("svg svg > path[fill='#F0E442']").get_attribute("transform")
    place = [float(x) for x in star.removeprefix("translate(").rstrip(")").split(",")]
    assert place == pytest.approx([320 * across, 320 * (1 - up)])

    figure.locator("[name=frame]").fill(str(len(notes) - 3))
    figure.get_by_role("button", name="Play").click()
    figure.get_by_role("button", name="Play").wait_for()  # it stops at the end
    assert reading.text_content() == notes[-1]


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize(
    ("name", "kind"),
    [("index", "swarm"), ("gradient/theory", "map"), ("gradient/method", "player")],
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

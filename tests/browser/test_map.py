"""Operating the stability map, and comparing what it shows with Python's values."""

import json
import re

import pytest
from derivation import EDITS, matrix, passes_the_papers_test, radius, run, variance_radius

from pswarm.report.text import number

WORDS = {True: "passes", False: "fails"}
SHADED = """name => {
    const svg = document.querySelector("[data-figure=map] svg"), dot = svg.querySelector("circle");
    const place = new DOMPoint(dot.getAttribute("cx"), dot.getAttribute("cy"));
    return svg.querySelector(`[data-test=${name}]`).isPointInFill(place);
}"""


def put(figure, w, total):
    figure.locator("[name=w]").fill(f"{w:g}")
    figure.locator("[name=total]").fill(f"{total:g}")


def agrees(figure, name="paper"):
    w, total = (float(figure.locator(f"[name={each}]").input_value()) for each in ("w", "total"))
    draws = json.loads(re.search(r'"draws":(\[.*?\])', figure.inner_html())[1])
    state = [0, 1]
    for draw in draws:
        state = matrix(name, w, draw * total / 2) @ state
    assert figure.locator(".reading").inner_text() == (
        f"Radius at the mean pull: {number(radius(matrix(name, w, total / 2)))}. "
        f"The paper's test {WORDS[passes_the_papers_test(name, w, total)]}. "
        f"The test on the variance {WORDS[variance_radius(name, w, total) < 1]}. "
        f"The random particle ends at {number(state[1])}."
    )
    return w, total


def test_the_map_follows_mouse_touch_and_keys(visit):
    figure = visit("book/gradient/theory", has_touch=True).locator("[data-figure=map]")
    agrees(figure)
    assert "The paper's test passes. The test on the variance fails." in figure.inner_text()
    for w, total in (0.9, 3.7), (-0.15, 2.99), (-0.15, 1.7), (0.3, 4.4), (1.05, 1), (0.5, 0.1):
        put(figure, w, total)
        assert agrees(figure) == (w, total)
    plane = figure.locator("svg").first
    plane.press("ArrowLeft")
    plane.press("ArrowUp")
    assert agrees(figure) == (0.48, 0.15)

    scale = plane.bounding_box()["width"] / 360
    right, top = (float(figure.locator(f"[name={n}]").get_attribute("max")) for n in ("w", "total"))
    plane.tap(position={"x": 202 * scale, "y": 151 * scale})  # the middle of the axes
    assert agrees(figure) == pytest.approx((0, top / 2), abs=0.03)
    plane.drag_to(plane, target_position={"x": 276 * scale, "y": 237 * scale})
    assert agrees(figure) == pytest.approx((right / 2, top / 5), abs=0.03)


@pytest.mark.parametrize(
    ("name", "places"),
    [
        ("half step", [(0.3, 7.5), (0.9, 7.1), (-0.5, 1.1), (-0.5, 6.1)]),
        ("old velocity", [(0, 1.7), (0, 1.9), (0.1, 0.5), (-1.1, 0.1), (-1.1, 1.5)]),
        ("constriction", [(1.2, 4.5), (1.1, 2.1), (-1.2, 4.1)]),
        ("long step", [(0.3, 0.173), (0.9, 0.171), (0.1, 0.021)]),
    ],
)
def test_the_map_follows_an_edited_rule(browser, screenshot, tmp_path, name, places):
    tab = browser.new_page(viewport={"width": 760, "height": 500})
    tab.set_content(run(tmp_path, EDITS[name].lines).maps[-1])
    figure = tab.locator("[data-figure=map]")
    screenshot(figure, f"map-{name}")
    agrees(figure, name)
    for place in places:
        put(figure, *place)
        assert agrees(figure, name) == place
        assert tab.evaluate(SHADED, "paper") == passes_the_papers_test(name, *place)
        assert tab.evaluate(SHADED, "variance") == (variance_radius(name, *place) < 1)
    tab.close()

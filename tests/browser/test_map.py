"""Operating the stability map, and comparing what it shows with Python's values."""

import pytest

import pswarm
from pswarm.chapters.gradient.stability_maps import live_draws
from pswarm.report.text import number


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

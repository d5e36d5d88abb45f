"""Checks in Chromium, of what `make pdf` built. Set SCREENSHOTS to a folder to keep pictures."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from pswarm.report.book import book_root


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("google-chrome")
        )


@pytest.fixture
def visit(browser):
    """Open a page of the built book. A script error or a use of the network fails the test."""
    faults, tabs = [], []

    def refuse(route):
        faults.append(f"asks the network for {route.request.url}")
        route.abort()

    def visit(name, **options):
        tabs.append(
            tab := browser.new_page(**{"viewport": {"width": 1280, "height": 900}} | options)
        )
        tab.route(lambda url: not url.startswith(("file:", "data:")), refuse)
        tab.on("requestfailed", lambda request: faults.append(f"failed to load {request.url}"))
        tab.on("pageerror", lambda error: faults.append(f"script error: {error}"))
        tab.goto((book_root() / f"_build/html/{name}.html").as_uri())
        tab.evaluate("window.MathJax?.startup?.promise")
        return tab

    yield visit
    for tab in tabs:
        tab.close()
    assert not faults


@pytest.fixture
def screenshot():
    def take(target, name, **options):
        if folder := os.environ.get("SCREENSHOTS"):
            target.screenshot(
                path=Path(folder, name.removeprefix("book/").replace("/", "-") + ".png"), **options
            )

    return take

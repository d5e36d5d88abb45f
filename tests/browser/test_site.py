"""The book as GitHub Pages serves it: over HTTP, under a sub-path, with no other server."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from pswarm.report.book import book_root

BUILT = book_root() / "_build/html"
expect.set_options(timeout=30_000)


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *args):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    (folder / "repository").symlink_to(BUILT)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/repository/"
        server.shutdown()


@pytest.fixture
def tab(browser, site):
    """A script error, a missing file or a request outside the site fails the test."""
    faults = []

    def refuse(route):
        faults.append(f"asks for {route.request.url}")
        route.abort()

    tab = browser.new_page(viewport={"width": 1280, "height": 900})
    tab.route(lambda url: not url.startswith((site, "data:")), refuse)
    tab.on("response", lambda found: found.status < 400 or faults.append(f"lacks {found.url}"))
    tab.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    yield tab
    tab.close()
    assert not faults


def test_jekyll_is_told_to_keep_the_folders_with_an_underscore():
    assert (BUILT / ".nojekyll").exists()


def test_the_address_leads_to_the_front_page_and_its_live_swarm(tab, site):
    tab.goto(site)
    tab.wait_for_url(f"{site}book/index.html")
    expect(tab.locator("[data-figure=swarm] .reading")).to_have_text(re.compile("Generation [1-9]"))


def test_maths_pictures_and_the_player_work(tab, site):
    tab.goto(f"{site}book/gradient/method.html")
    tab.evaluate("window.MathJax.startup.promise")
    assert (
        tab.locator("article .math mjx-container").count()
        == tab.locator("article .math").count()
        > 0
    )
    assert tab.evaluate(
        "async () => [...await document.fonts.ready].some(font => font.family.includes('MJX') && font.status == 'loaded')"
    )
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth)")
    player = tab.locator("[data-figure=player]").first
    before = player.locator(".reading").text_content()
    player.get_by_role("button", name="Step").click()
    expect(player.locator(".reading")).not_to_have_text(before)


def test_the_search_finds_a_page_and_leads_to_it(tab, site):
    tab.goto(f"{site}search.html?q=girder")
    found = tab.locator("#search-results li", has=tab.locator("a[href*='fuzzy/your_girder.html']"))
    expect(found.locator(".context").first).to_contain_text("girder", ignore_case=True)
    found.locator("a").first.click()
    tab.wait_for_url(f"{site}book/fuzzy/your_girder.html*")


def test_no_page_links_to_a_file_outside_the_sub_path(site):
    local = re.compile(r'<\w+ [^>]*?\b(?:href|src|action)="([^":]*)"')
    targets = {
        urljoin(site + page.relative_to(BUILT).as_posix(), link)
        for page in [*BUILT.glob("*.html"), *BUILT.glob("book/**/*.html")]
        for link in local.findall(page.read_text("utf-8"))
    }
    assert f"{site}book/guide/install.html" in targets
    assert [target for target in targets if not target.startswith(site)] == []

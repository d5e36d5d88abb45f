"""Every page, on a wide screen, on a phone and on paper."""

import re

import pytest
from pypdf import PdfReader

from pswarm.batch.catalogue import pages
from pswarm.report.book import book_root

FAULTS = r"""() => {
    const faults = [], all = selector => [...document.querySelectorAll(selector)];
    const report = (what, found) => found.forEach(e => faults.push(`${what}: ${e.outerHTML.slice(0, 120)}`));
    report("maths not typeset", all("article .math").filter(e => !e.querySelector("mjx-container")));
    report("maths error", all("mjx-merror"));
    report("image not loaded", all("img").filter(e => !e.naturalWidth));
    report("figure without a description", all("article .cell_output > img").filter(e => e.alt.length < 20 || e.alt.includes(".png")));
    report("empty value", all(".pasted-text").filter(e => /^(|none|nan)$/.test(e.textContent.trim())));
    report("warning or error shown", all(".output.stderr, .output.traceback, .problematic"));
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("code, pre, script, style, .math").forEach(e => e.remove());
    const raw = prose.textContent.match(/\{(glue|verdict|eq|cite|badge)[^ ]*|\$[^$]+\$/);
    if (raw) faults.push(`markup shown raw: ${raw[0].slice(0, 80)}`);
    const width = document.documentElement.clientWidth;
    const scrolls = e => e && e.tagName != "ARTICLE" && (["auto", "scroll", "hidden"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    report("overflows", all("article *").filter(e => e.getBoundingClientRect().right > width + 1 && !scrolls(e.parentElement)).slice(0, 1));
    if (document.documentElement.scrollWidth > width + 1) faults.push("the page scrolls sideways");
    return faults;
}"""


@pytest.mark.parametrize("name", pages(book_root()))
def test_a_page_is_whole(visit, screenshot, name):
    tab = visit(name)
    for label, width in ("wide", 1280), ("phone", 375):
        tab.set_viewport_size({"width": width, "height": 900})
        tab.wait_for_timeout(300)
        screenshot(tab, f"{name}-{label}", full_page=True)
        assert not tab.evaluate(FAULTS)
    assert tab.locator("progress").count() == 0
    assert tab.locator(".tag_hide-input + .tag_hide-input").count() == 0


def test_the_pdf_has_every_page_with_its_tables_verdicts_and_figures():
    book = PdfReader(book_root() / "_build/pswarm.pdf")
    text = re.sub(r"\s+", "", "".join(page.extract_text() for page in book.pages))
    count = lambda marks: sum(count(m) if isinstance(m, list) else 1 for m in marks)  # noqa: E731
    assert count(book.outline) == len(pages(book_root()))
    for words in (
        "reading-dependent",
        "table1.gradient.success",
        "1168.5",
        "Generation8.",
        "Radiusatthemeanpull",
        "均匀",
    ):
        assert words in text
    assert "IPython" not in text and "\\omega" not in text

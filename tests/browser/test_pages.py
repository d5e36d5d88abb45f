"""Every page, on a wide screen, on a phone and on paper."""

import re
import unicodedata

import pytest
from pypdf import PdfReader

from pswarm.batch.planning.toc import Contents
from pswarm.report.book import book_root

PAGES = list(Contents(book_root()).pages)

FAULTS = r"""() => {
    const faults = [], all = selector => [...document.querySelectorAll(selector)];
    const report = (what, found) => found.forEach(e => faults.push(`${what}: ${e.outerHTML.slice(0, 120)}`));
    report("maths not typeset", all("article .math").filter(e => !e.querySelector("mjx-container")));
    report("maths error", all("mjx-merror"));
    report("image not loaded", all("img").filter(e => !e.naturalWidth));
    report("figure without a description", all("article .cell_output img, article .pswarm-figure img").filter(e => e.alt.length < 20 || e.alt.includes(".png")));
    report("empty value", all(".pasted-text").filter(e => /^(|none|nan)$/.test(e.textContent.trim())));
    report("warning or error shown", all(".output.stderr, .output.traceback, .problematic, .pswarm-warning"));
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("code, pre, script, style, .math").forEach(e => e.remove());
    const raw = prose.textContent.match(/\{(glue|verdict|eq|cite|badge)[^ ]*|\$[^$]+\$/);
    if (raw) faults.push(`markup shown raw: ${raw[0].slice(0, 80)}`);
    const width = document.documentElement.clientWidth;
    const scrolls = e => e && e.tagName != "ARTICLE" && (["auto", "scroll", "hidden"].includes(getComputedStyle(e).overflowX) || scrolls(e.parentElement));
    report("overflows", all("article *").filter(e => e.getBoundingClientRect().right > width + 1 && !scrolls(e.parentElement)).slice(0, 1));
    const wider = e => e.scrollWidth > e.clientWidth + 1;
    report("formula cut off", all("article div.math").filter(e => [e, ...e.querySelectorAll("mjx-container")].some(wider)));
    const edge = document.querySelector("article").getBoundingClientRect().right;
    report("table cut off", all("article table").filter(e => e.checkVisibility() && (wider(e) || e.getBoundingClientRect().right > edge + 1)));
    report("labels too small", all("article .pswarm-figure img").filter(e => e.checkVisibility() && e.width < 0.65 * e.getAttribute("width")));
    if (document.documentElement.scrollWidth > width + 1) faults.push("the page scrolls sideways");
    return faults;
}"""


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole(visit, screenshot, name):
    tab = visit(name)
    for label, width in ("wide", 1280), ("phone", 375):
        tab.set_viewport_size({"width": width, "height": 900})
        tab.wait_for_timeout(300)
        screenshot(tab, f"{name}-{label}", full_page=True)
        assert not tab.evaluate(FAULTS)
    assert tab.locator("progress").count() == 0
    assert tab.locator(".tag_hide-input + .tag_hide-input").count() == 0


def main_path():
    every = PAGES
    return every[: every.index("book/contest/index")]


@pytest.mark.parametrize("name", main_path())
def test_the_main_path_needs_none_of_the_words_of_the_evidence(visit, name):
    words = (
        "literal setting|best-fit|reading-dependent|verdict|head-to-head|Holm|placebo|99% interval"
    )
    assert not re.findall(words, visit(name).inner_text("article"), re.I)


@pytest.fixture(scope="module")
def pdf():
    book = PdfReader(book_root() / "_build/pswarm.pdf")
    return book, [page.extract_text() for page in book.pages]


def squeezed(text):
    return re.sub(r"\s+", "", unicodedata.normalize("NFKC", text))  # and without ligatures


def test_the_pdf_has_its_tables_verdicts_and_still_pictures(pdf):
    text = squeezed("".join(pdf[1]))
    for words in (
        "reading-dependent",
        "Thesuccessrateofthegradientswarm",
        "1168.5",
        "Generation8.",
        "Generation12.",
        "Radiusatthemeanpull",
        "均匀",
    ):
        assert words in text
    for words in "<IPython", "\\omega", "PlayBack", "StepRestart", "needsscripts", "Showthecode":
        assert words not in text


def test_the_pdf_has_a_title_true_contents_and_page_numbers(pdf):
    book, texts = pdf
    assert texts[0].startswith(book.metadata.title) and texts[1].startswith("Contents")
    assert all(text.endswith(str(number)) for number, text in enumerate(texts, 1))
    marks = [m for each in book.outline for m in (each if isinstance(each, list) else [each])]
    assert len(marks) == len(PAGES)
    for mark in marks:
        place = book.get_destination_page_number(mark)
        assert squeezed(mark.title) in map(squeezed, texts[place].splitlines())
        assert f"{squeezed(mark.title)}{place + 1}" in squeezed(texts[1])


def test_every_link_in_the_pdf_leads_somewhere(pdf):
    book, _ = pdf
    links = [each.get_object() for page in book.pages for each in page.get("/Annots", ())]
    inner = [link["/Dest"] for link in links if "/Dest" in link]
    assert len(inner) > 200 and set(inner) <= set(book.named_destinations)
    assert all(link["/A"]["/URI"].startswith("https:") for link in links if "/Dest" not in link)

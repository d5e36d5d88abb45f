"""The built book as one PDF, printed by Chromium: python -m pswarm.batch.pdf HTML PDF."""

import io
import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import yaml
from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader, PdfWriter

from .._common import files
from ..report.book import book_root
from .planning.toc import Contents

FOOTER = '<p style="width:100%; text-align:center; font-size:9px" class="pageNumber"></p>'
NUMBER_THE_CONTENTS = """numbers => document.querySelectorAll(".pdf-contents span")
    .forEach((span, k) => { span.textContent = numbers[k]; })"""


class Entry(NamedTuple):
    """A line of the contents."""

    file: str
    part: str
    within: bool  # the chapter above it

    @property
    def name(self) -> str:
        """Its id in the PDF."""
        return self.file.replace("/", "-")


def _gather(tab: Page, html: Path, entries: list[Entry]) -> list[str]:
    """Put the whole book into the tab. Returns the titles of its pages."""
    pages = []
    for entry in entries:
        path = (html / f"{entry.file}.html").resolve()
        page = {"name": entry.name, "address": path.as_uri(), "html": path.read_text("utf-8")}
        pages.append(page | entry._asdict())
    config = yaml.safe_load((book_root() / "_config.yml").read_text("utf-8"))
    book = {"title": config["title"], "author": config["author"], "pages": pages}
    tab.goto(pages[0]["address"])
    return tab.evaluate(Path(__file__).with_suffix(".js").read_text("utf-8"), book)


def _print(tab: Page) -> PdfReader:
    printed = tab.pdf(
        format="A4",
        margin={"top": "16mm", "bottom": "18mm", "left": "16mm", "right": "16mm"},
        scale=0.8,
        print_background=True,
        display_header_footer=True,
        header_template="<p></p>",
        footer_template=FOOTER,
    )
    return PdfReader(io.BytesIO(printed))


def _first_pages(printed: PdfReader, entries: list[Entry]) -> list[int]:
    """Where each entry begins, counting from 0."""
    places = printed.named_destinations
    return [printed.get_destination_page_number(places[f"/{e.name}"]) or 0 for e in entries]


def write(html: Path, target: Path) -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("a PDF needs chromium or google-chrome on the PATH")
    pages = Contents(book_root()).pages
    entries = [Entry(page, each.part, each.depth > 1) for page, each in pages.items()]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(reduced_motion="reduce", color_scheme="light")
        tab.emulate_media(media="print")
        titles = _gather(tab, html, entries)
        firsts = _first_pages(_print(tab), entries)  # only a printing can tell
        tab.evaluate(NUMBER_THE_CONTENTS, [first + 1 for first in firsts])
        book = PdfWriter(_print(tab), incremental=True)

    chapter = None
    for entry, title, first in zip(entries, titles, firsts, strict=True):
        if entry.within:
            book.add_outline_item(title=title, page_number=first, parent=chapter)
        else:
            chapter = book.add_outline_item(title=title, page_number=first)
    content = io.BytesIO()
    book.write(content)
    files.write_whole(target, content.getvalue())
    print(f"{target}: {len(book.pages)} pages")


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))

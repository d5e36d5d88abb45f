"""The built book as one PDF, printed by Chromium: python -m pswarm.batch.pdf HTML PDF."""

import io
import shutil
import sys
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright
from pypdf import PdfReader, PdfWriter

from .._common import files
from ..report.book import book_root
from .planning.toc import Contents

FOOTER = '<p style="width:100%; text-align:center; font-size:9px" class="pageNumber"></p>'
NUMBER_THE_CONTENTS = """numbers => document.querySelectorAll(".pdf-contents span")
    .forEach((span, k) => { span.textContent = numbers[k]; })"""


def _read_book(html: Path) -> dict[str, Any]:
    """The built book, as pdf.js takes it."""
    contents = Contents(book_root())
    config = contents.config
    pages = []
    for name, entry in contents.pages.items():
        path = (html / f"{name}.html").resolve()
        pages.append(
            {
                "name": name.replace("/", "-"),  # its id in the PDF
                "address": path.as_uri(),
                "html": path.read_text("utf-8"),
                "part": entry.part,
                "within": entry.depth > 1,  # the chapter above it
            }
        )
    return {"title": config["html_title"], "author": config["author"], "pages": pages}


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


def write(html: Path, target: Path) -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("a PDF needs chromium or google-chrome on the PATH")
    book = _read_book(html)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(reduced_motion="reduce", color_scheme="light")
        tab.emulate_media(media="print")
        tab.goto(book["pages"][0]["address"])
        titles = tab.evaluate(Path(__file__).with_suffix(".js").read_text("utf-8"), book)
        trial = _print(tab)  # only printing can tell on which sheet each page begins
        named = trial.named_destinations
        places = [named[f"/{page['name']}"] for page in book["pages"]]
        firsts = [trial.get_destination_page_number(place) or 0 for place in places]
        tab.evaluate(NUMBER_THE_CONTENTS, [first + 1 for first in firsts])
        pdf = PdfWriter(_print(tab), incremental=True)

    chapter = None
    for page, title, first in zip(book["pages"], titles, firsts, strict=True):
        if page["within"]:
            pdf.add_outline_item(title=title, page_number=first, parent=chapter)
        else:
            chapter = pdf.add_outline_item(title=title, page_number=first)
    content = io.BytesIO()
    pdf.write(content)
    files.write_whole(target, content.getvalue())
    print(f"{target}: {len(pdf.pages)} pages")


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))

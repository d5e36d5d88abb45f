"""The built book as one PDF, printed by Chromium: python -m pswarm.batch.pdf HTML PDF."""

import io
import shutil
import sys
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright
from pypdf import PdfWriter

from ..engine import files
from ..report.book import book_root
from .catalogue import pages

# Unfold everything but the set-up code and the verdicts that each chapter's last page repeats, and
# drop links that would point at this machine's files.
PREPARE = """async () => {
    await window.MathJax?.startup?.promise;
    document.querySelectorAll(".tag_hide-input").forEach(cell => cell.querySelector("details")?.remove());
    document.querySelectorAll(".pswarm-verdicts").forEach(each => each.remove());
    document.querySelectorAll("article details").forEach(each => { each.open = true; });
    document.querySelectorAll("a").forEach(a => { if (a.protocol == "file:") a.removeAttribute("href"); });
    await document.fonts.ready;
    return document.querySelector("article h1").firstChild.textContent;
}"""


def write(html: Path, target: Path) -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        sys.exit("a PDF needs chromium or google-chrome on the PATH")
    book, chapter = PdfWriter(), None
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        tab = browser.new_page(reduced_motion="reduce", color_scheme="light")
        for name in pages(book_root()):
            tab.goto((html / f"{name}.html").resolve().as_uri())
            title, first = tab.evaluate(PREPARE), len(book.pages)
            margin: Any = dict.fromkeys(("top", "bottom", "left", "right"), "16mm")
            printed = tab.pdf(format="A4", margin=margin, print_background=True, scale=0.85)
            book.append(io.BytesIO(printed))
            inside = chapter is not None and Path(name).parent == chapter[0]
            mark = book.add_outline_item(
                title=title, page_number=first, parent=chapter[1] if chapter and inside else None
            )
            if name.endswith("/index") and name.count("/") == 2:
                chapter = Path(name).parent, mark
    book.compress_identical_objects()
    book.write(content := io.BytesIO())
    files.write_whole(target, content.getvalue())
    print(f"{target}: {len(book.pages)} pages")


if __name__ == "__main__":
    write(*map(Path, sys.argv[1:]))

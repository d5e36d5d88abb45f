"""Where the book's own files are."""

import os
from contextvars import ContextVar
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
RUNNING = "PSWARM_NOTEBOOK"  # the environment variable in which a batch names the notebook
CHECKED_BOOK: ContextVar[Path | None] = ContextVar("book", default=None)  # set while planning jobs


def book_root() -> Path:
    """The folder that holds `_toc.yml`: in the installed package, or else in the checkout."""
    return PACKAGE / "_book" if (PACKAGE / "_book" / "_toc.yml").exists() else PACKAGE.parent


def sample(chapter: str, name: str) -> Path:
    """The path of a file in a chapter's `data` folder, in the copy of the book that is in use."""
    beside = Path("data", name)  # a batch puts it there, and Jupyter starts in the chapter's folder
    if beside.exists() and (RUNNING in os.environ or Path("../../_toc.yml").exists()):
        return beside
    copied = (CHECKED_BOOK.get() or book_root()) / "book" / chapter / beside
    return copied if copied.exists() else book_root() / "book" / chapter / beside

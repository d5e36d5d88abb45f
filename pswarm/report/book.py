"""Where the book's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def book_root() -> Path:
    """The folder that holds `_toc.yml`: in the installed package, or else in the checkout."""
    return PACKAGE / "_book" if (PACKAGE / "_book" / "_toc.yml").exists() else PACKAGE.parent

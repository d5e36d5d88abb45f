"""Formatting numbers and tables for the book. Notebooks import the shared helpers from here too."""

import math
import re

from .._common.text import (  # noqa: F401
    SUPERSCRIPTS,
    Markup,
    aligned,
    escape,
    listed,
    number,
    percent,
    signed,
    table,
)


def as_printed(printed: str) -> str:
    """A paper's number with all its digits, but with powers of ten written our way."""
    return re.sub(
        r"(?<=\d)e(-?)0*(\d+)", lambda m: "×10" + (m[1] + m[2]).translate(SUPERSCRIPTS), printed
    )


def plus_minus(value: float, margin: float) -> str:
    """A signed estimate and its margin, to the margin's first two digits."""
    places = max(0, 1 - math.floor(math.log10(margin))) if 0 < margin < math.inf else 1
    return f"{value:+.{places}f} ± {margin:.{places}f}".replace("-", "−")


def tick(holds: bool) -> str:
    return "✓" if holds else "✗"


def folded(summary: str, body: str) -> Markup:
    """Some HTML that the reader opens with a click."""
    return Markup(f"<details><summary>{escape(summary)}</summary>{body}</details>")

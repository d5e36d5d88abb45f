"""Numbers and tables as readers see them."""

import html
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import numpy as np

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Markup(str):
    """Text that is already HTML."""


def number(value: object, digits: int = 3) -> str:
    """About `digits` significant digits, without losing any before the point."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return "" if value is None else str(value)
    x = float(value)
    if not math.isfinite(x):
        return "none" if math.isnan(x) else "∞" if x > 0 else "−∞"
    if isinstance(value, Integral) or x == 0 or 10 ** (digits - 1) <= abs(x) < 1e7:
        text = f"{x + 0.0:,.0f}"
    elif 1e-3 <= abs(x) < 1e7:
        text = f"{x:#.{digits}g}".rstrip(".")
    else:
        mantissa, exponent = f"{x:.1e}".split("e")
        text = f"{mantissa}×10{str(int(exponent)).translate(SUPERSCRIPTS)}"
    return text.replace("-", "−")


def percent(share: float | np.floating) -> str:
    """A whole percentage, with a decimal where rounding would say 0% or 100% wrongly."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return f"{np.clip(share, 0.001, 0.999):.1%}"
    return f"{share:.0%}"


def signed(share: float) -> str:
    """A relative change, in per cent."""
    return f"{round(100 * share, 1) + 0.0:+.1f}%".replace("-", "−")


def listed(items: Sequence[str], most: int = 99) -> str:
    """Items joined as in a sentence, with semicolons if they hold commas."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    mark = "; " if any("," in item for item in items) else ", "
    last = "; and " if mark == "; " else " and "
    return last.join(filter(None, [mark.join(items[:-1]), *items[-1:]]))


def escape(value: object, digits: int = 3) -> str:
    return value if isinstance(value, Markup) else html.escape(number(value, digits))


def table(
    header: Iterable[object],
    rows: Iterable[Iterable[object]],
    digits: int = 3,
    left: float = math.inf,
) -> Markup:
    """An HTML table that scrolls sideways on a narrow screen.

    The first `left` columns are aligned to the left, and any others to the right.
    """

    def cell(tag: str, column: int, value: object) -> str:
        text = escape(value, digits)
        short = ' class="short"' if tag == "td" and len(text) <= 12 else ""
        side = "left" if column < left else "right"
        return f'<{tag}{short} style="text-align:{side}">{text}</{tag}>'

    def line(tag: str, row: Iterable[object]) -> str:
        return f"<tr>{''.join(cell(tag, k, value) for k, value in enumerate(row))}</tr>"

    body = "".join(line("td", row) for row in rows)
    return Markup(
        '<div class="pswarm-table tex2jax_ignore mathjax_ignore">'
        f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table></div>"
    )


def aligned(rows: Sequence[Sequence[str]], left: float = math.inf) -> str:
    """A table for a terminal, with its columns aligned as in `table`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [
            cell.ljust(widths[k]) if k < left else cell.rjust(widths[k])
            for k, cell in enumerate(row)
        ]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)

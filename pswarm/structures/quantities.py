"""Choosing the column that holds a mass, a stiffness or a frequency, and reading it."""

import re
from contextlib import suppress

import numpy as np
from numpy import ndarray

from . import headers, units
from .sheets import Cell, Sheet
from .sources import Column

STANDS_FOR = {
    "mass": ("mass", "weight"),
    "stiffness": ("stiffness",),
    "frequency": ("frequency", "period"),
}
ROUNDING = {"mass": 0.03, "stiffness": 0.01, "frequency": 0.01}  # a weight may take g as 10


def candidates(header: list[Cell], name: str) -> dict[int, Column]:
    """Every column that could hold the quantity, with the plainly named ones first."""
    found: dict[int, Column] = {}
    for quantity in STANDS_FOR[name]:
        for k, rest in headers.columns(header, quantity).items():
            with suppress(ValueError):
                found.setdefault(k, _column(header[k], quantity, rest))
    for quantity in STANDS_FOR[name]:
        for k, cell in enumerate(header):
            # Hz or N/m is enough to go by. But t, kN and s are the units of much else.
            named = re.search(headers.NAMES[quantity], cell.text)
            if named or quantity in ("frequency", "stiffness"):
                for unit in re.split(r"[()\[\]]|[ _/](?=\S+$)", cell.raw)[1:]:
                    with suppress(ValueError):
                        found.setdefault(k, _column(cell, quantity, unit))
    return {k: each for k, each in found.items() if not re.search(headers.ASIDE, header[k].text)}


def read(sheet: Sheet, name: str) -> tuple[int, Column, ndarray]:
    """The place of the quantity's column, its description, and its values in SI.

    Of several, one that says "measured" is taken. Otherwise they must hold the same values.
    """
    header = sheet.header
    named = {
        k: (quantity, rest)
        for quantity in STANDS_FOR[name]
        for k, rest in headers.columns(header, quantity).items()
        if not re.search(headers.ASIDE, header[k].text)
    }
    with_units = candidates(header, name)
    possible = list(dict.fromkeys([*with_units, *named]))
    possible = [k for k in possible if headers.says_measured(header[k])] or possible
    possible = [k for k in possible if _is_filled(sheet, k)] or possible[:1]
    if not possible:
        raise sheet.error(header[0], f"it needs one '{name}' column, and has 0")

    place, *others = possible
    head = header[place]
    if place not in named:
        cause = f"write '{name} ({with_units[place].unit})' if that is what it holds"
        raise sheet.error(head, f"'{head.raw[:40]}' is unclear; {cause}")
    for k in others:
        if k not in with_units and named[k][0] != named[place][0]:
            continue  # a "weight" with no unit may be no mass at all
        if not _agree(sheet, with_units, place, k, ROUNDING[name]):
            both = f"'{head.raw[:40]}' and '{header[k].raw[:40]}' could both be the {name}"
            raise sheet.error(head, f"{both}; keep one, or write 'measured' in one header alone")
    try:
        column = _column(head, *named[place])
    except ValueError as error:
        raise sheet.error(head, f"'{head.raw[:40]}' {error}") from None
    return place, column, column.to_si(_positive(sheet, place, column.quantity))


def _is_filled(sheet: Sheet, column: int) -> bool:
    return any(row[column].text not in headers.MISSING for row in sheet.rows)


def _agree(sheet: Sheet, columns: dict[int, Column], a: int, b: int, rounding: float) -> bool:
    """Whether two columns are equal, or in different units differ only by `rounding`."""
    if a not in columns or b not in columns:
        return False
    try:
        first, second = (columns[k].to_si(_positive(sheet, k, "value")) for k in (a, b))
    except ValueError:
        return False
    if (columns[a].quantity, columns[a].factor) == (columns[b].quantity, columns[b].factor):
        rounding = 0
    return np.allclose(first, second, rtol=rounding, atol=0)


def _column(head: Cell, quantity: str, unit: str) -> Column:
    return Column(head.raw, quantity, units.spelt(unit), units.factor(unit, quantity))


def _positive(sheet: Sheet, column: int, name: str) -> list[float]:
    values = [sheet.number(row, column) for row in sheet.rows]
    for row, value in zip(sheet.rows, values, strict=True):
        if not 1e-30 < value < 1e30:
            raise sheet.error(
                row[column], f"the {name} must be positive and of sane size, not {value:g}"
            )
    return values

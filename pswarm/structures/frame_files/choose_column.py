"""Choosing the column that holds a mass, a stiffness or a frequency, and reading it."""

import re
from collections.abc import Collection
from contextlib import suppress
from itertools import product

import numpy as np
from numpy import ndarray

from ..provenance import Column
from . import header_words as words
from . import units
from .file_formats import Cell
from .table import TWO_TESTS, Table

STANDS_FOR = {
    "mass": ("mass", "weight"),
    "stiffness": ("stiffness",),
    "frequency": ("frequency", "period"),
}
TOLERANCE = {"mass": 0.03, "stiffness": 0.01, "frequency": 0.01}  # a weight may take g as 10
MOST_RATIO = 3  # a model and a test of one frame differ by less than this factor


def columns_with_unit(header: list[Cell], name: str) -> dict[int, Column]:
    """Every column whose unit suits the quantity, with the plainly named ones first."""
    found: dict[int, Column] = {}
    for k, (quantity, rest) in _named_columns(header, name).items():
        with suppress(ValueError):
            found[k] = _column(header[k], quantity, rest)
    for quantity, (k, cell) in product(STANDS_FOR[name], enumerate(header)):
        # Hz or N/m is enough to go by. But t and kN are the units of much else.
        named_or_bare = rf"{words.NAMES[quantity]}|^[(\[]"
        if name == "mass" and not re.search(named_or_bare, words.without_measured(cell.text)):
            continue
        bracketed = re.split(r"[()\[\]]", cell.raw)[1:]
        for unit in bracketed or re.findall(r"[ _/]([^ _]+)$", cell.raw):
            with suppress(ValueError):
                found.setdefault(k, _column(cell, quantity, unit))
    return {k: found[k] for k in found if not re.search(words.ABOUT_A_QUANTITY, header[k].text)}


def read_quantity(table: Table, name: str) -> tuple[int, Column, ndarray]:
    """The index of the quantity's column, its description, and its values in SI.

    Of several, one that says "measured" is taken. Otherwise they must hold the same values.
    """
    header = table.header
    named, with_units = _named_columns(header, name), columns_with_unit(header, name)
    possible = _contenders(table, name, named, with_units)
    if not possible:
        raise table.error(header[0], f"it needs one '{name}' column, and has 0")
    measured = [k for k in possible if words.says_measured(header[k].text)]
    place, *others = measured or possible
    head = header[place]
    wordy = place in with_units and has_other_words(head, with_units[place].quantity)
    if wordy and name == "frequency":  # other words may make a mass or a stiffness only a part
        named[place] = with_units[place].quantity, with_units[place].unit
    elif wordy or place not in named:
        unit = with_units[place].unit if place in with_units else "unit"
        quantity = with_units[place].quantity if place in with_units else name
        rival = f" beside {header[possible[0]].quoted}" if possible[0] != place else ""
        title = f"{'measured ' if measured else ''}{quantity} ({unit})"
        fault = "has words that may change its meaning" if wordy else "is unclear"
        cause = f"{fault}{rival}; write '{title}' if that is what it holds"
        raise table.error(head, f"{head.quoted} {cause}")
    try:
        column = _column(head, *named[place])
    except ValueError as error:
        raise table.error(head, f"{head.quoted} {error}") from None
    values = column.to_si(_positive(table, place, column.quantity))
    for k in others:
        if k not in with_units and k in named and named[k][0] != column.quantity:
            continue  # a "weight" with no unit may be no mass at all
        if k not in with_units or not _agree(table, with_units, place, k, TOLERANCE[name]):
            both = f"{head.quoted} and {header[k].quoted} could both be the {name}"
            advice = "keep one, or write 'measured' in one header alone"
            if name == "frequency":
                advice += f"; {TWO_TESTS}"
            raise table.error(head, f"{both}; {advice}")
    return place, column, values


def has_other_words(head: Cell, quantity: str) -> bool:
    """Whether a header has the quantity's name among unknown words, as "mean period (s)" does."""
    for rest in words.columns([head], quantity).values():
        with suppress(ValueError):
            units.factor(rest, quantity)
            return False
    text = re.sub(r"[(\[][^()\[\]]+[)\]]|/\w+$", " ", head.text, count=1)  # without the unit
    if re.search(r"[^\w .,-]|(?<!\d)1[0e]", text):  # a second unit, or a power of ten
        return False
    return bool(re.search(rf"(?<![a-z])(?:{words.NAMES[quantity]})(?![a-z])", text))


def _named_columns(header: list[Cell], name: str) -> dict[int, tuple[str, str]]:
    """The columns that are plainly named, each with what it holds and what follows the name."""
    return {
        k: (quantity, rest)
        for quantity in STANDS_FOR[name]
        for k, rest in words.columns(header, quantity).items()
        if not re.search(words.ABOUT_A_QUANTITY, header[k].text)
    }


def _contenders(
    table: Table, name: str, named: Collection[int], with_units: dict[int, Column]
) -> list[int]:
    """The columns that could hold the quantity.

    Beside a plainly named column, one with a looser header must have numbers of a like size.
    """
    texts = [cell.text for cell in table.header]
    bare = [k for k, text in enumerate(texts) if text and not words.without_measured(text)]
    found = [k for k in dict.fromkeys([*named, *with_units, *bare]) if table.has_numbers(k)]
    found = [k for k in found if not words.says_model(texts[k])] or found
    plain = [k for k in found if k in named and not re.search(words.TESTED, texts[k])]
    if not (known := [k for k in plain if k in with_units]):
        return found or list(named)[:1]
    column = with_units[known[0]]
    usual = _sizes(table, known[0], column)

    def contends(k: int) -> bool:
        if k in plain or (k in bare and re.search(words.MEASURED, texts[k])):
            return True
        if name != "frequency" and not words.says_measured(texts[k]):
            return False  # a part of the whole, such as a "self weight" or a "brace stiffness"
        if k in bare and all(row[k].raw.isdigit() for row in table.rows):
            return False  # the number of a test
        ratios = _sizes(table, k, with_units.get(k, column)) / usual
        return bool(((ratios > 1 / MOST_RATIO) & (ratios < MOST_RATIO)).any())

    return [k for k in found if contends(k)]


def _sizes(table: Table, place: int, column: Column) -> ndarray:
    """A column's values in SI, with NaN for any that is not a positive number."""
    values = np.full(len(table.rows), np.nan)
    for k, row in enumerate(table.rows):
        with suppress(ValueError):
            if 1e-30 < (value := table.number(row, place)) < 1e30:
                values[k] = value
    return column.to_si(values)


def _agree(table: Table, columns: dict[int, Column], a: int, b: int, allowed: float) -> bool:
    """Whether two columns are equal, or in different units differ by rounding and `allowed`."""
    first, second = (_sizes(table, k, columns[k]) for k in (a, b))
    if (columns[a].quantity, columns[a].factor) == (columns[b].quantity, columns[b].factor):
        return np.array_equal(first, second)
    rounding = sum(_rounding(columns[k].from_si(si)) for k, si in ((a, first), (b, second)))
    return bool((abs(np.log(first / second)) <= allowed + rounding).all())


def _rounding(values: ndarray) -> ndarray:
    """The relative error that each value may have, from the decimals that they are written with."""
    decimals = next((k for k in range(9) if np.allclose(values.round(k), values, 1e-12, 0)), 9)
    return 0.5 * 10.0**-decimals / values


def _column(head: Cell, quantity: str, unit: str) -> Column:
    return Column(head.raw, quantity, units.unit_in(unit), units.factor(unit, quantity))


def _positive(table: Table, column: int, name: str) -> list[float]:
    values = [table.number(row, column) for row in table.rows]
    for row, value in zip(table.rows, values, strict=True):
        if not 1e-30 < value < 1e30:
            cause = f"the {name} must be positive and of sane size, not {value:g}"
            raise table.error(row[column], cause)
    return values

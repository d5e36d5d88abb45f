"""Frames and measured modes from CSV files or workbooks whose headers state their units."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy import ndarray

from . import headers, units
from .frame import Frame, Modes
from .headers import columns, label
from .sheets import Cell, Rows, Sheet

MOST_STOREYS = 200
COMPONENT = r"(?:shape|component|phi|φ|振型)[ _-]*(\d+)"  # numbered, but not plainly by storey
EXTRAS = r"damp|阻尼|mac\b|partic|mass|error|std|note|comment|备注|ζ|ξ|freq|period|频率|周期"


def read_frame(path: str | Path) -> Frame:
    """A frame from the columns `storey`, `mass (t)` and `stiffness (kN/m)`, or other units."""
    sheet = Sheet(
        path, lambda rows: _names(rows[0], "mass", "weight"), "storey,mass (t),stiffness (kN/m)"
    )
    _tidy(sheet, "storey")
    stiffness = list(columns(sheet.header, "stiffness"))[:1]
    sheet.rows = [  # the ground has no storey under it
        row
        for row in sheet.rows
        if label(row[_label_column(sheet, "storey")].text, "storey") != 0
        or any(row[k].text not in headers.MISSING and sheet.number(row, k) for k in stiffness)
    ] or sheet.rows
    storeys = _numbering(sheet, "storey")
    if max(storeys) != len(storeys):
        missing = min(set(range(1, max(storeys))) - set(storeys))
        cause = f"there is a storey {max(storeys)} but no storey {missing}"
        raise sheet.error(sheet.rows[storeys.argmax()][0], cause)
    if columns(sheet.header, "mass"):
        masses = _quantity(sheet, "mass")
    else:
        masses = _quantity(sheet, "weight") / units.GRAVITY
    order = storeys.argsort()
    return Frame(masses[order], _quantity(sheet, "stiffness")[order])


def read_modes(path: str | Path, storeys: int) -> Modes:
    """Modes from the columns `mode`, `frequency (Hz)` or `period (s)`, `storey 1`, `storey 2`, …

    The modes may run across the table instead. A storey with no column, or with a blank cell, has
    no sensor, and its entry in the shape is NaN.
    """
    sheet = Sheet(
        path,
        lambda rows: _names(rows[0], "frequency", "period") or _across(rows),
        "mode,frequency (Hz),storey 1,storey 2",
    )
    if not _names(sheet.header, "frequency", "period"):
        sheet.transpose()
        sheet.header[0] = replace(sheet.header[0], raw="mode")
    _tidy(sheet, "mode")
    numbers = _numbering(sheet, "mode")
    if columns(sheet.header, "frequency"):
        frequencies = _quantity(sheet, "frequency")
    else:
        frequencies = 2 * math.pi / _quantity(sheet, "period")
    shapes = _shapes(sheet, storeys)
    for row, number, frequency, shape in zip(sheet.rows, numbers, frequencies, shapes, strict=True):
        if number > storeys:
            raise sheet.error(row[0], f"a frame of {storeys} storeys has no mode {number}")
        if not np.isnan(shape).all() and not 1e-100 < np.nanmax(np.abs(shape)) < 1e100:
            raise sheet.error(row[0], "the shape is all zeros, or absurdly scaled")
        if (frequencies[numbers < number] >= frequency).any():
            raise sheet.error(row[0], f"mode {number}'s frequency must be above the lower modes'")
    order = numbers.argsort()
    return Modes(frequencies[order], shapes[order], numbers[order])


def _names(row: list[Cell], *keys: str) -> bool:
    """Whether a row is a header with one of these columns."""
    named = sum(any(columns([cell], name) for name in headers.NAMES) for cell in row)
    return named > 1 and any(columns(row, key) for key in keys)


def _across(rows: Rows) -> bool:
    """Whether the first row names modes, and the first column a frequency or period."""
    modes, first = [cell.text for cell in rows[0][1:] if cell.raw], [row[0] for row in rows[1:]]
    worded = any(not text.isdigit() for text in modes) or columns(rows[0][:1], "mode")
    worded = worded or columns(rows[0][:1], "storey")
    timed = columns(first, "frequency") or columns(first, "period")
    return bool(modes and worded and timed and all(label(text, "mode") for text in modes))


def _label_column(sheet: Sheet, name: str) -> int:
    found = {
        k: rest for k, rest in columns(sheet.header, name).items() if not re.search(r"\d", rest)
    }
    if not found:
        raise sheet.error(sheet.header[0], f"there is no '{name}' column to number the rows from 1")
    plain = (
        k for k, rest in found.items() if re.fullmatch(r"\W*(no|number|name|id|号)?\W*", rest, re.I)
    )
    return next(plain, next(iter(found)))


def _tidy(sheet: Sheet, name: str) -> None:
    """Move a row of units into the header, and drop a row of totals."""
    column, first = _label_column(sheet, name), sheet.rows[0]
    worded = not any(re.fullmatch(r"[-+.,]*\d[-+\d.,' e]*", cell.text) for cell in first)
    if worded and re.fullmatch(headers.UNIT_ROW, first[column].text):
        for k, (cell, unit) in enumerate(zip(sheet.header, sheet.rows.pop(0), strict=True)):
            stated = re.search(rf"[(\[/]{re.escape(unit.raw.strip('()[]'))}[)\]]?$", cell.raw)
            named = any(columns([cell], each) for each in units.EXAMPLES)
            if unit.raw and named and not stated:
                sheet.header[k] = replace(cell, raw=f"{cell.raw} ({unit.raw})")
    sheet.rows = [row for row in sheet.rows if not re.fullmatch(headers.TOTAL, row[column].text)]
    if not sheet.rows:
        raise sheet.error(sheet.header[0], "there are no rows under the header")
    if len(sheet.rows) > MOST_STOREYS + 1:  # the ground may have a row too
        raise sheet.error(sheet.rows[MOST_STOREYS][0], f"the limit is {MOST_STOREYS} rows")


def _numbering(sheet: Sheet, name: str) -> ndarray:
    """The number of each row's storey or mode."""
    column, numbers = _label_column(sheet, name), []
    for row in sheet.rows:
        roof = name == "storey" and re.fullmatch(headers.ROOF, row[column].text)
        value: float | None = len(sheet.rows) if roof else label(row[column].text, name)
        value = sheet.number(row, column) if value is None else value
        if value % 1 or not 1 <= value <= MOST_STOREYS:
            raise sheet.error(
                row[0], f"{name} {value:g} is not a whole number, 1 to {MOST_STOREYS}"
            )
        if value in numbers:
            raise sheet.error(row[0], f"{name} {value:g} appears twice")
        numbers.append(int(value))
    return np.array(numbers)


def _quantity(sheet: Sheet, name: str) -> ndarray:
    """A column of positive numbers, converted to SI by the unit in its header."""
    found = columns(sheet.header, name)
    if len(found) != 1:
        raise sheet.error(sheet.header[0], f"it needs one '{name}' column, and has {len(found)}")
    ((column, rest),) = found.items()
    head = sheet.header[column]
    try:
        factor = units.factor(rest, name)
    except ValueError as error:
        raise sheet.error(head, f"'{head.raw[:40]}' {error}") from None
    values = np.array([sheet.number(row, column) for row in sheet.rows])
    for row, value in zip(sheet.rows, values, strict=True):
        if not 1e-30 < value < 1e30:
            raise sheet.error(
                row[column], f"the {name} must be positive and of sane size, not {value:g}"
            )
    return values * factor


def _sensors(sheet: Sheet, storeys: int) -> dict[int, int]:
    """The column of each storey that has one."""
    found: dict[int, int] = {}
    unclear = []
    for k, cell in enumerate(sheet.header):
        counted = re.fullmatch(COMPONENT, cell.text)
        storey = int(counted[1]) if counted else label(cell.text, "storey")
        storey = storeys if re.fullmatch(headers.ROOF, cell.text) else storey
        numeric = any(re.match(r"[-+]?[.,]?\d", row[k].text) for row in sheet.rows)
        known = any(k in columns(sheet.header, name) for name in ("mode", "frequency", "period"))
        if counted or (
            storey is None and numeric and not known and not re.search(EXTRAS, cell.text)
        ):
            unclear.append(cell)
        if storey is None:
            continue
        if storey > storeys:
            raise sheet.error(
                cell, f"it has a shape component '{cell.raw}', but the frame has {storeys} storeys"
            )
        if storey in found:
            raise sheet.error(cell, f"storey {storey} appears twice")
        found[storey] = k
    if unclear and len(found.keys() - {0}) < storeys:
        cause = (
            f"'{unclear[0].raw[:40]}' does not say which storey it is; write 'storey 1' and so on"
        )
        raise sheet.error(unclear[0], cause)
    return found


def _shapes(sheet: Sheet, storeys: int) -> ndarray:
    shapes = np.full((len(sheet.rows), storeys + 1), np.nan)
    for storey, column in _sensors(sheet, storeys).items():
        for k, row in enumerate(sheet.rows):
            if row[column].text not in headers.MISSING:
                shapes[k, storey] = sheet.number(row, column)
            if storey == 0 and abs(shapes[k, 0]) > 0:
                cause = "floor 0 is the ground, which cannot sway; number the storeys from 1"
                raise sheet.error(row[column], cause)
    return shapes[:, 1:]

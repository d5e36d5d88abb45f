"""Recognising a header of one row or two, and the kind of table that it starts."""

import re
from dataclasses import replace

from . import header_words as words
from .choose_column import columns_with_unit, has_other_words
from .file_formats import Cell, Rows
from .header_words import columns, label

KEYWORD = re.compile("|".join([*words.NAMES.values(), r"阶|\d(?:st|nd|rd|th)"]))


def table_kinds(rows: Rows) -> list[tuple[str, bool]]:
    """The `kind` and `across` of a table, or of two if a frame and its modes stand side by side."""
    header = rows[0]
    frame, modes = ("frame", False), ("modes", False)
    has_masses = _has_column(header, "mass", "weight")
    has_frequencies = _has_frequencies(header)
    if has_masses and columns(header, "stiffness"):
        return [frame, modes] if has_frequencies and columns(header, "mode") else [frame]
    if has_frequencies:
        return [modes]
    if has_masses and not columns(header, "mode"):
        return [frame]
    across = has_modes_across(header)
    first = [row[0] for row in rows[1:]]
    timed = columns(first, "frequency") or columns(first, "period") or _loose_frequency(first)
    return [("modes" if across and timed else "shapes", across)]


def has_label(cell: Cell) -> bool:
    storey = label(cell.text, "storey")
    return storey is not None or bool(label(cell.text, "mode") or words.is_roof(cell.text))


def read_header(row: list[Cell], below: list[Cell]) -> tuple[list[Cell], int]:
    """The header that starts with this row, and the rows that it takes up: 0, 1 or 2."""
    shapes = [re.fullmatch(r"(?:φ|phi)[ _]*(\d+)", cell.text) for cell in row[1:] if cell.raw]
    if shapes and all(shapes) and columns(row[:1], "storey"):  # so each φ is a mode's
        row = [replace(cell, raw=re.sub(r"(?i)^(φ|phi)[ _]*", "mode ", cell.raw)) for cell in row]
    worded = any(cell.raw and not cell.numeric for cell in row)
    if not worded or not KEYWORD.search(" ".join(cell.text for cell in row + below)):
        return row, 0
    if below and _continues(row, below):
        grouped = any(cell.raw and not words.without_measured(cell.text) for cell in row)
        labelled = columns(below, "storey") or columns(below, "mode")
        title = labelled and _is_header(below) and not _is_header(row) and not grouped
        if not title and _is_header(joined := _joined(row, below)):
            return joined, 2
    return row, int(_is_header(row))


def _is_header(row: list[Cell]) -> bool:
    if _has_column(row, "mass", "weight") or _has_frequencies(row) or has_modes_across(row):
        return True
    sensed = any(words.sensor_storey(cell.text) is not None for cell in row if not cell.numeric)
    return sensed and bool(columns(row[:1], "mode")) and not has_label(row[0])


def _has_column(row: list[Cell], *keys: str) -> bool:
    """Whether a row is a header with one of these columns."""
    named = {k for name in words.NAMES for k in columns(row, name)}
    return len(named) > 1 and any(columns(row, key) for key in keys)


def _loose_frequency(cells: list[Cell]) -> bool:
    """Whether one of these is a header such as "mean frequency (Hz)"."""
    found = columns_with_unit(cells, "frequency")
    return any(has_other_words(cells[k], column.quantity) for k, column in found.items())


def _has_frequencies(row: list[Cell]) -> bool:
    plainly_named = _has_column(row, "frequency", "period")
    return plainly_named or (bool(columns(row, "mode")) and _loose_frequency(row))


def has_modes_across(row: list[Cell]) -> bool:
    """Whether a row names a mode in each column but the first, apart from notes and the like."""
    texts = [cell.text for cell in row[1:] if cell.raw]
    modes = [text for text in texts if not words.is_note(text)]
    worded = any(not text.isdigit() for text in modes)
    titled = columns(row[:1], "mode") or columns(row[:1], "storey")
    if not modes or has_label(row[0]) or not all(label(text, "mode") for text in modes):
        return False
    return worded or bool(titled and modes == texts)


def _merged_texts(upper: list[Cell], width: int) -> list[str]:
    """The text above each column. A merged cell has its text in its first column alone."""
    texts = [cell.raw for cell in upper] + [""] * width
    for k in range(1, width):
        texts[k] = texts[k] or texts[k - 1]
    return texts[:width]


def _continues(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether `lower` divides a merged cell of `upper` into columns, and holds no data."""
    if upper[0].raw and not re.fullmatch(words.UNIT_ROW, lower[0].text):
        return False
    above = _merged_texts(upper, len(lower))
    divided = {
        above[k] for k in range(1, len(lower)) if lower[k].raw and above[k] == above[k - 1] != ""
    }
    return bool(divided) and all(
        cell.raw.isdigit() and text in divided
        for cell, text in zip(lower, above, strict=True)
        if cell.numeric
    )


def _joined(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    width = max(len(upper), len(lower))
    blank = Cell(upper[0].line, "")
    padded = ([*row, *[blank] * width][:width] for row in (upper, lower))
    header = []
    for group, top, bottom in zip(_merged_texts(upper, width), *padded, strict=True):
        if re.fullmatch(words.UNIT_ROW, bottom.text):
            text = top.raw
        elif not bottom.numeric and has_label(bottom) and re.fullmatch(words.SHAPE, group, re.I):
            text = bottom.raw
        else:
            text = f"{group} {bottom.raw}".strip()
        header.append(Cell(top.line, text))
    return header

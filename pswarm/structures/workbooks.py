"""The cells of an Excel workbook, through openpyxl."""

import io
import warnings
import zipfile
from dataclasses import dataclass, field
from typing import Any

MOST_UNPACKED, MOST_SHEETS, MOST_ROWS, MOST_COLUMNS = 20_000_000, 20, 1000, 300
TOO_LARGE = f"{MOST_ROWS:,} rows and {MOST_COLUMNS} columns"


@dataclass
class Worksheet:
    """Rows and columns count from 1. A hidden sheet is not read, and a large one only in part."""

    visible: bool
    rows: list[list[Any]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    too_large: bool = False


def read(content: bytes, name: str) -> dict[str, Worksheet]:
    """Each sheet by its title. A formula gives the value that was saved with it."""
    try:
        import openpyxl
    except ImportError:
        raise ValueError(f"{name}: reading a workbook needs openpyxl; or save it as CSV") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(each.file_size for each in archive.infolist())
        if unpacked > MOST_UNPACKED:
            raise OverflowError(f"it unpacks to more than the limit of {MOST_UNPACKED:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and charts that it skips
            values, formulas = (
                _sheets(
                    openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
                )
                for saved in (True, False)
            )
    except OverflowError as error:
        raise ValueError(f"{name}: {error}") from None
    except Exception as error:  # a damaged file can fail in any of several parsers
        raise ValueError(f"{name}: not a workbook in .xlsx format ({error!r})") from None
    for title, sheet in values.items():
        for row, written in zip(sheet.rows, formulas[title].rows, strict=False):
            for k, (value, source) in enumerate(zip(row, written, strict=True)):
                if value is None and source is not None:
                    row[k] = "a formula with no saved value"  # not a blank, which means no sensor
    return values


def _sheets(book: Any) -> dict[str, Worksheet]:
    found = {sheet.title: Worksheet(sheet.sheet_state == "visible") for sheet in book.worksheets}
    shown = [sheet for sheet in book.worksheets if found[sheet.title].visible]
    if len(shown) > MOST_SHEETS:
        raise OverflowError(f"it has more than the limit of {MOST_SHEETS} sheets")
    for sheet in shown:
        kept = found[sheet.title]
        sheet.reset_dimensions()  # programs often state a wrong size
        for number, row in enumerate(sheet.iter_rows(), 1):
            # A formula that gave empty text was saved as text with no value.
            cells = ["" if c.value is None and c.data_type == "str" else c.value for c in row]
            if number <= MOST_ROWS:
                kept.rows.append(cells[:MOST_COLUMNS])
            outside = cells if number > MOST_ROWS else cells[MOST_COLUMNS:]
            if any(cell is not None for cell in outside):
                kept.too_large = True
                break
        _find_hidden(sheet, kept)
    return found


def _find_hidden(sheet: Any, kept: Worksheet) -> None:
    """In the mode that can stream a large sheet, openpyxl leaves these marks in the XML."""
    from openpyxl.xml.functions import iterparse

    line = 0
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]
            hidden = element.get("hidden") in ("1", "true")
            if tag == "col" and hidden:
                last = min(int(element.get("max")), MOST_COLUMNS)
                kept.hidden_columns.update(range(max(int(element.get("min")), 1), last + 1))
            elif tag == "row":
                line = int(element.get("r", line + 1))
                if line > MOST_ROWS:
                    return
                if hidden:
                    kept.hidden_rows.add(line)
                element.clear()

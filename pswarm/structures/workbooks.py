"""The cells of an Excel workbook, through openpyxl."""

import io
import warnings
import zipfile
from typing import Any

MOST_UNPACKED, MOST_SHEETS, MOST_ROWS, MOST_COLUMNS = 20_000_000, 20, 1000, 300


def read(content: bytes, name: str) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet. A formula gives the value that was saved with it."""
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
    for title, rows in values.items():
        for row, written in zip(rows, formulas[title], strict=True):
            for k, (value, source) in enumerate(zip(row, written, strict=True)):
                if value is None and source is not None:
                    row[k] = "a formula with no saved value"  # not a blank, which means no sensor
    return values


def _sheets(book: Any) -> dict[str, list[list[Any]]]:
    shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if len(shown) > MOST_SHEETS:
        raise OverflowError(f"it has more than the limit of {MOST_SHEETS} sheets")
    found: dict[str, list[list[Any]]] = {}
    for sheet in shown:
        sheet.reset_dimensions()  # programs often state a wrong size
        rows = found[sheet.title] = []
        for number, row in enumerate(sheet.iter_rows(), 1):
            # A formula that gave empty text was saved as text with no value.
            cells = ["" if c.value is None and c.data_type == "str" else c.value for c in row]
            outside = cells if number > MOST_ROWS else cells[MOST_COLUMNS:]
            if any(cell is not None for cell in outside):
                limits = f"{MOST_ROWS:,} rows and {MOST_COLUMNS} columns"
                raise OverflowError(f"sheet '{sheet.title}' is beyond the limit of {limits}")
            if number <= MOST_ROWS:
                rows.append(cells[:MOST_COLUMNS])
    return found

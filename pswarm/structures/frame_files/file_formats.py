"""A CSV file or an Excel workbook, as grids of cells."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._common import files
from ..._common.text import listed

MOST_BYTES = 1_000_000
MOST_UNPACKED, MOST_SHEETS, MOST_ROWS, MOST_COLUMNS = 20_000_000, 20, 1000, 300
# Minus signs, and the dashes that word processors put for them, except in a range such as 4–5
MINUS = r"[−˗➖]|(?!(?<=\d).\d|(?<=\d ). \d)[\u2010-\u2015\u2043\x1e]"


@dataclass(frozen=True)
class Cell:
    line: int
    raw: str  # tidied, but in its own case, which units need
    value: float | None = None  # if a workbook holds it as a number

    @property
    def text(self) -> str:
        return self.raw.lower()

    @property
    def quoted(self) -> str:
        return f"'{self.raw[:40]}'"

    @property
    def numeric(self) -> bool:
        return bool(re.fullmatch(r"[-+]?[.,]?\d[-+\d.,' e]*%?", self.text))


Rows = list[list[Cell]]


@dataclass
class Grid:
    """The rows that are not blank, of a workbook's sheet or of a text split at one delimiter."""

    file: str
    rows: Rows = field(default_factory=list)
    delimiter: str = ""
    title: str = ""  # of the sheet
    hidden: list[str] = field(default_factory=list)  # what was skipped, such as "row 3"
    too_large: bool = False  # if so, only a part was read

    @property
    def name(self) -> str:
        return f"{self.file}, sheet '{self.title}'" if self.title else self.file

    @property
    def hidden_parts(self) -> str:
        return self.within(f"the hidden {listed(list(dict.fromkeys(self.hidden)), 10)}")

    def within(self, part: str) -> str:
        return f"{part} of sheet '{self.title}'" if self.title else part

    def add(self, row: list[Cell]) -> None:
        if any(cell.raw for cell in row):
            self.rows.append(row)


def read_grids(path: str | Path) -> Iterator[Grid]:
    """One for each sheet, or for each way to split a text."""
    name = Path(path).name
    if (content := files.read_bytes(path, MOST_BYTES)).startswith(b"PK\x03\x04"):
        yield from _read_workbook(content, name)
        return
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name}: this workbook is old (.xls) or locked; save it as .xlsx or CSV")
    text = files.read_text(path, MOST_BYTES, ("gb18030", "cp1252"))
    for delimiter in ";\t|,":
        grid = Grid(name, delimiter=delimiter)
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                grid.add([_cell(reader.line_num, each) for each in row])
        except csv.Error as error:
            raise ValueError(f"{name}, row {reader.line_num}: {error}") from None
        yield grid


def _cell(line: int, content: Any) -> Cell:
    if isinstance(content, int | float) and not isinstance(content, bool):
        return Cell(line, f"{content:.15g}", float(content))
    text = "" if content is None else str(content)
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda power: "^" + power[0], text)  # or 10³ would become 103
    text = re.sub(MINUS, "-", unicodedata.normalize("NFKC", text)).replace("\u200b", "")
    text = " ".join(text.split()).strip('"')
    text = re.sub(r"^- (?=[.,]?\d)", "-", text)
    return Cell(line, re.sub(r"(?<=\d) ?[×x*·] ?10(?:\^(-?)|(-)\^)(?=\d+$)", r"e\1\2", text))


def _read_workbook(content: bytes, name: str) -> list[Grid]:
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
            values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            if sum(sheet.sheet_state == "visible" for sheet in values) > MOST_SHEETS:
                raise OverflowError(f"it has more than the limit of {MOST_SHEETS} sheets")
            return [_read_sheet(name, sheet, formulas[sheet.title]) for sheet in values]
    except OverflowError as error:
        raise ValueError(f"{name}: {error}") from None
    except Exception as error:  # a damaged file can fail in any of several parsers
        raise ValueError(f"{name}: not a workbook in .xlsx format ({error!r})") from None


def _read_sheet(file: str, values: Any, formulas: Any) -> Grid:
    """The visible cells of a sheet, from two views of it: with saved values, and with formulas."""
    if values.sheet_state != "visible":
        return Grid(file, title=values.title, hidden=["contents"])
    grid = Grid(file, title=values.title)
    hidden_rows, hidden_columns = _hidden(values)
    values.reset_dimensions()  # programs often state a wrong size
    formulas.reset_dimensions()
    for line, (saved, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        contents = list(map(_content, saved, written))
        inside = MOST_COLUMNS if line <= MOST_ROWS else 0
        row = [_cell(line, each) for each in contents[:inside]]
        for k, letter in hidden_columns.items():
            if k < len(row) and row[k].numeric:
                grid.hidden.append(f"column {letter}")
        if line not in hidden_rows:
            grid.add([cell for k, cell in enumerate(row) if k not in hidden_columns])
        elif any(cell.numeric for cell in row):
            grid.hidden.append(f"row {line}")
        if any(each is not None for each in contents[inside:]):
            grid.too_large = True
            break
    return grid


def _content(saved: Any, written: Any) -> Any:
    """A cell's value. A formula without one must not pass for a blank, which means "no sensor"."""
    if saved.value is not None:
        return saved.value
    if saved.data_type == "str":  # the formula gave empty text
        return ""
    return None if written is None else "a formula with no saved value"


def _hidden(sheet: Any) -> tuple[set[int], dict[int, str]]:
    """The hidden rows, from 1, and the letter of each hidden column by its index, from 0.

    In the mode that can stream a large sheet, openpyxl does not read these marks from the XML.
    """
    from openpyxl.utils import get_column_letter
    from openpyxl.xml.functions import iterparse

    rows = set()
    columns = {}
    line = 0
    with sheet._get_source() as source:
        for _, element in iterparse(source):
            tag = element.tag.rpartition("}")[2]
            hidden = element.get("hidden") in ("1", "true")
            if tag == "col" and hidden:
                last = min(int(element.get("max")), MOST_COLUMNS)
                for k in range(max(int(element.get("min")), 1), last + 1):
                    columns[k - 1] = get_column_letter(k)
            elif tag == "row":
                line = int(element.get("r", line + 1))
                if line > MOST_ROWS:
                    break
                if hidden:
                    rows.add(line)
                element.clear()
    return rows, columns

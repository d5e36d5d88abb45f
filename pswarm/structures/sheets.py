"""Small tables of numbers, as spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._common import files
from . import workbooks

MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Cell:
    line: int
    raw: str  # tidied, but in its own case, which units need
    value: float | None = None  # if a workbook holds it as a number

    @property
    def text(self) -> str:
        return self.raw.lower()

    @property
    def numeric(self) -> bool:
        return bool(re.fullmatch(r"[-+]?[.,]?\d[-+\d.,' e]*%?", self.text))


Rows = list[list[Cell]]


def _cell(line: int, content: Any) -> Cell:
    if isinstance(content, int | float) and not isinstance(content, bool):
        return Cell(line, f"{content:.15g}", float(content))
    text = "" if content is None else str(content)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: "^" + power[0], text)  # or 10³ would become 103
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "")
    return Cell(line, " ".join(text.split()).strip('"'))


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, of a workbook's sheet or of a text split at one delimiter."""

    file: str
    rows: Rows
    delimiter: str = ""
    title: str = ""  # of the sheet
    hidden: tuple[str, ...] = ()  # what was skipped because it is hidden, such as "row 3"
    too_large: bool = False

    @property
    def name(self) -> str:
        return f"{self.file}, sheet '{self.title}'" if self.title else self.file

    @property
    def hidden_parts(self) -> str:
        parts = ", ".join(self.hidden[:10])
        if len(self.hidden) > 10:
            parts += " and others"
        return self.within(f"the hidden {parts}")

    def within(self, part: str) -> str:
        return f"{part} of sheet '{self.title}'" if self.title else part


def _filled(rows: Rows) -> Rows:
    return [row for row in rows if any(cell.raw for cell in row)]


def _shown(file: str, title: str, sheet: workbooks.Worksheet) -> Grid:
    """What a person sees of a sheet."""
    from openpyxl.utils import get_column_letter

    if not sheet.visible:
        return Grid(file, [], title=title, hidden=("contents",))
    rows = []
    hidden = []
    for line, values in enumerate(sheet.rows, 1):
        cells = dict(enumerate((_cell(line, value) for value in values), 1))
        numeric = {k for k, cell in cells.items() if cell.numeric}
        hidden += [f"column {get_column_letter(k)}" for k in sorted(numeric & sheet.hidden_columns)]
        if line not in sheet.hidden_rows:
            rows.append([cell for k, cell in cells.items() if k not in sheet.hidden_columns])
        elif numeric:
            hidden.append(f"row {line}")
    return Grid(file, _filled(rows), "", title, tuple(dict.fromkeys(hidden)), sheet.too_large)


def grids(path: str | Path) -> Iterator[Grid]:
    """One for each sheet, or for each way to split a text."""
    name = Path(path).name
    if (content := files.read_bytes(path, MOST_BYTES)).startswith(b"PK\x03\x04"):
        for title, sheet in workbooks.read(content, name).items():
            yield _shown(name, title, sheet)
        return
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name}: this workbook is old (.xls) or locked; save it as .xlsx or CSV")
    text = files.read_text(path, MOST_BYTES, ("gb18030", "cp1252"))
    for delimiter in ";\t|,":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            cells = [[_cell(reader.line_num, each) for each in row] for row in reader]
        except csv.Error as error:
            raise ValueError(f"{name}, row {reader.line_num}: {error}") from None
        yield Grid(name, _filled(cells), delimiter)


class Sheet:
    """A header and the rows under it. `skipped` names the rows with numbers that were dropped."""

    def __init__(self, grid: Grid, rows: Rows) -> None:
        self.grid = grid
        self.delimiter = grid.delimiter
        self.skipped: list[str] = []
        self._transposed = False
        self._cut(rows[0], rows[1:])
        typed = (cell for row in self.rows for cell in row if cell.numeric and cell.value is None)
        marks = {mark for cell in typed if (mark := _decimal_mark(cell.text))}
        self._mark = marks.pop() if len(marks) == 1 else None  # if the cells agree on one

    def _cut(self, header: list[Cell], rows: Rows) -> None:
        """Make every row as wide as the header."""
        width = max(k for k, cell in enumerate(header, 1) if cell.raw)
        self.header = header[:width]
        for row in rows:
            if (filled := max(k for k, cell in enumerate(row, 1) if cell.raw)) > width:
                raise self.error(
                    row[0], f"it has {filled} values, but the header has {width} columns"
                )
        self.rows = [[*row, *[Cell(row[0].line, "")] * width][:width] for row in rows]

    def transpose(self) -> None:
        columns = zip(self.header, *self.rows, strict=True)
        self.header, *self.rows = (list(c) for c in columns if any(cell.raw for cell in c))
        self._transposed = True

    def drop(self, rows: Rows) -> None:
        dropped = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in dropped]
        for row in rows:
            if any(cell.numeric and cell.text.strip("0.,") for cell in row):
                first = next(cell for cell in row if cell.raw)
                where = "the column" if self._transposed else f"row {first.line},"
                self.skipped.append(self.grid.within(f"{where} '{first.raw[:40]}'"))

    def has_numbers(self, column: int) -> bool:
        return any(re.match(r"[-+]?[.,]?\d", row[column].text) for row in self.rows)

    def unused(self, used: Collection[int]) -> list[str]:
        """Words for the numbers that are left over if only these columns are used."""
        where = "the row" if self._transposed else "the column"
        left = [
            self.grid.within(f"{where} '{head.raw[:40]}'")
            for k, head in enumerate(self.header)
            if k not in used and self.has_numbers(k)
        ]
        return left + self.skipped

    def doubtful_thousands(self, column: int) -> list[list[Cell]]:
        """The rows where a number such as 1.215 is read as 1215 only for another cell's sake."""
        group = "." if self._mark == "," else ","
        typed = [row for row in self.rows if row[column].value is None]
        marked = [row for row in typed if group in row[column].text]
        plain = any(_decimal_mark(row[column].text) for row in marked)  # such as 1.215.000
        return [] if plain else marked

    def error(self, cell: Cell, cause: str) -> ValueError:
        if not all(head.raw for head in self.header[1:]):
            cause += "; if the gap in the header parts two tables, put one under the other"
        if self.grid.hidden:
            cause += f" (skipped: {self.grid.hidden_parts})"
        return ValueError(f"{self.grid.name}, row {cell.line}: {cause}")

    def number(self, row: list[Cell], column: int) -> float:
        cell, under = row[column], self.header[column].text[:40]
        text, where = cell.text, f"'{cell.text[:40]}' under '{under}'"
        if cell.value is not None:
            return cell.value
        if not text:
            raise self.error(cell, f"there is no value under '{under}'")
        mark = _decimal_mark(text) or self._mark
        if mark is None and ("," in text or ("." in text and self.delimiter in (";", ""))):
            if not re.search(r"\d", text):
                raise self.error(cell, f"{where} is not a finite number")
            cause = "could have decimals or thousands; write it with no mark or another decimal"
            raise self.error(cell, f"{where} {cause}")
        point, group = (",", "[. ']") if mark == "," else (r"\.", "[, ']")
        whole = rf"(\d*|\d{{1,3}}({group}\d{{3}})+)"
        if re.fullmatch(rf"[+-]?(?=\D?\d){whole}({point}\d*)?(e[+-]?\d+)?", text):
            value = float(re.sub(group, "", text).replace(",", "."))
            if math.isfinite(value):
                return value
        raise self.error(cell, f"{where} is not a finite number")


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell must be using, if it can be told: 1,234 could be either."""
    marks = re.findall("[.,]", cell)
    if not marks or re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:  # only a thousands mark repeats
        return "." if marks[0] == "," else ","
    return str(marks[-1])

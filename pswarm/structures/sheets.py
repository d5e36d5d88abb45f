"""Small tables of numbers, as spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..engine import files
from . import workbooks

MOST_BYTES = 1_000_000
MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class Cell:
    line: int
    raw: str  # tidied, but in its own case, which units need
    value: float | None = None  # if a workbook holds it as a number

    @property
    def text(self) -> str:
        return self.raw.lower()


Rows = list[list[Cell]]


def _cell(line: int, content: Any) -> Cell:
    if isinstance(content, int | float) and not isinstance(content, bool):
        return Cell(line, f"{content:.15g}", float(content))
    text = "" if content is None else str(content)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: "^" + power[0], text)  # or 10³ would become 103
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\u200b", "")
    return Cell(line, " ".join(text.split()).strip('"'))


def _tables(path: str | Path) -> Iterator[tuple[str, str, Rows]]:
    """A name, a delimiter and the rows, for each sheet or for each way to split a text."""
    name = Path(path).name
    if (content := files.read_bytes(path, MOST_BYTES)).startswith(b"PK\x03\x04"):
        for title, rows in workbooks.read(content, name).items():
            cells = [[_cell(line, each) for each in row] for line, row in enumerate(rows, 1)]
            yield f"{name}, sheet '{title}'", "", cells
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
        yield name, delimiter, cells


class Sheet:
    """The header and the rows under it. Titles above it, blank rows and comments are skipped.

    `starts` says whether some rows begin with the header that is wanted.
    """

    def __init__(self, path: str | Path, starts: Callable[[Rows], bool], sample: str) -> None:
        found = []
        for name, delimiter, table in _tables(path):
            rows = [row for row in table if any(cell.raw for cell in row)]
            first = next((k for k in range(len(rows[:MOST_TITLE_ROWS])) if starts(rows[k:])), None)
            if first is not None:
                found.append((name, delimiter, rows[first:]))
                if delimiter:
                    break
        if not found:
            raise ValueError(f"{Path(path).name}: found no header row like '{sample}'")
        if len(found) > 1:
            raise ValueError(f"{found[0][0]} and {found[1][0]} both have such a table; keep one")
        self.name, self.delimiter, (header, *rows) = found[0]
        self._cut(header, [row for row in rows if not row[0].raw.startswith("#")])
        numeric = (
            c.text for row in self.rows for c in row if re.fullmatch(r"[-+\d.,' e]+", c.text)
        )
        marks = set(filter(None, map(_decimal_mark, numeric))) if self.delimiter else set()
        self._mark = marks.pop() if len(marks) == 1 else None  # if the cells agree on one

    def _cut(self, header: list[Cell], rows: Rows) -> None:
        """Make every row as wide as the header."""
        if not rows:
            raise self.error(header[0], "there are no rows under the header")
        width = max(k for k, cell in enumerate(header, 1) if cell.raw)
        for row in rows:
            if (filled := max(k for k, cell in enumerate(row, 1) if cell.raw)) > width:
                raise self.error(
                    row[0], f"it has {filled} values, but the header has {width} columns"
                )
        self.header = header[:width]
        self.rows = [[*row, *[Cell(row[0].line, "")] * width][:width] for row in rows]

    def transpose(self) -> None:
        columns = zip(self.header, *self.rows, strict=True)
        self.header, *self.rows = (list(c) for c in columns if any(cell.raw for cell in c))

    def error(self, cell: Cell, cause: str) -> ValueError:
        return ValueError(f"{self.name}, row {cell.line}: {cause}")

    def number(self, row: list[Cell], column: int) -> float:
        cell, under = row[column], self.header[column].text[:40]
        text, where = cell.text, f"'{cell.text[:40]}' under '{under}'"
        if cell.value is not None:
            return cell.value
        if not text:
            raise self.error(cell, f"there is no value under '{under}'")
        mark = _decimal_mark(text) or self._mark
        if mark is None and ("," in text or ("." in text and self.delimiter == ";")):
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

"""Small tables of numbers, as spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from ..engine import files

MOST_BYTES = 1_000_000
MOST_TITLE_ROWS = 50


def _tidy(cell: str) -> str:
    cell = re.sub("[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0], cell)  # or 10³ would become 103
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("\u200b", "")
    return " ".join(cell.split()).strip('"').lower()


class Sheet:
    """The header and the rows under it. Titles above it, blank rows and comments are skipped."""

    def __init__(self, path: str | Path, is_header: Callable[[list[str]], bool], sample: str):
        self.name = Path(path).name
        text = files.read_text(path, MOST_BYTES, ("gb18030", "cp1252"))
        for delimiter in ";\t|,":
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            try:
                rows = [(reader.line_num, [_tidy(cell) for cell in row]) for row in reader]
            except csv.Error as error:
                raise self.error(reader.line_num, str(error)) from None
            rows = [(line, row) for line, row in rows if any(row)]
            for k, (line, row) in enumerate(rows[:MOST_TITLE_ROWS]):
                if is_header(row):
                    self.delimiter, self.line, self.header = delimiter, line, row
                    self.rows = [each for each in rows[k + 1 :] if not each[1][0].startswith("#")]
                    self._check_rows()
                    return
        raise ValueError(f"{self.name}: found no header row like '{sample}'")

    def error(self, line: int, cause: str) -> ValueError:
        return ValueError(f"{self.name}, row {line}: {cause}")

    def _check_rows(self) -> None:
        if not self.rows:
            raise self.error(self.line, "there are no rows under the header")
        width = max(k for k, cell in enumerate(self.header, 1) if cell)
        for line, row in self.rows:
            if any(row[width:]):
                filled = max(k for k, cell in enumerate(row, 1) if cell)
                raise self.error(
                    line, f"it has {filled} values, but the header has {width} columns"
                )

    def numbers(self, columns: list[int]) -> list[list[float]]:
        """The numbers in these columns, row by row."""
        cells = [
            [(line, k, row[k] if k < len(row) else "") for k in columns] for line, row in self.rows
        ]
        numeric = (c for _, row in self.rows for c in row if re.fullmatch(r"[-+\d.,' e]+", c))
        marks = set(filter(None, map(_decimal_mark, numeric)))
        mark = marks.pop() if len(marks) == 1 else None
        return [[self._number(*cell, mark) for cell in row] for row in cells]

    def _number(self, line: int, column: int, cell: str, mark: str | None) -> float:
        """`mark` is the decimal mark, if the file's other cells agree on one."""
        where = f"'{cell[:40]}' under '{self.header[column][:40]}'"
        if not cell:
            raise self.error(line, f"there is no value under '{self.header[column][:40]}'")
        mark = _decimal_mark(cell) or mark
        if mark is None and ("," in cell or ("." in cell and self.delimiter == ";")):
            cause = "could have decimals or thousands; write it with no mark or another decimal"
            raise self.error(line, f"{where} {cause}")
        point, group = (",", "[. ']") if mark == "," else (r"\.", "[, ']")
        whole = rf"(\d*|\d{{1,3}}({group}\d{{3}})+)"
        if re.fullmatch(rf"[+-]?(?=\D?\d){whole}({point}\d*)?(e[+-]?\d+)?", cell):
            value = float(re.sub(group, "", cell).replace(",", "."))
            if math.isfinite(value):
                return value
        raise self.error(line, f"{where} is not a finite number")


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell must be using, if it can be told: 1,234 could be either."""
    marks = re.findall("[.,]", cell)
    if not marks or re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:  # only a thousands mark repeats
        return "." if marks[0] == "," else ","
    return str(marks[-1])

"""A table of numbers under a header, whose rows are storeys or modes."""

import math
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy import ndarray

from . import header_words as words
from .file_formats import MOST_COLUMNS, MOST_ROWS, Cell, Grid, Rows

MOST_STOREYS = 200
US_FLOORS = "in US usage the 2nd floor is the first above ground, so write it as 'storey 1'"
TWO_TESTS = (
    "if both were measured in one direction at different times, put the earlier one in a file of "
    "its own, as the baseline"
)
ARRAY = r"(?:array)?[\[({ ]+(?:np\.\w+\(|(?:nan|none)[),; ]+)*[-+]?\.?\d"  # its start, in a cell


class Table:
    """A header and the rows under it, each a "storey" or a "mode" as `row_name` says.

    With `across`, the file has a column for each mode, and is transposed. `labels` is the column
    that numbers the rows, and `skipped` names the rows with numbers that were dropped.
    """

    def __init__(self, grid: Grid, rows: Rows, row_name: str, across: bool) -> None:
        if grid.too_large:
            limit = f"{MOST_ROWS:,} rows and {MOST_COLUMNS} columns"
            raise ValueError(f"{grid.name} is beyond the limit of {limit}")
        self.grid = grid
        self.row_name = row_name
        self.across = across
        self.skipped: list[str] = []
        self.why_unused: dict[int, str] = {}  # by column

        width = _width(rows[0])
        self.header = rows[0][:width]
        for row in rows[1:]:
            if _width(row) > width:
                cause = f"it has {_width(row)} values, but the header has {width} columns"
                raise self.error(row[0], cause)
        self.rows = [[*row, *[Cell(row[0].line, "")] * width][:width] for row in rows[1:]]
        typed = (cell for row in self.rows for cell in row if cell.numeric and cell.value is None)
        marks = {mark for cell in typed if (mark := _decimal_mark(cell.text))}
        self._mark = marks.pop() if len(marks) == 1 else None  # if the cells agree on one

        if across:
            columns = zip(self.header, *self.rows, strict=True)
            self.header, *self.rows = (list(c) for c in columns if any(cell.raw for cell in c))
            self.header[0] = replace(self.header[0], raw="mode")
            self.drop([row for row in self.rows if words.is_note(row[0].text)])
        self.labels = self._label_column()
        self._take_unit_row()
        self.drop([row for row in self.rows if re.fullmatch(words.TOTAL, row[self.labels].text)])
        if not self.rows:
            raise self.error(self.header[0], "there are no rows under the header")
        if len(self.rows) > MOST_STOREYS + 1:  # the ground may have a row too
            raise self.error(self.rows[MOST_STOREYS][0], f"the limit is {MOST_STOREYS} rows")

    def _label_column(self) -> int:
        name, header = self.row_name, self.header
        named = words.columns(header, name)
        found = [k for k in named if not re.search(r"\d", named[k])]
        if not found:
            raise self.error(header[0], f"there is no '{name}' column to number the rows from 1")
        plain = [k for k in found if re.fullmatch(r"(?i)\W*(no|number|name|id|号)?\W*", named[k])]
        first, *others = plain or found[:1]
        for other in others:
            ours, theirs = self.row_labels(first), self.row_labels(other)
            if ours != theirs and all(theirs) and all(ours):
                both = f"{header[first].quoted} and {header[other].quoted}"
                raise self.error(header[0], f"{both} number the rows differently; keep one")
        return first

    def _take_unit_row(self) -> None:
        """If the first row holds units, move them into the header."""
        first = self.rows[0]
        has_number = any(re.fullmatch(r"[-+.,]*\d[-+\d.,' e]*", cell.text) for cell in first)
        if has_number or not re.fullmatch(words.UNIT_ROW, first[self.labels].text):
            return
        for k, (cell, unit) in enumerate(zip(self.header, self.rows.pop(0), strict=True)):
            stated = re.search(rf"[(\[/]{re.escape(unit.raw.strip('()[]'))}[)\]]?$", cell.raw)
            of_shape = words.shape_storey(cell.text) is not None
            if unit.raw and k != self.labels and not of_shape and not stated:
                self.header[k] = replace(cell, raw=f"{cell.raw} ({unit.raw})")

    def row_labels(self, column: int) -> list[int | None]:
        return [words.label(row[column].text, self.row_name) for row in self.rows]

    def numbering(self) -> ndarray:
        """The number of each row's storey or mode."""
        name = self.row_name
        labels = self.row_labels(self.labels)
        cells = [row[self.labels] for row in self.rows]
        repeats = name == "mode" and labels.count(1) > 1
        numbers = []
        for row, cell, label in zip(self.rows, cells, labels, strict=True):
            if name == "storey" and words.is_roof(cell.text):
                label = len(self.rows)
            if label is None and repeats:
                continue  # the title of a second test; the refusal below says more
            value = self.number(row, self.labels) if label is None else label
            if value % 1 or not 1 <= value <= MOST_STOREYS:
                cause = f"{name} {value:g} is not a whole number, 1 to {MOST_STOREYS}"
                raise self.error(row[0], cause)
            if value in numbers:
                hint = us_hint(cells) if name == "storey" else f"; {TWO_TESTS}"
                raise self.error(row[0], f"{name} {value:g} appears twice{hint}")
            numbers.append(int(value))
        return np.array(numbers)

    def drop(self, rows: Rows) -> None:
        dropped = set(map(id, rows))
        self.rows = [row for row in self.rows if id(row) not in dropped]
        for row in rows:
            if any(cell.numeric and cell.text.strip("0.,") for cell in row):
                first = next(cell for cell in row if cell.raw)
                where = "the column" if self.across else f"row {first.line},"
                self.skipped.append(self.grid.within(f"{where} {first.quoted}"))

    def has_numbers(self, column: int) -> bool:
        return any(re.match(r"[-+]?[.,]?\d", row[column].text) for row in self.rows)

    def unused(self, used: Collection[int]) -> list[str]:
        """The names of the columns and rows that hold numbers, beside these and the labels."""
        where = "the row" if self.across else "the column"
        left = []
        for k, head in enumerate(self.header):
            has_arrays = any(re.match(ARRAY, row[k].text) for row in self.rows)
            if (has_arrays or self.has_numbers(k)) and k not in used and k != self.labels:
                left.append(self.grid.within(f"{where} {head.quoted}") + self.why_unused.get(k, ""))
        return left + self.skipped

    def cautions(self, used: list[int]) -> list[str]:
        """Cautions if these columns name two directions, or a number in them may be misread."""
        cautions = []
        heads = [self.header[k] for k in used]
        if words.mixes_directions([head.text for head in heads]):
            named = ", ".join(head.quoted for head in heads)
            cautions.append(f"Read as one direction of sway, though they name two: {named}.")
        group = "." if self._mark == "," else ","
        for k, head in zip(used, heads, strict=True):
            marked = [row for row in self.rows if row[k].value is None and group in row[k].text]
            if marked and not any(_decimal_mark(row[k].text) for row in marked):  # unlike 1.215.000
                cautions.append(
                    f"{marked[0][k].quoted} under {head.quoted} was read as "
                    f"{self.number(marked[0], k):g}, with a thousands mark, because other cells "
                    "have the other decimal mark; if that is wrong, use one mark throughout."
                )
        return cautions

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
        if mark is None and ("," in text or ("." in text and self.grid.delimiter in (";", ""))):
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


def us_hint(cells: list[Cell]) -> str:
    """What to add to a refusal of these labels, if they may count the ground as floor 1."""
    return f"; {US_FLOORS}" if any(words.names_floor(cell.text) for cell in cells) else ""


def _width(row: list[Cell]) -> int:
    return max(k for k, cell in enumerate(row, 1) if cell.raw)


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell must be using, if it can be told: 1,234 could be either."""
    marks = re.findall("[.,]", cell)
    if not marks or re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:  # only a thousands mark repeats
        return "." if marks[0] == "," else ","
    return str(marks[-1])

"""Finding the tables in a file: on any sheet, one under another, with headers of one row or two."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from . import headers, quantities
from .headers import columns, label
from .sheets import Cell, Grid, Rows, Sheet, grids
from .workbooks import TOO_LARGE

MOST_SEARCHED = 1000  # the rows of a sheet among which a header is looked for
COMMENT = r"#(?!n/a|[a-z/0]+[!?])"  # but not a spreadsheet's error, such as #DIV/0!
KEYWORD = re.compile("|".join([*headers.NAMES.values(), r"阶|\d(?:st|nd|rd|th)"]))
SAMPLES = {
    "frame": "storey,mass (t),stiffness (kN/m)",
    "modes": "mode,frequency (Hz),storey 1,storey 2",
}


@dataclass(frozen=True)
class Table:
    kind: str  # "frame", "modes", or "shapes" for modes without their frequencies
    across: bool  # whether each mode has a column, and not a row
    grid: Grid
    rows: Rows  # the header comes first
    heading: str  # the words just above it

    @property
    def place(self) -> str:
        return f"{self.grid.name}, row {self.rows[0][0].line}"

    @property
    def title(self) -> str:
        """Its heading if that tells whose results these are, and otherwise its sheet's name."""
        words = f"{self.heading} {self.rows[0][0].text}"
        tells = headers.says_measured(words) or headers.says_model(words)
        return words if tells else self.grid.title.lower()

    @property
    def plainly_named(self) -> bool:
        """Whether it has a "frequency" or a "period", and not only, say, an "FE frequency"."""
        heads = [row[0] for row in self.rows] if self.across else self.rows[0]
        return bool(columns(heads, "frequency") or columns(heads, "period"))

    def open(self) -> Sheet:
        """The table, with a row for each storey of a frame or for each mode."""
        if self.grid.too_large:
            raise ValueError(f"{self.grid.name} is beyond the limit of {TOO_LARGE}")
        sheet = Sheet(self.grid, self.rows)
        if self.across:
            sheet.transpose()
            sheet.header[0] = replace(sheet.header[0], raw="mode")
            sheet.drop([row for row in sheet.rows if _is_note(row[0].text)])
        return sheet


class Contents:
    """The tables in a file that has one of the `wanted` kind, and the numbers that are in none.

    `stray` maps words for those numbers to the text that stands with them.
    """

    def __init__(self, path: str | Path, wanted: str) -> None:
        self.tables: list[Table] = []
        self.stray: dict[str, str] = {}
        for grid in grids(path):
            tables, rest = _split(grid)
            if grid.delimiter and not any(table.kind == wanted for table in tables):
                continue  # this is not the text's delimiter
            self.tables += tables
            self._note_stray(grid, rest, whole=not tables)
            if grid.delimiter:
                break
        found = self.of_kind(wanted)
        if not found:
            cause = f"found no header row like '{SAMPLES[wanted]}' with numbers under it"
            raise ValueError(f"{Path(path).name}: {cause}")
        if wanted == "modes":
            found = [table for table in found if not headers.says_model(table.title)] or found
            found = [table for table in found if table.plainly_named] or found
        self.wanted = only(found)

    def of_kind(self, kind: str) -> list[Table]:
        return [table for table in self.tables if table.kind == kind]

    def _note_stray(self, grid: Grid, rows: Rows, whole: bool) -> None:
        lines = [row[0].line for row in rows if any(cell.numeric for cell in row)]
        words = " ".join([grid.title, *(c.text for row in rows for c in row if not c.numeric)])
        if lines and whole:
            self.stray[f"sheet '{grid.title}'"] = words
        elif lines:
            self.stray[grid.within(_spans(lines))] = words
        if grid.hidden:
            self.stray[grid.hidden_parts] = ""


def only(tables: list[Table]) -> Table:
    """The one table in the list, or a refusal that names two."""
    if len(tables) > 1:
        first, second = (table.grid.name for table in tables[:2])
        if first == second:
            first, second = (table.place for table in tables[:2])
        raise ValueError(f"{first} and {second} both have such a table; keep one")
    return tables[0]


def _spans(lines: list[int]) -> str:
    """Such as "rows 2, 7 to 9"."""
    if len(lines) == 1:
        return f"row {lines[0]}"
    present = set(lines)
    firsts = [line for line in lines if line - 1 not in present]
    lasts = [line for line in lines if line + 1 not in present]
    spans = [str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)]
    if len(spans) > 10:
        spans = [*spans[:10], "and others"]
    return f"rows {', '.join(spans)}"


def _split(grid: Grid) -> tuple[list[Table], Rows]:
    """The tables, and the rows that belong to none."""
    blocks: list[Rows] = []
    rest: Rows = []
    current: Rows = []
    rows = grid.rows
    k = 0
    while k < len(rows):
        row = rows[k]
        depth = 0
        if k < MOST_SEARCHED and not (current and _is_data(row)):
            pair = _flush_left(rows[k : k + 2])
            header, depth = _header(pair[0], pair[1] if len(pair) > 1 else [])
            header = row[: len(row) - len(pair[0])] + header
        if depth:
            while len(current) > 2 and _is_title(current[-1]):
                rest.append(current.pop())
            current = [header]
            blocks.append(current)
        elif len(current) > 1 and _starts_anew(row, current[-1]):
            current = []
            rest.append(row)
        elif current and not re.match(COMMENT, row[_indent(row)].text):
            current.append(row)
        else:
            rest.append(row)
        k += depth or 1
    blocks = [_flush_left(block) for block in blocks]
    # A title such as "Mass, stiffness and storey data" looks like a header, but has no numbers.
    rest += [row for block in blocks if not _has_values(block) for row in block]
    rest.sort(key=lambda row: row[0].line)
    tables = []
    above = 0  # the last line of the table before
    for block in filter(_has_values, blocks):
        titles = [row for row in rest if above < row[0].line < block[0][0].line]
        heading = " ".join(cell.text for row in titles for cell in row)
        tables += [Table(kind, across, grid, block, heading) for kind, across in _kinds(block)]
        above = block[-1][0].line
    return tables, rest


def _kinds(rows: Rows) -> list[tuple[str, bool]]:
    """The `kind` and `across` of a table, or of two if a frame and its modes stand side by side."""
    header = rows[0]
    frame, modes = ("frame", False), ("modes", False)
    has_masses = _names(header, "mass", "weight")
    has_frequencies = _names(header, "frequency", "period") or _wordy_modes(header)
    if has_masses and columns(header, "stiffness"):
        return [frame, modes] if has_frequencies and columns(header, "mode") else [frame]
    if has_frequencies:
        return [modes]
    if has_masses and not columns(header, "mode"):
        return [frame]
    across = _modes_across(header)
    first = [row[0] for row in rows[1:]]
    timed = across and (columns(first, "frequency") or columns(first, "period") or _wordy(first))
    return [("modes" if timed else "shapes", across)]


def _indent(row: list[Cell]) -> int:
    return next(k for k, cell in enumerate(row) if cell.raw)


def _flush_left(rows: Rows) -> Rows:
    """The rows without the empty columns at their left."""
    indent = min(map(_indent, rows))
    return [row[indent:] for row in rows]


def _has_label(cell: Cell) -> bool:
    storey = label(cell.text, "storey")
    return storey is not None or bool(label(cell.text, "mode") or headers.is_roof(cell.text))


def _is_data(row: list[Cell]) -> bool:
    first = row[_indent(row)]
    return any(cell.numeric for cell in row) and (first.numeric or _has_label(first))


def _has_values(block: Rows) -> bool:
    """Whether a header has more under it than words, or a note such as "Year,2024"."""
    least = 1 if _modes_across(block[0]) else 2
    rows = (row for row in block[1:] if len(row) > 1)  # or the text has another delimiter
    return any(_is_data(row) or sum(cell.numeric for cell in row) >= least for row in rows)


def _is_title(row: list[Cell]) -> bool:
    return not any(cell.numeric or _has_label(cell) for cell in row)


def _starts_anew(row: list[Cell], previous: list[Cell]) -> bool:
    """Whether words after a blank line end the table above them."""
    gap = row[0].line > previous[0].line + 1
    labelled = columns([row[_indent(row)]], "storey")
    return gap and _is_title(row) and _is_data(previous) and not labelled


def _header(row: list[Cell], below: list[Cell]) -> tuple[list[Cell], int]:
    """The header that starts with this row, and the rows that it takes up: 0, 1 or 2."""
    shapes = [re.fullmatch(r"(?:φ|phi)[ _]*(\d+)", cell.text) for cell in row[1:] if cell.raw]
    if shapes and all(shapes) and columns(row[:1], "storey"):  # so each φ is a mode's
        row = [replace(cell, raw=re.sub(r"(?i)^(φ|phi)[ _]*", "mode ", cell.raw)) for cell in row]
    worded = any(cell.raw and not cell.numeric for cell in row)
    if not worded or not KEYWORD.search(" ".join(cell.text for cell in row + below)):
        return row, 0
    if below and _continues(row, below):
        grouped = any(cell.raw and not headers.unmarked(cell.text) for cell in row)
        labelled = columns(below, "storey") or columns(below, "mode")
        title = labelled and _is_header(below) and not _is_header(row) and not grouped
        if not title and _is_header(joined := _joined(row, below)):
            return joined, 2
    return row, int(_is_header(row))


def _is_header(row: list[Cell]) -> bool:
    if (
        _names(row, "mass", "weight", "frequency", "period")
        or _wordy_modes(row)
        or _modes_across(row)
    ):
        return True
    sensors = [cell for cell in row if not cell.numeric and headers.sensor(cell.text) is not None]
    return bool(sensors and columns(row[:1], "mode")) and not _has_label(row[0])


def _names(row: list[Cell], *keys: str) -> bool:
    """Whether a row is a header with one of these columns."""
    named = {k for name in headers.NAMES for k in columns(row, name)}
    return len(named) > 1 and any(columns(row, key) for key in keys)


def _wordy(cells: list[Cell]) -> bool:
    """Whether one of these is a header such as "mean frequency (Hz)"."""
    found = quantities.candidates(cells, "frequency")
    return any(quantities.is_wordy(cells[k], column.quantity) for k, column in found.items())


def _wordy_modes(row: list[Cell]) -> bool:
    return bool(columns(row, "mode")) and _wordy(row)


def _modes_across(row: list[Cell]) -> bool:
    """Whether a row names a mode in each column but the first, apart from notes and the like."""
    texts = [cell.text for cell in row[1:] if cell.raw]
    modes = [text for text in texts if not _is_note(text)]
    worded = any(not text.isdigit() for text in modes)
    titled = columns(row[:1], "mode") or columns(row[:1], "storey")
    if not modes or _has_label(row[0]) or not all(label(text, "mode") for text in modes):
        return False
    return worded or bool(titled and modes == texts)


def _is_note(text: str) -> bool:
    return bool(text) and not re.search(r"\d", text) and not label(text, "mode")


def _groups(upper: list[Cell], width: int) -> list[str]:
    """The text above each column. A merged cell has its text in its first column alone."""
    texts = [cell.raw for cell in upper] + [""] * width
    for k in range(1, width):
        texts[k] = texts[k] or texts[k - 1]
    return texts[:width]


def _continues(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether `lower` divides a merged cell of `upper` into columns, and holds no data."""
    if upper[0].raw and not re.fullmatch(headers.UNIT_ROW, lower[0].text):
        return False
    above = _groups(upper, len(lower))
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
    for group, top, bottom in zip(_groups(upper, width), *padded, strict=True):
        if re.fullmatch(headers.UNIT_ROW, bottom.text):
            text = top.raw
        elif not bottom.numeric and _has_label(bottom) and re.fullmatch(headers.SHAPE, group, re.I):
            text = bottom.raw
        else:
            text = f"{group} {bottom.raw}".strip()
        header.append(Cell(top.line, text))
    return header

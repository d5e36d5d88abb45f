"""Finding the tables in a file, on any sheet and one under another."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

from ..._common.text import listed
from ..provenance import Column, FileWarning, Source
from . import header_words as words
from .file_formats import Cell, Grid, Rows, read_grids
from .header_rows import has_label, has_modes_across, read_header, table_kinds
from .header_words import columns
from .table import ARRAY, TWO_TESTS, Table

MOST_SEARCHED = 1000  # the rows of a sheet among which a header is looked for
COMMENT = r"#(?!n/a|[a-z/0]+[!?])"  # but not a spreadsheet's error, such as #DIV/0!
SAMPLES = {
    "frame": "storey,mass (t),stiffness (kN/m)",
    "modes": "mode,frequency (Hz),storey 1,storey 2",
}


@dataclass(frozen=True)
class Block:
    """The rows that make up one table in a file, before they are checked."""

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
        text = f"{self.heading} {self.rows[0][0].text}"
        tells = words.says_measured(text) or words.says_model(text)
        return text if tells else self.grid.title.lower()

    @property
    def plainly_named(self) -> bool:
        """Whether it has a "frequency" or a "period", and not only, say, an "FE frequency"."""
        heads = [row[0] for row in self.rows] if self.across else self.rows[0]
        return bool(columns(heads, "frequency") or columns(heads, "period"))

    def table(self) -> Table:
        row_name = "storey" if self.kind == "frame" else "mode"
        return Table(self.grid, self.rows, row_name, self.across)


class FileTables:
    """The tables in a file that has one of the `wanted` kind, and the numbers that are in none.

    `stray` maps the place of those numbers, such as "rows 6 to 7", to the text around them.
    That text is "" for hidden cells and arrays, which are only named.
    """

    def __init__(self, path: str | Path, wanted: str) -> None:
        self.blocks: list[Block] = []
        self.stray: dict[str, str] = {}
        for grid in read_grids(path):
            blocks, rest = _split(grid)
            if grid.delimiter and not any(block.kind == wanted for block in blocks):
                continue  # this is not the text's delimiter
            self.blocks += blocks
            self._note_stray(grid, rest, whole=not blocks)
            if grid.delimiter:
                break
        found = self.of_kind(wanted)
        if not found:
            cause = f"found no header row like '{SAMPLES[wanted]}' with numbers under it"
            raise ValueError(f"{Path(path).name}: {cause}")
        if wanted == "modes":
            found = [block for block in found if not words.says_model(block.title)] or found
            found = [block for block in found if block.plainly_named] or found
        self.wanted = only_one(found)

    def of_kind(self, kind: str) -> list[Block]:
        return [block for block in self.blocks if block.kind == kind]

    def source(self, used: dict[str, Column], unused: list[str], more: list[str]) -> Source:
        """Record what was read, and warn of what was not, and of `more` cautions."""
        wanted = self.wanted
        cautions = []
        if unused:
            cautions.append(f"Not used for the {wanted.kind}: {'; '.join(unused)}.")
        if self.stray:
            cautions.append(f"Not used: {'; '.join(self.stray)}.")
        cautions = [f"{wanted.grid.file}: {caution}" for caution in cautions + more]
        for caution in cautions:
            warnings.warn(caution, FileWarning, stacklevel=3)
        others = [each.place for each in self.blocks if each.kind not in (wanted.kind, "shapes")]
        return Source(wanted.place, used, tuple(cautions), tuple(others))

    def _note_stray(self, grid: Grid, rows: Rows, whole: bool) -> None:
        cells = [cell for row in rows for cell in row]
        lines = sorted({cell.line for cell in cells if cell.numeric or re.match(ARRAY, cell.text)})
        if lines:
            place = f"sheet '{grid.title}'" if whole else grid.within(_spans(lines))
            texts = [cell.text for cell in cells if not cell.numeric]
            self.stray[place] = " ".join([grid.title, *texts]) if len(texts) < len(cells) else ""
        if grid.hidden:
            self.stray[grid.hidden_parts] = ""


def only_one(blocks: list[Block]) -> Block:
    """The one table in the list, or a refusal that names two."""
    if len(blocks) > 1:
        first, second = (block.grid.name for block in blocks[:2])
        if first == second:
            first, second = (block.place for block in blocks[:2])
        hint = "" if blocks[0].kind == "frame" else f"; {TWO_TESTS}"
        raise ValueError(f"{first} and {second} both have such a table; keep one{hint}")
    return blocks[0]


def _spans(lines: list[int]) -> str:
    """Such as "rows 2 and 7 to 9"."""
    if len(lines) == 1:
        return f"row {lines[0]}"
    present = set(lines)
    firsts = [line for line in lines if line - 1 not in present]
    lasts = [line for line in lines if line + 1 not in present]
    spans = [str(a) if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)]
    return f"rows {listed(spans, 10)}"


def _split(grid: Grid) -> tuple[list[Block], Rows]:
    """The tables, and the rows that belong to none."""
    groups: list[Rows] = []  # each is a header and the rows under it
    rest: Rows = []
    current: Rows = []
    rows = grid.rows
    k = 0
    while k < len(rows):
        row = rows[k]
        depth = 0
        if k < MOST_SEARCHED and not (current and _is_data(row)):
            pair = _flush_left(rows[k : k + 2])
            header, depth = read_header(pair[0], pair[1] if len(pair) > 1 else [])
            header = row[: len(row) - len(pair[0])] + header
        if depth:
            while len(current) > 2 and _is_title(current[-1]):
                rest.append(current.pop())
            current = [header]
            groups.append(current)
        elif len(current) > 1 and _starts_anew(row, current[-1]):
            current = []
            rest.append(row)
        elif current and not re.match(COMMENT, row[_indent(row)].text):
            current.append(row)
        else:
            rest.append(row)
        k += depth or 1
    groups = [_flush_left(group) for group in groups]
    # A title such as "Mass, stiffness and storey data" looks like a header, but has no numbers.
    rest += [row for group in groups if not _has_values(group) for row in group]
    rest.sort(key=lambda row: row[0].line)
    blocks = []
    above = 0  # the last line of the table before
    for group in filter(_has_values, groups):
        titles = [row for row in rest if above < row[0].line < group[0][0].line]
        heading = " ".join(cell.text for row in titles for cell in row)
        blocks += [Block(kind, across, grid, group, heading) for kind, across in table_kinds(group)]
        above = group[-1][0].line
    return blocks, rest


def _indent(row: list[Cell]) -> int:
    return next(k for k, cell in enumerate(row) if cell.raw)


def _flush_left(rows: Rows) -> Rows:
    """The rows without the empty columns at their left."""
    indent = min(map(_indent, rows))
    return [row[indent:] for row in rows]


def _is_data(row: list[Cell]) -> bool:
    first = row[_indent(row)]
    return any(cell.numeric for cell in row) and (first.numeric or has_label(first))


def _has_values(group: Rows) -> bool:
    """Whether a header has more under it than words, or a note such as "Year,2024"."""
    least = 1 if has_modes_across(group[0]) else 2
    rows = (row for row in group[1:] if len(row) > 1)  # or the text has another delimiter
    return any(_is_data(row) or sum(cell.numeric for cell in row) >= least for row in rows)


def _is_title(row: list[Cell]) -> bool:
    return not any(cell.numeric or has_label(cell) for cell in row)


def _starts_anew(row: list[Cell], previous: list[Cell]) -> bool:
    """Whether words after a blank line end the table above them."""
    gap = row[0].line > previous[0].line + 1
    labelled = columns([row[_indent(row)]], "storey")
    return gap and _is_title(row) and _is_data(previous) and not labelled

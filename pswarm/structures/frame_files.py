"""Frames and measured modes from CSV files or workbooks whose headers state their units."""

import csv
import io
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy import ndarray

from .._common import files
from . import doubts, headers, quantities
from .frame import Frame, Modes
from .headers import columns, label
from .layouts import Contents, Table, only
from .sheets import Sheet
from .provenance import SI, Column, FileWarning, Source

MOST_STOREYS = 200
EXTRAS = (  # columns that tell something else about a mode
    rf"{headers.ASIDE}|damp|阻尼|ζ|ξ|zeta|\bxi\b|mac\b|mpc|mass|note|comment|备注|freq|period|频率|"
    r"周期|drift|phase|temp|date"
)


def read_frame(path: str | Path) -> Frame:
    """A frame from the columns `storey`, `mass (t)` and `stiffness (kN/m)`, or other units.

    Numbers in the file that are not used are named in a `FileWarning`, and in the frame's `source`.
    """
    contents = Contents(path, "frame")
    sheet = contents.wanted.open()
    _tidy(sheet, "storey")
    labels = _label_column(sheet, "storey")
    stiffness_columns = list(columns(sheet.header, "stiffness"))[:1]
    ground = [  # it has no storey under it
        row
        for row in sheet.rows
        if label(row[labels].text, "storey") == 0
        and all(
            row[k].text in headers.MISSING or not sheet.number(row, k) for k in stiffness_columns
        )
    ]
    if len(ground) < len(sheet.rows):
        sheet.drop(ground)
    storeys = _numbering(sheet, "storey")
    if max(storeys) != len(storeys):
        missing = min(set(range(1, max(storeys))) - set(storeys))
        cause = f"there is a storey {max(storeys)} but no storey {missing}"
        raise sheet.error(
            sheet.rows[storeys.argmax()][0],
            cause + doubts.us_hint([row[labels] for row in sheet.rows]),
        )
    mass_at, mass, masses = quantities.read(sheet, "mass")
    stiffness_at, stiffness, stiffnesses = quantities.read(sheet, "stiffness")
    unused = sheet.unused({labels, mass_at, stiffness_at})
    cautions = doubts.of_columns(sheet, [mass_at, stiffness_at])
    source = _source(contents, {"mass": mass, "stiffness": stiffness}, unused, cautions)
    order = storeys.argsort()
    return Frame(masses[order], stiffnesses[order], source)


def read_modes(path: str | Path, storeys: int) -> Modes:
    """Modes from the columns `mode`, `frequency (Hz)` or `period (s)`, `storey 1`, `storey 2`, …

    The modes may run across the table instead, and the shapes may have a table of their own. A
    storey with no column, or with a blank cell, has no sensor, and its entry in the shape is NaN.
    Numbers in the file that are not used are named in a `FileWarning`, and in the modes' `source`.
    """
    contents = Contents(path, "modes")
    sheet = contents.wanted.open()
    _tidy(sheet, "mode")
    numbers = _numbering(sheet, "mode")
    frequency_at, frequency, frequencies = quantities.read(sheet, "frequency")
    sensors = _sensors(sheet, storeys)
    shapes = _shapes(sheet, sensors, storeys)
    for row, number, own in zip(sheet.rows, numbers, frequencies, strict=True):
        if number > storeys:
            raise sheet.error(row[0], f"a frame of {storeys} storeys has no mode {number}")
        if (frequencies[numbers < number] >= own).any():
            raise sheet.error(row[0], f"mode {number}'s frequency must be above the lower modes'")
    unused = sheet.unused({_label_column(sheet, "mode"), frequency_at, *sensors.values()})
    cautions = doubts.of_columns(sheet, [frequency_at, *sensors.values()]) + doubts.of_rows(sheet)
    if quantities.is_wordy(sheet.header[frequency_at], frequency.quantity):
        cautions.append(f"Taken as the measured {frequency.quantity}: '{frequency.header}'.")

    table = _table_of_shapes(contents, np.isfinite(shapes).any())
    if table is not contents.wanted:
        sheet = _open_shapes(table)
        sensors = _sensors(sheet, storeys)
        shapes = _shapes_by_mode(sheet, sensors, storeys, numbers)
        unused += sheet.unused({_label_column(sheet, "mode"), *sensors.values()})
        cautions += doubts.of_columns(sheet, list(sensors.values())) + doubts.of_rows(sheet)
    if np.isnan(shapes).all():
        _refuse_stray_shapes(contents)
    cautions += doubts.of_tables(contents, table) + doubts.of_sensors(table, sheet, sensors, shapes)
    source = _source(contents, {"frequency": frequency}, unused, cautions)
    if np.isfinite(shapes).any():
        source = replace(source, shapes=table.place)
    order = numbers.argsort()
    return Modes(frequencies[order], shapes[order], numbers[order], source)


def frame_table(frame: Frame) -> tuple[list[str], list[list[float]]]:
    """The header and rows of a frame file, in the units of the frame's own file if it had one."""
    units_in_use = frame.source.columns if frame.source else SI
    mass = units_in_use["mass"]
    stiffness = units_in_use["stiffness"]
    pairs = zip(mass.from_si(frame.masses), stiffness.from_si(frame.stiffnesses), strict=True)
    # Twelve digits hide the rounding of the conversion.
    rows = [[k, float(f"{a:.12g}"), float(f"{b:.12g}")] for k, (a, b) in enumerate(pairs, 1)]
    return ["storey", mass.title, stiffness.title], rows


def write_frame(path: str | Path, frame: Frame) -> None:
    """Save a frame as a CSV file that `read_frame` can read, in the units that it was read in."""
    header, rows = frame_table(frame)
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    files.write_whole(Path(path).expanduser(), text.getvalue())


def _source(
    contents: Contents, used: dict[str, Column], unused: list[str], more: list[str]
) -> Source:
    """Record what was read, and warn of what was not."""
    wanted = contents.wanted
    cautions = []
    if unused:
        cautions.append(f"Not used for the {wanted.kind}: {'; '.join(unused)}.")
    if contents.stray:
        cautions.append(f"Not used: {'; '.join(contents.stray)}.")
    cautions = [f"{wanted.grid.file}: {words}" for words in cautions + more]
    for words in cautions:
        warnings.warn(words, FileWarning, stacklevel=3)
    others = [table.place for table in contents.tables if table.kind not in (wanted.kind, "shapes")]
    return Source(wanted.place, used, tuple(cautions), tuple(others))


def _label_column(sheet: Sheet, name: str) -> int:
    found = {
        k: rest for k, rest in columns(sheet.header, name).items() if not re.search(r"\d", rest)
    }
    if not found:
        raise sheet.error(sheet.header[0], f"there is no '{name}' column to number the rows from 1")
    plain = [
        k for k, rest in found.items() if re.fullmatch(r"\W*(no|number|name|id|号)?\W*", rest, re.I)
    ]
    first, *others = plain or list(found)[:1]
    for other in others:
        ours, theirs = ([label(row[k].text, name) for row in sheet.rows] for k in (first, other))
        if ours != theirs and all(theirs) and all(ours):
            both = f"'{sheet.header[first].raw[:40]}' and '{sheet.header[other].raw[:40]}'"
            raise sheet.error(sheet.header[0], f"{both} number the rows differently; keep one")
    return first


def _tidy(sheet: Sheet, name: str) -> None:
    """Move a row of units into the header, and drop a row of totals."""
    column, first = _label_column(sheet, name), sheet.rows[0]
    worded = not any(re.fullmatch(r"[-+.,]*\d[-+\d.,' e]*", cell.text) for cell in first)
    if worded and re.fullmatch(headers.UNIT_ROW, first[column].text):
        for k, (cell, unit) in enumerate(zip(sheet.header, sheet.rows.pop(0), strict=True)):
            stated = re.search(rf"[(\[/]{re.escape(unit.raw.strip('()[]'))}[)\]]?$", cell.raw)
            placed = headers.sensor(cell.text) is not None or re.fullmatch(
                headers.COMPONENT, cell.text
            )
            if unit.raw and k != column and not placed and not stated:
                sheet.header[k] = replace(cell, raw=f"{cell.raw} ({unit.raw})")
    sheet.drop([row for row in sheet.rows if re.fullmatch(headers.TOTAL, row[column].text)])
    if not sheet.rows:
        raise sheet.error(sheet.header[0], "there are no rows under the header")
    if len(sheet.rows) > MOST_STOREYS + 1:  # the ground may have a row too
        raise sheet.error(sheet.rows[MOST_STOREYS][0], f"the limit is {MOST_STOREYS} rows")


def _numbering(sheet: Sheet, name: str) -> ndarray:
    """The number of each row's storey or mode."""
    column, numbers = _label_column(sheet, name), []
    for row in sheet.rows:
        roof = name == "storey" and headers.is_roof(row[column].text)
        value: float | None = len(sheet.rows) if roof else label(row[column].text, name)
        value = sheet.number(row, column) if value is None else value
        if value % 1 or not 1 <= value <= MOST_STOREYS:
            raise sheet.error(
                row[0], f"{name} {value:g} is not a whole number, 1 to {MOST_STOREYS}"
            )
        if value in numbers:
            hint = doubts.us_hint([each[column] for each in sheet.rows]) if name == "storey" else ""
            raise sheet.error(row[0], f"{name} {value:g} appears twice{hint}")
        numbers.append(int(value))
    return np.array(numbers)


def _sensors(sheet: Sheet, storeys: int) -> dict[int, int]:
    """The column of each storey that has one.

    If some storey has a column that says "measured" and one that does not, there are two sets of
    shapes, and only the measured set is taken.
    """
    header = sheet.header
    stated = {}
    for k, cell in enumerate(header):
        counted = re.fullmatch(headers.COMPONENT, cell.text)
        storey = int(counted[1]) if counted else headers.sensor(cell.text)
        if storey is not None:
            stated[k] = storeys if storey == -1 else storey
    measured = {k: storey for k, storey in stated.items() if headers.says_measured(header[k].text)}
    if any(storey in measured.values() for k, storey in stated.items() if k not in measured):
        stated = measured

    found: dict[int, int] = {}
    for k, storey in stated.items():
        cell = header[k]
        if storey > storeys:
            cause = f"it has a shape component '{cell.raw}', but the frame has {storeys} storeys"
            raise sheet.error(cell, cause + doubts.us_hint([cell]))
        if storey in found:
            both = f"as '{header[found[storey]].raw[:40]}' and '{cell.raw[:40]}'"
            hint = doubts.us_hint(header) if storey == storeys else "; keep one"
            raise sheet.error(cell, f"storey {storey} appears twice, {both}{hint}")
        found[storey] = k
    units = {unit for k in stated for unit in re.findall(headers.SHAPE_UNIT, header[k].text)}
    if len(units) > 1:
        raise sheet.error(header[0], f"the shapes mix {' and '.join(sorted(units))}; use one unit")
    if not measured or stated != measured:
        _refuse_unclear(sheet, found, storeys)
    return found


def _refuse_unclear(sheet: Sheet, sensors: dict[int, int], storeys: int) -> None:
    """Refuse a column of numbers that may be part of a shape, but cannot be placed."""
    header = sheet.header
    known = {_label_column(sheet, "mode"), *quantities.candidates(header, "frequency")}
    unclear = [
        header[k] for k in sensors.values() if re.fullmatch(headers.COMPONENT, header[k].text)
    ]
    for k, cell in enumerate(header):
        placed = k in known or k in sensors.values()
        if placed or not sheet.has_numbers(k) or headers.says_model(cell.text):
            continue
        named = re.search(rf"(?:{headers.STOREY})[ _-]*(\d{{1,4}})", cell.text)
        if re.search(EXTRAS, cell.text):
            if not sensors and re.fullmatch(r"mass\D*\d+", cell.text):  # the sway of a mass
                unclear.append(cell)
        elif named and (rival := sensors.get(int(named[1]))) is not None:
            both = f"'{header[rival].raw[:40]}' and '{cell.raw[:40]}' could both be the shape"
            raise sheet.error(cell, f"{both}; keep one, or write 'measured' in one header alone")
        else:
            unclear.append(cell)
    complete = len(sensors.keys() - {0}) == storeys
    if unclear and not complete and (sensors or len(unclear) > 1):  # one column makes no shape
        cause = "does not say which storey it is; write 'storey 1' and so on, or remove it"
        raise sheet.error(unclear[0], f"'{unclear[0].raw[:40]}' {cause}")


def _shapes(sheet: Sheet, sensors: dict[int, int], storeys: int) -> ndarray:
    shapes = np.full((len(sheet.rows), storeys + 1), np.nan)
    for storey, column in sensors.items():
        for k, row in enumerate(sheet.rows):
            if row[column].text not in headers.MISSING:
                shapes[k, storey] = sheet.number(row, column)
            if storey == 0 and abs(shapes[k, 0]) > 0:
                cause = "floor 0 is the ground, which cannot sway; number the storeys from 1"
                raise sheet.error(row[column], cause)
    for row, shape in zip(sheet.rows, shapes[:, 1:], strict=True):
        if not np.isnan(shape).all() and not 1e-100 < np.nanmax(np.abs(shape)) < 1e100:
            raise sheet.error(row[0], "the shape is all zeros, or absurdly scaled")
    return shapes[:, 1:]


def _table_of_shapes(contents: Contents, has_shapes: bool) -> Table:
    """Where the measured shapes are: with the frequencies, or in a table of their own."""
    wanted = contents.wanted
    others = [table for table in contents.of_kind("shapes") if not headers.says_model(table.title)]
    if not has_shapes:
        return only(others or [wanted])
    for table in others:
        if headers.says_measured(table.title) or table.grid is wanted.grid:
            raise ValueError(f"{wanted.place} and {table.place} both have shapes; keep one")
    return wanted


def _open_shapes(table: Table) -> Sheet:
    sheet = table.open()
    _tidy(sheet, "mode")
    labels = [*table.rows[0][1:], *(row[0] for row in table.rows[1:])]
    if all(cell.numeric or not cell.raw for cell in labels):
        cause = "its columns could be modes or storeys; write 'mode 1' or 'storey 1' and so on"
        raise sheet.error(sheet.header[0], cause)
    return sheet


def _shapes_by_mode(
    sheet: Sheet, sensors: dict[int, int], storeys: int, numbers: ndarray
) -> ndarray:
    """The shapes from a table of their own, in the order of `numbers`."""
    shapes = np.full((len(numbers), storeys), np.nan)
    given = zip(
        sheet.rows, _numbering(sheet, "mode"), _shapes(sheet, sensors, storeys), strict=True
    )
    for row, number, shape in given:
        if number not in numbers:
            raise sheet.error(row[0], f"mode {number} has a shape but no frequency")
        shapes[numbers == number] = shape
    return shapes


def _refuse_stray_shapes(contents: Contents) -> None:
    for place, words in contents.stray.items():
        shapes = re.search(r"(?<![a-z])(?:shape|eigenvector|phi\b|φ|振型)", words, re.I)
        if shapes and not headers.says_model(words.lower()):
            raise ValueError(
                f"{contents.wanted.grid.file}: there seem to be shapes in {place}, but no header "
                "like 'mode,storey 1,storey 2' or 'storey,mode 1,mode 2'"
            )

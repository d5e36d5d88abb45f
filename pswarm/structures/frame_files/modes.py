"""Reading measured modes: their frequencies, and their shapes at the storeys with a sensor."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy import ndarray

from ..frame import Modes
from . import header_words as words
from .choose_column import columns_with_unit, has_other_words, read_quantity
from .file_formats import Cell
from .find_tables import Block, FileTables, only_one
from .table import TWO_TESTS, US_FLOORS, Table, us_hint

EXTRAS = (  # columns that tell something else about a mode
    rf"{words.ABOUT_A_QUANTITY}|damp|阻尼|ζ|ξ|zeta|\bxi\b|mac\b|mpc|mass|note|comment|备注|"
    r"freq|period|频率|周期|drift|phase|temp|date"
)


def read_modes(path: str | Path, storeys: int) -> Modes:
    """Modes from the columns `mode`, `frequency (Hz)` or `period (s)`, `storey 1`, `storey 2`, …

    The modes may run across the table instead, and the shapes may have a table of their own. A
    storey with no column, or with a blank cell, has no sensor, and its entry in the shape is NaN.
    Data in the file that are not used are named in a `FileWarning`, and in the modes' `source`.
    """
    contents = FileTables(path, "modes")
    table = contents.wanted.table()
    numbers = table.numbering()
    frequency_at, frequency, frequencies = read_quantity(table, "frequency")
    sensors = _sensors(table, storeys)
    shapes = _shapes(table, sensors, storeys, numbers)
    for row, number, own in zip(table.rows, numbers, frequencies, strict=True):
        if number > storeys:
            raise table.error(row[0], f"a frame of {storeys} storeys has no mode {number}")
        if (frequencies[numbers < number] >= own).any():
            raise table.error(row[0], f"mode {number}'s frequency must be above the lower modes'")
    used = [frequency_at, *sensors.values()]
    unused = table.unused(used)
    cautions = table.cautions(used) + _row_cautions(table)
    if has_other_words(table.header[frequency_at], frequency.quantity):
        cautions.append(f"Taken as the measured {frequency.quantity}: '{frequency.header}'.")

    block = _block_of_shapes(contents, np.isfinite(shapes).any())
    if block is not contents.wanted:
        table = block.table()
        labels = [*block.rows[0][1:], *(row[0] for row in block.rows[1:])]
        if all(cell.numeric or not cell.raw for cell in labels):
            cause = "its columns could be modes or storeys; write 'mode 1' or 'storey 1' and so on"
            raise table.error(table.header[0], cause)
        sensors = _sensors(table, storeys)
        shapes = _shapes(table, sensors, storeys, numbers)
        unused += table.unused(sensors.values())
        cautions += table.cautions(list(sensors.values())) + _row_cautions(table)
    cautions += _table_cautions(contents, block) + _sensor_cautions(block, table, sensors, shapes)
    if np.isnan(shapes).all():
        _refuse_stray_shapes(contents)
    source = contents.source({"frequency": frequency}, unused, cautions)
    if np.isfinite(shapes).any():
        source = replace(source, shapes=block.place)
    order = numbers.argsort()
    return Modes(frequencies[order], shapes[order], numbers[order], source)


def _sensors(table: Table, storeys: int) -> dict[int, int]:
    """The column of each storey that has one.

    If some storey has a column that says "measured" and one that does not, there are two sets of
    shapes, and only the measured set is taken.
    """
    _split_arrays(table, storeys)
    header = table.header
    stated = {}
    for k, cell in enumerate(header):
        if (storey := words.shape_storey(cell.text)) is not None:
            stated[k] = storeys if storey == -1 else storey
    measured = {k: storey for k, storey in stated.items() if words.says_measured(header[k].text)}
    if any(storey in measured.values() for k, storey in stated.items() if k not in measured):
        stated = measured

    found: dict[int, int] = {}
    for k, storey in stated.items():
        cell = header[k]
        if storey > storeys:
            cause = f"it has a shape component {cell.quoted}, but the frame has {storeys} storeys"
            raise table.error(cell, cause + us_hint([cell]))
        if storey in found:
            both = f"as {header[found[storey]].quoted} and {cell.quoted}"
            hint = us_hint(header) if storey == storeys else "; keep one"
            raise table.error(cell, f"storey {storey} appears twice, {both}{hint}")
        found[storey] = k
    units = {unit for k in stated for unit in re.findall(words.SHAPE_UNIT, header[k].text)}
    if len(units) > 1:
        raise table.error(header[0], f"the shapes mix {' and '.join(sorted(units))}; use one unit")
    if not measured or stated != measured:
        _refuse_unclear(table, found, storeys)
    return found


def _split_arrays(table: Table, storeys: int) -> None:
    """If the only shapes are one column of cells like "[0.4 0.8 1.]", give each storey a column."""
    texts = [words.without_measured(cell.text) for cell in table.header]
    found = [k for k, text in enumerate(texts) if re.fullmatch(words.SHAPE, text)]
    if len(found) != 1 or storeys == 1 or any(map(words.shape_storey, texts)):
        return
    (column,) = found
    try:
        arrays = [_array(row[column], storeys) for row in table.rows]
    except ValueError as error:
        table.why_unused[column] = f", because {error}"
        return
    heads = [replace(table.header[column], raw=f"storey {k + 1}") for k in range(storeys)]
    for row, cells in zip([table.header, *table.rows], [heads, *arrays], strict=True):
        row[column] = Cell(row[0].line, "-")
        row += cells


def _array(cell: Cell, storeys: int) -> list[Cell]:
    """The entries of an array as NumPy, MATLAB or Python writes it, or else a ValueError."""
    if cell.text in words.MISSING:
        return [cell] * storeys
    text = re.sub(r"array|np\.\w+|[][(){}]", " ", cell.text).replace("none", "nan")
    commas = "," in text and not re.fullmatch(r" *[-+]?\d+,\d+(e[-+]?\d+)? *", text)  # not "0,4"
    entries = text.split(";" if ";" in text else "," if commas else None)
    where = f"{cell.quoted} in row {cell.line}"
    try:
        cells = [Cell(cell.line, entry.strip(), float(entry)) for entry in entries]
    except ValueError:
        raise ValueError(f"{where} is not an array of real numbers with decimal points") from None
    if len(cells) != storeys:
        raise ValueError(f"{where} has length {len(cells)}, but there are {storeys} storeys")
    return cells


def _refuse_unclear(table: Table, sensors: dict[int, int], storeys: int) -> None:
    """Refuse a column of numbers that may be part of a shape, but cannot be placed."""
    header = table.header
    known = {table.labels, *columns_with_unit(header, "frequency")}
    unclear = [header[k] for k in sensors.values() if re.fullmatch(words.COMPONENT, header[k].text)]
    for k, cell in enumerate(header):
        placed = k in known or k in sensors.values()
        if placed or not table.has_numbers(k) or words.says_model(cell.text):
            continue
        named = re.search(rf"(?:{words.STOREY})[ _-]*(\d{{1,4}})", cell.text)
        if re.search(EXTRAS, cell.text):
            if not sensors and re.fullmatch(r"mass\D*\d+", cell.text):  # the sway of a mass
                unclear.append(cell)
        elif named and (rival := sensors.get(int(named[1]))) is not None:
            both = f"{header[rival].quoted} and {cell.quoted} could both be the shape"
            raise table.error(cell, f"{both}; keep one, or write 'measured' in one header alone")
        else:
            unclear.append(cell)
    complete = len(sensors.keys() - {0}) == storeys
    if unclear and not complete and (sensors or len(unclear) > 1):  # one column makes no shape
        cause = "does not say which storey it is; write 'storey 1' and so on, or remove it"
        raise table.error(unclear[0], f"{unclear[0].quoted} {cause}")


def _shapes(table: Table, sensors: dict[int, int], storeys: int, numbers: ndarray) -> ndarray:
    """A shape for each of the modes `numbers`, with NaN wherever the table has no entry."""
    shapes = np.full((len(numbers), storeys), np.nan)
    for row, number in zip(table.rows, table.numbering(), strict=True):
        if number not in numbers:
            raise table.error(row[0], f"mode {number} has a shape but no frequency")
        given = {storey: k for storey, k in sensors.items() if row[k].text not in words.MISSING}
        shape = {storey: table.number(row, k) for storey, k in given.items()}
        if shape.pop(0, 0):
            cause = "floor 0 is the ground, which cannot sway; number the storeys from 1"
            raise table.error(row[given[0]], cause)
        if shape and not 1e-100 < max(map(abs, shape.values())) < 1e100:
            raise table.error(row[0], "the shape is all zeros, or absurdly scaled")
        for storey, sway in shape.items():
            shapes[numbers == number, storey - 1] = sway
    return shapes


def _block_of_shapes(contents: FileTables, has_shapes: bool) -> Block:
    """Where the measured shapes are: with the frequencies, or in a table of their own."""
    wanted = contents.wanted
    others = [block for block in contents.of_kind("shapes") if not words.says_model(block.title)]
    if not has_shapes:
        return only_one(others or [wanted])
    for block in others:
        if words.says_measured(block.title) or block.grid is wanted.grid:
            both = f"{wanted.place} and {block.place}"
            raise ValueError(f"{both} both have shapes; keep one; {TWO_TESTS}")
    return wanted


def _refuse_stray_shapes(contents: FileTables) -> None:
    for place, text in contents.stray.items():
        shapes = re.search(r"(?<![a-z])(?:shape|eigenvector|phi\b|φ|振型)", text, re.I)
        if shapes and not words.says_model(text.lower()):
            raise ValueError(
                f"{contents.wanted.grid.file}: there seem to be shapes in {place}, but no header "
                "like 'mode,storey 1,storey 2' or 'storey,mode 1,mode 2'"
            )


def _row_cautions(table: Table) -> list[str]:
    """Cautions for any column of text which says that some of the modes do not belong."""
    cautions = []
    for k, head in enumerate(table.header):
        texts = [row[k].text for row in table.rows]
        openings = [" ".join(text.split()[:2]) for text in texts]  # a remark may mention a model
        if words.mixes_directions(texts) or re.search(words.NOT_SWAY, " ".join(texts)):
            danger = "sway in one direction; keep only those that are, numbered among themselves"
        elif any(map(words.says_model, openings)):
            danger = "measured; remove any that come from a model"
        else:
            continue
        said = ", ".join(dict.fromkeys(row[k].raw[:40] for row in table.rows if row[k].raw))
        cautions.append(f"{head.quoted} says {said}, but every mode was taken as {danger}.")
    return cautions


def _sensor_cautions(
    block: Block, table: Table, sensors: dict[int, int], shapes: ndarray
) -> list[str]:
    """Cautions for what had to be assumed about the sensors."""
    heads = {storey: table.header[k] for storey, k in sensors.items()}
    assumed = []
    if 1 in heads and re.fullmatch(words.COMPONENT, heads[1].text):
        assumed.append(f"{heads[1].quoted} was taken as storey 1, the lowest, and so on upwards.")
    plain = [head.quoted for head in heads.values() if not words.says_measured(head.text)]
    if 0 < len(plain) < len(heads):
        assumed.append(f"Taken as measured, like the other storeys: {', '.join(plain)}.")
    corner = block.rows[0][0].text  # it names the rows, if they have bare numbers
    floors = [
        f"{head.quoted} was taken as storey {storey}"
        for storey, head in sorted(heads.items())
        if storey > 1 and words.names_floor(f"{corner} {head.text}" if head.numeric else head.text)
    ]
    if floors and not np.nan_to_num(shapes[:, 0]).any():  # a floor 1 that sways is no ground
        assumed.append(f"{floors[0]}; {US_FLOORS}, and so on upwards.")
    return assumed


def _table_cautions(contents: FileTables, shapes: Block) -> list[str]:
    """Cautions for the tables of modes that were passed over, or were read but may be a model's."""
    cautions = []
    for block in contents.of_kind("modes") + contents.of_kind("shapes"):
        name = block.grid.within(f"table at row {block.rows[0][0].line}")
        why = ", whose title suggests a model's results" if words.says_model(block.title) else ""
        elsewhere = block.grid is not contents.wanted.grid
        if block is not contents.wanted and block is not shapes:
            hint = f"; {TWO_TESTS}" if block.kind == "modes" and not why else ""
            cautions.append(f"Not used: the {name}{why}{hint}.")
        elif why or (elsewhere and not words.says_measured(block.title)):
            cautions.append(f"Taken as measured: the {block.kind} in the {name}{why}.")
    return cautions

"""Reading and writing a frame's masses and stiffnesses."""

import csv
import io
from pathlib import Path

from ..._common import files
from ..frame import Frame
from ..provenance import SI
from .choose_column import read_quantity
from .find_tables import FileTables
from .header_words import MISSING, columns
from .table import Table, us_hint


def read_frame(path: str | Path) -> Frame:
    """A frame from the columns `storey`, `mass (t)` and `stiffness (kN/m)`, or other units.

    Data in the file that are not used are named in a `FileWarning`, and in the frame's `source`.
    """
    contents = FileTables(path, "frame")
    table = contents.wanted.table()
    _drop_ground(table)
    storeys = table.numbering()
    if max(storeys) != len(storeys):
        missing = min(set(range(1, max(storeys))) - set(storeys))
        cause = f"there is a storey {max(storeys)} but no storey {missing}"
        hint = us_hint([row[table.labels] for row in table.rows])
        raise table.error(table.rows[storeys.argmax()][0], cause + hint)
    mass_at, mass, masses = read_quantity(table, "mass")
    stiffness_at, stiffness, stiffnesses = read_quantity(table, "stiffness")
    used = [mass_at, stiffness_at]
    units = {"mass": mass, "stiffness": stiffness}
    source = contents.source(units, table.unused(used), table.cautions(used))
    order = storeys.argsort()
    return Frame(masses[order], stiffnesses[order], source)


def _drop_ground(table: Table) -> None:
    """Drop a row for the ground, unless it has a stiffness or is the only row."""
    labelled = zip(table.rows, table.row_labels(table.labels), strict=True)
    ground = [row for row, label in labelled if label == 0]
    for k in list(columns(table.header, "stiffness"))[:1]:
        ground = [row for row in ground if row[k].text in MISSING or not table.number(row, k)]
    if len(ground) < len(table.rows):
        table.drop(ground)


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

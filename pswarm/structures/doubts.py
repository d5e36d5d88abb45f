"""Cautions about a file that could be read, but may not mean what it was taken to."""

import re

import numpy as np
from numpy import ndarray

from . import headers
from .layouts import Contents, Table
from .sheets import Cell, Sheet

US_FLOORS = "in US usage the 2nd floor is the first above ground, so write it as 'storey 1'"


def of_columns(sheet: Sheet, used: list[int]) -> list[str]:
    """Words for what is doubtful about the columns that were read."""
    cautions = []
    heads = [sheet.header[k] for k in used]
    if headers.mixes_directions([head.text for head in heads]):
        named = ", ".join(f"'{head.raw}'" for head in heads)
        cautions.append(f"Read as one direction of sway, though they name two: {named}.")
    for k in used:
        for row in sheet.doubtful_thousands(k)[:1]:
            cautions.append(
                f"'{row[k].raw}' under '{sheet.header[k].raw}' was read as "
                f"{sheet.number(row, k):g}, with a thousands mark, because other cells have the "
                "other decimal mark; if that is wrong, use one decimal mark throughout."
            )
    return cautions


def of_rows(sheet: Sheet) -> list[str]:
    """Words for any column of text which tells that some of the modes do not belong."""
    cautions = []
    for k, head in enumerate(sheet.header):
        texts = [row[k].text for row in sheet.rows]
        openings = [" ".join(text.split()[:2]) for text in texts]  # a remark may mention a model
        if headers.mixes_directions(texts) or re.search(headers.NOT_SWAY, " ".join(texts)):
            danger = "sway in one direction; keep only those that are, numbered among themselves"
        elif any(map(headers.says_model, openings)):
            danger = "measured; remove any that come from a model"
        else:
            continue
        said = ", ".join(dict.fromkeys(row[k].raw[:40] for row in sheet.rows if row[k].raw))
        cautions.append(f"'{head.raw}' says {said}, but every mode was taken as {danger}.")
    return cautions


def of_sensors(table: Table, sheet: Sheet, sensors: dict[int, int], shapes: ndarray) -> list[str]:
    """Words for what had to be taken for granted about the sensors."""
    heads = {storey: sheet.header[k] for storey, k in sensors.items()}
    assumed = []
    if 1 in heads and re.fullmatch(headers.COMPONENT, heads[1].text):
        assumed.append(f"'{heads[1].raw}' was taken as storey 1, the lowest, and so on upwards.")
    plain = [f"'{head.raw}'" for head in heads.values() if not headers.says_measured(head.text)]
    if 0 < len(plain) < len(heads):
        assumed.append(f"Taken as measured, like the other storeys: {', '.join(plain)}.")
    corner = table.rows[0][0].text  # it names the rows, if they have bare numbers
    floors = [
        f"'{head.raw}' was taken as storey {storey}"
        for storey, head in sorted(heads.items())
        if storey > 1
        and headers.names_floor(f"{corner} {head.text}" if head.numeric else head.text)
    ]
    if floors and not np.nan_to_num(shapes[:, 0]).any():  # a floor 1 that sways is no ground
        assumed.append(f"{floors[0]}; {US_FLOORS}, and so on upwards.")
    return assumed


def of_tables(contents: Contents, shapes: Table) -> list[str]:
    """Words for the tables of modes that were passed over, or were read but may be a model's."""
    cautions = []
    for table in contents.of_kind("modes") + contents.of_kind("shapes"):
        name = table.grid.within(f"table at row {table.rows[0][0].line}")
        why = ", whose title suggests a model's results" if headers.says_model(table.title) else ""
        elsewhere = table.grid is not contents.wanted.grid
        if table is not contents.wanted and table is not shapes:
            cautions.append(f"Not used: the {name}{why}.")
        elif why or (elsewhere and not headers.says_measured(table.title)):
            cautions.append(f"Taken as measured: the {table.kind} in the {name}{why}.")
    return cautions


def us_hint(cells: list[Cell]) -> str:
    """What to add to a refusal of these labels, if they may count the ground as floor 1."""
    return f"; {US_FLOORS}" if any(headers.names_floor(cell.text) for cell in cells) else ""

"""The reader's own girder: checks on its parameters."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ...report.parameters import Rules, flag, numbers, positive
from ...structures import Girder

MOST_PLATES = 30


def model(given: Mapping[str, Any]) -> Girder:
    return Girder(**{each.name: given[each.name] for each in fields(Girder) if each.name in given})


def _one_number(name: str, value: object) -> float:
    found = numbers(name, value)
    if len(found) != 1:
        raise ValueError(f"{name} must be one number, not {value!r}")
    return found[0]


def _together(given: Mapping[str, Any]) -> None:
    if "largest" not in given:
        return
    if len(given["largest"]) != 4:
        raise ValueError(f"largest needs four sizes, not {given['largest']}")
    girder = model(given)
    plates = given["plates_mm"]
    if len(plates) > MOST_PLATES:
        raise ValueError(f"plates_mm may list at most {MOST_PLATES} thicknesses")
    for least, largest in zip(girder.least[2:], girder.largest[2:], strict=True):
        if plates and not any(least <= mm / 10 <= largest for mm in plates):
            raise ValueError("no plate in plates_mm lies between the least and largest thickness")


RULES = Rules(
    dict.fromkeys(("vertical_load", "span", "allowable_stress", "deflection_limit"), positive)
    | dict.fromkeys(("largest", "least", "slenderness", "plates_mm"), numbers)
    | {"side_load": _one_number, "outer_fibre": flag},
    together=_together,
)

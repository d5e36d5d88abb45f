"""The reader's own girder: its parameters, and the search for it."""

import itertools
from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray

from ...report.parameters import Rules, flag, numbers, positive
from ...structures import Girder

if TYPE_CHECKING:
    from ...report.page import Page

GIRDER_BOX = [(10, 150), (10, 80), (0.1, 3), (0.1, 3)]  # the paper gives none
MOST_PLATES = 30


def model(given: Mapping[str, Any]) -> Girder:
    return Girder(**{each.name: given[each.name] for each in fields(Girder) if each.name in given})


def _stock(given: Mapping[str, Any]) -> list[tuple[float, float]]:
    """The pairs of web and flange, in cm, that are in stock and within the limits."""
    usable = [
        [mm / 10 for mm in sorted(set(given["plates_mm"])) if low <= mm / 10 <= high]
        for low, high in zip(given["least"][2:], given["largest"][2:], strict=True)
    ]
    return list(itertools.product(usable[0], usable[1]))


def _together(given: Mapping[str, Any]) -> None:
    if "largest" not in given:
        return
    least, largest = model(given).least, given["largest"]
    if len(largest) != 4 or np.less(largest, least).any():
        raise ValueError(f"largest needs four sizes, of at least {list(least)}, not {largest}")
    if len(given["plates_mm"]) > MOST_PLATES:
        raise ValueError(f"plates_mm may list at most {MOST_PLATES} thicknesses")
    if given["plates_mm"] and not _stock(given):
        raise ValueError("no plate in plates_mm lies between the least and the largest thickness")


def lightest(page: "Page", girder: Girder) -> ndarray:
    """The best design: with any plates, or with each pair in stock that could still win."""
    given = vars(page.given)
    low, high = np.array(girder.least), np.array(given["largest"])
    boxes = {"design": np.c_[low, high]}
    if given["plates_mm"]:
        boxes = {
            f"plates {pair}": np.c_[[*low[:2], *pair], [*high[:2], *pair]] for pair in _stock(given)
        }
    tried: list[tuple[float, float, ndarray]] = []
    for label, box in boxes.items():
        if any(broken == 0 and area <= girder.area(box[:, 0]) for broken, area, _ in tried):
            continue
        budget: dict[str, Any] = (
            {"maxfun": 300, "share": 0} if given["plates_mm"] and given["method"] == "auto" else {}
        )
        found = page.repeat(
            label,
            girder.area,
            box,
            method=given["method"],
            constraints=girder.constraints,
            vectorized=True,
            **budget,
        )
        tried += zip(found.maxcv, found.fun, found.x, strict=True)
    broken, _, best = min(tried, key=lambda each: each[:2])
    if broken:
        worst = girder.labels[girder.use(best).argmax()]
        raise ValueError(
            f"no feasible girder was found within largest={given['largest']}: '{worst}' is not met"
        )
    return best


LOADS = ("vertical_load", "side_load", "span", "allowable_stress", "deflection_limit")
RULES = Rules(
    dict.fromkeys(LOADS, positive)
    | dict.fromkeys(("largest", "least", "slenderness", "plates_mm"), numbers)
    | {"outer_fibre": flag},
    together=_together,
)

"""The reader's own frame: its parameters, and the problem that they describe."""

from collections.abc import Mapping
from typing import Any

from ...report.book import sample
from ...report.parameters import Rules, numbers, one_of, positive, words
from ...structures import Updating, read_frame, read_modes
from ...structures.identification import MISFITS, limits


def problem(given: Mapping[str, Any]) -> Updating:
    frame = read_frame(given["frame"] or sample("quadratic", "frame.csv"))
    measured = read_modes(given["modes"] or sample("quadratic", "modes.csv"), frame.storeys)
    return Updating(frame, measured, given["variables"], given["weights"])


def _share(name: str, value: Any) -> float:
    if (share := positive(name, value)) >= 1:
        raise ValueError(f"{name} is a share, such as 0.02 for 2%, so it must be below 1")
    return share


def _together(given: Mapping[str, Any]) -> None:
    if "frame" in given:
        if bool(given["frame"]) != bool(given["modes"]):
            raise ValueError("give both frame and modes, or neither")
        limits(problem(given), given["ranges"])


RULES = Rules(
    {
        "variables": words,
        "ranges": numbers,
        "weights": numbers,
        "frequency_error": _share,
        "shape_error": _share,
        "misfit": one_of(MISFITS),
    },
    ("frame", "modes"),
    _together,
)

"""The reader's own frame: its parameters, and the problem that they describe."""

from collections.abc import Mapping
from typing import Any

from ...report.book import sample
from ...report.parameters import Rules, numbers, words
from ...structures import Updating, read_frame, read_modes


def problem(given: Mapping[str, Any]) -> Updating:
    frame = read_frame(given["frame"] or sample("quadratic", "frame.csv"))
    measured = read_modes(given["modes"] or sample("quadratic", "modes.csv"), frame.storeys)
    return Updating(frame, measured, given["variables"], given["weights"])


def _together(given: Mapping[str, Any]) -> None:
    if "frame" in given:
        if bool(given["frame"]) != bool(given["modes"]):
            raise ValueError("give both frame and modes, or neither")
        problem(given).bounds(given["ranges"])


RULES = Rules(
    {"variables": words, "ranges": numbers, "weights": numbers}, ("frame", "modes"), _together
)

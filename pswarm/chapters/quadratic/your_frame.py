"""The reader's own frame: checks on its parameters, and the reading of its files."""

import warnings
from collections.abc import Mapping
from typing import Any

from ...report.book import sample
from ...report.parameters import Rules, numbers, one_of, positive, words
from ...structures import FileWarning, Frame, Modes, Updating, read_frame, read_modes
from ...structures.fitting.identification import MISFITS, limits


def read_files(frame: str, modes: str, baseline: str) -> tuple[Frame, Modes, Modes | None]:
    """An empty name means the paper's file. Warnings are muted, since the fit repeats them."""
    with warnings.catch_warnings(action="ignore", category=FileWarning):
        model = read_frame(frame or sample("quadratic", "frame.csv"))
        test = read_modes(modes or sample("quadratic", "modes.csv"), model.storeys)
        earlier = read_modes(baseline, model.storeys) if baseline else None
    return model, test, earlier


def _share(name: str, value: object) -> float:
    if (share := positive(name, value)) >= 1:
        raise ValueError(f"{name} is a share, such as 0.02 for 2%, so it must be below 1")
    return share


def _together(given: Mapping[str, Any]) -> None:
    if "frame" not in given:
        return
    baseline = given.get("baseline", "")
    if bool(given["frame"]) != bool(given["modes"]):
        raise ValueError("give both frame and modes, or neither")
    if baseline and not given["modes"]:
        raise ValueError("baseline is an earlier test of your frame, so give frame and modes too")
    model, test, _ = read_files(given["frame"], given["modes"], baseline)
    limits(Updating(model, test, given["variables"], given["weights"]), given["ranges"])


RULES = Rules(
    {
        "variables": words,
        "ranges": numbers,
        "weights": numbers,
        "frequency_error": _share,
        "shape_error": _share,
        "misfit": one_of(MISFITS),
    },
    ("frame", "modes", "baseline"),
    _together,
)

"""The paper's frame and its printed numbers."""

import numpy as np

from ...report.book import sample
from ...structures import Frame, Modes, read_frame, read_modes

VARIABLES = ("m1", "m4", "k3", "k5")
WEIGHTS = np.array([0.3, 0.2, 0.2, 0.2, 0.1])


# Qin, Kong and Luo's Table 3: five frequencies and the weighted error.
FRAME_TABLE_3 = {
    "original": ("21.800", "196.90", "557.00", "820.00", "1168.5", ""),
    "measured": ("10.61", "33.16", "55.08", "63.49", "71.97", "77.89%"),
    "PSO": ("22.3", "200.3", "562.8", "860.0", "1300.5", "3.35%"),
    "GA-PSO": ("22.0", "198.4", "560.4", "854.7", "1278.7", "2.34%"),
    "SAQPSO": ("21.8", "197.2", "559.5", "831.6", "1200.1", "0.67%"),
}


def paper_frame() -> tuple[Frame, Modes]:
    frame = read_frame(sample("quadratic", "frame.csv"))
    return frame, read_modes(sample("quadratic", "modes.csv"), frame.storeys)


def misprinted(modes: Modes, mode1: bool = False) -> Modes:
    """The measured modes with mode 4's misprint put back, and perhaps mode 1's."""
    shapes = modes.shapes.copy()
    shapes[3, 1] = -2.2222
    shapes[0, 4] *= 1000 if mode1 else 1
    return Modes(modes.frequencies, shapes, modes.numbers)


def column(name: str) -> np.ndarray:
    return np.array(FRAME_TABLE_3[name][:5], dtype=float)


def weighted_error(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Table 3's measure, in per cent."""
    return 100 * np.abs(values / reference - 1) @ WEIGHTS

"""The reader's own girder: its parameters."""

from typing import Any

import numpy as np

from ...report.parameters import Rules, numbers, positive

GIRDER_BOX = [(10, 150), (10, 80), (0.1, 3), (0.1, 3)]  # the paper gives none
SMALLEST = [low for low, _ in GIRDER_BOX]


def _largest(name: str, value: Any) -> list[float]:
    sizes = numbers(name, value)
    if len(sizes) != 4 or np.less(sizes, SMALLEST).any():
        raise ValueError(f"{name} needs four sizes, of at least {SMALLEST}, not {sizes}")
    return sizes


RULES = Rules(
    dict.fromkeys(("vertical_load", "side_load", "span", "allowable_stress"), positive)
    | {"largest": _largest}
)

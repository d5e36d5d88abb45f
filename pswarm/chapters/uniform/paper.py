"""The paper's experiment, and the figures that we compare against."""

from typing import Any

import numpy as np
from numpy import ndarray

from ..._repeat import Runs
from ...functions import Function
from ...report import claims
from ...report.claims import Evidence
from ...report.page import Page

# Squared centred L2 discrepancies of the designs shipped with the pyunidoe package (BSD-3), for
# (points, factors) with as many levels as points.
BEST_DISCREPANCIES = {
    (7, 2): 0.00582388,
    (12, 4): 0.01138391,
    (20, 5): 0.00968419,
    (30, 2): 0.00035525,
    (30, 5): 0.00510147,
    (30, 10): 0.06577053,
    (30, 20): 1.60754433,
    (30, 29): 15.15362062,
}


EVERY = 10  # generations between the points of the uniform chapter's curves


def uniform_trial(
    page: Page, label: str, func: Function, reach: float = 100, **settings: Any
) -> Runs:
    """Liu and Ma's test: 30 dimensions (Schaffer's function has 2), and one range for all."""
    box = [(-reach, reach)] * (2 if func.name == "schaffer" else 30)
    usual = {"maxiter": 1000, "boundary": page.given.boundary, "curves": True, "every": EVERY}
    return page.repeat(f"{func.name} {label}", func, box, **usual | settings)


def at(runs: Runs, generation: int) -> ndarray:
    return runs.curves[:, generation // EVERY]


def slower_early(design: Runs, random: Runs) -> Evidence:
    return claims.lower(at(random, 50), at(design, 50))


def better_late(design: Runs, random: Runs) -> Evidence:
    ends = {
        "generation 500": (at(design, 500), at(random, 500)),
        "the end": (design.fun, random.fun),
    }
    return claims.each({name: claims.lower(*pair) for name, pair in ends.items()})


def steadier(design: Runs, random: Runs) -> Evidence:
    """On the logarithm of the final value, which is what the paper plots."""
    return claims.steadier(*(np.log10(runs.fun.clip(1e-16)) for runs in (design, random)))

"""Experimental settings that more than one notebook or test uses."""

from typing import Any

import numpy as np
from numpy import ndarray

from .. import functions
from .._repeat import Runs
from ..engine.kernels.landscapes import NAMES
from ..functions import Function
from ..methods import LDW, Dissipative, Method
from ..report import claims
from ..report.claims import Evidence
from ..report.page import Page

SIX = [getattr(functions, name) for name in NAMES]
EVERY = 10  # generations between the points of the uniform chapter's curves


def off_centre(func: Function, reach: float, dims: int) -> Function:
    """`func` with its minimum moved by 20% to 60% of the reach, alternately up and down."""
    return func.shifted(reach * np.linspace(0.2, 0.6, dims) * (-1) ** np.arange(dims))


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


def table4(func: Function) -> tuple[list[tuple[float, float]], dict[str, Method]]:
    """The box and the four baselines of Wang and Hu's second experiment."""
    reach, corner = {"rastrigin": (10, (2.56, 5.12)), "griewank": (600, (300, 600))}[func.name]
    return [(-reach, reach)] * 10, {
        "SF0": LDW(boundary="none", start_range=corner),
        "SF1": LDW(boundary="none"),
        "DF2": Dissipative(boundary="none"),
        "DF3": Dissipative(boundary="none", w_start=0.4),
    }

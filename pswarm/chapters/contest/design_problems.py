"""Textbook design problems with constraints g(x) ≤ 0, for points or arrays (variables, points)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from ...structures import Girder

GIRDER = Girder()


class Design(NamedTuple):
    cost: Callable[[ndarray], ndarray]
    g: Callable[[ndarray], ndarray]
    box: list[tuple[float, float]]


def _spring_cost(x: ndarray) -> ndarray:
    wire, coil, turns = x
    return (turns + 2) * coil * wire**2


def _spring(x: ndarray) -> ndarray:
    wire, coil, turns = x
    deflection = coil**3 * turns / (71785 * wire**4)
    with np.errstate(divide="ignore"):  # a coil as thin as its wire
        shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    surge = 140.45 * wire / (coil**2 * turns)
    return np.array(
        [1 - deflection, shear + 1 / (5108 * wire**2) - 1, 1 - surge, (wire + coil) / 1.5 - 1]
    )


def _vessel_cost(x: ndarray) -> ndarray:
    shell, head, radius, length = x
    plate = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return plate + shell**2 * (3.1661 * length + 19.84 * radius)


def _vessel(x: ndarray) -> ndarray:
    shell, head, radius, length = x
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return np.array([0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1_296_000])


def _beam_cost(x: ndarray) -> ndarray:
    weld, length, height, width = x
    return 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)


def _beam(x: ndarray) -> ndarray:
    weld, length, height, width = x
    reach = np.hypot(length, weld + height) / 2
    direct = 6000 / (2**0.5 * weld * length)
    inertia = 2**1.5 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    twist = 6000 * (14 + length / 2) * reach / inertia
    shear = np.sqrt(direct**2 + direct * twist * length / reach + twist**2)
    buckling = 4.013 * 30e6 * height * width**3 / (6 * 14**2) * (1 - height / 28 * 0.625**0.5)
    bending = 504_000 / (width * height**2)
    deflection = 2.1952 / (width * height**3)
    uses = [shear / 13_600, bending / 30_000, weld / width, deflection / 0.25, 6000 / buckling]
    return np.array(uses) - 1


def _girder(x: ndarray) -> ndarray:
    return GIRDER.use(x) - 1


DESIGNS = {
    "coil spring": Design(_spring_cost, _spring, [(0.05, 2), (0.25, 1.3), (2, 15)]),
    "pressure vessel": Design(_vessel_cost, _vessel, [(0.0625, 6.1875)] * 2 + [(10, 200)] * 2),
    "welded beam": Design(_beam_cost, _beam, [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)]),
    "crane girder": Design(Girder.area, _girder, [(10, 150), (10, 80), (0.1, 3), (0.1, 3)]),
}

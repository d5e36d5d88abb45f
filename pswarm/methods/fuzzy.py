"""Liu, Yuan, Zhang and Wu, Optimization design of particle swarm with self-adaptive parameter
adjusting, sections 1 and 2."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy import ndarray

from ..engine.hooks import Method, between
from ..engine.swarm import Swarm

LEVELS = np.arange(-4, 5)
# Table 2: half the sum of the two levels, rounded up, but for the "raise quickly" rule at rest.
RULES = np.ceil((LEVELS[:, None] + LEVELS) / 2).astype(int)
RULES[4, 4] = 2
W_RANGE = (0.4, 0.9)
C_RANGE = (0.0, 2.0)


def level(change: ndarray, gamma: float, epsilon: float) -> ndarray:
    """The strongest of nine even triangular memberships on ±γ; level 0 within ±ε."""
    graded = np.rint(4 * np.clip(change, -gamma, gamma) / gamma)
    return np.where(np.abs(change) > epsilon, graded, 0).astype(int)


def control(
    earlier: ndarray, later: ndarray, gamma: float, epsilon: float, saturate: bool = True
) -> ndarray:
    """Z(i, j) of eq 7 for two successive improvements of the mean value."""
    z = RULES[level(later, gamma, epsilon) + 4, level(earlier, gamma, epsilon) + 4]
    if saturate:
        return z
    in_range = np.maximum(np.abs(earlier), np.abs(later)) <= gamma
    return np.where(in_range, z, 0)


def _finite_mean(values: ndarray) -> ndarray:
    """The mean of the finite values in each row."""
    finite = np.isfinite(values)
    count = finite.sum(axis=-1, keepdims=True).clip(1)
    return (np.where(finite, values, 0.0) / count).sum(axis=-1)  # divide first, lest it overflow


class Memory(Protocol):
    heat: ndarray  # the first temperatures, 2 × runs
    previous: ndarray  # the particles' scores one generation ago
    means: list[ndarray]  # each run's mean value in the last three generations
    firings: ndarray  # runs × 3: the particles held back, the changes of ω, and the changes of c


@dataclass(frozen=True, kw_only=True)
class FuzzyAnnealing(Method):
    """Annealing decides which particles move, and two fuzzy controllers steer ω and c.

    Attributes
    ----------
    w, c
        The starting inertia and pull (c₁ = c₂ = c). The paper does not give them.
    anneal, control_w, control_c
        Switches for the three mechanisms.
    undo
        If False, as the paper words it, a particle whose last step was a loss may rest for one
        generation. If True, the losing step itself may be undone, as in usual annealing.
    halt
        A particle that rests or is put back loses its velocity. The paper does not do this.
    saturate
        If True, a change beyond ±γ counts as ±γ, since sections 2.3 and 2.4 bring the inputs into
        range first. If False, no rule fires on it, and on most problems the controllers never act.
    temperature, cooling
        T starts at this multiple of the mean deviation of the starting values, and is multiplied
        by `cooling` in each generation. The paper gives neither.
    scale, epsilon, gamma_w, gamma_c
        λ of eqs 5 and 6 (not given), the dead zone ε, and the two controllers' full scales γ.
    """

    w: float = 0.9
    c: float = 2.0
    anneal: bool = True
    control_w: bool = True
    control_c: bool = True
    undo: bool = False
    halt: bool = False
    saturate: bool = True
    temperature: float = between(0, default=1.0)
    cooling: float = between(0, 1, default=0.95)
    scale: float = 1.0
    epsilon: float = between(0, default=1e-4)
    gamma_w: float = between(1e-300, default=2e-4)
    gamma_c: float = between(1e-300, default=2e-3)

    def prepare(self, swarm: Swarm[Memory]) -> None:
        swarm.w[:] = self.w
        swarm.c1[:] = self.c
        swarm.c2[:] = self.c
        centre = _finite_mean(swarm.score)
        spread = _finite_mean(np.abs(swarm.score - centre[:, :, None]))
        # One temperature for the value and one for the violation, since their units differ.
        swarm.memory.heat = self.temperature * spread
        swarm.memory.means = [centre[0]]
        swarm.memory.previous = swarm.score
        swarm.memory.firings = np.zeros((swarm.runs, 3), int)

    def refuse(self, swarm: Swarm[Memory], before: ndarray) -> ndarray:
        """The particles that eq 4 holds back, given their scores before the latest step."""
        with np.errstate(all="ignore"):
            heat = swarm.memory.heat[:, :, None] * self.cooling ** (swarm.t - 1)
            value_loss, violation_loss = (swarm.score - before) / heat  # eq 3
            same_violation = swarm.score[1] == before[1]
            loss = np.where(same_violation, value_loss, violation_loss)
            return swarm.random("accept", swarm.particles) >= np.exp(-loss)  # eq 4

    def hold(self, swarm: Swarm[Memory], held: ndarray, x: ndarray, v: ndarray) -> None:
        """Give the `held` particles back their positions `x` and velocities `v`."""
        np.copyto(swarm.x, x, where=held[:, :, None])
        np.copyto(swarm.v, 0.0 if self.halt else v, where=held[:, :, None])
        swarm.memory.firings[:, 0] += held.sum(axis=1)

    def step(self, swarm: Swarm[Memory]) -> None:
        x = swarm.x.copy()
        v = swarm.v.copy()
        score = swarm.score
        self.coefficients(swarm)
        self.move(swarm)
        if self.anneal and not self.undo:
            resting = self.refuse(swarm, swarm.memory.previous)
            self.hold(swarm, resting, x, v)
        swarm.score = swarm.evaluate(swarm.x)
        swarm.memory.previous = score
        swarm.remember()
        self.after(swarm)
        if self.anneal and self.undo:
            refused = self.refuse(swarm, score)
            self.hold(swarm, refused, x, v)
            swarm.score = np.where(refused, score, swarm.score)
        swarm.memory.means = [*swarm.memory.means[-2:], _finite_mean(swarm.score[0])]

    def coefficients(self, swarm: Swarm[Memory]) -> None:
        if len(swarm.memory.means) < 3:
            return
        with np.errstate(over="ignore"):
            changes = np.diff(swarm.memory.means, axis=0)[:, :, None]
            earlier, later = -self.scale * changes  # eqs 5, 6
        if self.control_w:  # eqs 7, 8
            z = control(earlier, later, self.gamma_w, self.epsilon, self.saturate)
            w = np.clip(swarm.w + 0.02 * z, *W_RANGE)
            swarm.memory.firings[:, 1] += w[:, 0] != swarm.w[:, 0]
            swarm.w[:] = w
        if self.control_c:
            z = control(earlier, later, self.gamma_c, self.epsilon, self.saturate)
            c = np.clip(swarm.c1 + 0.2 * z, *C_RANGE)
            swarm.memory.firings[:, 2] += c[:, 0] != swarm.c1[:, 0]
            swarm.c1[:] = c
            swarm.c2[:] = c

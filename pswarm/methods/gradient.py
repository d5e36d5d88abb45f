"""Xiao, Li and Wang (2009), Convergence analysis of PSO and its improved algorithm based on
gradient, section 4.1."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy import ndarray

from ..engine.hooks import between
from ..engine.swarm import Swarm, better
from .standard import Standard


class Memory(Protocol):
    previous: ndarray  # the particles' scores one generation ago
    leader: ndarray  # the best point one generation ago
    value: ndarray  # and its value
    heading: ndarray  # its last improving move
    reversals: ndarray  # how many each run has made
    pushes: ndarray  # likewise


@dataclass(frozen=True, kw_only=True)
class Gradient(Standard):
    """Reverse some particles that have just gone uphill, and push a stalled leader onwards.

    Attributes
    ----------
    w, w_reverse, w_worse
        The paper's ω₁, ω₂ and ω₃: the inertia after a step that was no worse, after a worse one
        with probability `alpha`, and after the other worse ones.
    c_reverse
        Both pulls while ω₂ is in use.
    patience
        Generations without improvement before the leader is pushed; 0 never pushes it.
    push
        The push is a random share of this multiple of the leader's last improving move.
    greedy
        Keep the pushed leader only if it is better. The paper gives none of these last three.
    quotient
        Push along the paper's difference quotient, the gain ÷ the move in each coordinate, instead
        of along the move itself.
    against_best
        A step is worse unless it equals or beats the particle's own best. This departs from eq 19.
    """

    w_reverse: float = -0.15
    w_worse: float = 0.729
    alpha: float = between(0, 1, default=0.1)
    c_reverse: float = 0.85
    patience: int = between(0, default=5)
    push: float = between(0, 1e6, default=1.0)
    greedy: bool = False
    quotient: bool = False
    against_best: bool = False

    def prepare(self, swarm: Swarm[Memory]) -> None:
        swarm.memory.previous = swarm.score
        swarm.memory.leader, swarm.memory.value = swarm.g.copy(), swarm.g_score[0].copy()
        # Until the leader has moved, it is pushed in a random direction.
        swarm.memory.heading = (2 * swarm.random("heading", swarm.dims) - 1) * swarm.box.width / 10
        swarm.memory.reversals, swarm.memory.pushes = np.zeros((2, swarm.runs), int)

    def coefficients(self, swarm: Swarm[Memory]) -> None:
        before = swarm.p_score if self.against_best else swarm.memory.previous
        worse = better(before, swarm.score)
        reverse = worse & (swarm.random("reverse", swarm.particles) < self.alpha)
        # eq 19
        swarm.w[:] = np.where(reverse, self.w_reverse, np.where(worse, self.w_worse, self.w))
        swarm.c1[:] = np.where(reverse, self.c_reverse, self.c1)
        swarm.c2[:] = np.where(reverse, self.c_reverse, self.c2)
        swarm.memory.previous = swarm.score
        swarm.memory.reversals += reverse.sum(axis=1) * swarm.ledger.open

    def after(self, swarm: Swarm[Memory]) -> None:
        memory, box = swarm.memory, swarm.box
        heading = swarm.g - memory.leader
        if self.quotient:
            with np.errstate(all="ignore"):
                heading = (memory.value - swarm.g_score[0])[:, None] / heading
            heading = np.where(np.abs(heading) < 1e300, heading, 0.0)
        np.copyto(memory.heading, heading, where=swarm.stall[:, None] == 0)
        stalled = swarm.stall >= self.patience
        if self.patience and stalled.any():
            memory.pushes += stalled & swarm.ledger.open
            pushed = swarm.g + self.push * swarm.random("push", 1) * memory.heading
            pushed = np.clip(pushed, box.low, box.high)
            score = swarm.evaluate(pushed[:, None], stalled[:, None])[:, :, 0]
            keep = better(score, swarm.g_score) if self.greedy else score[0] < np.inf
            swarm.g[keep], swarm.g_score[:, keep] = pushed[keep], score[:, keep]
            swarm.stall[stalled] = 0
        memory.leader[:], memory.value[:] = swarm.g, swarm.g_score[0]

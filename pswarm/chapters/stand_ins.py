"""Stand-ins for rivals that the papers cite without defining them.

Each is our own small method in the spirit of the rival's name. None decides a verdict.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from ..engine.kernels import kernel
from ..engine.kernels.random import stream_seed, uniform
from ..engine.swarm import Swarm, better, stream
from ..methods import LDW, FuzzyAnnealing, Standard

MUTATION = stream("mutation")


@dataclass(frozen=True, kw_only=True)
class SlopeProbing(Standard):
    """In each generation one particle measures its slope and tries four steps downhill."""

    def after(self, swarm: Swarm) -> None:
        box, runs = swarm.box, np.arange(swarm.runs)
        who = (swarm.random("who") * swarm.particles).astype(int)
        x, here = swarm.x[runs, who, None], swarm.score[:, runs, who]
        nudge = np.where(x < box.low + box.width / 2, 1e-8, -1e-8) * box.width
        probes = swarm.evaluate(x + nudge * np.eye(swarm.dims))
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = (probes[0] - here[0, :, None])[:, None] / nudge
            downhill = np.nan_to_num(-slope / np.linalg.norm(slope, axis=2, keepdims=True))
        lengths = np.linalg.norm(swarm.v[runs, who], axis=1)[:, None] * 0.25 ** np.arange(4)
        trials = np.clip(x + lengths[:, :, None] * downhill, box.low, box.high)
        score = swarm.evaluate(trials)
        best = np.lexsort(score)[:, 0]
        gain = better(score[:, runs, best], here)
        swarm.x[runs[gain], who[gain]] = trials[runs, best][gain]
        swarm.score[:, runs[gain], who[gain]] = score[:, runs, best][:, gain]
        swarm.remember()


@kernel
def differ(p: ndarray, g: ndarray, keys: ndarray, t: int) -> ndarray:
    """Each best point, with about half its coordinates from g + two differences of others ÷ 2."""
    runs, particles, dims = p.shape
    trials = np.empty_like(p)
    for run in range(runs):
        seed = stream_seed(keys[run], t, MUTATION)
        for i in range(particles):
            at = i * (dims + 4)
            a, b = int(uniform(seed, at) * particles), int(uniform(seed, at + 1) * particles)
            c, e = int(uniform(seed, at + 2) * particles), int(uniform(seed, at + 3) * particles)
            for d in range(dims):
                spread = (p[run, a, d] - p[run, b, d]) + (p[run, c, d] - p[run, e, d])
                mutant, own = g[run, d] + spread / 2, p[run, i, d]
                trials[run, i, d] = mutant if uniform(seed, at + 4 + d) < 0.5 else own
    return trials


@dataclass(frozen=True, kw_only=True)
class DifferenceMutating(LDW):
    """Every second generation mutates the particles' memories as differential evolution does."""

    def step(self, swarm: Swarm) -> None:
        if swarm.t % 2:
            super().step(swarm)
            return
        flying = swarm.x, swarm.v
        swarm.x, swarm.v = differ(swarm.p, swarm.g, swarm.keys, swarm.t), swarm.v.copy()
        swarm.confine()
        swarm.score = swarm.evaluate(swarm.x)
        swarm.remember()
        swarm.x, swarm.v = flying


@dataclass(frozen=True, kw_only=True)
class Breeding(Standard):
    """The worse half of the swarm is replaced by mutated blends of the better half's memories."""

    def move(self, swarm: Swarm) -> None:
        swarm.fly()
        runs, half = np.arange(swarm.runs)[:, None], swarm.particles // 2
        order = np.lexsort(swarm.score)
        picks = (swarm.random("parents", 2, half) * half).astype(int)
        mother, father = (swarm.p[runs, order[runs, picks[:, k]]] for k in (0, 1))
        blend, mutate, fresh = swarm.random("genes", 3, half, swarm.dims).swapaxes(0, 1)
        children = np.where(
            mutate < 0.05, swarm.box.place(fresh), father + blend * (mother - father)
        )
        swarm.x[runs, order[:, swarm.particles - half :]] = children
        swarm.confine()


SAPSO = FuzzyAnnealing(w=Standard.w, c=Standard.c1, control_w=False, control_c=False)
IPSO = SlopeProbing()
GLDW = LDW(fall=0.5)
MPSO = LDW(topology="ring")
DE_PSO = DifferenceMutating()
GA_PSO = Breeding()

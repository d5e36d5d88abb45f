"""Our guesses at SAPSO and IPSO. Only notebooks downloaded from earlier releases use them."""

from dataclasses import dataclass

import numpy as np

from ...engine.swarm import Swarm, better
from ...methods import FuzzyAnnealing, Standard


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


SAPSO = FuzzyAnnealing(w=Standard.w, c=Standard.c1, undo=True, control_w=False, control_c=False)
IPSO = SlopeProbing()

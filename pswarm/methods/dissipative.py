"""Xie, Zhang and Yang's dissipative swarm (2002), as cited by Wang and Hu (2009)."""

from dataclasses import dataclass

from numpy import ndarray

from ..engine.hooks import between
from ..engine.kernels import kernel
from ..engine.kernels.random import stream_seed, uniform
from ..engine.swarm import Swarm, stream
from .standard import LDW

CHAOS = stream("chaos")


@kernel
def redraw_coordinates(
    x: ndarray, low: ndarray, high: ndarray, rate: float, keys: ndarray, t: int
) -> None:
    dims = x.shape[2]
    for run in range(len(x)):
        seed = stream_seed(keys[run], t, CHAOS)
        flat = x[run].reshape(-1)
        for k in range(len(flat)):
            draw = uniform(seed, k)
            if draw < rate:  # draw / rate is then uniform too
                d = k % dims
                flat[k] = min(low[d] + draw / rate * (high[d] - low[d]), high[d])


@dataclass(frozen=True, kw_only=True)
class Dissipative(LDW):
    """After each move, every coordinate is drawn afresh with probability `chaos`."""

    chaos: float = between(0, 1, default=0.001)

    def move(self, swarm: Swarm) -> None:
        swarm.fly()
        redraw_coordinates(swarm.x, swarm.box.low, swarm.box.high, self.chaos, swarm.keys, swarm.t)

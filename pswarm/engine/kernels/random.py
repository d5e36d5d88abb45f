"""Counter-based random numbers (splitmix64).

A number depends only on the run's key, the generation, a stream and its own index. So a run is the
same whichever other runs share its batch or its thread.
"""

from typing import Any

import numpy as np
from numpy import ndarray, uint64

from . import helper, inner

GOLDEN = uint64(0x9E3779B97F4A7C15)
BITS_OF_2_TO_20 = np.float64(2.0**20).view(uint64)  # the last bit of this float is worth 2⁻³²


@helper
def mix(z: Any) -> Any:
    z = (z ^ (z >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return z ^ (z >> uint64(31))


@helper
def bits(seed: uint64, index: int) -> uint64:
    """Output number `index` of the splitmix64 generator started at `seed`."""
    return mix(seed + (uint64(index) + uint64(1)) * GOLDEN)


@helper
def fill_bits(words: ndarray, seed: uint64) -> None:
    """The first outputs. In a loop of their own they cost much less than inside another."""
    for k in range(len(words)):
        seed += GOLDEN
        words[k] = mix(seed)


@helper
def stream_seed(key: uint64, generation: int, stream: int) -> uint64:
    return bits(bits(key, generation), stream)


@helper
def uniform(seed: uint64, index: int) -> float:
    return float(np.int64(bits(seed, index) >> uint64(11))) * 2.0**-53


@helper
def fraction(word: uint64) -> float:
    """word ÷ 2³², exactly. AVX2 cannot convert vectors of 64-bit integers, but it can do this."""
    return np.uint64(word | BITS_OF_2_TO_20).view(np.float64) - 2.0**20


@helper
def halves(word: uint64) -> tuple[float, float]:
    """Two 32-bit uniform numbers for the price of one: r1 and r2 of the velocity update."""
    return fraction(word >> uint64(32)), fraction(word & uint64(0xFFFFFFFF))


@helper
def uniform_pair(seed: uint64, index: int) -> tuple[float, float]:
    return halves(bits(seed, index))


def run_keys(seed: uint64, runs: int) -> ndarray:
    """The first outputs of the generator. NumPy can make them, with nothing to compile."""
    return mix(seed + np.arange(1, runs + 1, dtype=uint64) * GOLDEN)


def uniforms(keys: ndarray, generation: int, stream: int, count: int) -> ndarray:
    out = np.empty((len(keys), count))
    fill_uniforms(out, keys, generation, stream)
    return out


@inner
def fill_uniforms(out: ndarray, keys: ndarray, generation: int, stream: int) -> None:
    for run in range(len(keys)):
        seed, row = stream_seed(keys[run], generation, stream), out[run]
        for k in range(len(row)):
            row[k] = uniform(seed, k)

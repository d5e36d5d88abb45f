"""Moving particles, and the rules at the bounds.

The inner loops run flat over particles × dimensions, so that they vectorise whatever the number of
dimensions. `limits` holds the lower bounds, upper bounds and speed limits, tiled to that length.
"""

import numpy as np
from numpy import ndarray, uint64

from . import helper, inner, kernel
from .random import fill_bits, halves, stream_seed, uniform
from .ranking import beats

BOUNDARIES = ("stop", "clip", "reflect", "redraw", "none")
STOP, CLIP, REFLECT, REDRAW, NONE = range(5)
PULL_STREAM, REDRAW_STREAM = 0, 1
Triple = tuple[float, float, float]


@helper
def clamp(value: float, low: float, high: float) -> float:
    """Clip, sending NaN to `low`."""
    value = value if value > low else low
    return value if value < high else high


@helper
def confine_run(x: ndarray, v: ndarray, limits: ndarray, rule: int, seed: uint64) -> None:
    low, high = limits[0], limits[1]
    if rule == STOP:
        for k in range(len(x)):
            inside = clamp(x[k], low[k], high[k])
            v[k] = v[k] if inside == x[k] else 0.0
            x[k] = inside
    elif rule == CLIP:
        for k in range(len(x)):
            x[k] = clamp(x[k], low[k], high[k])
    elif rule == REFLECT:
        for k in range(len(x)):
            wall = clamp(x[k], low[k], high[k])
            v[k] = v[k] if wall == x[k] else -v[k]
            x[k] = clamp(wall + (wall - x[k]), low[k], high[k])
    elif rule == REDRAW:
        for k in range(len(x)):
            fresh = low[k] + uniform(seed, k) * (high[k] - low[k])
            inside = clamp(x[k], low[k], high[k]) == x[k]
            x[k] = clamp(x[k] if inside else fresh, low[k], high[k])


@kernel
def confine(x: ndarray, v: ndarray, limits: ndarray, rule: int, keys: ndarray, t: int) -> None:
    for run in range(len(x)):
        seed = stream_seed(keys[run], t, REDRAW_STREAM)
        confine_run(x[run].reshape(-1), v[run].reshape(-1), limits, rule, seed)


@kernel
def ring_leaders(p: ndarray, score: ndarray) -> ndarray:
    """For each particle, the best memory among itself and its two neighbours."""
    runs, particles, _ = p.shape
    leaders = np.empty_like(p)
    for run in range(runs):
        value, excess = score[0, run], score[1, run]
        for i in range(particles):
            best = i
            for j in ((i - 1) % particles, (i + 1) % particles):
                if beats(value[j], excess[j], value[best], excess[best]):
                    best = j
            for d in range(p.shape[2]):
                leaders[run, i, d] = p[run, best, d]
    return leaders


@helper
def repeat_into(flat: ndarray, pattern: ndarray) -> None:
    """Fill `flat` with copies of `pattern`, doubling the filled part at each pass."""
    filled = len(pattern)
    for k in range(filled):
        flat[k] = pattern[k]
    while filled < len(flat):
        rest = flat[filled : 2 * filled]
        for k in range(len(rest)):
            rest[k] = flat[k]
        filled *= 2


@helper
def fly_run(
    x: ndarray, v: ndarray, p: ndarray, work: ndarray, vmax: ndarray, words: ndarray
) -> None:
    w, c1, c2, g = work[0], work[1], work[2], work[3]
    for k in range(len(x)):
        r1, r2 = halves(words[k])
        speed = w[k] * v[k] + c1[k] * r1 * (p[k] - x[k]) + c2[k] * r2 * (g[k] - x[k])
        speed = clamp(speed, -vmax[k], vmax[k])
        v[k] = speed
        x[k] += speed


@helper
def fly_run_scalar(
    x: ndarray, v: ndarray, p: ndarray, g: ndarray, rates: Triple, box: Triple, words: ndarray
) -> None:
    """`fly_run` and the rule "stop" in one pass, when ω, c₁, c₂ and the limits are scalars."""
    (w, c1, c2), (low, high, vmax) = rates, box
    for k in range(len(x)):
        r1, r2 = halves(words[k])
        speed = clamp(w * v[k] + c1 * r1 * (p[k] - x[k]) + c2 * r2 * (g[k] - x[k]), -vmax, vmax)
        free = x[k] + speed
        inside = clamp(free, low, high)
        x[k], v[k] = inside, speed if inside == free else 0.0


@helper
def all_equal(values: ndarray) -> bool:
    differ = False
    for k in range(len(values)):
        differ |= values[k] != values[0]
    return not differ


@helper
def draw_bits(words: ndarray, particles: int, shared: bool, seed: uint64) -> None:
    """Random bits for each coordinate. If `shared`, a particle's coordinates get the same."""
    dims = len(words) // particles
    fill_bits(words[:particles] if shared else words, seed)
    for i in range(particles * shared - 1, -1, -1):
        word = words[i]
        for k in range(uint64(i * dims), uint64((i + 1) * dims)):
            words[k] = word


@inner
def fly_fast_path(
    x: ndarray, v: ndarray, p: ndarray, leaders: ndarray, coefficients: ndarray,
    limits: ndarray, rule: int, shared: bool, keys: ndarray, t: int, work: ndarray, words: ndarray,
) -> bool:  # fmt: skip
    """Needs the same coefficients throughout each run, and the same limits in every dimension.

    Otherwise it does nothing, and returns False.
    """
    particles, applies = coefficients.shape[2], True
    for kind in range(3):
        applies &= all_equal(limits[kind, : x.shape[1] // particles])
        for run in range(len(x)):
            applies = applies and all_equal(coefficients[kind, run])
    low, high = (limits[0, 0], limits[1, 0]) if rule == STOP else (-np.inf, np.inf)
    for run in range(len(x) * applies):
        repeat_into(work[3], leaders[run])
        draw_bits(words, particles, shared, stream_seed(keys[run], t, PULL_STREAM))
        rates = coefficients[0, run, 0], coefficients[1, run, 0], coefficients[2, run, 0]
        fly_run_scalar(x[run], v[run], p[run], work[3], rates, (low, high, limits[2, 0]), words)
    return applies


@inner
def fly_general(
    x: ndarray, v: ndarray, p: ndarray, leaders: ndarray, coefficients: ndarray,
    limits: ndarray, rule: int, shared: bool, keys: ndarray, t: int, work: ndarray, words: ndarray,
) -> None:  # fmt: skip
    particles = coefficients.shape[2]
    dims = x.shape[1] // particles
    for run in range(len(x)):
        repeat_into(work[3], leaders[run])
        draw_bits(words, particles, shared, stream_seed(keys[run], t, PULL_STREAM))
        w, c1, c2 = coefficients[0, run], coefficients[1, run], coefficients[2, run]
        for i in range(particles):
            for k in range(uint64(i * dims), uint64((i + 1) * dims)):
                work[0, k], work[1, k], work[2, k] = w[i], c1[i], c2[i]
        fly_run(x[run], v[run], p[run], work, limits[2], words)
        confine_run(x[run], v[run], limits, rule, stream_seed(keys[run], t, REDRAW_STREAM))


def fly(
    x: ndarray,
    v: ndarray,
    p: ndarray,
    leaders: ndarray,
    coefficients: ndarray,
    limits: ndarray,
    rule: int,
    shared: bool,
    keys: ndarray,
    t: int,
) -> None:
    """v ← ωv + c₁r₁(p − x) + c₂r₂(g − x), x ← x + v, then the rule at the bounds.

    If `shared`, a particle's coordinates share one r₁ and one r₂.
    """
    flat, work = (len(x), -1), np.empty((4, limits.shape[1]))
    arguments = (
        x.reshape(flat), v.reshape(flat), p.reshape(flat), leaders.reshape(flat),
        coefficients, limits, rule, shared, keys, t, work, np.empty(limits.shape[1], uint64),
    )  # fmt: skip
    if not fly_fast_path(*arguments):
        fly_general(*arguments)
    elif rule not in (STOP, NONE):
        confine(x, v, limits, rule, keys, t)

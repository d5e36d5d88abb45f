"""The six test functions, each as a flat pass over all coordinates and then a sum per point."""

import math

import numpy as np
from numpy import ndarray

from . import helper, inner, kernel
from .motion import repeat_into

NAMES = ("sphere", "rosenbrock", "rastrigin", "griewank", "ackley", "schaffer")
SPHERE, ROSENBROCK, RASTRIGIN, GRIEWANK, ACKLEY, SCHAFFER = range(6)
BLOCK = 1024  # coordinates handled at a time, so that the scratch rows stay in the fastest cache

_SINE = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(10))


@helper
def cos_turns(turns: float) -> float:
    """cos(2π·turns) to about 1e-15, as 1 − 2 sin²: unlike libm's cosine, this vectorises."""
    r = turns - np.rint(turns)
    s, c = r * r, _SINE
    q = s * s
    even = c[0] + q * (c[2] + q * (c[4] + q * (c[6] + q * c[8])))
    odd = c[1] + q * (c[3] + q * (c[5] + q * (c[7] + q * c[9])))
    sine = r * (even + s * odd)
    return 1.0 - 2.0 * sine * sine


@kernel
def workspace(kind: int, shift: ndarray, rows: int) -> ndarray:
    """The tiled shift, the tiled frequencies and two scratch rows, for `rows` points at a time."""
    dims = len(shift)
    work = np.empty((4, rows * dims))
    repeat_into(work[0], shift)
    if kind == GRIEWANK:
        for d in range(dims):
            work[2, d] = 1.0 / (2.0 * math.pi * math.sqrt(d + 1.0))
        repeat_into(work[1], work[2, :dims])
    return work


@inner
def reduce_rows(terms: ndarray, dims: int, used: int, product: bool, out: ndarray) -> None:
    """Add (or multiply) the first `used` terms of each point, in order, four points at a time."""
    last = len(out) - 1
    for i in range(0, last + 1, 4):
        j, k, m = min(i + 1, last), min(i + 2, last), min(i + 3, last)
        ai, aj = np.uint64(i * dims), np.uint64(j * dims)
        ak, am = np.uint64(k * dims), np.uint64(m * dims)
        a = b = c = e = 1.0 if product else 0.0
        for step in range(used):
            d = np.uint64(step)  # unsigned indices spare the test for negative ones
            ti, tj, tk, tm = terms[ai + d], terms[aj + d], terms[ak + d], terms[am + d]
            if product:
                a, b, c, e = a * ti, b * tj, c * tk, e * tm
            else:
                a, b, c, e = a + ti, b + tj, c + tk, e + tm
        out[i], out[j], out[k], out[m] = a, b, c, e


@inner
def evaluate_block(kind: int, x: ndarray, work: ndarray, out: ndarray) -> None:
    """Values of `len(out)` points whose coordinates lie end to end in `x`."""
    size, rows = len(x), len(out)
    dims = size // rows
    shift, frequency, terms, waves = work[0], work[1], work[2], work[3]
    if kind == RASTRIGIN:
        for k in range(size):
            z = x[k] - shift[k]
            terms[k] = z * z - 10.0 * cos_turns(z) + 10.0
    elif kind == ROSENBROCK:
        for k in range(size - 1):
            z, ahead = x[k] - shift[k], x[k + 1] - shift[k + 1]
            terms[k] = 100.0 * (z * z - ahead) ** 2 + (1.0 - z) ** 2
    else:
        for k in range(size):
            terms[k] = (x[k] - shift[k]) ** 2
    reduce_rows(terms, dims, dims - 1 if kind == ROSENBROCK else dims, False, out)

    if kind == GRIEWANK:
        for k in range(size):
            waves[k] = cos_turns((x[k] - shift[k]) * frequency[k])
        reduce_rows(waves, dims, dims, True, terms[:rows])
        for i in range(rows):
            out[i] = out[i] / 4000.0 - terms[i] + 1.0
    elif kind == ACKLEY:
        for k in range(size):
            waves[k] = cos_turns(x[k] - shift[k])
        reduce_rows(waves, dims, dims, False, terms[:rows])
        for i in range(rows):
            funnel = 20.0 - 20.0 * math.exp(-0.2 * math.sqrt(out[i] / dims))
            out[i] = funnel + (math.e - math.exp(terms[i] / dims))
    elif kind == SCHAFFER:
        for i in range(rows):
            ripple = -0.5 * cos_turns(math.sqrt(out[i]) / math.pi)  # sin²r − ½
            out[i] = 0.5 + ripple / (1.0 + 0.001 * out[i]) ** 2


@kernel
def evaluate(kind: int, points: ndarray, shift: ndarray, out: ndarray) -> None:
    count, dims = points.shape
    rows = max(1, min(count, BLOCK // dims))
    work, flat = workspace(kind, shift, rows), points.reshape(-1)
    for first in range(0, count, rows):
        last = min(first + rows, count)
        evaluate_block(kind, flat[first * dims : last * dims], work, out[first:last])

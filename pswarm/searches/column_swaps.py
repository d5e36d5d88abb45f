"""The search for a uniform design: swaps within a column, accepted as in simulated annealing.

With z = |x − ½|, the squared discrepancy is (13/12)ˢ − (2/n) Σᵢ aᵢ + (1/n²) Σᵢⱼ cᵢⱼ, where aᵢ
and cᵢⱼ are products over the columns. A swap changes one factor in two rows of c, so it costs O(n).
"""

import math

import numpy as np
from numpy import ndarray, uint64

from .._common import checks
from .._common.argument_types import Seed
from ..engine.kernels import kernel
from ..engine.kernels.random import uniform_pair

MOST_POINTS = 2000
MOST_FACTORS = 1000
MOST_WORK = 10**9  # n²·s


def compiled_discrepancy(points: ndarray) -> float:
    """`designs.discrepancy` for the searches. Its rounding decides between designs that tie."""
    return products(np.ascontiguousarray(points.T))[2]


def uniform_design(n: int, s: int, *, rng: Seed = None, effort: float = 1.0) -> ndarray:
    """An n × s design in the unit cube, at the levels (2u − 1)/2n, of low centred L2 discrepancy.

    Parameters
    ----------
    n, s
        Points (at most 2,000) and factors (at most 1,000), with n²·s at most 10⁹.
    rng
        A seed or a NumPy Generator.
    effort
        The length of the search, up to 1,000. The default takes about a second.

    Examples
    --------
    >>> from pswarm.designs import discrepancy
    >>> design = uniform_design(7, 2, rng=1)
    >>> design.shape, round(discrepancy(design), 8)
    ((7, 2), 0.00582388)
    """
    n, s = check_size(n, s)
    effort = checks.number("effort", effort, 0.001, 1000)
    generator = np.random.default_rng(rng)
    levels = (np.arange(n) + 0.5) / n
    if n == 1 or s == 1:
        return np.tile(levels[:, None], s)
    steps = effort * min(4e8 / swap_cost(n), 3000 * (n * s) ** 2)
    chains = math.ceil(steps / min(3e7, 200 * (n * s) ** 2))  # small designs gain from restarts
    wide = min(1, 10 / s)  # wide designs freeze at lower temperatures
    found = (
        anneal(
            generator.permuted(np.tile(levels, (s, 1)), axis=1),
            math.ceil(steps / chains),
            0.35 * wide**1.5,
            0.03 * wide**2.5,
            generator.integers(2**64, dtype=np.uint64),
        ).T
        for _ in range(chains)
    )
    best = min(found, key=compiled_discrepancy)
    return best[best[:, 0].argsort()]


def swap_cost(n: int) -> int:
    """The time that one swap takes among n points, in units of the time for one point."""
    return n + 40


def check_size(n: int, s: int) -> tuple[int, int]:
    n = checks.whole("the number of points n", n, most=MOST_POINTS)
    s = checks.whole("the number of factors s", s, most=MOST_FACTORS)
    if n * n * s > MOST_WORK:
        raise ValueError(f"a design of {n} × {s} is too large: n²·s must be at most {MOST_WORK:,}")
    return n, s


@kernel
def single(x: float) -> float:
    """One column's factor in aᵢ."""
    z = abs(x - 0.5)
    return 1.0 + 0.5 * z - 0.5 * z * z


@kernel
def pair(x: float, y: float) -> float:
    """One column's factor in cᵢⱼ."""
    return 1.0 + 0.5 * (abs(x - 0.5) + abs(y - 0.5) - abs(x - y))


@kernel
def products(columns: ndarray) -> tuple[ndarray, ndarray, float]:
    """a, c and the squared discrepancy of a design given as columns × rows."""
    s, n = columns.shape
    a = np.ones(n)
    c = np.ones((n, n))
    for k in range(s):
        for i in range(n):
            a[i] *= single(columns[k, i])
            for j in range(n):
                c[i, j] *= pair(columns[k, i], columns[k, j])
    return a, c, (13 / 12) ** s - 2 * a.sum() / n + c.sum() / n**2


@kernel
def anneal(columns: ndarray, steps: int, hot: float, cold: float, seed: uint64) -> ndarray:
    """The best design met while the temperature falls from `hot` to `cold`.

    Temperatures are multiples of the typical change from swapping neighbouring levels.
    """
    s, n = columns.shape
    x = columns.copy()
    row_at = np.empty((s, n), np.int64)
    for k in range(s):
        for i in range(n):
            row_at[k, int(x[k, i] * n)] = i
    a, c, energy = products(x)
    best = x.copy()
    lowest = energy
    unsaved = False
    terms = np.zeros(n + 3)
    probes = 200
    typical = 0.0
    heat = 0.0
    cooling = (cold / hot) ** (1 / steps)
    for step in range(-probes, steps):
        u, chance = uniform_pair(seed, 2 * (step + probes))
        where, far = uniform_pair(seed, 2 * (step + probes) + 1)
        gap = 1 if step < 0 else 1 + int((n - 1) * far**6)  # mostly near levels, at times far ones
        k = int(u * s)
        level = int(where * (n - gap))
        i, m = row_at[k, level], row_at[k, level + gap]
        xi, xm = x[k, i], x[k, m]
        for j in range(n):
            fi, fm = pair(xi, x[k, j]), pair(xm, x[k, j])
            terms[j] = (fm - fi) * (c[i, j] * fm - c[m, j] * fi) / (fi * fm)
        terms[i] = terms[m] = 0.0
        t0 = t1 = t2 = t3 = 0.0
        for j in range(0, n, 4):
            t0, t1, t2, t3 = t0 + terms[j], t1 + terms[j + 1], t2 + terms[j + 2], t3 + terms[j + 3]
        own = pair(xm, xm) / pair(xi, xi)
        lone = single(xm) / single(xi)
        change = (2 * (t0 + t1 + t2 + t3) + c[i, i] * (own - 1) + c[m, m] * (1 / own - 1)) / n**2
        change -= 2 * (a[i] * (lone - 1) + a[m] * (1 / lone - 1)) / n
        if step < 0:
            typical += abs(change) / probes
            heat = hot * typical
            continue
        heat *= cooling
        if change > 0 and (change > 20 * heat or chance > math.exp(-change / heat)):
            continue
        if unsaved and change > 0:
            best[:] = x
            unsaved = False
        cii = c[i, i] * own
        cmm = c[m, m] / own
        cim = c[i, m]
        for j in range(n):
            terms[j] = pair(xm, x[k, j]) / pair(xi, x[k, j])
        for j in range(n):
            c[i, j] *= terms[j]
        for j in range(n):
            c[m, j] /= terms[j]
        c[i, i] = cii
        c[m, m] = cmm
        c[i, m] = cim
        c[m, i] = cim
        for j in range(n):
            c[j, i], c[j, m] = c[i, j], c[m, j]
        a[i] = a[i] * lone
        a[m] = a[m] / lone
        x[k, i] = xm
        x[k, m] = xi
        row_at[k, level] = m
        row_at[k, level + gap] = i
        energy += change
        if energy < lowest:
            lowest = energy
            unsaved = True
    return x if unsaved else best

"""Uniform designs: n points whose every coordinate takes each of n levels once, spread evenly."""

import itertools
import math
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from .engine import checks
from .engine.kernels import annealing

MOST_POINTS, MOST_FACTORS, MOST_WORK = 2000, 1000, 10**9  # the last bounds n²·s


def discrepancy(points: ArrayLike) -> float:
    """The square of Hickernell's centred L2 discrepancy of points (n, s) in the unit cube."""
    return float(annealing.products(np.array(np.transpose(points), dtype=float, order="C"))[2])


def uniform_design(n: int, s: int, *, rng: Any = None, effort: float = 1.0) -> ndarray:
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
    >>> design = uniform_design(7, 2, rng=1)
    >>> design.shape, round(discrepancy(design), 8)
    ((7, 2), 0.00582388)
    """
    n, s = _size(n, s)
    effort = checks.number("effort", effort, 0.001, 1000)
    generator = np.random.default_rng(rng)
    levels = (np.arange(n) + 0.5) / n
    if n == 1 or s == 1:
        return np.tile(levels[:, None], s)
    steps = effort * min(4e8 / (n + 40), 3000 * (n * s) ** 2)
    chains = math.ceil(steps / min(3e7, 200 * (n * s) ** 2))  # small designs gain from restarts
    wide = min(1, 10 / s)  # wide designs freeze at lower temperatures
    found = (
        annealing.anneal(
            generator.permuted(np.tile(levels, (s, 1)), axis=1),
            math.ceil(steps / chains),
            0.35 * wide**1.5,
            0.03 * wide**2.5,
            generator.integers(2**64, dtype=np.uint64),
        ).T
        for _ in range(chains)
    )
    best = min(found, key=discrepancy)
    return best[best[:, 0].argsort()]


def lattice_table(n: int, star: bool = False) -> ndarray:
    """The good-lattice-point table: i·h mod n, for i = 1…n and each h coprime to n, with 0 as n.

    The U* table (`star`) is that of n + 1 without its last row.
    """
    modulus = n + star
    generators = [h for h in range(1, max(2, modulus)) if math.gcd(h, modulus) == 1]
    return (np.outer(np.arange(1, n + 1), generators) - 1) % modulus + 1


def power_design(n: int, s: int, star: bool = True) -> ndarray:
    """The best lattice whose generator is (1, a, a², …), trying every a."""
    n, s = _size(n, s)
    modulus = n + star
    powers = ([pow(a, k, modulus) for k in range(s)] for a in range(2, modulus))
    tables = [
        (np.outer(np.arange(1, n + 1), h) - 1) % modulus + 1
        for h in powers
        if len(set(h)) == s and math.gcd(h[-1], modulus) == 1
    ]
    if not tables:
        raise ValueError(f"no number has {s} distinct powers modulo {modulus}")
    return min(((table - 0.5) / n for table in tables), key=discrepancy)


def lattice_design(n: int, s: int, star: bool = True) -> ndarray:
    """s columns of the lattice table, chosen by discrepancy.

    Up to 5,000 choices are all tried. Beyond that, the best column is added one at a time.
    """
    n, s = _size(n, s)
    table = (lattice_table(n, star) - 0.5) / n
    others = range(1, table.shape[1])  # any lattice can be reordered to have h = 1 first
    if s > table.shape[1]:
        raise ValueError(f"the lattice table of {n} rows has {table.shape[1]} columns, not {s}")

    def score(columns: tuple[int, ...]) -> float:
        return round(discrepancy(table[:, columns]), 12)

    if math.comb(len(others), s - 1) <= 5000:
        return table[:, min(((0, *c) for c in itertools.combinations(others, s - 1)), key=score)]
    chosen: tuple[int, ...] = (0,)
    while len(chosen) < s:
        chosen = min(((*chosen, j) for j in others if j not in chosen), key=score)
    return table[:, chosen]


def _size(n: int, s: int) -> tuple[int, int]:
    n = checks.whole("the number of points n", n, most=MOST_POINTS)
    s = checks.whole("the number of factors s", s, most=MOST_FACTORS)
    if n * n * s > MOST_WORK:
        raise ValueError(f"a design of {n} × {s} is too large: n²·s must be at most {MOST_WORK:,}")
    return n, s
